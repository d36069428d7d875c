"""Each optimization applies where it should, and gives what the unoptimized module gives."""

import pytest
from lxml import etree, objectify

from xslc.compiler import generate
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.errors import DynamicError

HEAD = """<xsl:stylesheet version="{}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:f="urn:f"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"
    exclude-result-prefixes="#all" expand-text="yes">
    <xsl:output omit-xml-declaration="yes"/>{}</xsl:stylesheet>"""
ITEMS = "".join(f'<i id="i{n}" ref="i{n * 7 % 20}" n="{n}"><k>k{n % 3}</k></i>' for n in range(20))
LIST = f"<r><g>{ITEMS}</g><g><i id='i7' n='99'/></g></r>"
NESTED = "<r><a x='1'>t<b>u<c/></b><!--n--><d><e/><e>v</e><e/></d></a><?p q?><d><c><c/></c></d></r>"


def compiled(declarations, version="3.0", optimize=True):
    return generate(
        HEAD.format(version, declarations).encode(), Options(optimize=optimize), StylesheetReader()
    )


def run(declarations, source, sign=None, version="3.0"):
    """The output, which both modules agree on. `sign` is code that only the optimized one has."""
    fast, plain = compiled(declarations, version), compiled(declarations, version, optimize=False)
    if sign is not None:
        assert sign in fast.source and sign not in plain.source
    output = str(fast.load().transform(source.encode()))
    assert output == str(plain.load().transform(source.encode()))
    return output


def at_root(body):
    return f'<xsl:template match="r">{body}</xsl:template>'


def for_items(body, select="g[1]/i[position() le 3]"):
    return at_root(f'<xsl:for-each select="{select}">{body};</xsl:for-each>')


@pytest.mark.parametrize(
    ("declarations", "sign", "expected"),
    [
        (at_root("{2 * 3 + 1}"), '"7"', "7"),
        (at_root('<xsl:if test="false()">{1 idiv 0}</xsl:if>ok'), None, "ok"),
        (at_root("{count(g/i/k)}"), '.follow("g", "i", "k")', "20"),
        (at_root("{count(//@n)}"), "having_keys", "21"),
        (at_root("{g[1]/i[position() gt 18]/@n}"), "items_from", "18 19"),
        (at_root("{count(g/i | g/i[@n = 3])}"), "count_distinct", "21"),
        (for_items("{(@n | k | @id) ! name()}", "g[1]/i[1]"), "having(", "id n k;"),
        (for_items("{count(//i[@n > 17])}"), "once(", "3;3;3;"),
        (for_items("{../i[@id = current()/@ref]/@n}"), "joined", "0;7;14;"),
        (for_items("{../../g/i[@id = current()/@ref]/@n}"), "joined_by_attribute", "0;7 99;14;"),
        (for_items("{../i[k = current()/k and @n > 14]/@n}"), "joined(", "15 18;16 19;17;"),
        (for_items("{../i[@id = (current()/@ref, 'i1')]/@n}"), "joined", "0 1;1 7;1 14;"),
        (for_items("{count(../i[number(@n) lt number(current()/@n)])}"), None, "0;1;2;"),
        (for_items("{count(preceding-sibling::i)}{count(preceding-sibling::*)}"), None, "00;11;22;"),
        (for_items("{(@*, node()) ! name()}", "g[1]/i[1]"), None, "id ref n k;"),
        (for_items("{generate-id() = generate-id(../i[2])}"), None, "false;true;false;"),
    ],
)
def test_expressions(declarations, sign, expected):
    assert run(declarations, LIST, sign) == expected


def test_many_existence_tests_look_at_the_names_first():
    paths = [f"g/x{n}" for n in range(24)] + ["g/i", "g/k", "//g/i/k", "(g|h)/i/@n", "g/i[@n = 50]"]
    tests = "".join(f'<xsl:if test="not(empty({path}))">{path};</xsl:if>' for path in paths)
    tests += '<xsl:if test="count(g/i) = 21 and count(g/z) = 0 and count(g/i/@n) gt 20">counted</xsl:if>'
    assert run(at_root(tests), LIST, " in names") == "g/i;//g/i/k;(g|h)/i/@n;counted"


