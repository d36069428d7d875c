"""Instructions and declarations.

Every run ends. Within its mode a rule goes only to children (the flag `down`) or to the next rule
(`next`); otherwise it goes to a later mode (`to-m`, `to-last`). Functions, named templates and global
variables use only earlier ones, or count down. A parameter's name tells its type.

Left out, because Saxon 13 departs from the specification there: xsl:number level="any" on text and comments,
text value templates under version="1.0", comments within xsl:where-populated, and in patterns a computed
number as a predicate and a union that names a node twice.
"""

from tests.differential.expansion import Grammar

_TYPES = {
    "int": "xs:integer",
    "num": "xs:numeric",
    "str": "xs:string",
    "bool": "xs:boolean",
    "ints": "xs:integer*",
    "strs": "xs:string*",
    "nodes": "node()*",
    "any": "item()*",
}


def _variables(element: str, name: str) -> list[str]:
    start, end = f'\n<xsl:{element} name="{name}"', f"</xsl:{element}>"
    tree = f"`tree``bind ${name} document`"
    return [
        *[f'2*{start} select="`{kind}`"/>`bind ${name} {kind}`' for kind in _TYPES],
        *[f'{start} as="{type}" select="`{kind}`"/>`bind ${name} {kind}`' for kind, type in _TYPES.items()],
        f'3*{start} select="`nodes`"/>`bind ${name} nodes`',
        f'{start} as="xs:double" select="`num`"/>`bind ${name} num`',
        f'{start} as="xs:integer*" select="`nodes`/@n"/>`bind ${name} ints`',
        f'{start} as="xs:integer"><xsl:value-of select="`int`"/>{end}`bind ${name} int`',
        f'4*{start}>`unset down next to-m to-last`<a k="x">`body`</a>`result`{end}`back`{tree}',
        # Rules that worked on the output of rules at every level would take for ever.
        f'2*{start}><xsl:value-of select="`any`"/>`instruction`{end}`unset down next to-m to-last`{tree}',
        f"`if down`{start}><a>`invocation`</a>{end}`unset down next to-m to-last`{tree}",
        f'6*`once phases`{start}><a><xsl:apply-templates select="$root/*/*[1]" mode="m"/></a>{end}{tree}',
        f'2*{start} as="item()*"><xsl:sequence select="`any`"/>`result`{end}`bind ${name} any`',
        f"""{start} as="node()*"><xsl:perform-sort select="`nodes`">`each node``sort`</xsl:perform-sort>
            {end}`back``bind ${name} nodes`""",
    ]


def _parameter(name: str, kind: str, tunnel: str) -> dict[str, list[str]]:
    rest = f'{tunnel} select="`{kind}`"/>'
    declared = [
        f'<xsl:param name="{name}"{type}{rest}`tree``bind ${name} {kind}`'
        for type in ("", f' as="{_TYPES[kind]}"')
    ]
    passed = [f'<xsl:with-param name="{name}"{rest}', "2*"]
    if kind == "any":
        passed.append(
            f'<xsl:with-param name="{name}"{tunnel}>t<xsl:value-of select="`any`"/></xsl:with-param>'
        )
    kinds = {f"param-{name}?": [*declared, "3*"], f"with-{name}": passed}
    # A named template must declare each ordinary parameter that is passed to it.
    return kinds if tunnel else kinds | {f"param-{name}": declared}


_ORDINARY = {"pi": "int", "ps": "str", "pn": "nodes", "pa": "any"}
_TUNNEL = {"ti": "int", "tn": "nodes", "ta": "any"}
_GROUP = "`each node``bind current-group() nodes`"
_GROUP_BODY = '<g size="{count(current-group())}">`body`</g></xsl:for-each-group>'

