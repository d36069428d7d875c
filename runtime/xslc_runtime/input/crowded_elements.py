"""lxml looks each attribute's value up by its name, so it lists an element's attributes in quadratic time."""

from __future__ import annotations

from lxml import etree

from xslc_runtime.input.admission import MANY_ATTRIBUTES


class _Element(etree.ElementBase):
    def items(self) -> list[tuple[str, str]]:
        if len(self.attrib) <= MANY_ATTRIBUTES:
            return super().items()
        return list(zip(self.keys(), self.xpath("@*", smart_strings=False), strict=True))


def list_attributes_linearly(parser: etree.XMLParser | etree.HTMLParser) -> None:
    """From now on, the parser's elements do so. They are slower to make, so this is only for such a need."""
    parser.set_element_class_lookup(etree.ElementDefaultClassLookup(element=_Element))