@pytest.mark.parametrize(
    "search",
    [
        "if (//i[@n = 1]) then true() else 0",
        "exists(//i[@n = 1]/@n)",
        "(//i[@n = 1])[1]/@n = '1'",
        "@n and //i[xs:integer(@n) = 1]",
        "//i[@n > 0]/@n = '1'",
        "some $i in //i[@n > 0] satisfies $i/@n",
    ],
)
def test_a_kept_search_does_not_fail_past_the_item_that_settles_it(search):
    # The unoptimized module sorts all the nodes first, and so may meet the error (XPath 2.3.4).
    fast = compiled(for_items(f"{{{search}}}", "i"))
    assert "once" in fast.source
    assert str(fast.load().transform(b"<r><i n='0'/><i n='1'/><i n='none'/></r>")) == "true;true;true;"


@pytest.mark.parametrize("otherwise", ["2", "$a"])
@pytest.mark.parametrize("optimize", [True, False])
def test_an_inline_function_checks_an_argument_that_it_does_not_read(otherwise, optimize):
    call = f"function($a as xs:integer, $b) {{ if ($b) then 1 else {otherwise} }}(name(), g)"
    sheet = compiled(at_root(f'<xsl:sequence select="{call}"/>'), optimize=optimize).load()
    with pytest.raises(DynamicError, match="XPTY0004"):
        sheet.transform(LIST.encode())


def test_an_objectified_tree_is_read_as_any_other():
    sheet = compiled('<xsl:mode on-no-match="shallow-copy"/><xsl:template match="a[2]"/>').load()
    tree = objectify.fromstring("<?p q?><r><g><a>1</a><a>2</a><b>x</b></g></r>")
    assert str(sheet.transform(tree)) == "<?p q?><r><g><a>1</a><b>x</b></g></r>"
    assert str(sheet.transform(tree.g)) == "<g><a>1</a><b>x</b></g>"


def test_a_join_does_not_find_nan():
    assert run(for_items("{count(../i[number(@id) = number(current()/@id)])}"), LIST, "joined") == "0;0;0;"


def test_a_kept_search_is_kept_for_each_tree():
    trees = '<xsl:variable name="t"><i n="50"/></xsl:variable>'
    body = trees + '<xsl:for-each select="., $t/i">{sum(//i[@n > 19]/@n)};</xsl:for-each>'
    assert run(at_root(body), LIST, "once(") == "99;50;"


def test_a_tree_that_is_only_read_as_text_is_not_built():
    body = '<xsl:variable name="v">a<b>{count(g)}</b></xsl:variable>{string-length($v)}{$v}'
    assert run(at_root(body), LIST, "StringBuilder") == "2a2"


def test_a_variable_is_evaluated_in_the_branch_that_reads_it():
    body = '<xsl:variable name="v" select="g/i/k"/><xsl:if test="@all">{$v}{count($v)}</xsl:if>'
    source = compiled(at_root(body)).source
    assert source.index('get("all")') < source.index("follow(")


def test_a_parameter_takes_the_type_of_what_is_passed():
    templates = at_root(
        '<xsl:call-template name="down"><xsl:with-param name="n" select="3"/></xsl:call-template>'
    )
    templates += """<xsl:template name="down"><xsl:param name="n" select="0"/>
        <xsl:if test="$n">{$n}<xsl:call-template name="down">
        <xsl:with-param name="n" select="$n - 1"/></xsl:call-template></xsl:if></xsl:template>"""
    assert run(templates, LIST, "n - 1") == "321"


def test_a_parameter_that_gets_nodes_and_numbers_takes_both():
    call = '<xsl:call-template name="t"><xsl:with-param name="n" select="{}"/></xsl:call-template>'
    templates = at_root("".join(call.format(each) for each in ("g[2]/i/@n", "2", "'x'", "g[3]")))
    templates += '<xsl:template name="t"><xsl:param name="n"/>{$n * 2},{$n = 2};</xsl:template>'
    assert run(templates, LIST, version="1.0") == "198,false;4,true;NaN,false;NaN,false;"


@pytest.mark.parametrize(
    "passing",
    [
        '<xsl:template match="text()"/>',
        '<xsl:mode on-no-match="shallow-skip"/>',
        '<xsl:template match="@*|node()" priority="-2"><xsl:apply-templates select="@*|*"/></xsl:template>',
    ],
)
def test_a_walk_goes_straight_to_the_elements_with_rules(passing):
    rules = """<xsl:template match="b/c | e[text()]">[{name()}]</xsl:template>
        <xsl:template match="d/c">(<xsl:apply-templates/>)</xsl:template>
        <xsl:template match="c/c">cc</xsl:template>"""
    assert run(passing + rules, NESTED, 'Walk("skip"') == "[c][e](cc)"


