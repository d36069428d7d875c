import json

import pytest


@pytest.fixture
def explain(write, command):
    def explain(body, source, node, status=0):
        write(body, source)
        command("explain", "s.xsl", "in.xml", "--node", node, status=status)
        return json.loads(command("explain", "s.xsl", "in.xml", "--node", node, "--json", status=status).out)

    return explain


def test_the_winner_the_chain_and_the_losers(write, explain):
    write('<xsl:template match="a/b" priority="9"/>', name="base.xsl")
    answer = explain(
        """
<xsl:import href="base.xsl"/>
<xsl:template match="*"><xsl:apply-templates/></xsl:template>
<xsl:template match="b[@x]"/>
<xsl:template match="a/b"><xsl:next-match/></xsl:template>
<xsl:template match="b" priority="2"><xsl:next-match/></xsl:template>""",
        '<a><b x="1"/></a>',
        "//b",
    )
    rules = [(each["line"], each["priority"], each["priority_given"]) for each in answer["modes"][0]["rules"]]
    assert rules == [(6, 2, True), (5, 0.5, False), (4, 0.5, False), (3, -0.5, False), (2, 9, True)]
    (visit,) = answer["nodes"][0]["visits"]
    assert [each["rule"]["line"] for each in (visit, *visit["chain"])] == [6, 5, 4]
    assert [(each["rule"]["file"], each["cause"]) for each in visit["lost"]] == [
        ("s.xsl", "priority"),
        ("base.xsl", "precedence"),
    ]


@pytest.mark.parametrize(
    ("match", "source", "cause", "words"),
    [
        ("para", '<a xmlns="urn:d"><para/></a>', "namespace", 'set xpath-default-namespace="urn:d"'),
        ("f:para", "<a><para/></a>", "namespace", "this element has none"),
        ("a/f:para", '<a xmlns="urn:f"><para/></a>', "namespace", "`a` has no namespace, its parent element"),
        ("Para", "<a><para/></a>", "spelling", "differ in case"),
        ("parra", "<a><para/></a>", "spelling", "the document has no `parra`"),
        ("note/para", "<a><para/></a>", "ancestor", "its parent is `a`, not `note`"),
        ("/para", "<a><para/></a>", "ancestor", "not the document node"),
        ("note//para", "<a><para/></a>", "ancestor", "`note` is not among its ancestors"),
        ("a/para[@x = 1]", "<a><para/></a>", "predicate", "[@x = 1] does not hold"),
    ],
)
def test_near_misses(explain, match, source, cause, words):
    answer = explain(f'<xsl:template match="{match}"/><xsl:template match="table"/>', source, "//para")
    (miss,) = answer["nodes"][0]["visits"][0]["near_misses"]
    assert miss["cause"] == cause
    assert words in miss["reason"]


def test_a_node_that_is_never_selected(explain):
    body = '<xsl:template match="b"/>\n<xsl:template match="c" mode="m"/>'
    (node,) = explain(body, "<a><b><c/></b></a>", "//c")["nodes"]
    assert node["visits"] == []
    assert node["unreached"]["ancestor"]["path"] == "/a/b"
    assert [each["rule"]["line"] for each in node["unreached"]["handled_by"]] == [2]
    assert [each["mode"] for each in node["other_modes"]] == ["m"]


def test_a_streamable_mode_is_explained_in_memory(explain):
    answer = explain('<xsl:mode streamable="yes"/><xsl:template match="b"/>', "<a><b/><b/></a>", "//b[2]")
    assert answer["nodes"][0]["visits"][0]["rule"]["match"] == "b"


def test_a_failed_run_is_explained_as_far_as_it_got(explain):
    answer = explain('<xsl:template match="c">{error()}</xsl:template>', "<a><b/><b/><c/><d/></a>", "//c", 1)
    assert [(each["element"], each["count"]) for each in answer["built_in"]] == [("b", 2), ("a", 1)]
    assert answer["error"]["code"] == "FOER0000"


@pytest.mark.parametrize(
    ("node", "cause"), [("//z", "selects nothing"), ("1", "no node"), ("a[", "XPST0003")]
)
def test_a_bad_selection(write, command, node, cause):
    write("")
    assert cause in command("explain", "s.xsl", "in.xml", "--node", node, status=1).err
