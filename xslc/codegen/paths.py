"""Axis steps, node tests, document order and the operators on nodes."""

from __future__ import annotations

from functools import partial

from xslc.codegen.code import all_of, any_of, conditional, constant, quoted, relation, tight
from xslc.codegen.collecting import each_of_value, for_loop, gathered, leave_loop
from xslc.codegen.loops import exists, focus_on, for_some
from xslc.codegen.operators import short_circuit
from xslc.codegen.writer import MANY, SHAPES, Consumer, Exit, Writer, loops, stem_for, strings, tests, values
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.lowered import ChildPath, Children, DocumentOrder, ItemAt
from xslc.ir.patterns import CHILD_KEYS, KINDS
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.values.types import ItemType, NodeType, is_subtype

_SCANS = {
    "following": "following",
    "preceding": "preceding",
    "following-sibling": "following_siblings",
    "preceding-sibling": "preceding_siblings",
}
_ELEMENT = t.NODE_OF_KIND["element"]


def origin_of(w: Writer, origin: Expr) -> str:
    """An absent or atomic origin is not checked: the AttributeError becomes XPDY0002 or XPTY0020."""
    return w.bound[origin.variable] if type(origin) is x.Reference else tight(w.value(origin))


def _may_be_absent(origin: Expr) -> bool:
    return type(origin) is x.Reference and origin.variable.may_be_absent


def node_test(w: Writer, name: str, test: NodeType, known: ItemType) -> str:
    """Whether the named item, which is of the type `known`, passes."""
    if is_subtype(known, test):
        return "True"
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
        return '"*"', _ELEMENT
    return w.module.name(t.tag_of(test) or "*:" + test.local), NodeType("element", test.uri, test.local)


def _candidates(w: Writer, e: x.Step, origin: str) -> tuple[str, ItemType]:
    """Code for nodes of the axis that include all those wanted, and what is known of them."""
    axis = e.axis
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
    if axis in _SCANS:
        return f"{origin}.{_SCANS[axis]}({test})", known
    if axis == "descendant":
        return f"{origin}.descendants({test})", known
    first, again = w.reuse(origin, "node")
    return f"({first}, *{again}.descendants({test}))", t.ANY_NODE


def _is_ready_made(e: x.Step) -> bool:
    """Whether the runtime gives just this step's nodes, as a sequence."""
    test = e.test
    if e.axis in _SCANS:
        return False
    if test.kind == "element" and e.axis in ("child", "descendant"):
        return not (test.annotation or test.declaration) and (test.local is not None or test.uri is None)
    if e.axis in ("attribute", "namespace"):
        return t.is_plain(test) and test.kind == e.axis and test.local is None
    return t.is_plain(test) and (e.axis == "attributes-below" or test.kind is None)


@values(x.Step)
def _step(w: Writer, e: x.Step) -> str:
    if (name := t.named_attribute(e)) is not None:
        return f"{origin_of(w, e.origin)}.attribute({w.module.name(name)})"
    if e.axis == "parent" and e.test.kind is None:
        return f"{origin_of(w, e.origin)}.parent"
    if e.axis in ("parent", "self"):
        node, test = _single(w, e)
        return conditional(node, test, "None")
    return _candidates(w, e, origin_of(w, e.origin))[0] if _is_ready_made(e) else gathered(w, e)


def _single(w: Writer, e: x.Step) -> tuple[str, str]:
    """For the parent or self axis: the node, and a test that must come first."""
    origin = origin_of(w, e.origin)
    if e.axis == "self":
        origin = w.name(origin, "node")
        return origin, node_test(w, origin, e.test, e.origin.type.item)
    first, parent = w.reuse(f"{origin}.parent", "parent")
    return parent, all_of([relation(first, "is not", "None"), node_test(w, parent, e.test, t.ANY_NODE)])


@tests(x.Step)
def _test_step(w: Writer, e: x.Step) -> str:
    if (name := t.named_attribute(e)) is not None:
        return relation(f"{origin_of(w, e.origin)}.get({w.module.name(name)})", "is not", "None")
    if e.axis in ("parent", "self"):
        return _single(w, e)[1]
    if e.axis.startswith("ancestor") and t.is_plain(e.test) and (tag := t.tag_of(e.test)):
        start = origin_of(w, e.origin) + (".parent" if e.axis == "ancestor" else "")
        return relation(f"{w.use('nearest')}({start}, {w.module.name(tag)})", "is not", "None")
    if _is_ready_made(e):
        return _step(w, e)
    return for_some(w, e, focus_on(Variable("item")), lambda: "True")


@strings(x.Step)
def _string_step(w: Writer, e: x.Step) -> str | None:
    name = t.named_attribute(e)
    return name and f'{origin_of(w, e.origin)}.get({w.module.name(name)}, "")'