@pytest.mark.parametrize(
    "copying",
    [
        '<xsl:mode on-no-match="shallow-copy"/>',
        '<xsl:template match="@*|node()"><xsl:copy>'
        '<xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>',
    ],
)
def test_subtrees_with_no_rule_are_copied_whole(copying):
    output = run(copying + '<xsl:template match="b/c">!</xsl:template>', NESTED, 'Walk("copy"')
    assert output == NESTED.replace("u<c/>", "u!").replace("'", '"')


def test_a_copy_of_each_element_in_turn_drops_an_undeclared_default_namespace():
    source = '<r xmlns="urn:d"><p:a xmlns:p="urn:p" xmlns=""><p:b/></p:a></r>'
    assert 'xmlns=""' not in run('<xsl:mode on-no-match="shallow-copy"/>', source, 'Walk("copy"')


def test_a_copy_that_drops_attributes_and_comments_still_does():
    rule = '<xsl:template match="*"><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>'
    assert run(rule, "<r><a x='1'>t<!--n--><b/><b/></a></r>", 'Walk("copy"') == "<r><a>t<b/><b/></a></r>"


@pytest.mark.parametrize(
    "content",
    [
        '<a q="&#34;&#xA;">&#xD;&lt;&gt;&amp;</a><b/><c/>',
        '<a xmlns="urn:a"><b xmlns=""/></a><b/><c/>',
        "<a>\u00e9\U0001f600</a><!--c--><?p d?>",
        '<a q="&lt;&gt;&amp;">"</a><b/><c/>',
    ],
)
def test_markup_from_lxml_is_what_the_serializer_would_write(content):
    whole = run('<xsl:template match="/"><xsl:copy-of select="."/></xsl:template>', f"<r>{content}</r>")
    rebuilt = '<xsl:template match="/"><xsl:variable name="v"><xsl:copy-of select="."/></xsl:variable>'
    assert whole == run(rebuilt + '<xsl:copy-of select="$v"/></xsl:template>', f"<r>{content}</r>")


def test_markup_from_lxml_undeclares_the_default_namespace():
    rule = '<xsl:template match="/"><o xmlns="urn:o"><xsl:copy-of select="*"/></o></xsl:template>'
    output = run(rule, "<p:r xmlns:p='urn:p'><a/><a/><a/></p:r>")
    assert output.count('xmlns=""') in (1, 3)


@pytest.mark.parametrize("count", [1, 5, 60])
def test_an_element_built_in_no_namespace_stays_there_when_copied(count):
    root = etree.Element("{urn:d}r", nsmap={None: "urn:d"})
    group = etree.SubElement(root, "{urn:d}g")
    for _ in range(count):
        etree.SubElement(group, "a")
    result = compiled('<xsl:mode on-no-match="shallow-copy"/>').load().transform(root)
    assert [each.tag for each in etree.fromstring(bytes(result)).iter()] == [each.tag for each in root.iter()]


SIBLINGS = "<r xmlns:p='urn:p' xmlns:q='urn:p' xmlns:s='urn:s'><a/>t<p:a/><q:a/><b/><s:a/><?a?><p:a/><a/></r>"


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("local-name() = local-name(current()) and namespace-uri(current()) eq namespace-uri()", "0010021"),
        ("node-name() = node-name(current())", "0010021"),
        ("local-name() = local-name(current())", "0120345"),
        ("name() = name(current())", "0000011"),
    ],
)
def test_earlier_siblings_of_one_name_are_counted(test, expected):
    body = f'<xsl:for-each select="*">{{count(preceding-sibling::*[{test}])}}</xsl:for-each>'
    assert run(at_root(body), SIBLINGS, None) == expected


def test_a_test_of_two_different_parts_of_names_is_no_count_of_siblings():
    body = "{count(preceding-sibling::*[local-name() = name(current())])}"
    assert run(for_items(body, "*"), SIBLINGS) == "0;0;0;0;0;0;5;"


