"""Probes: small transformations, each of which observes a few values closely.

An observation shows what a copy of the value would hide: its type, its order, or the identity of its nodes.
Only the kinds `search` and `compatible` may raise an error, and only here are they used.
"""

from tests.differential.expansion import Grammar

_ATOMIC_TYPES = (
    *("xs:string", "xs:untypedAtomic", "xs:anyURI", "xs:token", "xs:boolean"),
    *("xs:integer", "xs:byte", "xs:decimal", "xs:float", "xs:double"),
)
_NODE_TYPES = (
    *(
        "element()",
        "element(a)",
        "element(*, xs:untyped)",
        "attribute()",
        "attribute(k)",
        "text()",
        "comment()",
    ),
    *(
        "document-node()",
        "document-node(element())",
        "document-node(element(a))",
        "document-node(element(doc))",
    ),
)
ENDS_OF_PROBE = "</out></xsl:template>"
PROBE = '\n<xsl:template match="/" mode="probe-%G"`version`>`each node`<out>'
# A few elements from the start, the middle and the end of the document.
_SOME = "(//*)[position() = (1, 2, last() idiv 5, last() idiv 2, last() - 2)]"


def show(expression: str) -> str:
    """Under version="1.0", xsl:value-of would show only the first item."""
    return f"\n<v><xsl:value-of select=\"string-join(({expression}) ! string(), '|')\"/></v>"


def _type_tests(value: str, types: tuple[str, ...]) -> str:
    return ", ".join(f"{value} instance of {type}" for type in types)


def _holding(content: str, type: str, path: str = "") -> str:
    """A variable for nodes that are made from a value, and a look at what comes out of them."""
    declared = f' as="{type}"' if type else ""
    return f"""\n<xsl:variable name="%G"{declared}>{content}</xsl:variable>
        <xsl:for-each select="$%G{path}">`back``tree``each node``of-node`</xsl:for-each>"""


# Ways to put a value into a node, each with the path from the element that holds it.
_CARRIERS = {
    '<a k="{`atomic`}"/>': "/@k",
    '<a><xsl:attribute name="k" select="`atomic`"/></a>': "/@k",
    '<a><xsl:attribute name="k"><xsl:sequence select="`atomic`"/></xsl:attribute></a>': "/@k",
    '<a><xsl:value-of select="`atomic`"/></a>': "/text()",
    '<a><xsl:sequence select="`atomic`"/></a>': "",
    '<a><xsl:copy-of select="`atomic`"/></a>': "/node()",
    '<a xsl:version="3.0" xsl:expand-text="yes">`unset old`{`atomic`}</a>': "",
    '<a><xsl:comment select="`atomic`"/></a>': "/comment()",
    '<a><xsl:processing-instruction name="do" select="`atomic`"/></a>': "/node()",
}
_LOOSE_NODES = (
    '<xsl:attribute name="k" select="`atomic`"/>',
    '<xsl:value-of select="`atomic`"/>',
    '<xsl:comment select="`atomic`"/>',
    '<xsl:document><xsl:value-of select="`atomic`"/></xsl:document>',
)
_COPIES = (
    '3*<xsl:copy select="{}">`new-content`</xsl:copy>',
    '<xsl:for-each select="{}"><xsl:copy>`new-content`</xsl:copy></xsl:for-each>',
    '<xsl:copy-of select="{}"/>',
    '<xsl:sequence select="{} ! snapshot()"/>',
    '<xsl:sequence select="{} ! copy-of()"/>',
)
_LOCAL_RULE = (
    '\n<xsl:template match="`tree``each node``{}`" mode="%G"`priority`>`small-body`</xsl:template>`back`'
)


def _copy_of_typed(type: str, copy: str) -> str:
    """The static type of the original is narrow, and need not hold for its copy."""
    weight, _, copy = copy.rpartition("*")
    # The copy may be absent, so only a test that allows for that can be settled by its static type.
    tests = _type_tests("$%G", tuple(f"{each}?" for each in _NODE_TYPES))
    return f"""{weight or 1}*\n<xsl:variable name="%Go" as="{type}?"
        select="(`original`)[. instance of {type}][1]"/>
        <xsl:variable name="%G" as="node()?">{copy.format("$%Go")}</xsl:variable>
        {show(f"count($%G), {tests}")}"""


