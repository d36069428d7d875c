"""What resources.dtd_effects does to a whole tree, done to each part of a stream once it is complete."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from xslc_runtime.model.values.atomic import WHITESPACE


class ElementContent:
    """The elements that a DTD declares to hold only elements. White space in them is no text node."""

    def __init__(self, subsets: Iterable[Any]) -> None:
        declarations = [each for subset in subsets for each in subset.iterelements()]
        self.names = {(each.prefix, each.name) for each in declarations if each.type == "element"}
        self._tags = {f"{{*}}{name}" for _, name in self.names}

    def is_declared(self, source: Any) -> bool:
        return (source.prefix, source.tag.rpartition("}")[2]) in self.names

    def drop_space(self, sources: Iterable[Any]) -> None:
        """The tails of these nodes are left alone, since the parser may yet add to the last."""
        for source in sources:
            for element in filter(self.is_declared, source.iter(*self._tags)):
                if element.text and not element.text.strip(WHITESPACE):
                    element.text = None
                for child in element:
                    if child.tail and not child.tail.strip(WHITESPACE):
                        child.tail = None
