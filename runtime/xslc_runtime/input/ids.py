"""The IDs in a document, whether xml:id, its DTD or a schema makes them so."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.input.dtd import declarations
from xslc_runtime.model.values.atomic import WHITESPACE, XML_ID
from xslc_runtime.rules.context import typed_nodes_exist

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.run import Run


def declared_attributes(run: Run, document: Node, wanted: tuple[str, ...]) -> dict[str, set[str]]:
    """The attributes of some DTD types, by element. All names are lexical."""
    return {
        element: names
        for element, types in declarations(run, document).attribute_types.items()
        if (names := {name for name, declared in types.items() if declared in wanted})
    }


def validated_as(element: Node, role: str) -> list[Node]:
    """Which of an element and its attributes a schema has made IDs ("is_id") or references ("is_idrefs")."""
    if not hasattr(element, "typing"):
        return []
    return [node for node in (element, *element.attributes()) if getattr(getattr(node, "typing", 0), role, 0)]


def id_index(run: Run, document: Node, owners: bool = False) -> dict[str, Node]:
    """The first element with each ID. With `owners`, one that is itself an ID stands for its parent."""
    index: dict[str, Node] | None = run.memo.get((id_index, document, owners))
    if index is None:
        index = {}
        declared, may_be_typed = declared_attributes(run, document, ("id",)), typed_nodes_exist()
        for element in document.descendants("*"):
            if (value := element.get(XML_ID)) is not None:
                index.setdefault(value.strip(WHITESPACE), element)
            if declared and (names := declared.get(element.lexical_name())):
                for attribute in element.attributes():
                    if attribute.lexical_name() in names:
                        index.setdefault(attribute.string().strip(WHITESPACE), element)
            for node in validated_as(element, "is_id") if may_be_typed else ():
                found = node.parent if owners or node is not element else node
                if found is not document:
                    index.setdefault(node.string().strip(WHITESPACE), found)
        run.memo[id_index, document, owners] = index
    return index
