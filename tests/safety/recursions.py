"""Every way in which a stylesheet can recurse, each giving the depth that it reached.

A cycle that passes through C code uses the C stack, which overflows on Python 3.11 and is rationed on later
versions. So a fault here is a crash, and tests run these in a process of their own:
python -m tests.safety.recursions DEPTH [NAME...]. A negative depth never ends.
"""

import sys
import threading
from xml.sax.saxutils import quoteattr

import xslc

# The depth below $n, given f:down#1.
_EXPRESSIONS = {
    "function": "f:down($n - 1)",
    "reference": "(f:down#1, abs#1)[1 + number($n = 0.5)]($n - 1)",
    "inline": "(function($m as xs:integer) { f:down($m) }, abs#1)[1 + number($n = 0.5)]($n - 1)",
    "coerced": "f:call(f:down#1, $n - 1)",
    "partial": "f:call(f:down#1, ?)($n - 1)",
    "partial-dynamic": "(f:call#2, concat#2)[1 + number($n = 0.5)](f:down#1, ?)($n - 1)",
    "lookup": "function-lookup(xs:QName('f:down'), 1)($n - 1)",
    "apply": "apply(f:down#1, [$n - 1])",
    "fold-left": "fold-left($n - 1, 0, function($a, $m) { f:down($m) })",
    "fold-right": "fold-right($n - 1, 0, function($m, $a) { f:down($m) })",
    "for-each": "for-each($n - 1, f:down#1)",
    "for-each-pair": "for-each-pair($n, 1, function($a, $b) { f:down($a - $b) })",
    "filter": "filter($n - 1, function($m) { f:down($m) = $m })",
    "sort": "sort(($n - 1, 0), (), f:down#1)[2]",
    "array-for-each": "array:for-each([$n - 1], f:down#1)?1",
    "array-filter": "array:filter([$n - 1], function($m) { f:down($m) = $m })?1",
    "array-fold-left": "array:fold-left([$n - 1], 0, function($a, $m) { f:down($m) })",
    "array-fold-right": "array:fold-right([$n - 1], 0, function($m, $a) { f:down($m) })",
    "array-pair": "array:for-each-pair([$n], [1], function($a, $b) { f:down($a - $b) })?1",
    "array-sort": "array:sort([$n - 1, 0], (), f:down#1)?2",
    "map-for-each": "map:for-each(map { $n: 1 }, function($a, $b) { f:down($a - $b) })",
    "some": "if (some $m in ($n - 1, 0) satisfies f:down($m) = $m) then $n - 1 else 0",
    "every": "if (every $m in ($n - 1, 0) satisfies f:down($m) = $m) then $n - 1 else 0",
    "predicate": "($n - 1, 0)[f:down(.) = .][1]",
    "exists": "if (exists($doc//e[f:down($n - 1) ge 0])) then $n - 1 else 0",
    "comparison": "if (($n - 1, 0) ! f:down(.) = ($n - 1, -1)) then $n - 1 else 0",
    "sum": "sum(for $m in ($n - 1, 0) return f:down($m))",
    "path": "max($doc//e/f:down($n - 1))",
    "count": "$n - count($doc//e[f:down($n - 1) ge 0])",
    "join": "xs:integer(string-join($doc//e ! string(f:down($n - 1))))",
    "map": "map { 1: f:down($n - 1) }?1",
    "dyn-evaluate": "Q{http://exslt.org/dynamic}evaluate('f:down($n - 1)')",
    "cached": "f:cached($n - 1)",
}
_BELOW = '<xsl:sequence select="f:down($n - 1)"/>'
_GIVEN = '<xsl:with-param name="n" select="$n - 1" tunnel="yes"/>'
_INSTRUCTIONS = {
    "template": f'<xsl:call-template name="named">{_GIVEN}</xsl:call-template>',
    "rule": f'<xsl:apply-templates select="$doc//e" mode="m">{_GIVEN}</xsl:apply-templates>',
    "built-in": f'<xsl:apply-templates select="$doc" mode="m">{_GIVEN}</xsl:apply-templates>',
    "next-match": f'<xsl:apply-templates select="$doc//e" mode="next">{_GIVEN}</xsl:apply-templates>',
    "pattern": '<xsl:apply-templates select="$n - 1" mode="pattern"/>',
    "tree": f"<a><b>{_BELOW}</b></a>",
    "attribute": '<xsl:attribute name="a" select="f:down($n - 1)"/>',
    "try": f'<xsl:try>{_BELOW}<xsl:catch errors="f:none"/></xsl:try>',
    "sort-key": '<xsl:perform-sort select="$n - 1, -0.5"><xsl:sort select="f:down(xs:integer(.))"/>'
    "</xsl:perform-sort>",
    "group-key": '<xsl:for-each-group select="$n - 1" group-by="f:down(.)">{current-grouping-key()}'
    "</xsl:for-each-group>",
    "group-pattern": '<xsl:for-each-group select="0, $n - 1" group-ending-with=".[f:down(.) = -1]">'
    "{current-group()[2]}</xsl:for-each-group>",
    "iterate": f'<xsl:iterate select="1">{_BELOW}</xsl:iterate>',
    "analyze-string": '<xsl:analyze-string select="string($n)" regex=".+">'
    f"<xsl:matching-substring>{_BELOW}</xsl:matching-substring></xsl:analyze-string>",
    "merge": '<xsl:merge><xsl:merge-source select="$n - 1"><xsl:merge-key select="f:down(.)"/>'
    "</xsl:merge-source><xsl:merge-action>{current-merge-key()}</xsl:merge-action></xsl:merge>",
    # A pattern is tested twice on a node that it counts, so these two recurse at other nodes.
    "number-sibling": '<xsl:variable name="v">'
    '<xsl:number select="$doc//e" count="e | d[f:down($n - 1) ge 0]"/></xsl:variable>{$n + 1 - $v}',
    "number-ancestor": '<xsl:variable name="v">'
    '<xsl:number select="$doc//e" count="doc" from="e[f:down($n - 1) lt 0]"/></xsl:variable>{$n - $v}',
    "populated": f"<xsl:where-populated>{_BELOW}</xsl:where-populated>",
    "evaluate": """<xsl:evaluate xpath="'f:down(. - 1)'" context-item="$n"/>""",
    "key": """<xsl:variable name="v"><k n="{$n - 1}"/></xsl:variable>{key('k', $n - 1, $v)/@n}""",
    "accumulator": """<xsl:variable name="v"><k n="{$n - 1}"/></xsl:variable>{$v/k/accumulator-after('a')}""",
}
WAYS = {name: f"<xsl:sequence select={quoteattr(text)}/>" for name, text in _EXPRESSIONS.items()}
WAYS |= _INSTRUCTIONS


