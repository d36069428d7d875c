"""A schema's types in expressions: tests, casts, conversions, and typed nodes wherever they are atomized."""

import pytest

from tests.schemas.vocabulary import IMPORT, document, inspect, outcome, strict, typed

SAMPLES = {
    "string": "a",
    "token": "a",
    "boolean": "true",
    "decimal": "1.5",
    "integer": "2",
    "float": "1.5",
    "double": "1.5",
    "duration": "P1Y2D",
    "dayTimeDuration": "PT1H",
    "yearMonthDuration": "P1Y",
    "dateTime": "2030-01-02T03:04:05Z",
    "date": "2030-01-02",
    "time": "03:04:05",
    "gYear": "2030",
    "gYearMonth": "2030-01",
    "gMonth": "--01",
    "gMonthDay": "--01-02",
    "gDay": "---02",
    "hexBinary": "0A",
    "base64Binary": "YQ==",
    "anyURI": "a",
    "QName": "t:a",
    "ID": "a",
}


def evaluate(expression, declarations=""):
    return inspect("", expression, declarations)


@pytest.mark.parametrize(("name", "text"), SAMPLES.items())
def test_a_restriction_behaves_as_its_base(name, text):
    base = f"xs:{name}('{text}')"
    laws = [
        f"$x instance of t:my-{name} and $x instance of xs:{name} and not({base} instance of t:my-{name})",
        f"$x eq {base} and {base} = $x and $x = xs:untypedAtomic('{text}') and deep-equal($x, {base})",
        f"string($x) eq '{text}' and $x || '' eq '{text}' and xs:untypedAtomic($x) eq '{text}'",
        f"not(xs:{name}($x) instance of t:my-{name}) and t:my-{name}({base}) instance of t:my-{name}",
        f"count(distinct-values(($x, {base}))) eq 1 and index-of({base}, $x) eq 1",
        f"map {{ $x: true() }}({base}) and map {{ {base}: true() }}($x)",
        f"serialize($x, map {{ 'method': 'json' }}) eq serialize({base}, map {{ 'method': 'json' }})",
        f"function($y as xs:{name}) {{ $y }}($x) instance of t:my-{name}",
    ]
    expression = f"for $x in (data(), t:my-{name}('{text}')) return ({', '.join(laws)})"
    assert inspect(typed(f"t:my-{name}", text), expression).split() == ["true"] * 2 * len(laws)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (
            "(t:size(1) + 1, -t:size(1), +t:size(1), abs(t:size(-1))) ! (. instance of t:size)",
            "false false false false",
        ),
        (
            "max((t:size(1), t:small(2))) instance of t:size, sum(t:size(1)), avg((t:size(1), 2))",
            "true 1 1.5",
        ),
        (
            "t:size(1) to t:size(2), (4, 5)[t:size(2)], [4](t:size(1)), subsequence((4, 5), t:size(2))",
            "1 2 5 4 5",
        ),
        ("t:size(9.9), t:size(true()), t:size(()), t:size(9.9e0) instance of t:size", "9 1 true"),
        ("t:size(10)", "FORG0001"),
        ("t:size(current-date())", "XPTY0004"),
        ("t:size((1, 2))", "XPTY0004"),
        ("() cast as t:size", "XPTY0004"),
        ("() castable as t:size, () castable as t:sizes?, (1, 2) castable as t:when", "false true false"),
        ("t:size(t:small(1)) instance of t:small, t:size(4) castable as t:small", "false false"),
        (
            "'1.50' castable as t:two-places, 1.50 castable as t:two-places, 1.25 castable as t:two-places",
            "true false true",
        ),
        ("t:squeezed(' a  b ') eq 'a b', t:my-token(1), t:my-string(1e0)", "true 1 1"),
        (
            "if (t:my-boolean('0')) then 1 else 0, t:my-boolean(1) and true(), number(t:my-boolean(1))",
            "0 true 1",
        ),
        (
            "(1, 2)[t:my-boolean(1)], max((t:my-boolean(0), t:my-boolean(1))), xs:integer(t:my-boolean(1))",
            "1 2 true 1",
        ),
        ("t:my-boolean(1) + 1", "XPTY0004"),
        (
            "boolean(t:my-string('')), boolean(t:my-double('NaN')), boolean(t:my-anyURI('a'))",
            "false false true",
        ),
        ("t:my-float(0.1) + 0 instance of xs:integer", "XPTY0004"),
        (
            "(t:my-float(0.1) + 1) instance of xs:float, t:my-float(0.1), round(t:my-double(2.5))",
            "true 0.1 3",
        ),
        ("t:my-date('2030-01-02') - t:my-date('2030-01-01'), t:my-dayTimeDuration('PT1H') * 2", "P1D PT2H"),
        ("(t:my-date('2030-01-02') + t:my-yearMonthDuration('P1Y')) instance of t:my-date", "false"),
        (
            "adjust-date-to-timezone(t:my-date('2030-01-02'), xs:dayTimeDuration('PT1H')) instance"
            " of t:my-date",
            "false",
        ),
        (
            "sum((t:my-dayTimeDuration('PT1H'), t:my-dayTimeDuration('PT1H'))),"
            " years-from-duration(t:my-duration('P1Y'))",
            "PT2H 1",
        ),
        (
            "format-date(t:my-date('2030-01-02'), '[D]'), format-number(t:size(1), '00'),"
            " format-integer(t:size(1), 'w')",
            "2 01 one",
        ),
        (
            "(upper-case(t:code('12-A')), string(t:code('12-A')), substring(t:code('12-A'), 1),"
            " normalize-space(t:code('12-A')),"
            " string-join(t:code('12-A')), concat(t:code('12-A'), ''), replace(t:code('12-A'), 'x',"
            " '')) instance of t:code*",
            "false",
        ),
        (
            "some $x in (string(t:code('12-A')), substring(t:code('12-A'), 1),"
            " normalize-space(t:code('12-A')),"
            " string-join(t:code('12-A')), concat(t:code('12-A'), ''), replace(t:code('12-A'), 'x',"
            " '')) satisfies $x instance of t:code",
            "false",
        ),
        ("upper-case(t:my-anyURI('a')), xs:base64Binary(t:my-hexBinary('0A'))", "A Cg=="),
        (
            "t:named('t:a') eq xs:QName('t:a'), 't:b' castable as t:named, QName('urn:t',"
            " 'a') castable as t:named",
            "true false true",
        ),
        (
            "t:format('t:png') ne t:format('t:gif'), t:format(xs:QName('t:png')),"
            " xs:QName(t:format('t:png'))",
            "true t:png t:png",
        ),
        ("t:format('t:png') instance of xs:QName, 't:jpg' castable as t:format", "false false"),
        ("t:format('t:png') eq xs:QName('t:png')", "XPTY0004"),
        ("t:format('t:png') lt t:format('t:gif')", "XPTY0004"),
        ("t:format('u:png')", "FONS0004"),
        ("count(distinct-values((t:format('t:png'), t:format('t:png'), t:format('t:gif'))))", "2"),
        (
            "t:size(1) instance of t:when, 1 instance of t:when, t:small(1) instance of t:nested",
            "true false true",
        ),
        ("t:when(1) instance of t:size, t:when(current-dateTime()) instance of xs:date", "true true"),
        (
            "t:nested('1') instance of t:size, t:nested(true()), t:nested('true') instance of xs:boolean",
            "true true true",
        ),
        ("t:size-or-name('t:a') instance of xs:QName, t:size-or-name(xs:QName('t:a'))", "true t:a"),
        (
            "'3' castable as t:digit-or-day, '03' castable as t:digit-or-day, 3 castable as t:digit-or-day",
            "true false true",
        ),
        ("1 instance of t:digit-or-day", "XPST0051"),
        ("1 instance of t:sizes", "XPST0051"),
        ("1 instance of t:day-or-sizes", "XPST0051"),
        ("1 instance of t:base", "XPST0051"),
        ("t:size(1) instance of t:same-when", "true"),
        ("t:base(1)", "XPST0017"),
        ("t:sizes(1)", "XPTY0004"),
        (
            "t:day-or-sizes('1 2'), count(t:sizes('')), '1' castable as t:pair, t:names('t:a b')[1]",
            "1 2 0 false t:a",
        ),
        (
            "t:size#1('1') instance of t:size, function-lookup(xs:QName('t:sizes'), 1)('1 2'),"
            " function-name(t:when#1)",
            "true 1 2 t:when",
        ),
        ("t:size#1 instance of function(xs:anyAtomicType?) as t:when?", "true"),
        ("function($x as t:when) { $x }(xs:untypedAtomic('1')) instance of t:size", "true"),
        ("function($x as t:size) { $x }(xs:untypedAtomic('10'))", "FORG0001"),
        ("function($x as t:size) { $x }(1)", "XPTY0004"),
        ("function($x as t:my-double) { $x }(1)", "XPTY0004"),
        ("function($x as t:named) { $x }(xs:untypedAtomic('t:a'))", "XPTY0117"),
        ("function($x as xs:double) { $x }(t:my-float(1)) instance of xs:double", "true"),
        ("function($x as t:number-or-text) { $x }(xs:untypedAtomic('a')) instance of xs:string", "true"),
        ("map { t:size(1): 1 } instance of map(t:when, item()), 1 treat as t:size", "XPDY0050"),
        (
            "('t:size', 't:base', 't:sizes', 'xs:NMTOKENS', 't:n') ! type-available(.)",
            "true true true true false",
        ),
        ("('t:size', 't:base', 't:sizes', 't:when') ! function-available(., 1)", "true false true true"),
        ("1 instance of element(*, t:none)", "XPST0008"),
        ("1 instance of schema-element(t:none)", "XPST0008"),
        ("1 instance of schema-attribute(t:n)", "XPST0008"),
        (
            "function($x as schema-element(t:n)) { 1 } instance of function(schema-element(t:m)) as item()*",
            "true",
        ),
        (
            "function($x as element(*, xs:decimal?)) { 1 } instance of function(schema-element(t:n))"
            " as item()*",
            "true",
        ),
    ],
)
def test_schema_types_in_expressions(expression, expected):
    assert evaluate(expression) == expected