def own_mode(rules: int, pattern: str) -> str:
    """With few rules the runtime skips or copies whole subtrees; with many, it dispatches by a table."""
    return f"""\n<xsl:mode name="%G" on-no-match="`built-in`" warning-on-multiple-match="no"/>
        {_LOCAL_RULE.format(pattern) * rules}{PROBE}<xsl:apply-templates select="`nodes`" mode="%G"/>
        <xsl:variable name="%Gt"><xsl:apply-templates select="." mode="%G"/></xsl:variable>
        <xsl:value-of select="count($%Gt//node()), string-length($%Gt)"/>{ENDS_OF_PROBE}"""


PROBES: Grammar = {
    "probe-of-rules": [
        f"""{PROBE}`set to-m to-last calls phases``variable`<xsl:apply-templates>`with`</xsl:apply-templates>
            <xsl:for-each select="(//*)[position() mod 4 = 1]">`each node``body`</xsl:for-each>
            `sweep`{ENDS_OF_PROBE}"""
    ],
    # So that most rules get their turn.
    "sweep": [
        "".join(
            f'\n<xsl:apply-templates select="/*/*/node()" mode="{mode}">`with`</xsl:apply-templates>'
            for mode in ("#default", "m", "last")
        )
    ],
    "probe": [
        f"8*`global-of-probe`{PROBE}`set calls``variable?``observation`{ENDS_OF_PROBE}",
        f"""24*`global-of-probe`{PROBE}`set calls`<xsl:for-each select="{_SOME}">`each node`
            `variable?``observation`</xsl:for-each>{ENDS_OF_PROBE}""",
        f"""6*`global-of-probe`\n<xsl:template match="`name`" mode="%G"`version`>`each node``set calls`
            `variable?``observation`</xsl:template>`back`<xsl:template match="node()" mode="%G"/>
            {PROBE}<xsl:apply-templates select="{_SOME}" mode="%G"/>{ENDS_OF_PROBE}""",
        f"""3*\n<xsl:template match="/" mode="probe-%G" version="1.0">`set old``each node`<out>
            <xsl:for-each select="{_SOME}">`each node``compatible``compatible`</xsl:for-each>
            {ENDS_OF_PROBE}""",
        "`probe-of-mode`",
        "`probe-of-size`",
        "4*`probe-of-idiom`",
    ],
    "global-of-probe": ["4*", "2*`global`", "2*`global-constructor`"],
    "variable?": ["3*", "2*`variable`"],
    "observation": [
        "6*`observation-of-value`",
        "4*`observation-of-type`",
        "3*`observation-of-new-nodes`",
        "3*`observation-of-unread`",
        "2*`observation-of-search`",
        "2*`observation-of-names`",
        "`observation-of-long-values`",
        "4*`observation-of-idiom`",
        "5*`instruction`",
    ],
    "observation-of-value": [
        "3*" + show("`any`"),
        "3*" + show("`int`, `bool`"),
        "4*"
        + show("(`nodes`)[position() le 4 or position() = last()] ! concat(name(), count(../*), @n, @k)"),
        show("count(`nodes`), (`nodes`)[`small`] ! path()"),
        "2*" + show("`guarded`"),
    ],
    # Types, as they are inferred and as they are held.
    "observation-of-type": [
        "4*" + show(f"for $%A in (`any`)[position() le 3] return ({_type_tests('$%A', _ATOMIC_TYPES)})"),
        "4*" + show(f"let $%A := `atomic` return ($%A, {_type_tests('$%A', _ATOMIC_TYPES)})"),
        "2*" + show(f"let $%A := (`nodes`)[1] return ({_type_tests('$%A', _NODE_TYPES)})"),
        "12*`through-a-node`",
        "8*`copy-of-typed`",
    ],
    "through-a-node": [
        *[_holding(content, "", "/a" + path) for content, path in _CARRIERS.items()],
        *[_holding(content, "element()", path) for content, path in _CARRIERS.items()],
        *[_holding(content, "node()") for content in _LOOSE_NODES],
        _holding('<xsl:value-of select="`atomic`"/>', ""),
    ],
    "of-node": [show(f"let $%A := `from-node` return ($%A, {_type_tests('$%A', _ATOMIC_TYPES)})")],
    "from-node": [
        *["4*string()", "2*data()", "string-join(.)", "concat(., '')", "normalize-space()", "xs:string(.)"],
        *[
            "substring(., 1)",
            "max((string(), '9'))",
            "string(copy-of())",
            "string(root())",
            "distinct-values(.)",
        ],
    ],
    "copy-of-typed": [_copy_of_typed(type, copy) for type in _NODE_TYPES for copy in _COPIES],
    "original": ["`nodes`/(., @k, /)", "2*$root, $root//node(), $root//@k"],
    "new-content": ["", "<a/>", "<b/><b/>", "t", '<xsl:copy-of select="$root/*/*[1]"/>'],
    # Each evaluation of a constructor gives a new node, and the new nodes come in the order of their making.
    "global-constructor": [
        f"""\n<xsl:function name="f:%G"{type}>`closure`<xsl:param name="%A"{parameter}/>{body}</xsl:function>
            `back``bind f:%G constructor`"""
        for parameter in ("", ' as="node()"')
        for type, body in (
            (
                ' as="element()"',
                '<a k="{name($%A)}"><xsl:value-of select="count($%A/ancestor::*), $%A/@n"/></a>',
            ),
            ("", '<b><xsl:value-of select="name($%A), count($%A/preceding-sibling::*)"/></b>'),
            (
                ' as="element()*"',
                '<xsl:for-each select="$%A/@n, $%A/@k"><c><xsl:value-of select="."/></c></xsl:for-each>',
            ),
            (
                ' as="document-node()"',
                '<xsl:document><a><xsl:value-of select="path($%A)"/></a></xsl:document>',
            ),
        )
    ],
    "constructor-call": [
        "12*`ref constructor`(.)",
        "2*`ref constructor`($root)",
        "parse-xml-fragment(name() || count(ancestor::*) || '&lt;a/>')",
        "analyze-string(name() || @n, '\\d')",
        "json-to-xml('[' || count(ancestor::* | preceding-sibling::*) || ']')",
    ],
    "new-nodes": [
        "3*`nodes`/`constructor-call`",
        "4*`start`/`any-axis``test`/`constructor-call`",
        "4*`start`/`any-axis`*`focus node``predicate`/`constructor-call`",
        "(`nodes` ! `constructor-call`)",
        "`nodes`/`constructor-call`/`axis`node()",
        "(for $%A in (1, 2) return $root/*/`constructor-call`)",
        "(`nodes`)[`constructor-call` except `constructor-call`]",
    ],
    "observation-of-new-nodes": [
        "4*" + show("(`new-nodes`)[position() le 6]"),
        "2*" + show("`new-nodes`"),
        show("(`new-nodes`)[`small`], (`new-nodes`)[last()]"),
        show("let $%A := `new-nodes` return (count($%A), count($%A | $%A), count($%A/..))"),
        show("count((1 to 2) ! $root/*/`constructor-call` | ())"),
        """\n<xsl:for-each select="`new-nodes`">
           <xsl:if test="position() le 4"><xsl:copy-of select="."/></xsl:if></xsl:for-each>""",
    ],
    # A value that would raise an error is bound or passed on, and never read.
    "observation-of-unread": [
        "4*`variable-unread``instruction`",
        "3*`variable-unread`" + show("`guarded`"),
        "3*`variable-unread``instruction-guarded`",
        "3*`instruction-guarded`",
    ],
    # A search that meets an error only if it goes on past its first match.
    "search": [
        "2*$root/*/`name`[`by-m`]",
        "2*$root/*/*[`by-m`]",
        "$root//`name`[`by-m`]",
        "$root/descendant::*[`by-m`]",
        "`if node`following::*[`by-m`]",
    ],
    "by-m": [
        *["2*@m = `small`", "4*@m = `wanted`", "@m `general` `wanted`", "xs:integer(@m) = `wanted`"],
        # Saxon tests the cheaper operand first, so that one must not spare it the error.
        "@m = `wanted` and not(@k)",
    ],
    "wanted": ["count($root/*)", "(count($root/*/*) mod 3 + 1)", "`ref int`", "`ref ints`"],
    "observation-of-search": [
        "2*" + show("(`search`)[1]/@m"),
        show("`search`[1]/@m"),
        show("head(`search`) ! name()"),
        show("exists(`search`), not(`search`)"),
        show("some $%A in `search` satisfies $%A/@m"),
        '\n<xsl:if test="`search`">found</xsl:if>',
        '\n<xsl:variable name="%G" select="`wanted`"/>' + show("($root/*/*[@m = $%G])[1]/@m"),
        '\n<xsl:variable name="%G" select="`wanted`"/>' + show("/*/`name`[@m = $%G][1]/@m"),
    ],
    "observation-of-names": [
        "4*" + show("count(`start`//`odd-test`), count(`nodes`/`axis``odd-test`)"),
        show("count($root//@`odd-test`), `nodes`/@Q{`odd`}k"),
        show("(`nodes`)[1][self::*] ! sort(namespace::*/concat(name(), '=', .))"),
        show("(`nodes`)[position() le 3] ! (node-name(), namespace-uri(), . instance of element(Q{`odd`}a))"),
        """\n<xsl:value-of select="count($root//a), count($root//b), count($root/*/b)"
           xpath-default-namespace="`odd`"/>""",
        """\n<xsl:variable name="%G"><xsl:element name="a" namespace="`odd`"><b/>
           <xsl:element name="o:b" namespace="`odd`"><xsl:attribute name="o:k">x</xsl:attribute></xsl:element>
           </xsl:element></xsl:variable>"""
        + show("count($%G//`odd-test`), count($%G//@o:k), $%G//*/namespace-uri()"),
    ],
    # Sequences, maps and arrays that are long enough for a view, an index or a shared table.
    "length": ["5", "13", "70", "100", "300"],
    "long": [
        "(1 to `length`)",
        "((1 to `length`) ! (. * 7 mod 23))",
        "$root//@n/xs:integer(.)",
        "fold-left(1 to `length`, `ints`, function($%A, $%B) { $%A, $%B })",
    ],
    "edited": [
        *["tail($long)", "subsequence($long, `int`, `length`)", "($long, `int`)", "reverse($long)"],
        *[
            "remove($long, `small`)",
            "$long[position() > `small`]",
            "$long[. = `long`]",
            "(tail(tail($long)), 0)",
        ],
    ],
    "observation-of-long-values": [
        "3*" + show("let $long := `long`, $%A := `edited`, $%B := `edited` return ($%A, 0, $%B, 0, $long)"),
        show("`long` `general` `long`, (`long` ! string()) = `strs`, $root//@k = (`long` ! string())"),
        show("""let $%G := map:merge(`long` ! map { .: . }), $%A := map:put($%G, `int`, 0),
                 $%B := map:remove(map:merge(($%A, map { 2: 1 }), map { 'duplicates': 'use-last' }), `int`)
                 return ($%G, $%A, $%B) ! (map:size(.), sum(?*), ?2)"""),
        show("""let $%G := array { `long` }, $%A := array:append($%G, `int`),
                 $%B := array:append($%G, `ints`)
                 return ($%G, $%A, $%B, array:tail($%A)) ! (array:size(.), sum(?*))"""),
    ],
    # XPath 1.0 compatibility: any operand will do, and only its first item counts.
    "operand": [
        *["2*()", "2*`none`", "2*`nodes`/@n", "`nodes`/@v", "`attribute`", "`bool`", "`word`", "2*`small`"],
        *["`num`", "`ints`", "`strs`"],
    ],
    "arithmetic": ["2*`sign`", "div", "2*`division`"],
    "compatible": [
        "6*" + show("`operand` `arithmetic` `operand`"),
        "4*" + show("`operand` `general` `operand`"),
        show("-(`operand`), number(`operand`), string(`operand`)"),
        show("substring(`operand`, `operand`), contains(`operand`, `operand`), string-length(`operand`)"),
        '\n<v k="{`operand`}"><xsl:value-of select="`operand`"/></v>',
        """\n<xsl:for-each select="*">`each node`<xsl:sort select="`nodes`/@k"/>
           <xsl:value-of select="@n"/></xsl:for-each>""",
    ],
    "small-body": [
        *["", "x", '<xsl:value-of select="name(), @n"/>', '<r><xsl:apply-templates mode="#current"/></r>'],
        '<xsl:copy><xsl:apply-templates select="node()" mode="#current"/></xsl:copy>',
        "[<xsl:next-match/>]",
    ],
    "name-pattern": [
        *["6*`name`", "2*`odd-test`", "*[local-name() = `word`]", "*[self::`name` or self::`name`]"],
        *["*[ends-with(name(), 'a')]", "g7", "g70", "g700", "d", "e", "text()"],
    ],
    "probe-of-mode": [
        *[own_mode(rules, "name-pattern") for rules in (1, 1, 2, 3, 14)],
        *[own_mode(rules, "pattern") for rules in (1, 2, 12)],
        # The path to a node, as validation rules write it again and again.
        f"""2*\n<xsl:template match="*" mode="%G"><xsl:apply-templates select="parent::*" mode="%G"/>
            <xsl:value-of select="concat('/', name(), count(preceding-sibling::*[`same-name`]))"/>
            </xsl:template>{PROBE}<xsl:for-each select="{_SOME} ! (., .)"><a><xsl:attribute name="k">
            <xsl:apply-templates select="." mode="%G"/></xsl:attribute></a></xsl:for-each>{ENDS_OF_PROBE}""",
    ],
    "same-name": [
        *[f"{name}() = {name}(current())" for name in ("name", "local-name", "node-name")],
        "local-name() = local-name(current()) and namespace-uri() = namespace-uri(current())",
    ],
    # The compiler too changes its method, for long chains, deep nests and many tests.
    "short-path": [
        "`name`",
        "`name`/`name`",
        "//`name`",
        ".//`name`/`name`",
        "d/`name`",
        "`name`[@k]",
        "../`name`",
    ],
    "existence": ["2*`short-path`", "2*not(`short-path`)", "count(`short-path`) `general` `small`"],
    "large-body": [
        "2*" + '<xsl:if test="`existence`">+</xsl:if>-' * 32,
        "<xsl:choose>"
        + '<xsl:when test="count(`short-path`) = `small` + 1"><xsl:value-of select="`small`"/></xsl:when>'
        * 45
        + "<xsl:otherwise>none</xsl:otherwise></xsl:choose>",
        "".join(f'<xsl:variable name="%G{n}" select="count(`short-path`)"/>' for n in range(45))
        + '<xsl:if test="`bool`"><xsl:value-of select="$%G0 + $%G22 + $%G44"/></xsl:if>',
        '<xsl:for-each select="(`axis`*, .)[1]">' * 12 + "`each node``result`" + "</xsl:for-each>" * 12,
        '<xsl:if test="`existence` or @n"><c>' * 24 + "`result`" + "</c></xsl:if>" * 24,
        '<xsl:value-of select="concat(' + "`name`[1], " * 6 + '`str`)"/>',
    ],
    "probe-of-size": [
        f"""\n<xsl:template match="*" mode="%G"`version`>`each node``large-body`</xsl:template>`back`
            {PROBE}<xsl:apply-templates select="{_SOME}" mode="%G"/>{ENDS_OF_PROBE}"""
    ],
}