def stylesheet(body):
    return f"""<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
      xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"
      xmlns:array="http://www.w3.org/2005/xpath-functions/array" xmlns:f="urn:f" expand-text="yes">
    <xsl:output method="text"/><xsl:param name="depth" as="xs:integer"/><xsl:variable name="doc" select="/"/>
    <xsl:template match="/">{{f:down($depth)}}</xsl:template>
    <xsl:function name="f:down" as="xs:integer" visibility="public"><xsl:param name="n" as="xs:integer"/>
      <xsl:variable name="below" as="item()*"><xsl:if test="$n != 0">{body}</xsl:if></xsl:variable>
      <xsl:sequence select="if ($n = 0) then 0 else xs:integer($below[last()]) + 1"/>
    </xsl:function>
    <xsl:function name="f:cached" cache="yes"><xsl:param name="n"/><xsl:sequence select="f:down($n)"/>
    </xsl:function>
    <xsl:function name="f:call"><xsl:param name="f" as="function(xs:integer) as xs:decimal"/>
      <xsl:param name="n"/><xsl:sequence select="$f($n)"/></xsl:function>
    <xsl:template name="named" match="e" mode="m next">
      <xsl:param name="n" tunnel="yes"/>{{f:down($n)}}</xsl:template>
    <xsl:template match="e" mode="next" priority="1"><xsl:next-match/></xsl:template>
    <xsl:template match=".[f:down(.) = .]" mode="pattern">{{.}}</xsl:template>
    <xsl:key name="k" match="k" use="f:down(@n)"/>
    <xsl:accumulator name="a" initial-value="0"><xsl:accumulator-rule match="k" select="f:down(@n)"/>
    </xsl:accumulator></xsl:stylesheet>""".encode()


def report(depth, names):
    for name in names:
        print(name, end=" ", flush=True)
        try:
            compiled = xslc.compile(stylesheet(WAYS[name]), cache=False)
            print(compiled.transform(b"<doc><d/><e/></doc>", {"depth": depth}), flush=True)
        except xslc.XSLTError as error:
            print(error, flush=True)


if __name__ == "__main__":
    # A stack this small shows at a modest depth whether each level takes some of it.
    threading.stack_size(512 * 1024)
    threading.Thread(target=report, args=(int(sys.argv[1]), sys.argv[2:] or WAYS)).start()