@pytest.mark.parametrize(("ending", "expected"), [("a", 6), ("", 7), (":a", 4), ("p}a", 0), ("pa", 0)])
def test_the_ending_of_a_name_is_not_taken_from_its_namespace(ending, expected):
    count = f"""<xsl:value-of select="count(*[ends-with(name(), '{ending}')])"/>"""
    assert run(at_root(count), SIBLINGS) == str(expected)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a<xsl:text/>{'b'}", "ab"),
        ("a<xsl:sequence select='1, 2'/>b<xsl:text>c</xsl:text>", "a-1-2-bc"),
        ("<xsl:value-of select='()'/><e>x<f>y</f></e>z", "xy-z"),
        ("t<xsl:sequence select='../text()'/>", "tt"),
    ],
)
def test_the_text_of_a_rule_merges_only_adjacent_text_nodes(content, expected):
    body = '<xsl:value-of separator="-"><xsl:apply-templates select="exactly-one(b)"/></xsl:value-of>'
    rules = at_root(body) + f'<xsl:template match="b">{content}</xsl:template>'
    assert "applied_text" in compiled(rules).source
    assert run(rules, SIBLINGS) == expected


@pytest.mark.parametrize("padding", [0, 40])
@pytest.mark.parametrize("stripping", ["", '<xsl:strip-space elements="*"/>'])
def test_the_fields_of_a_record_are_its_first_children(padding, stripping):
    record = f"<r><a>1</a><!--c--><b>2<i>3</i>4</b><a>5</a><c/><s> </s>{'<p/>' * padding}</r>"
    rule = at_root("""<xsl:value-of select="concat(a, '|', b, '|', c, '|', d, '|', s, '|', a + 1)"/>""")
    assert run(stripping + rule, record, None, "1.0") == f"1|234|||{'' if stripping else ' '}|2"


def test_adjacent_texts_are_merged_only_within_an_element():
    texts = "a<xsl:value-of select='name()'/><xsl:text>b</xsl:text>"
    loose = f'<xsl:variable name="v" as="text()*">{texts}</xsl:variable>{{count($v)}}'
    assert run(at_root(f"<o>{texts}</o><o>{loose}</o>"), LIST, '"a" + ') == "<o>arb</o><o>3</o>"


def test_siblings_are_counted_from_a_variable_too():
    function = """<xsl:function name="f:place"><xsl:param name="n" as="element()"/><xsl:sequence
        select="count($n/preceding-sibling::*[node-name(.) = node-name($n)])"/></xsl:function>"""
    assert run(function + at_root("{*/f:place(.)}"), SIBLINGS, None) == "0 0 1 0 0 2 1"


@pytest.mark.parametrize(("test", "expected"), [("*:a", 6), ("Q{urn:p}*", 3), ("Q{}*", 3), ("*:none", 0)])
def test_a_wildcard_asks_for_one_part_of_a_name(test, expected):
    assert run(at_root(f'<xsl:value-of select="count({test})"/>'), SIBLINGS) == str(expected)


def test_text_that_spells_a_boolean_is_one():
    function = """<xsl:function name="f:is" as="xs:boolean"><xsl:param name="nodes" as="node()*"/>
        <xsl:for-each select="$nodes"><xsl:choose><xsl:when test="self::i">true</xsl:when>
        <xsl:when test="self::k"> 1 </xsl:when><xsl:otherwise>false</xsl:otherwise></xsl:choose>
        </xsl:for-each></xsl:function>"""
    assert run(function + at_root("{f:is(.), f:is((//i)[1]), f:is((//k)[1])}"), LIST) == "false true true"
    with pytest.raises(DynamicError, match="XTTE0780"):
        run(function + at_root("{f:is(g)}"), LIST)


@pytest.mark.parametrize(
    ("patterns", "expected"),
    [
        ("", "1 1 1 1 1 1 2 3 2 2 3"),
        ('count="c | e"', "   1 1 2 3 4 4 5 6"),
        ('count="c | e[not(node())]" from="d"', "   1  1 1 2  1 2"),
        ('count="c | d" from="d"', "   1 1 1 1 1 1 2 3"),
        ('from="d"', "1 1 1 1 1 1 2 3 1 1 2"),
    ],
)
def test_numbers_at_any_level_count_from_the_latest_start(patterns, expected):
    numbers = f'<xsl:for-each select="//*"><n><xsl:number level="any" {patterns}/></n></xsl:for-each>'
    body = f'<xsl:variable name="v">{numbers}</xsl:variable>{{$v/n}}'
    assert run(at_root(body), NESTED) == expected


def test_adding_to_a_long_sequence_leaves_its_earlier_forms_alone():
    function = """<xsl:function name="f:add"><xsl:param name="to" as="item()*"/>
        <xsl:param name="more" as="item()*"/><xsl:sequence select="$to, $more"/></xsl:function>"""
    grown = "let $a := fold-left(1 to 400, (), f:add#2), $b := f:add($a, -1), $c := f:add($a, -2)"
    parts = "($a, $b, $c, f:add($b, $b), f:add(tail($c), 0))"
    body = f"{{{grown} return (count({parts}), $a[last()], $b[last()], $c[last()], sum(f:add($c, $c)))}}"
    assert "concatenated(" in compiled(function + at_root(body)).source
    assert run(function + at_root(body), LIST) == "2405 400 -1 -2 160396"


