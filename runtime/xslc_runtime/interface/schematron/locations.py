"""Where a finding is: from a node to its path and line, and from the path in an SVRL report to the node."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from xslc_runtime.library.functions.nodes import path
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import XML_NAMESPACE

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

# One step, in the spellings that Schematron's compilers use. A path holds names from the document, so it
# is never evaluated as XPath.
_STEP = re.compile(
    r"""\s*/(?P<attribute>@)?(?:
      (?P<kind>text|comment|processing-instruction)\(["']?(?P<target>[^"'()]*)["']?\)
    | Q\{(?P<uri>[^{}]*)\}(?P<local>[^\s/\[]+)
    | \*:(?P<local_2>[^\s/\[]+)\[namespace-uri\(\)\s*=\s*'(?P<uri_2>[^']*)'\]
    | \*\[local-name\(\)\s*=\s*'(?P<local_3>[^']*)'\s+and\s+namespace-uri\(\)\s*=\s*'(?P<uri_3>[^']*)'\]
    | (?P<name>[^\s/\[]+)
    )(?:\[(?P<position>[1-9][0-9]{0,9})\])?\s*""",
    re.VERBOSE,
)


class Place(NamedTuple):
    location: str
    document: str | None
    line: int | None


def place_of(node: Node, run: Run) -> Place:
    """The path, document and line of a node.

    A document node has the line of its element; an attribute or text has that of its parent.
    """
    root = node.root()
    line = node.line() or next((element.line() for element in root.elements()), None)
    return Place(path(run, node) or "", document_uri(root), line)


def document_uri(root: Node) -> str | None:
    return root.uri or root.base_uri()


def node_at(location: str, root: Node, namespaces: Mapping[str, str]) -> Node | None:
    """None unless the location is a path of simple steps that leads to exactly one node."""
    location = location.strip()
    if location == "/":
        return root
    nodes: Sequence[Node] = (root,)
    start = 0
    while len(nodes) == 1 and (step := _STEP.match(location, start)):
        start, nodes = step.end(), _selected(step, nodes[0], namespaces)
        if step["position"]:
            nodes = nodes[int(step["position"]) - 1 : int(step["position"])]
    return nodes[0] if len(nodes) == 1 and 0 < start == len(location) else None


def _selected(step: re.Match[str], parent: Node, namespaces: Mapping[str, str]) -> Sequence[Node]:
    if step["kind"]:
        return [
            each
            for each in parent.children()
            if each.kind == step["kind"] and step["target"] in ("", each.name)
        ]
    if written := step["name"]:
        members = parent.attributes() if step["attribute"] else parent.elements()
        prefix, _, local = written.rpartition(":")
        uri = XML_NAMESPACE if prefix == "xml" else namespaces.get(prefix, "")
        # A prefix may be the schema's or the document's.
        return _named(parent, join_name(uri, local), step) or [
            each for each in members if written in ("*", each.lexical_name(), "*:" + each.local_name())
        ]
    uri, local = (
        step["uri"] or step["uri_2"] or step["uri_3"],
        step["local"] or step["local_2"] or step["local_3"],
    )
    return _named(parent, join_name(uri or "", local or ""), step)


def _named(parent: Node, name: str, step: re.Match[str]) -> Sequence[Node]:
    if not step["attribute"]:
        return parent.named(name)
    attribute = parent.attribute(name)
    return () if attribute is None else (attribute,)
