"""A walk passes over the elements that a rule for `*` cannot match by their names, and no others."""

import pytest

from tests.test_optimizer import compiled, run

SOURCE = """<r xmlns:p="urn:p"><s><net>1</net><t><p:net k="1">2</p:net><cabinet>3</cabinet></t></s>
<u><v>4</v><p:w><net><v>5</v></net></p:w></u></r>"""


@pytest.mark.parametrize("built_in", ["shallow-skip", "shallow-copy"])
@pytest.mark.parametrize(
    ("pattern", "count", "is_pruned"),
    [
        ("*:net", 3, True),
        ("*[local-name() = 'net']", 3, True),
        ("*[name() = 'p:net']", 1, True),
        ("//*[ends-with(name(), 'net') and not(@k)]", 3, True),
        ("*[ends-with(name(), ':w')]", 1, True),
        ("*[self::v or self::cabinet]", 3, False),
        ("*[self::v] | *[local-name() = 'cabinet']", 3, True),
        ("*[self::v or @k]", 3, False),
        ("*[self::v] | *[@k]", 3, False),
        ("*[not(self::r)][not(*)]", 5, False),
        ("*[local-name(..) = 't']", 2, False),
        ("*[*[local-name() = 'cabinet']]", 1, False),
        ("*[exists(self::v/@none) or exists(local-name() = 'x')]", 1, False),
    ],
)
def test_rules_for_any_element_still_fire(built_in, pattern, count, is_pruned):
    rules = f"""<xsl:mode on-no-match="{built_in}"/>
        <xsl:template match="{pattern}" priority="1">!</xsl:template>"""
    assert ("Walk(" in compiled(rules).source) == is_pruned
    assert run(rules, SOURCE).count("!") == count
