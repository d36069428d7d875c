"""The commands keep what their runs compile, and take it only where it means the same."""

import pytest

from tests.precompiling.support import lay_out, python, sheet, variable

SCRIPT = """
import sys
from xslc.cli.main import main
main(sys.argv[1:])
print("", "compiled" if "xslc.compiler" in sys.modules else "kept")
"""
EVALUATE = '<xsl:evaluate xpath="string(e)" context-item="."/>'
DYNAMIC = '<xsl:value-of select="d:evaluate(e)" xmlns:d="http://exslt.org/dynamic"/>'
MINUS = '<xsl:decimal-format minus-sign="~"/>'


def run(folder, expression, command="run", *options):
    (folder / "a.xml").write_text(f"<e>{expression}</e>")
    return python(["-c", SCRIPT, command, *options, "a.xsl", "a.xml"], folder).stdout.strip()


@pytest.mark.parametrize(("command", "body"), [("run", EVALUATE), ("proc", DYNAMIC)])
def test_a_second_run_loads_no_compiler(here, command, body):
    lay_out(here, {"a.xsl": sheet(body)})
    outputs = [run(here, text, command) for text in ("count(*)", "count(*)", "name(*)", "count(*)")]
    assert outputs == ["1 compiled", "1 kept", "e compiled", "1 kept"]


def function(result):
    return (
        f'<xsl:function name="Q{{f}}f" as="{result}" visibility="public"'
        ' xmlns:xs="http://www.w3.org/2001/XMLSchema"><xsl:sequence select="1"/></xsl:function>'
    )


@pytest.mark.filterwarnings("ignore:cannot evaluate")
@pytest.mark.parametrize(
    ("expression", "first", "second", "expected"),
    [
        ("$v", sheet(DYNAMIC, variable("v", "x")), sheet(DYNAMIC), ["x", ""]),
        ("$v", sheet(DYNAMIC, variable("v", "x")), sheet(DYNAMIC, variable("v", "y")), ["x", "y"]),
        (
            "Q{f}f() instance of Q{http://www.w3.org/2001/XMLSchema}double",
            sheet(EVALUATE, function("xs:integer")),
            sheet(EVALUATE, function("xs:double")),
            ["false", "true"],
        ),
        ("format-number(-1, '0')", sheet(DYNAMIC), sheet(DYNAMIC, MINUS), ["-1", "~1"]),
        (
            "count(e)",
            sheet(EVALUATE),
            sheet(EVALUATE.replace('xpath="string(e)"', 'xpath="string(*)" xpath-default-namespace="n"')),
            ["1", "0"],
        ),
    ],
    ids=["variable gone", "variable changed", "function", "decimal format", "namespace"],
)
def test_an_edit_to_the_stylesheet_is_seen(here, command, expression, first, second, expected):
    outputs = []
    for text in (first, second):
        lay_out(here, {"a.xsl": text, "a.xml": f"<e>{expression}</e>"})
        command("run", "a.xsl", "a.xml", "-o", "out")
        outputs.append((here / "out").read_text())
    assert outputs == expected


def test_no_cache_and_damage(here):
    lay_out(here, {"a.xsl": sheet(EVALUATE)})
    cache = here.parent / "cache"
    assert run(here, "1 + 1", "run", "--no-cache") == "2 compiled"
    assert not cache.exists()
    run(here, "1 + 1")
    [entry] = [path for path in cache.iterdir() if b"1 + 1" in path.read_bytes()]
    entry.write_bytes(entry.read_bytes()[:-9])
    assert [run(here, "1 + 1"), run(here, "1 + 1")] == ["2 compiled", "2 kept"]
