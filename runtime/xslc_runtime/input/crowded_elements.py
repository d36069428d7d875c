"""Lists many attributes in linear time. lxml looks each value up by its name, which takes quadratic time."""

from __future__ import annotations

from lxml import etree

from xslc_runtime.input.admission import MANY_ATTRIBUTES


class _Element(etree.ElementBase):
    def items(self) -> list[tuple[str, str]]:
        if len(self.attrib) <= MANY_ATTRIBUTES:
            return super().items()
        return list(zip(self.keys(), self.xpath("@*", smart_strings=False), strict=True))


def list_attributes_linearly(parser: etree.XMLParser | etree.HTMLParser) -> None:
    """Make the parser's elements list their attributes in linear time.

    Such elements are slower to create, so use this only for a document that needs it.
    """
    parser.set_element_class_lookup(etree.ElementDefaultClassLookup(element=_Element))
