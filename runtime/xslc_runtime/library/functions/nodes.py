"""Accessors (F&O 2) and functions on nodes (F&O 13)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.axes import in_document_order
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import XML_LANG, AnyURI, QName
from xslc_runtime.model.values.conversion import atomize, string_value

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

_FUNCTIONS = "Q{http://www.w3.org/2005/xpath-functions}"
# Among more siblings than this, their positions are kept.
_FEW_SIBLINGS = 32


@function("fn:string($item as item()? := .) as xs:string")
def string(item: Item | None) -> str:
    return string_value(item)


@function("fn:data($items as item()* := .) as xs:anyAtomicType*")
def data(items: Seq) -> Seq:
    return atomize(items)


@function("fn:node-name($node as node()? := .) as xs:QName?")
def node_name(node: Node | None) -> QName | None:
    if node is None or not node.name:
        return None
    return QName(node.namespace_uri(), node.local_name(), node.prefix)


@function("fn:nilled($node as node()? := .) as xs:boolean?")
def nilled(node: Node | None) -> bool | None:
    # Only validation makes an element nilled.
    return getattr(node, "nilled", False) if node is not None and node.kind == "element" else None


@function("fn:base-uri($node as node()? := .) as xs:anyURI?")
def base_uri(node: Node | None) -> AnyURI | None:
    uri = None if node is None else node.base_uri()
    return None if uri is None else AnyURI(uri)


@function("fn:document-uri($node as node()? := .) as xs:anyURI?")
def document_uri(node: Node | None) -> AnyURI | None:
    return AnyURI(node.uri) if node is not None and node.uri else None


@function("fn:name($node as node()? := .) as xs:string")
def name(node: Node | None) -> str:
    return "" if node is None else node.lexical_name()


@function("fn:local-name($node as node()? := .) as xs:string")
def local_name(node: Node | None) -> str:
    return "" if node is None else node.local_name()


@function("fn:namespace-uri($node as node()? := .) as xs:anyURI")
def namespace_uri(node: Node | None) -> AnyURI:
    return AnyURI("" if node is None else node.namespace_uri())


@function("fn:lang($language as xs:string?, $node as node() := .) as xs:boolean")
def lang(language: str | None, node: Node | None) -> bool:
    while node is not None:
        declared = node.get(XML_LANG) if node.kind == "element" else None
        if declared is not None:
            return f"{declared}-".casefold().startswith(f"{language or ''}-".casefold())
        node = node.parent
    return False


@function("fn:root($node as node()? := .) as node()?")
def root(node: Node | None) -> Node | None:
    return None if node is None else node.root()


@function("fn:has-children($node as node()? := .) as xs:boolean")
def has_children(node: Node | None) -> bool:
    # A streamed node can tell without being read to its end.
    return node is not None and bool(getattr(node, "has_children", node.children)())


@function("fn:generate-id($node as node()? := .) as xs:string")
def generate_id(run: Run, node: Node | None) -> str:
    return "" if node is None else run.node_id(node)


@function("fn:path($node as node()? := .) as xs:string?")
def path(run: Run, node: Node | None) -> str | None:
    if node is None:
        return None
    steps = []
    while (parent := node.parent) is not None:
        steps.append(_step(run, node, parent))
        node = parent
    steps.append("" if node.kind == "document" else _FUNCTIONS + "root()")
    return "/".join(reversed(steps)) or "/"


def _step(run: Run, node: Node, parent: Node) -> str:
    kind = node.kind
    if kind == "attribute":
        return "@Q" + node.name if node.name[0] == "{" else "@" + node.name
    if kind == "namespace":
        return "namespace::" + (node.name or f'*[{_FUNCTIONS}local-name()=""]')
    if kind == "element":
        test = f"Q{{{node.namespace_uri()}}}{node.local_name()}"
        siblings = parent.named(node.name)
    else:
        test = f"{kind}({node.name})"
        siblings = parent.children()
    positions: dict[Node, int] = run.memo.setdefault(path, {})
    if node in positions:
        return f"{test}[{positions[node]}]"
    alike = [sibling for sibling in siblings if sibling.kind == kind and sibling.name == node.name]
    if len(siblings) > _FEW_SIBLINGS:
        positions.update(zip(alike, range(1, len(alike) + 1), strict=True))
    return f"{test}[{alike.index(node) + 1}]"


@function("fn:innermost($nodes as node()*) as node()*")
def innermost(nodes: Sequence[Node]) -> Seq:
    ancestors: set[Node] = set()
    for node in nodes:
        while (node := node.parent) is not None and node not in ancestors:
            ancestors.add(node)
    return in_document_order([node for node in nodes if node not in ancestors])


@function("fn:outermost($nodes as node()*) as node()*")
def outermost(nodes: Sequence[Node]) -> Sequence[Node]:
    # Whether a node is one of those given or lies within one; each ancestor is walked once.
    covered: dict[Node | None, bool] = dict.fromkeys(nodes, True)
    covered[None] = False
    kept = []
    for node in nodes:
        walked = []
        ancestor = node.parent
        while ancestor not in covered:
            walked.append(ancestor)
            ancestor = ancestor.parent
        covered.update(dict.fromkeys(walked, covered[ancestor]))
        if not covered[ancestor]:
            kept.append(node)
    return in_document_order(kept)


def count_preceding_siblings(node: Node, test: str) -> int:
    """How many of the elements that pass the test come before the node among its siblings."""
    parent = node.parent
    siblings = () if parent is None else parent.elements(test)
    if len(siblings) > _FEW_SIBLINGS:
        place: int | None = parent.indexed(_SiblingPlaces)[test].get(node)
        if place is not None:
            return place
    elif node in siblings:
        return siblings.index(node)
    return len(list(node.preceding_siblings(test))) if siblings else 0


class _SiblingPlaces(dict[str, dict[Node, int]]):
    """For each test, the places of the child elements that pass it."""

    def __init__(self, parent: Node) -> None:
        self._parent = parent

    def __missing__(self, test: str) -> dict[Node, int]:
        places = self[test] = dict(zip(self._parent.elements(test), count()))
        return places