XSLT: Grammar = {
    **{k: v for name, kind in _ORDINARY.items() for k, v in _parameter(name, kind, "").items()},
    **{k: v for name, kind in _TUNNEL.items() for k, v in _parameter(name, kind, ' tunnel="yes"').items()},
    "with": ["".join(f"`with-{name}`" for name in _ORDINARY | _TUNNEL) + "`with-unread?`"],
    "params-of-rule": ["".join(f"`param-{name}?`" for name in _ORDINARY | _TUNNEL) + "`param-unread?`", ""],
    "params-of-template": [
        "".join([*(f"`param-{p}`" for p in _ORDINARY), *(f"`param-{p}?`" for p in _TUNNEL)])
        + '<xsl:param name="pf" select="1"/>`bind $pf failing``param-unread-tunnel`'
    ],
    # These would raise an error if they were read, and they are read only behind a guard.
    "param-unread-tunnel": ["", '<xsl:param name="tf" tunnel="yes" select="`failing`"/>`bind $tf failing`'],
    "param-unread?": [
        "2*",
        '<xsl:param name="pf" select="`failing`"/>`bind $pf failing``param-unread-tunnel`',
    ],
    "with-unread?": ["4*", "`with-unread`"],
    "with-unread": [
        '2*<xsl:with-param name="pf" select="`failing`"/>',
        '<xsl:with-param name="tf" tunnel="yes" select="`failing`"/>',
    ],
    "variable-unread": [
        '4*\n<xsl:variable name="%A" select="`failing`"/>`bind $%A failing`',
        '\n<xsl:variable name="%A" as="xs:integer" select="`failing`"/>`bind $%A failing`',
        '\n<xsl:variable name="%A"><a n="{`failing`}"/></xsl:variable>`bind $%A failing`',
    ],
    "instruction-guarded": [
        '2*\n<xsl:if test="`never`"><xsl:value-of select="`failing`"/></xsl:if>',
        """\n<xsl:choose><xsl:when test="not(`never`)">`result`</xsl:when>
           <xsl:when test="`failing`">x</xsl:when></xsl:choose>""",
        '2*\n<xsl:for-each select="`none`">`each node`<a n="{`failing`}"/></xsl:for-each>',
        '\n<xsl:for-each select="`none`">`each node`<xsl:sort select="`failing`"/>x</xsl:for-each>',
        '\n<xsl:for-each-group select="`none`" group-by="`each node``failing`">x</xsl:for-each-group>',
        """\n<xsl:iterate select="`nodes`">`each node`<xsl:choose><xsl:when test="position() = 1"><xsl:break/>
           </xsl:when><xsl:otherwise><xsl:value-of select="`failing`"/></xsl:otherwise></xsl:choose>
           </xsl:iterate>""",
    ],
    "variable": [*_variables("variable", "%A"), "2*`variable-unread`"],
    "body": ["3*`instruction`", "3*`instruction``instruction`", "3*`variable``body`"],
    "order": ["2*", ' order="descending"'],
    "sort": [
        '<xsl:sort select="`str`"`order`/>',
        '<xsl:sort select="`int`"`order`/><xsl:sort select="`str`"`order`/>',
        '<xsl:sort select="`num`" data-type="number"`order`/>',
        '`if node`<xsl:sort select="`attribute`"`order`/>',
    ],
    "sorting": ["2*", "`sort`"],
    "attributes": [
        "3*",
        '2*<xsl:attribute name="n" select="`int`"/>',
        '<xsl:if test="`bool`"><xsl:attribute name="k" select="`str`"/></xsl:if>`attributes`',
        '<xsl:attribute name="q:v" select="`any`" separator="+"/>',
        '<xsl:attribute name="v"><xsl:value-of select="`any`"/>.</xsl:attribute>',
        '<xsl:copy-of select="(`nodes`)[1]/@*"/>`attributes`',
        '<xsl:namespace name="s">urn:p</xsl:namespace>',
        '`if node``if to-last`<xsl:apply-templates select="@*" mode="attributes"/>',
    ],
    "result": [
        '3*<a n="{`int`}" k="{`str`}"/>',
        '2*<b v="{`any`}"><xsl:value-of select="`any`"/></b>',
        '<xsl:for-each select="`nodes`">`each node`<c n="{position()}" k="{`str`}"/></xsl:for-each>',
    ],
    "format": ["2*1", "1.1", "a", "I", "01", "A-i"],
    "level": ["single", "multiple", "any"],
    "instruction": [
        "4*`result`",
        '6*<xsl:value-of select="`any`"/>',
        '2*<xsl:value-of select="`nodes` ! concat(name(), @n)" separator="|"/>',
        '2*<xsl:sequence select="`ints`"/>',
        '<xsl:sequence select="`strs`"/>',
        '<xsl:text version="3.0" expand-text="yes">[{`any`}]</xsl:text>',
        '2*<xsl:copy-of select="(`nodes`)[position() le 3]"/>',
        '<xsl:copy-of select="(`nodes`)[1]" copy-namespaces="no"/>',
        '4*<xsl:copy-of select="`ref document`"/>',
        '<xsl:comment select="`int`"/>',
        '<xsl:number value="abs(`int`) mod 50 + 1" format="`format`"/>',
        '`if node`<xsl:if test="self::*"><xsl:number level="`level`" format="`format`"/></xsl:if>',
        '2*`if node`<xsl:number level="`level`" count="`name` | *[@n > `small`]" format="`format`"/>',
        """`if node`<xsl:variable name="%G" select="`str`"/>
           <xsl:number level="`level`" count="*[@k = $%G]"/>""",
        '`if node`<xsl:number level="`level`" count="*" from="`name` | /"/>',
        *[f"\n<{name}>`attributes``body`</{name}>" for name in ("a", "b", "c", "p:a")],
        '2*\n<b k="{`str`}" xsl:use-attribute-sets="common">`body`</b>',
        '\n<a xmlns="urn:p">`body`</a>',
        "\n<xsl:element name=\"{if (`bool`) then 'a' else 'q:e'}\">`attributes``body`</xsl:element>",
        '3*`if node`\n<xsl:copy><xsl:if test="self::*">`attributes`</xsl:if>`body`</xsl:copy>',
        '3*\n<xsl:if test="`bool`">`body`</xsl:if>',
        '\n<xsl:if test="`nodes`">`body`</xsl:if>',
        """3*\n<xsl:choose><xsl:when test="`bool`">`body`</xsl:when><xsl:when test="`bool`">`body`</xsl:when>
           <xsl:otherwise>`body`</xsl:otherwise></xsl:choose>""",
        '7*\n<xsl:for-each select="`nodes`">`each node``sorting``body`</xsl:for-each>',
        '2*\n<xsl:for-each select="`ints`">`each int``sorting``body`</xsl:for-each>',
        '\n<xsl:for-each select="`strs`">`each str``sorting``body`</xsl:for-each>',
        f"""2*\n<xsl:for-each-group select="`nodes`" group-by="`each node``strs`">{_GROUP}
            `bind current-grouping-key() str``sorting`{_GROUP_BODY}""",
        f'\n<xsl:for-each-group select="`nodes`" group-by="@k">{_GROUP}`sorting`{_GROUP_BODY}',
        f"""\n<xsl:for-each-group select="`nodes`" group-adjacent="`each node``int`">{_GROUP}
            `bind current-grouping-key() int`{_GROUP_BODY}""",
        f'\n<xsl:for-each-group select="`nodes`" group-starting-with="`name`">{_GROUP}{_GROUP_BODY}',
        f'\n<xsl:for-each-group select="`nodes`" group-ending-with="*[@n > 2]">{_GROUP}{_GROUP_BODY}',
        """2*\n<xsl:variable name="%Gi" select="`int`"/><xsl:variable name="%Ga" select="`any`"/>
           <xsl:iterate select="`nodes`"><xsl:param name="%A" select="$%Gi"/>`bind $%A int`
           <xsl:param name="%B" select="$%Ga"/>`bind $%B any`
           <xsl:on-completion><end n="{$%A}" v="{$%B}"/></xsl:on-completion>`each node``instruction`
           <xsl:choose><xsl:when test="`bool`"><xsl:break>`result`</xsl:break></xsl:when>
           <xsl:otherwise><xsl:next-iteration><xsl:with-param name="%A" select="xs:integer(`int` mod 50)"/>
           <xsl:with-param name="%B" select="($%A, `any`)[position() le 3]"/></xsl:next-iteration>
           </xsl:otherwise></xsl:choose></xsl:iterate>""",
        """\n<xsl:analyze-string select="substring(`str`, 1, 8)" regex="[xy]|\\d+">`each str`
           <xsl:matching-substring>`body`</xsl:matching-substring>
           <xsl:non-matching-substring>`instruction`</xsl:non-matching-substring></xsl:analyze-string>""",
        """\n<xsl:try><c>`body`</c><xsl:if test="`bool`"><xsl:sequence select="error()"/></xsl:if>
           <xsl:catch>`instruction`</xsl:catch></xsl:try>""",
        '\n<xsl:where-populated><c><xsl:value-of select="`any`"/></c>`result`</xsl:where-populated>',
        '6*`once calls`\n<xsl:call-template name="`ref template`">`with`</xsl:call-template>',
        '6*`once calls``if node`\n<xsl:call-template name="`ref node-template`">`with`</xsl:call-template>',
        "2*`instruction-guarded`",
        "12*`invocation`",
    ],
    "invocation": [
        '3*`once down`\n<xsl:apply-templates mode="#current">`with`</xsl:apply-templates>',
        """2*`once down`\n<xsl:apply-templates select="`test``focus node``predicate`" mode="#current">
           `back``with`</xsl:apply-templates>""",
        """`once down`\n<xsl:apply-templates select="*" mode="#current">
           `with``each node``sort`</xsl:apply-templates>""",
        "3*`once next`\n<xsl:next-match>`with`</xsl:next-match>",
        "`once next`\n<xsl:apply-imports>`with`</xsl:apply-imports>",
        *[
            f"""`once to-{mode}`\n<xsl:apply-templates select="(`nodes`)[position() le 3]" mode="{mode}">
                `with`</xsl:apply-templates>"""
            for mode in ("m", "last")
        ],
        "0*`result`",
    ],
    "version": ["5*", ' version="1.0"`set old`', ' version="3.0"`unset old`'],
    "priority": [
        "5*",
        ' priority="1"',
        ' priority="0.5"',
        ' priority="0"',
        ' priority="-1"',
        ' priority="2"',
    ],
    "version-and-mode": [
        "5*`version``set to-m to-last calls`",
        '3*`version` mode="m"`set to-last calls`',
        '2*`version` mode="last"',
        '`version` mode="#default m"`set to-last calls`',
        '`version` mode="#default m last"',
    ],
    "rule": [
        """\n<xsl:template`version-and-mode` match="`tree``each node``pattern`"`priority`>`params-of-rule`
           `set down next`<r id="%G">`body``invocation`</r></xsl:template>""",
        """\n<xsl:template`version-and-mode` match="`tree``each node``pattern`"`priority`>`params-of-rule`
           `set down next``instruction``variable``invocation`</xsl:template>""",
    ],
    "built-in": ["4*text-only-copy", "3*shallow-copy", "2*shallow-skip", "deep-copy"],
    "space": ["2*", '<xsl:strip-space elements="*"/>', '<xsl:strip-space elements="a p:*"/>'],
    "key": [
        '2*\n<xsl:key name="text" match="*" use="@k"/>',
        '\n<xsl:key name="text" match="`step-pattern`" use="@k, tokenize(@ref)"/>',
        '\n<xsl:key name="text" match="a | b" use="name(..)"/><xsl:key name="text" match="*" use="@ref"/>',
    ],
    "settings": [
        """`key`\n<xsl:key name="number" match="*[@n]" use="xs:integer(@n)"/>`space`
           <xsl:mode on-no-match="`built-in`" warning-on-multiple-match="no"/>
           <xsl:mode name="m" on-no-match="`built-in`" warning-on-multiple-match="no"/>
           <xsl:mode name="last" on-no-match="`built-in`" warning-on-multiple-match="no"/>
           <xsl:mode name="attributes" on-no-match="shallow-copy"/>
           <xsl:template match="@k | b/@v" mode="attributes">
           <xsl:attribute name="{name()}" select="., name(..)"/></xsl:template>
           <xsl:attribute-set name="common"><xsl:attribute name="k">z</xsl:attribute>
           <xsl:attribute name="n" select="count($root//b)"/></xsl:attribute-set>"""
    ],
    "global-value": [*_variables("variable", "%G"), *_variables("param", "%G")[:8]],
    "result-type": ["", ' as="item()*"'],
    "global": [
        "6*`global-value`",
        '\n<xsl:variable name="%G" select="`failing`"/>`bind $%G failing`',
        """\n<xsl:function name="f:%G">`closure`<xsl:param name="%A"/><xsl:param name="%B"/>
           `bind $%A int``bind $%B failing`<xsl:sequence select="max(($%A, `guarded`))"/>
           </xsl:function>`back``bind f:%G ignoring-function`""",
        """2*\n<xsl:function name="f:%G" as="xs:integer">`closure`<xsl:param name="%A" as="xs:integer"/>
           <xsl:param name="%B"/>`tree``bind $%A int``bind $%B nodes``variable`<xsl:sequence select="`int`"/>
           </xsl:function>`back``bind f:%G int-function`""",
        """\n<xsl:function name="f:%G"`result-type`>`closure`<xsl:param name="%A"/><xsl:param name="%B"/>
           `tree``bind $%A int``bind $%B nodes`<xsl:sequence select="if (empty($%B)) then $%A
           else f:%G(xs:integer(`int` mod 100), subsequence($%B, 2, 4))"/>
           </xsl:function>`back``bind f:%G int-function`""",
        """2*\n<xsl:function name="f:%G" as="xs:string">`closure`<xsl:param name="%A"/><xsl:param name="%B"/>
           `bind $%A str``bind $%B any``variable`<xsl:value-of select="`str`"/>
           </xsl:function>`back``bind f:%G str-function`""",
        """\n<xsl:function name="f:%G"`result-type`>`closure`<xsl:param name="%A" as="node()*"/>
           <xsl:param name="%B"/>`tree``bind $%A nodes``bind $%B int`<xsl:sequence select="`nodes`"/>
           </xsl:function>`back``bind f:%G nodes-function`""",
        """2*\n<xsl:template name="%G"`version``result-type`>`tree``each none``params-of-template`
           `set calls``body`</xsl:template>`back``bind %G template`""",
        """2*\n<xsl:template name="%G"`version`>`each none``params-of-template`
           <xsl:param name="left" select="3"/>`instruction`<xsl:if test="$left > 0 and `bool`">
           <xsl:call-template name="%G"><xsl:with-param name="left" select="$left - 1"/>`with`
           </xsl:call-template></xsl:if></xsl:template>`back``bind %G template`""",
        """2*\n<xsl:template name="%G"`version`>`tree``each node``params-of-template``body`</xsl:template>
           `back``bind %G node-template`""",
    ],
}