@pytest.mark.parametrize("invocation", ['call-template name="t"', 'apply-templates select="g[2]"'])
@pytest.mark.parametrize("tunnel", ["yes", "no"])
def test_a_default_that_fails_counts_only_where_it_is_read(invocation, tunnel):
    def rules(test):
        parameter = f"""<xsl:param name="p" select="xs:integer(name())" tunnel="{tunnel}"/>"""
        body = f'<xsl:if test="{test}">{{$p}}</xsl:if>ok'
        template = f'<xsl:template name="t" match="g">{parameter}{body}</xsl:template>'
        return at_root(f"<xsl:{invocation}/>") + template

    assert run(rules("name() castable as xs:integer"), LIST) == "ok"
    with pytest.raises(DynamicError, match="FORG0001"):
        run(rules("name()"), LIST)


def test_a_running_total_reads_each_number_once():
    rows = "<r><i><n>1</n></i><i><n>2</n><n> 4e0 </n></i><i/><i><n>x</n></i></r>"
    assert run(for_items("{sum(preceding-sibling::i/n)}", "i"), rows) == "0;1;7;7;"
    with pytest.raises(DynamicError, match="XPTY0020"):
        run(at_root("{(., 1) ! sum(n)}"), rows)
    with pytest.raises(DynamicError, match="FORG0001"):
        run(for_items("{sum(n)}", "i"), rows)


def test_an_element_around_the_children_is_one_call():
    rule = """<xsl:template match="a | b | c | e"><o n="{name()}"><xsl:apply-templates/></o></xsl:template>"""
    expected = (
        '<o n="a">t<o n="b">u<o n="c"/></o><o n="e"/><o n="e">v</o><o n="e"/></o><o n="c"><o n="c"/></o>'
    )
    assert run(rule, NESTED, "apply_within") == expected


def located(rule):
    attribute = '<o><xsl:attribute name="at"><xsl:apply-templates select="." mode="m"/></xsl:attribute></o>'
    return for_items(attribute * 2, "g[1]/i[position() le 2]") + rule


def test_the_text_of_a_mode_without_effects_is_kept_for_one_item():
    rule = '<xsl:template match="*" mode="m"><xsl:apply-templates select="parent::g" mode="m"/>/{name()}{@n}'
    output = run(located(rule + "</xsl:template>"), LIST, "kept_text")
    assert output == '<o at="/g/i0"/><o at="/g/i0"/>;<o at="/g/i1"/><o at="/g/i1"/>;'


@pytest.mark.parametrize(
    "body",
    [
        "<xsl:message>said</xsl:message>",
        '<xsl:param name="t" tunnel="yes"/>{$t}',
        '<xsl:variable name="v"><a/></xsl:variable>{generate-id($v)}',
        "{current-grouping-key()}",
        "{regex-group(1)}",
        "<xsl:next-match/>",
        '<xsl:call-template name="says"/>',
    ],
)
def test_the_text_of_a_mode_that_may_vary_is_not_kept(body):
    says = '<xsl:template name="says"><xsl:message>said</xsl:message></xsl:template>'
    rules = located(f'<xsl:template match="*" mode="m">{body}</xsl:template>{says}')
    assert "kept_text" not in compiled(rules).source


def test_a_start_tag_waits_for_a_rule_that_adds_an_attribute():
    rules = at_root("<o><xsl:apply-templates select='g[2]/i'/></o>")
    rules += '<xsl:template match="i"><xsl:call-template name="n"/></xsl:template>'
    rules += '<xsl:template name="n"><xsl:copy-of select="@n"/></xsl:template>'
    assert run(rules, LIST) == '<o n="99"/>'


def test_a_changed_map_is_checked_again():
    function = """<xsl:function name="f:same" as="map(xs:string, xs:integer)">
        <xsl:param name="m"/><xsl:sequence select="$m"/></xsl:function>"""
    body = "{f:same(map {'a': 1}) ! (map:put(., 'b', 2), map:put(., 'b', 'x'))"
    body += " ! (. instance of map(xs:string, xs:integer))}"
    assert run(function + at_root(body), LIST) == "true false"


