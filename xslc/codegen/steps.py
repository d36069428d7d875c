"""The calls on a node that an axis step is made of, and node tests."""

from __future__ import annotations

from xslc.codegen.code import TRUE, Local, constant, quoted, relation, tight
from xslc.codegen.writer import Writer
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.lowered import ComputedStep, OnAxis
from xslc_runtime.model.values.types import ItemType, NodeType, is_subtype

# The axes that a node gives as iterators, with their methods.
SCANS = {
    "following": "following",
    "preceding": "preceding",
    "following-sibling": "following_siblings",
    "preceding-sibling": "preceding_siblings",
}
_ELEMENT = t.NODE_OF_KIND["element"]


def origin_of(w: Writer, origin: Expr) -> str:
    """An absent or atomic origin is not checked. It is noted, so that its AttributeError can be explained."""
    if type(origin) is not x.Reference:
        return tight(w.value(origin))
    name = w.bound[origin.variable]
    if _may_be_no_node(origin):
        w.unchecked.add(name)
    return name


def _may_be_no_node(origin: Expr) -> bool:
    may_be_absent = type(origin) is x.Reference and origin.variable.may_be_absent
    return may_be_absent or type(origin.type.item) is not NodeType


def parent_of(w: Writer, origin: Expr) -> str:
    node = origin_of(w, origin)
    return (type(node) is Local and w.known.get((node, ".."))) or f"{node}.parent"


def attribute_value(w: Writer, origin: Expr, name: str) -> str:
    node = origin_of(w, origin)
    return (type(node) is Local and w.known.get((node, "@" + name))) or f"{node}.get({w.module.name(name)})"


def start_of_ancestors(w: Writer, e: x.Step) -> str:
    if e.axis == "ancestor":
        return parent_of(w, e.origin)
    node = origin_of(w, e.origin)
    return f"{w.use('context_node')}({node})" if _may_be_no_node(e.origin) else node


def node_test(w: Writer, name: str, test: NodeType, known: ItemType) -> str:
    """Whether the named item, which is of the type `known`, passes."""
    if is_subtype(known, test):
        return TRUE
    if not t.is_plain(test):
        return _wildcard_test(name, test, known) or f"{w.module.item_type(test)}.matches({name})"
    tag = t.tag_of(test)
    if test.kind is None:
        return f'hasattr({name}, "tag")'
    part = "tag" if tag else "kind"
    found = f"{name}.{part}" if type(known) is NodeType else f'getattr({name}, "{part}", None)'
    return relation(found, "==", w.module.name(tag or test.kind))


def _wildcard_test(name: str, test: NodeType, known: ItemType) -> str | None:
    """For `prefix:*` and `*:local`, on what is known to be an element."""
    if test.kind != "element" or test.annotation is not None or not is_subtype(known, _ELEMENT):
        return None
    if test.local is not None:
        return relation(f"{name}.local_name()", "==", quoted(test.local))
    return relation(f"{name}.namespace_uri()", "==", quoted(test.uri or ""))


def element_test(w: Writer, test: NodeType) -> tuple[str, ItemType]:
    """The runtime's test that comes nearest to this one, and the type of the nodes that pass it."""
    if test.kind != "element":
        return "", t.ANY_NODE
    if test.local is None:
        return quoted("*"), _ELEMENT
    return w.module.name(t.tag_of(test) or "*:" + test.local), NodeType("element", test.uri, test.local)


def candidates(w: Writer, e: x.Step) -> tuple[str, ItemType]:
    """Code for nodes of the axis that include all those wanted, and what is known of them."""
    axis, origin = e.axis, origin_of(w, e.origin)
    if axis == "attribute":
        return f"{origin}.attributes()", t.NODE_OF_KIND[axis]
    if axis == "namespace":
        return f"{origin}.namespace_nodes()", t.NODE_OF_KIND[axis]
    if axis == "attributes-below":
        return f"{origin}.having_keys({constant((t.tag_of(e.test),))})", e.test
    if axis.startswith("ancestor"):
        return f"{w.use('ancestors' if axis == 'ancestor' else 'ancestors_or_self')}({origin})", t.ANY_NODE
    test, known = element_test(w, _ELEMENT if axis == "containers" else e.test)
    if axis == "child":
        method = "children" if not test else "named" if t.tag_of(e.test) else "elements"
        return f"{origin}.{method}({'' if known is _ELEMENT else test})", known
    if axis in SCANS:
        return f"{origin}.{SCANS[axis]}({test})", known
    if axis == "descendant":
        return f"{origin}.descendants({test})", known
    first, again = w.reuse(origin, "node")
    return f"({first}, *{again}.descendants({test}))", t.ANY_NODE


def is_exact(e: x.Step) -> bool:
    """Whether its candidates are just its nodes."""
    test = e.test
    if test.kind == "element" and (e.axis in ("child", "descendant") or e.axis in SCANS):
        return not (test.annotation or test.declaration) and (test.local is not None or test.uri is None)
    if e.axis in ("attribute", "namespace"):
        return t.is_plain(test) and test.kind == e.axis and test.local is None
    return t.is_plain(test) and (e.axis == "attributes-below" or test.kind is None)


def nodes_of(w: Writer, e: ComputedStep | OnAxis) -> str:
    origin = origin_of(w, e.origin)
    if isinstance(e, OnAxis):
        return f"{w.use('on_axis')}({origin}, {quoted(e.axis)}, {w.many(e.nodes)})"
    method = SCANS.get(e.axis) or ("elements" if e.axis == "child" else "descendants")
    return f"{origin}.{method}({w.value(e.test)})"


def first_on_axis(w: Writer, e: Expr) -> str | None:
    """The first node of a step, or None, where one call gives that."""
    if isinstance(e, ComputedStep | OnAxis):
        return f"next({nodes_of(w, e)}, None)" if e.axis in SCANS else None
    if type(e) is not x.Step:
        return None
    if e.axis in SCANS and is_exact(e):
        return f"next({candidates(w, e)[0]}, None)"
    if e.axis.startswith("ancestor") and t.is_plain(e.test) and (tag := t.tag_of(e.test)):
        return f"{w.use('nearest')}({start_of_ancestors(w, e)}, {w.module.name(tag)})"
    return None