@strings(ItemAt)
def _string_item_at(w: Writer, e: ItemAt) -> str | None:
    if type(e.index) is x.Literal and e.index.value == 1 and (name := t.named_child(e.base)):
        assert type(e.base) is x.Step
        origin = e.base.origin
        return f"{origin_of(w, origin)}.first_string({w.module.name(name)})"
    return None


@loops(x.Step)
def _each_step(w: Writer, e: x.Step, consume: Consumer, exit: Exit | None) -> None:
    if t.named_attribute(e) is not None:
        return each_of_value(w, e, consume, exit)
    if e.axis in ("parent", "self"):
        node, test = _single(w, e)
        with w.block(f"if {test}:"):
            return consume(node)

    def passing(known: ItemType, node: str) -> None:
        test = node_test(w, node, e.test, known)
        if test == "True":
            return consume(node)
        with w.block(f"if {test}:"):
            consume(node)

    origin = origin_of(w, e.origin)
    if not e.axis.startswith("ancestor"):
        candidates, known = _candidates(w, e, origin)
        return for_loop(w, stem_for(e), candidates, partial(passing, known), exit)
    node = w.assign("ancestor", origin + (".parent" if e.axis == "ancestor" else ""))
    if e.axis != "ancestor" and (t.family(e.origin.type.item) != "node" or _may_be_absent(e.origin)):
        # This is what fails for an item that is no node.
        w.emit(f"{node}.parent")
    with w.block(f"while {node} is not None:", is_loop=True):
        passing(t.ANY_NODE, node)
        leave_loop(w, exit)
        w.emit(f"{node} = {node}.parent")


@values(ChildPath)
def _child_path(w: Writer, e: ChildPath) -> str:
    return f"{origin_of(w, e.origin)}.follow({', '.join(map(w.module.name, e.names))})"


@values(Children)
def _children(w: Writer, e: Children) -> str:
    own = tuple(key for key in e.keys if key[0] == "@")
    below = tuple(key for key in e.keys if key[0] != "@")
    first, again = w.reuse(origin_of(w, e.origin), "node") if own and below else (origin_of(w, e.origin),) * 2
    parts = [_with_keys(w, f"{first}.attributes()", own, ("@*",))] if own else []
    if below and all(general_key(key) == "*" for key in below):
        parts.append(_with_keys(w, f"{again}.elements()", below, ("*",)))
    elif below:
        parts.append(_with_keys(w, f"{again}.children()", below, CHILD_KEYS))
    return f"(*{parts[0]}, *{parts[1]})" if len(parts) == 2 else parts[0] if parts else "()"


def _with_keys(w: Writer, nodes: str, keys: tuple[str, ...], possible: tuple[str, ...]) -> str:
    if set(keys) >= set(possible):
        return nodes
    kinds = tuple(KINDS[key] for key in keys if key in KINDS)
    tags = w.module.constant("tags", f"frozenset({constant(tuple(key for key in keys if key not in KINDS))})")
    return f"{w.use('having')}({nodes}, {tags}, {constant(kinds)})"


@values(x.Root)
def _root(w: Writer, e: x.Root) -> str:
    origin = origin_of(w, e.origin)
    return origin if is_subtype(e.origin.type.item, e.type.item) else f"{w.use('document_of')}({origin})"


@values(DocumentOrder)
def _document_order(w: Writer, e: DocumentOrder) -> str:
    if not e.type.allows_many:
        return w.value(e.operand)
    nodes = w.many(e.operand)
    if e.method == "reverse":
        return f"{tight(nodes)}[::-1]"
    return f"{w.use('in_document_order' if e.method == 'sort' else 'path_result')}({nodes})"


@values(x.SetOperation)
def _set_operation(w: Writer, e: x.SetOperation) -> str:
    function = w.use({"except": "difference"}.get(e.operator, e.operator))
    code = f"{function}({', '.join([w.many(operand) for operand in e.operands])})"
    return w.reshaped(code, MANY, SHAPES[e.type.occurrence])


@tests(x.SetOperation)
def _test_set_operation(w: Writer, e: x.SetOperation) -> str | None:
    if e.operator != "union":
        return None
    return short_circuit(w, any_of, [partial(exists, w, operand) for operand in e.operands])


@values(x.NodeComparison)
def _node_comparison(w: Writer, e: x.NodeComparison) -> str:
    left, right = w.value(e.left), w.value(e.right)
    if e.operator == "is" and not e.type.allows_empty:
        return relation(left, "is", right)
    return f"{w.use('compare_nodes')}({quoted(e.operator)}, {left}, {right})"


@tests(x.NodeComparison)
def _test_node_comparison(w: Writer, e: x.NodeComparison) -> str | None:
    if e.operator == "is" and not (e.left.type.allows_empty and e.right.type.allows_empty):
        return relation(w.value(e.left), "is", w.value(e.right))
    return None
