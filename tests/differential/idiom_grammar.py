"""Probes in the idioms that the optimizer looks for, which random expressions seldom spell by chance."""

from tests.differential.expansion import Grammar
from tests.differential.probe_grammar import ENDS_OF_PROBE, PROBE, own_mode, show

_ROUNDS = '<xsl:param name="left" select="4"/>'


def _recursion(version: str, body: str, test: str, first: str, rest: str) -> str:
    """A template that calls itself with its parameter `$t` changed, a few times at most."""
    return f"""\n<xsl:template name="%G" version="{version}"><xsl:param name="t"/>{_ROUNDS}{body}
        <xsl:if test="({test}) and $left > 0"><xsl:call-template name="%G">
        <xsl:with-param name="t" select="{rest}"/><xsl:with-param name="left" select="$left - 1"/>
        </xsl:call-template>`after-call`</xsl:if></xsl:template>
        {PROBE}<xsl:for-each select="(//*)[position() le 4]"><xsl:call-template name="%G">
        <xsl:with-param name="t" select="{first}"/></xsl:call-template></xsl:for-each>{ENDS_OF_PROBE}"""


IDIOMS: Grammar = {
    "probe-of-idiom": [
        *[own_mode(rules, "guarded-pattern") for rules in (3, 6, 12, 24)],
        *[
            _recursion(version, body, "`more-text`", "`list`", rest)
            for version in ("1.0", "3.0")
            for body, rest in (
                ("`of-text``of-text`", "substring-after($t, `delimiter`)"),
                (
                    '<xsl:variable name="r" select="substring-after($t, `delimiter`)"/>`of-text``of-rest`',
                    "$r",
                ),
            )
        ],
        _recursion("1.0", "`of-number`" * 3, "$t `general` `small`", "`first-number`", "$t `sign` 1"),
        f"""\n<xsl:function name="f:%G"><xsl:param name="t"/><xsl:param name="left"/>`of-text`
            <xsl:sequence select="if ((`more-text`) and $left > 0)
            then f:%G(substring-after($t, `delimiter`), $left - 1) else ()"/></xsl:function>
            {PROBE}<xsl:sequence select="(//*)[position() le 4] ! f:%G(`list`, 4)"/>{ENDS_OF_PROBE}""",
    ],
    # Rules that differ by an attribute's value, by the parent or by the first child.
    "guarded-pattern": [
        *["4**[`clue`]", "3*`name`[`clue`]", "2**[`clue` or `clue`]", "*[`clue` and `clue`]"],
        *["2*`name`/*", "`name`/`name`[`clue`]", "*[`clue`]/*", "*[`clue`][`small`]", "node()[`clue`]"],
        *["`name`/text()", "`name`/@k", "*[not(`clue`)]", "*[`clue`] | `name`[`clue`]"],
    ],
    "clue": [
        *["5*@k = `word`", "@ref = (`word`, `word`)", "string(@k) = `word`", "@m = '`small`'"],
        *["contains(@ref, `word`)", "starts-with(@k, `word`)", "ends-with(name(), `word`)"],
        *["local-name() = `word`", "name() = 'p:a'", "parent::`name`", "../self::`name`"],
        *["2**[1][self::`name`]", "*[1]/self::`name`", "*[1][self::`name` and @k]", "self::`name`"],
    ],
    # Recursion over substring-after, and XPath 1.0's arithmetic on a parameter.
    "list": ["2*'a,b,,c, d'", "',x y,'", "@ref", "string-join(*/@k, ',')", ".", "()", "xs:anyURI('a,b')"],
    "delimiter": ["5*','", "' '", "', '", "''", "substring($t, 2, 1)"],
    "more-text": ["3*contains($t, `delimiter`)", "$t", "$t != ''", "string-length($t) > 0", "true()"],
    "of-text": [
        "2*" + show("substring-before($t, `delimiter`)"),
        show("$t, $t instance of xs:string"),
        show("`more-text`, not(`more-text`)"),
        show("string-length($t), normalize-space($t)"),
    ],
    "of-rest": ["", show("$r"), show("boolean($r), $r = '', substring-before($r, `delimiter`)")],
    "after-call": ["2*", "."],
    "first-number": ["2*@n", "@v", "`small`", "'2'", "*/@n", "()", "true()"],
    "of-number": [show("$t `sign` `small`"), show("$t `general` `small`"), show("number($t), $t, $t mod 2")],
    "observation-of-idiom": [
        "3*" + show("`start`/`named-step`/concat(name(), @n)"),
        show("for $n in ('a', 'p:a', '', name()) return count(`any-axis`*[`name-function` = $n])"),
        "2*" + show("substring(`str`, `bound`), substring(`str`, `bound`, `bound`)"),
        "3*`in-loop`",
    ],
    "named-step": ["3*`any-axis`*[`name-test`]", "`any-axis`node()[`name-test`][`small`]"],
    "name-function": ["name()", "local-name()"],
    "name-test": [
        *["2*`name-function` = `word`", "2*self::`name`", "self::`name` or self::`name`", "`same-name`"],
        *["local-name() = 'a' and namespace-uri() = 'urn:p'", "self::`name` and `clue`"],
        "`name-function` = 'b' and count(@k) + 1",
    ],
    "bound": ["2*`small`", "0", "-1", "1.5", "count(*)", "count(@*) `sign` `small`", "position() + 1"],
    # What a loop does not change, and what is asked for more than once.
    "in-loop": [
        f'\n<xsl:variable name="e" select="."/>{start}{show("`repeated`, `repeated`") * 2}{end}'
        for start, end in (
            ('<xsl:for-each select="*[position() le 3]">', "</xsl:for-each>"),
            ('<xsl:for-each-group select="*[position() le 5]" group-by="name()">', "</xsl:for-each-group>"),
            ('<xsl:iterate select="*[position() le 3]">', "</xsl:iterate>"),
        )
    ],
    "repeated": [
        *["3*count($e/*[@k = 'x'])", "2*count(*[@k = 'x'])", "2*$e/*[@n > 1]/name()", "name($e)"],
        *["count($e/*[@k = current()/@k])", "sum(for $v in 1 to 2 return $v * count($e/*[@k]))"],
        "if ($e/@v castable as xs:double) then sum($e/(@v | @n)) else ()",
    ],
}
