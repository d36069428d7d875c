"""fn:copy-of and fn:snapshot (XSLT 18.3, 18.4), and finding the original of such a copy."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model import core
from xslc_runtime.model.builders import SequenceBuilder, TreeBuilder
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.rules.context import typed_nodes_exist

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run


@function("fn:copy-of($items as item()* := .) as item()*", pure=False)
def copy_of(run: Run, items: Seq) -> Seq:
    return [_detached(run, item, False) if isinstance(item, Node) else item for item in items]


@function("fn:snapshot($items as item()* := .) as item()*", pure=False)
def snapshot(run: Run, items: Seq) -> Seq:
    return [_detached(run, item, True) if isinstance(item, Node) else item for item in items]


@function("xslc:elided-copy($items as item()*) as item()*", pure=False)
def elided_copy(items: Seq) -> Seq:
    """Use streamed nodes in place of a copy that would be read at once; see xslc.streaming.copy_elision."""
    for item in items:
        if hasattr(item, "hold"):
            item.hold()
    return items


def _detached(run: Run, node: Node, with_ancestors: bool) -> Node:
    if run.linkage.streams and (stream := getattr(node.root(), "stream", None)):
        copy: Node = stream.detached(node, with_ancestors)
        return copy
    if node.annotation is not None and not with_ancestors:
        from xslc_runtime.library.instructions.validation import check_copied_names

        check_copied_names([node], False)
    return (snapshot_node if with_ancestors else copy_node)(originals(run), node)


def originals(run: Run) -> dict[Node, Node]:
    """A table from each copy to its original. It is kept only if the stylesheet has accumulators."""
    known: dict[Node, Node] = run.memo.setdefault(originals, {}) if run.linkage.has_accumulators else {}
    return known


def original_of(run: Run, node: Node) -> Node | None:
    """The node that this is a copy of, and whose accumulator values it has."""
    known = originals(run)
    if not known:
        return None
    places = []
    while node not in known:
        if node.parent is None or node.kind in ("attribute", "namespace"):
            return None
        places.append(node.sibling_index())
        node = node.parent
    node = known[node]
    for place in reversed(places):
        node = node.children()[place]
    return node


def copy_node(known: dict[Node, Node], node: Node) -> Node:
    # Only linked nodes can have types.
    out = (SequenceBuilder if typed_nodes_exist() else core.SequenceBuilder)(_outer_base_uri(node))
    out.copy(node)
    copy = out.last_node()
    known[copy] = node
    return copy


def _outer_base_uri(node: Node) -> str | None:
    """The URI against which the node's own xml:base, if it has one, is resolved."""
    return (node.parent or node).base_uri()


def snapshot_node(known: dict[Node, Node], node: Node) -> Node:
    if node.parent is None:
        return copy_node(known, node)
    lineage = [node]
    while lineage[-1].parent is not None:
        lineage.append(lineage[-1].parent)
    lineage.reverse()
    root = lineage[0]
    owned = node.kind in ("attribute", "namespace")
    if root.kind == "document":
        out: TreeBuilder | SequenceBuilder = TreeBuilder(root.base_uri(), False, root.origin or root)
    else:
        out = SequenceBuilder(root.base_uri())
    elements = [ancestor for ancestor in lineage[:-1] if ancestor.kind == "element"]
    for element in elements:
        out.start(element.start_tag().inheriting(False))
        for attribute in element.attributes():
            attribute.copy_to(out)
    if not owned:
        node.copy_to(out)
    for _ in elements:
        out.end()
    copy = out.finish() if isinstance(out, TreeBuilder) else out.last_node()
    known[copy] = root
    copies = [copy]
    for original in lineage[1 : -1 if owned else None]:
        copy = copy.children()[0]
        known[copy] = original
        copies.append(copy)
    if any(each.annotation is not None for each in lineage):
        from xslc_runtime.schemas.nodes import keep_snapshot_types

        keep_snapshot_types(copies, lineage[: len(copies)], not owned)
    if owned:
        alike = copy.attributes() if node.kind == "attribute" else copy.namespace_nodes()
        return next(each for each in alike if each.name == node.name)
    return copy
