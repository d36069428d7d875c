"""An expression that is built again is the same as one that is parsed."""

import random

import pytest

from tests.stylesheets import module
from xslc.compiler import checked_program
from xslc.ir.printer import print_program
from xslc.options import Options
from xslc.xpath import parse_expression, repeats
from xslc_runtime.input.stylesheet_reader import StylesheetReader

LEAVES = ["$v", "$g", ".", "..", "@a", "p:b", "/", "'s'", "1.5", "position()", "last()", "current()", "()"]
LEAVES += ["name()", "true()", "current-group()", "regex-group(1)", "static-base-uri()", "id('x')"]
FORMS = ["(#)/(#)", "(#)//c[#]", "(#)[#]", "(#) = (#)", "(#) + (#)", "(#) or (#)", "(#) | (#)", "((#), (#))"]
FORMS += ["concat(#, #)", "f:f(#)", "(for $v in (#) return (#))", "key('k', #)"]
PLACES = [
    '<xsl:template match="a"><xsl:param name="v"/>@</xsl:template>',
    '<xsl:template match="b"><xsl:variable name="g"/><xsl:if test="1">@</xsl:if></xsl:template>',
    '<xsl:template match="c"><xsl:for-each-group select="*" group-by="1">@</xsl:for-each-group>'
    "</xsl:template>",
    '<xsl:template match="d" xpath-default-namespace="urn:d">@</xsl:template>',
    '<xsl:template match="e" xmlns:p="urn:other" version="1.0">@</xsl:template>',
]
GLOBALS = """<xsl:param name="v"/><xsl:variable name="g" select="1"/>
<xsl:function name="f:f"><xsl:param name="x"/></xsl:function>"""


def expression(chance, depth):
    if not depth or chance.random() < 0.2:
        return chance.choice(LEAVES)
    first, *rest = chance.choice(FORMS).split("#")
    return first + "".join(expression(chance, depth - 1) + each for each in rest)


def described(text):
    program = checked_program(text.encode(), Options(), StylesheetReader())
    nodes = [e for _, root in program.expressions() for e in root.walk()]
    statics = [e.static.namespaces for e in nodes if getattr(e, "static", None)]
    return print_program(program), [e.location for e in nodes], statics


@pytest.mark.parametrize("seed", range(5))
def test_building_equals_parsing(seed, monkeypatch):
    chance = random.Random(seed)
    body = "".join(f'<xsl:sequence select="{expression(chance, 3)}"/>\n' for _ in range(25))
    templates = "\n".join(place.replace("@", body) for place in chance.sample(PLACES * 3, 15))
    text = module(GLOBALS + templates)
    parsed = []
    monkeypatch.setattr(
        repeats, "parse_expression", lambda *given: parsed.append(1) or parse_expression(*given)
    )
    built = described(text)
    assert len(parsed) < 15 * 25
    monkeypatch.setattr(repeats.RepeatedExpressions, "parse", lambda _, *given: parse_expression(*given))
    assert built == described(text)