RECORDS = document(
    '<t:lax t:size="03" t:word=" a  b "><t:n>10</t:n><t:n>9.0</t:n><t:n xsi:nil="true"/><t:mm>02</t:mm>'
    "<t:sizes>2 01</t:sizes><t:sizes/><t:when>2030-01-02</t:when><t:text>10</t:text><t:member>a</t:member>"
    "<t:narrower>1</t:narrower><t:local><t:n>2030-01-01</t:n></t:local>"
    '<e t:size="01"/><e t:size="2"/><e t:word=" a "/><b xsi:type="xs:boolean">0</b></t:lax>'
)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("*/@t:size = 3, */@t:size eq 3, */@t:word = 'a b', count(*/e[@t:word = 'a'])", "true true true 1"),
        ("*/@t:size = '3'", "XPTY0004"),
        ("*/e[@t:size = '2']", "XPTY0004"),
        ("//t:text = 10", "XPTY0004"),
        ("//t:text + 1", "XPTY0004"),
        ("string-length(*/@t:size)", "XPTY0004"),
        ("*/@t:size ! string-length(), number(*/@t:size), concat(*/@t:size, '')", "2 3 3"),
        ("for $k in 1 to 2 return count(*/e[@t:size = $k])", "1 1"),
        (
            "*/t:n[1] gt */t:n[2], max(*/t:n), sum(*/t:n), avg(*/t:n), count(distinct-values(*/t:n))",
            "true 10 19 9.5 2",
        ),
        (
            "count(*/t:n[3] + 1), count(*/t:n[3] eq 1), number(*/t:n[3]), count(xs:string(*/t:n[3]))",
            "0 0 NaN 0",
        ),
        ("*/t:n[3] castable as xs:string, */t:sizes[1] castable as xs:string", "false false"),
        ("*/t:sizes[1] + 1", "XPTY0004"),
        ("*/t:sizes[1] eq 1", "XPTY0004"),
        ("concat(*/t:sizes[1], '')", "XPTY0004"),
        ("xs:string(*/t:sizes[1])", "XPTY0004"),
        (
            "string-join(*/t:sizes, '-'), sum(*/t:sizes), index-of(*/t:sizes, 1), [4, 5]?(*/t:sizes)",
            "2-1 3 2 5 4",
        ),
        ("exists(data(*/t:sizes[2])), count(data(*/t:sizes[1])), */t:sizes[1] != 2", "false 2 true"),
        ("boolean(*/b), */b = false(), boolean(data(*/b)), not(data(*/b))", "true true false true"),
        ("map { */@t:size: 'x' }(3), 1 to */@t:size", "x 1 2 3"),
        ("* = 'a'", "FOTY0012"),
        ("number(*)", "FOTY0012"),
        (
            "data(/) instance of xs:untypedAtomic, data(*/t:mm/text()) instance of xs:untypedAtomic",
            "true true",
        ),
        (
            "count(//schema-element(t:n)), count(//schema-element(t:m)), count(//schema-element(t:head))",
            "4 1 1",
        ),
        (
            "count(//schema-element(t:closed)), count(//@schema-attribute(t:size)),"
            " count(//schema-attribute(t:word))",
            "0 3 2",
        ),
        (
            "count(//element(t:n)), count(//element(t:n, xs:anyType)), count(//element(*,"
            " xs:anyType?)) eq count(//*)",
            "4 3 true",
        ),
        (
            "count(//element(*, t:when)), count(//element(*, xs:date)), count(//attribute(*, xs:decimal))",
            "3 1 3",
        ),
        (
            "count(//element(*, xs:untyped)), count(//element(*, xs:anySimpleType)),"
            " count(//element(*, xs:numeric))",
            "0 11 4",
        ),
        ("deep-equal(*/t:n[3], */t:n[3]), deep-equal(*/e[1]/@*, */e[2]/@*)", "true false"),
        (
            "serialize(*/t:n[2]/data()), json-to-xml('1') instance of document-node(element(*, xs:untyped))",
            "9 true",
        ),
        ("parse-xml(serialize(*/t:mm))/* instance of element(*, xs:untyped)", "true"),
    ],
)
def test_typed_nodes_in_expressions(expression, expected):
    assert inspect(RECORDS, expression) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<xsl:value-of select="t:sizes, t:n" separator="-"/>', "2-1-10-9"),
        ('<xsl:variable name="e"><e a="{t:sizes}|{@t:size}"/></xsl:variable>{$e/*/@a}', "2 1|3"),
        ('<xsl:value-of><xsl:sequence select="t:sizes[1], @t:size"/></xsl:value-of>', "213"),
        ('<xsl:value-of select="."/>', "FOTY0012"),
        ('<xsl:apply-templates select="t:mm, @t:size" mode="none"/>', "0203"),
        (
            "<xsl:value-of select=\"@t:size + 1, t:n[1] = '10', substring(t:mm,"
            ' 1)" separator="," version="1.0"/>',
            "4,true,02",
        ),
        ('<xsl:number value="t:sizes[1]"/>', "2.1"),
        ('<xsl:for-each select="t:sizes"><xsl:sort select="."/>x</xsl:for-each>', "XTTE1020"),
        ('<xsl:for-each select="t:n"><xsl:sort select="." data-type="text"/>{.};</xsl:for-each>', ";10;9;"),
        ('<xsl:for-each select="t:n, t:text"><xsl:sort select="."/>x</xsl:for-each>', "XTDE1030"),
        ('<xsl:for-each-group select="t:n" group-adjacent=".">x</xsl:for-each-group>', "XTTE1100"),
        (
            '<xsl:for-each-group select="t:mm, t:sizes,'
            ' t:n" group-by=".">{count(current-group())}</xsl:for-each-group>',
            "2111",
        ),
        ("{count(key('k', 2))}{count(key('k', '2'))}{count(key('k', t:sizes))}{count(key('a', 1))}", "2021"),
        ('<xsl:variable name="x" as="xs:double*" select="t:sizes"/>{$x instance of xs:double+}', "true"),
        ('<xsl:variable name="x" as="xs:string" select="t:mm"/>{$x}', "XTTE0570"),
        ('<xsl:variable name="x" as="xs:decimal" select="t:n[3]"/>{$x}', "XTTE0570"),
        ('<xsl:variable name="x" as="t:when">3</xsl:variable>{$x instance of t:size}', "true"),
        (
            '<xsl:variable name="x" as="xs:integer+"><t:sizes xsl:validation="strict">1 2</t:sizes>'
            "</xsl:variable>{$x[2]}",
            "2",
        ),
        (
            '<xsl:variable name="x" as="xs:integer">'
            '<xsl:attribute name="a" type="xs:byte">1</xsl:attribute></xsl:variable>{$x instance of xs:byte}',
            "true",
        ),
        ('<xsl:variable name="x" as="schema-element(t:m)"><t:m>1</t:m></xsl:variable>{$x}', "XTTE0570"),
        (
            '<xsl:variable name="x" as="element(*, xs:untyped)"><e xsl:validation="preserve"/>'
            "</xsl:variable>{$x}",
            "XTTE0570",
        ),
        ('<xsl:variable name="x"><t:five xsl:validation="strict"/></xsl:variable>{$x}', "5"),
        ('<xsl:variable name="x"><t:m xsl:validation="strict">x</t:m></xsl:variable>{$x}', "XTTE1510"),
        (
            '<xsl:try><t:m xsl:validation="strict">x</t:m>'
            '<xsl:catch errors="*:XTTE1510">caught</xsl:catch></xsl:try>',
            "caught",
        ),
        ('<xsl:element name="{t:member}">{t:mm}</xsl:element>', "2"),
        (
            '<xsl:analyze-string select="t:mm" regex="2"><xsl:matching-substring/></xsl:analyze-string>',
            "XPTY0004",
        ),
        (
            "<xsl:evaluate xpath=\"'@t:size instance of attribute(*,"
            ' t:size)\'" context-item="." schema-aware="yes"/>',
            "true",
        ),
        ("<xsl:evaluate xpath=\"'t:size(1)'\"/>", "XTDE3160"),
        ('<xsl:evaluate xpath="\'(@t:size + 1) instance of xs:integer\'" context-item="."/>', "true"),
        (
            '<xsl:apply-templates select="t:n, t:mm, t:local/*, @*, /, t:size(1), 1" mode="by-type"/>',
            "NNNN*AaDS1",
        ),
        ('<xsl:number select="t:mm" count="schema-element(t:n)"/>', "4"),
        (
            '<xsl:merge><xsl:merge-source select="t:n[2], t:n[1]"><xsl:merge-key select="."/>'
            "</xsl:merge-source>"
            "<xsl:merge-action>{current-merge-key() + 1}</xsl:merge-action></xsl:merge>",
            "1011",
        ),
    ],
)
def test_typed_nodes_in_instructions(body, expected):
    rules = {
        "schema-element(t:n)": "N",
        "*": "*",
        "schema-attribute(t:size)": "A",
        "attribute(*, xs:string)": "a",
        "document-node(schema-element(t:lax))": "D",
        ".[. instance of t:size]": "S",
    }
    declarations = (
        '<xsl:key name="k" match="t:mm | t:sizes" use="."/><xsl:key name="a" match="e" use="@t:size"/>'
        + "".join(
            f'<xsl:template match="{match}" mode="by-type">{text}</xsl:template>'
            for match, text in rules.items()
        )
        + f'<xsl:template match="/"><xsl:variable name="v">{RECORDS}</xsl:variable>'
        + f'<xsl:for-each select="$v/*">{body}</xsl:for-each></xsl:template>'
    )
    assert outcome(IMPORT + declarations) == expected


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (strict("n", "1"), strict("n", "1.0"), "true"),
        (strict("n", "1"), "<t:n>1</t:n>", "false"),
        (typed("t:prose", "<a>1</a>"), typed("t:prose", "<a>01</a>"), "true"),
        (typed("t:prose", "<a>1</a>"), typed("t:base", "<a>1</a>"), "false"),
        (typed("t:nothing"), typed("t:base"), "false"),
        (typed("t:prose", "a"), "<e>a</e>", "true"),
        (typed("t:base", "<a>1</a>"), typed("t:base", "<xsl:comment/><a>1</a>"), "true"),
    ],
)
def test_deep_equal_compares_by_the_variety_of_content(first, second, expected):
    assert inspect(first + second, "deep-equal($v[1], $v[2])") == expected
