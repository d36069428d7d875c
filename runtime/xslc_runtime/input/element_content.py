"""Drops the white space in elements that a DTD declares to hold only elements (XDM 6.7.3)."""

from __future__ import annotations

from collections.abc import Iterable

from lxml import etree

from xslc_runtime.model.values.atomic import WHITESPACE


class ElementContent:
    """The elements that a DTD declares to hold only elements, by prefix and local name."""

    def __init__(self, subsets: Iterable[etree.DTD]) -> None:
        declarations = [each for subset in subsets for each in subset.iterelements()]
        self.names = {(each.prefix, each.name) for each in declarations if each.type == "element"}

    def is_declared(self, element: etree._Element) -> bool:
        return (element.prefix, str(element.tag).rpartition("}")[2]) in self.names

    def drop_space(self, subtrees: Iterable[etree._Element]) -> None:
        """Remove the ignorable white space within these subtrees.

        The tails of the subtrees are left alone, since a streaming parser may yet add to the last.
        """
        for subtree in subtrees if self.names else ():
            # To give lxml the names would make it compare each element with each of them.
            for element in filter(self.is_declared, subtree.iter(etree.Element)):
                if element.text and not element.text.strip(WHITESPACE):
                    element.text = None
                for child in element:
                    if child.tail and not child.tail.strip(WHITESPACE):
                        child.tail = None


def dtd_subsets(root: etree._Element) -> list[etree.DTD]:
    """Copies of the internal and the external part of the DTD, where the document has them."""
    information = root.getroottree().docinfo
    return [subset for subset in (information.internalDTD, information.externalDTD) if subset is not None]