def test_mutual_tail_calls_take_no_stack():
    function = """<xsl:function name="f:{}" as="xs:boolean"><xsl:param name="n" as="xs:integer"/>
        <xsl:sequence select="if ($n = 0) then {}() else f:{}($n - 1)"/></xsl:function>"""
    functions = function.format("even", "true", "odd") + function.format("odd", "false", "even")
    assert run(functions + at_root("{f:even(500001)}"), LIST) == "false"


def test_tail_calls_through_a_mode_take_no_stack():
    templates = """<xsl:template match="r"><xsl:param name="n" select="0"/><xsl:choose>
        <xsl:when test="$n = 210000">done</xsl:when><xsl:otherwise><xsl:call-template name="again">
        <xsl:with-param name="n" select="$n"/></xsl:call-template></xsl:otherwise></xsl:choose></xsl:template>
        <xsl:template name="again"><xsl:param name="n"/><xsl:apply-templates select=".">
        <xsl:with-param name="n" select="$n + 1"/></xsl:apply-templates></xsl:template>"""
    assert str(compiled(templates).load().transform(b"<r/>")) == "done"


@pytest.mark.parametrize("axis", ["preceding", "following"])
def test_an_axis_by_name_agrees_with_a_scan(axis):
    same = f"deep-equal({axis}::c ! generate-id(), {axis}::*[name() = 'c'] ! generate-id())"
    body = f"{{every $n in (/, //node(), //@*) satisfies $n ! {same}}} {{count(//e[1]/{axis}::c)}}"
    assert run(at_root(body), NESTED) == f"true {1 if axis == 'preceding' else 2}"


def test_normalize_space_takes_at_most_one_node():
    source = "<r><a> x \u00a0\n y </a><b/><b/></r>"
    assert run(at_root("{normalize-space(a)}|{normalize-space(c)}"), source) == "x \u00a0 y|"
    with pytest.raises(DynamicError, match="argument 1 of normalize-space"):
        run(at_root("{normalize-space(b)}"), source)


def test_nothing_is_cast_for_a_comparison_with_no_items():
    assert run(at_root("{@m = b ! 1} {(b ! 1) = @m}"), '<r m="x"/>') == "false false"


def test_a_fixed_predicate_on_one_item_gives_one_item():
    assert run(at_root("{7 mod (.)[1 idiv last()]/@n}"), '<r n="4"/>', None, "1.0") == "3"


@pytest.mark.parametrize(("codes", "expected"), [("", "false"), ("x 7", "true"), ("x", "false")])
def test_a_search_of_codes_evaluates_its_operand_only_if_there_are_some(codes, expected):
    variable = f"""<xsl:variable name="codes" select="tokenize('{codes}')"/>"""
    body = at_root("{some $c in $codes satisfies string(xs:integer(@n)) = $c}")
    assert run(variable + body, f'<r n="{7 if codes else "bad"}"/>') == expected


def test_a_parameter_is_compared_with_text_by_its_own_type():
    tests = "{$p = @n} {$p != @n} {$p = @none} {$q = 'b'} {$q != 'a'}"
    declarations = """<xsl:param name="p" select="7"/><xsl:param name="q" select="'a', /r/@b"/>"""
    assert run(declarations + at_root(tests), '<r n="7.0" b="b"/>') == "true false false true true"


def test_a_pattern_for_any_item_that_asks_for_a_parent():
    rules = """<xsl:template match=".[some $p in .. satisfies $p/@k]">!</xsl:template>"""
    assert run(rules + at_root('<xsl:apply-templates select="a, 1"/>'), '<r k=""><a/></r>') == "!1"


def test_a_position_after_a_lookup_by_either_of_two_values():
    body = """<xsl:variable name="v" select="string(@v)"/>{//*[@k = $v or @n = $v][2]/name()}"""
    assert run(at_root(body), '<r v="1"><a k="1"/><b/><c n="1"/></r>') == "c"


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (r"replace(., '\\', '\\b\$')", r"a\b$.$1 a"),
        (r"replace(., '\.\$', '')", r"a\1 a"),
        ("replace(., 'a', '[$0]')", r"[a]\.$1 [a]"),
        (r"replace(., '\s', '-')", r"a\.$1-a"),
        (r"matches(., '\$1'), matches(., '1\$'), matches(., 'a$')", "true false true"),
    ],
)
def test_a_pattern_that_is_plain_text(call, expected):
    assert run(at_root(f"{{{call}}}"), r"<r>a\.$1 a</r>") == expected
