"""Parameters and sources that come from other libraries."""

from collections import UserString
from xml.etree import ElementTree

import elementpath
import pytest
from elementpath import datatypes
from elementpath.xpath31 import XPath31Parser
from lxml import etree

import xslc

DOCUMENT = '<a x="1">t<b/>u<!--c--></a>'


def evaluate(expression, value):
    return xslc.XPath(expression)(None, {"v": value})


class Lazy:
    """Like Django's and Babel's lazy translations, it passes everything on to a str."""

    def __getattr__(self, name):
        return getattr("Euro", name)

    def __iter__(self):
        return iter("Euro")

    def __str__(self):
        return "Euro"


@pytest.mark.parametrize("value", [Lazy(), UserString("Euro"), [Lazy()]])
def test_a_string_like_object_is_a_string(value):
    assert evaluate("$v", value) == ["Euro"]


def test_strparam_takes_one():
    assert xslc.XSLT.strparam(Lazy()) == xslc.XSLT.strparam("Euro")


def test_what_could_be_a_text_or_its_characters_is_refused():
    class Word:
        __iter__, __str__ = Lazy.__iter__, Lazy.__str__

    with pytest.raises(xslc.DynamicError, match=r"XSLC0002.*str\(\.\.\.\) or list"):
        evaluate("$v", Word())
    assert evaluate("$v", iter("ab")) == ["a", "b"]


@pytest.mark.parametrize(
    ("value", "type_name"),
    [
        (datatypes.Date10.fromstring("2001-02-03+01:00"), "date"),
        (datatypes.DateTime.fromstring("2001-02-03T04:05:06.5"), "dateTime"),
        (datatypes.GregorianDay.fromstring("---01"), "gDay"),
        (datatypes.Duration.fromstring("P1Y1D"), "duration"),
        (datatypes.YearMonthDuration.fromstring("P1Y"), "yearMonthDuration"),
        (datatypes.HexBinary(b"AB"), "hexBinary"),
        (datatypes.Base64Binary(b"YQ=="), "base64Binary"),
        (datatypes.AnyURI("a/b"), "anyURI"),
        (datatypes.UntypedAtomic("1"), "untypedAtomic"),
        (datatypes.QName("urn:a", "p:b"), "QName"),
        (datatypes.Int(3), "integer"),
    ],
)
def test_atomic_values_of_elementpath_keep_their_types(value, type_name):
    assert evaluate(f"$v instance of xs:{type_name}, string($v)", value) == [True, str(value)]


def test_maps_and_arrays_of_elementpath():
    value = XPath31Parser().parse("map{'k': [1, (2, 3)]}").evaluate()
    assert evaluate("$v?k?2", value) == [2, 3]


@pytest.mark.parametrize("library", [etree, ElementTree])
def test_nodes_of_elementpath(library):
    element = library.XML(DOCUMENT)
    document = elementpath.get_node_tree(library.ElementTree(element))
    root = document.getroot()
    nodes = [document, root, *root.attributes, *root.children[:3]]
    assert evaluate("$v ! (name() || '=' || .)", nodes) == ["=tu", "a=tu", "x=1", "=t", "b=", "=u"]
    sheet = xslc.compile(
        b"""<o xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" x="{a/@x}"/>"""
    )
    assert all('x="1"' in str(sheet.transform(source)) for source in (document, root))
