"""What is fuzzed. Each target takes any text, and may raise XSLTError but nothing else."""

from contextlib import suppress
from functools import cache
from xml.sax.saxutils import quoteattr

import xslc
from tests.fuzz.admission import check_admission

NAMESPACES = {
    "xsl": "http://www.w3.org/1999/XSL/Transform",
    "xs": "http://www.w3.org/2001/XMLSchema",
    "fn": "http://www.w3.org/2005/xpath-functions",
    "map": "http://www.w3.org/2005/xpath-functions/map",
    "array": "http://www.w3.org/2005/xpath-functions/array",
    "math": "http://www.w3.org/2005/xpath-functions/math",
    "p": "urn:p",
}
SOURCE = b"""<?go on?><doc xmlns:p="urn:p" xml:lang="en" n="1"><a xml:id="i" n="2">3<b/>x</a><!--c-->
<p:b p:n="4">5.5</p:b><a n="-1"><c>2001-02-03</c></a></doc>"""
_DECLARED = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
_PICTURES = (
    "(0, -1234.5678, 1e300, 1e-300, 12345678901234567890, xs:float('NaN')) ! format-number(., $text)",
    "(0, -7, 1999, 1234567890123456789012) ! (format-integer(., $text), format-integer(., $text, 'de'))",
    "('2001-02-03T04:05:06.789-05:30', '-0044-12-31T24:00:00') ! format-dateTime(xs:dateTime(.), $text)",
    "format-date(xs:date('12345-01-01Z'), $text, 'de', 'ISO', 'Europe/Oslo')",
    "format-time(xs:time('00:00:00+14:00'), $text)",
    "parse-ietf-date($text)",
)
_JSON = (
    "serialize(parse-json($text), map {'method': 'json'})",
    "parse-json($text, map {'liberal': true(), 'escape': true(), 'duplicates': 'reject'})",
    "xml-to-json(json-to-xml($text))",
    "xml-to-json(json-to-xml($text, map {'liberal': true(), 'escape': true()}), map {'indent': true()})",
)
_REGEXES = (
    "matches('ab c', $text)",
    "replace('Ab 1', $text, '$1', 'ix')",
    "analyze-string('ab\n1', $text, 'sm')",
    "replace('abc', '(a)(b)', $text)",
)


def _nothing_external(uri):
    """A resolver, so that no mutated URI reaches a file."""
    raise LookupError(uri)


def _evaluate_each(expressions, text):
    for each in expressions:
        with suppress(xslc.XSLTError):
            xslc.XPath(each)(None, {"text": text})


def xpath(text):
    expression = xslc.XPath(f"subsequence(({text}), 1, 1000)" if " to " in text else text, NAMESPACES)
    expression(SOURCE, {"n": 2, "s": "a b"}, resolver=_nothing_external)


def pattern(text):
    stylesheet(
        f"""<xsl:stylesheet version="3.0" {_DECLARED}><xsl:mode on-no-match="shallow-copy"/>
        <xsl:key name="k" match="*" use="@n"/><xsl:variable name="n" select="//a"/>
        <xsl:template match={quoteattr(text)}><xsl:next-match/></xsl:template></xsl:stylesheet>"""
    )


@cache
def _numbering():
    return xslc.compile(
        f"""<xsl:stylesheet version="3.0" {_DECLARED}><xsl:param name="text"/><xsl:template match="/">
        <xsl:number value="0, 3, 4000" format="{{$text}}"/></xsl:template></xsl:stylesheet>""".encode(),
        cache=False,
    )


def picture(text):
    _evaluate_each(_PICTURES, text)
    _numbering().transform(b"<a/>", {"text": text})


def json(text):
    _evaluate_each(_JSON, text)


def regex(text):
    _evaluate_each(_REGEXES, text)


def stylesheet(text):
    """The whole compiler, and then the code that it made."""
    compiled = xslc.compile(text.encode(), resolver=_nothing_external, cache=False)
    bytes(compiled.transform(SOURCE, on_message=str))


def admission(text):
    check_admission(text)


TARGETS = {
    target.__name__: target for target in (xpath, pattern, picture, json, regex, stylesheet, admission)
}
