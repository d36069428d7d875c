"""Axis steps, document order and the operators on nodes."""

from __future__ import annotations

from functools import partial

from xslc.codegen.code import (
    NONE,
    NOTHING,
    TRUE,
    all_of,
    any_of,
    conditional,
    constant,
    quoted,
    relation,
    tight,
)
from xslc.codegen.collecting import each_of_value, for_loop, gathered, leave_loop
from xslc.codegen.loops import exists, focus_on, for_some
from xslc.codegen.operators import short_circuit
from xslc.codegen.steps import (
    SCANS,
    attribute_value,
    candidates,
    first_on_axis,
    is_exact,
    node_test,
    nodes_of,
    origin_of,
    parent_of,
    start_of_ancestors,
)
from xslc.codegen.writer import MANY, SHAPES, Consumer, Exit, Writer, loops, strings, tests, values
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Variable
from xslc.ir.lowered import ChildPath, Children, ComputedStep, DocumentOrder, OnAxis
from xslc.ir.naming import item_name
from xslc.ir.patterns import CHILD_KEYS, KINDS
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.values.types import ItemType, NodeType, is_subtype


@values(x.Step)
def _step(w: Writer, e: x.Step) -> str:
    if (name := t.named_attribute(e)) is not None:
        return f"{origin_of(w, e.origin)}.attribute({w.module.name(name)})"
    if e.axis == "parent" and e.test.kind is None:
        return parent_of(w, e.origin)
    if e.axis in ("parent", "self"):
        node, test = _single(w, e)
        return conditional(node, test, NONE)
    if not is_exact(e):
        return gathered(w, e)
    nodes = candidates(w, e)[0]
    return f"list({nodes})" if e.axis in SCANS else nodes


def _single(w: Writer, e: x.Step) -> tuple[str, str]:
    """For the parent or self axis: the node, and a test that must come first."""
    if e.axis == "self":
        origin, known = w.name(origin_of(w, e.origin), "node"), e.origin.type.item
        return origin, node_test(w, origin, e.test, known if type(known) is NodeType else t.ANY_NODE)
    first, parent = w.reuse(parent_of(w, e.origin), "parent")
    return parent, all_of([relation(first, "is not", NONE), node_test(w, parent, e.test, t.ANY_NODE)])


@tests(x.Step)
def _test_step(w: Writer, e: x.Step) -> str:
    if (name := t.named_attribute(e)) is not None:
        return relation(attribute_value(w, e.origin, name), "is not", NONE)
    if e.axis in ("parent", "self"):
        return _single(w, e)[1]
    if first := first_on_axis(w, e):
        return relation(first, "is not", NONE)
    if is_exact(e):
        return _step(w, e)
    return for_some(w, e, focus_on(Variable("item")), lambda: TRUE)


@strings(x.Step)
def _string_step(w: Writer, e: x.Step) -> str | None:
    name = t.named_attribute(e)
    return name and f'{origin_of(w, e.origin)}.get({w.module.name(name)}, "")'


@loops(x.Step)
def _each_step(w: Writer, e: x.Step, consume: Consumer, exit: Exit | None) -> None:
    if t.named_attribute(e) is not None:
        return each_of_value(w, e, consume, exit)
    if e.axis in ("parent", "self"):
        node, test = _single(w, e)
        with w.when(test):
            return consume(node)

    def passing(known: ItemType, node: str) -> None:
        test = node_test(w, node, e.test, known)
        if test is TRUE:
            return consume(node)
        with w.when(test):
            consume(node)

    if not e.axis.startswith("ancestor"):
        nodes, known = candidates(w, e)
        return for_loop(w, item_name(e), nodes, partial(passing, known), exit)
    node = w.assign("ancestor", start_of_ancestors(w, e))
    with w.block(f"while {node} is not None:", is_loop=True):
        passing(t.ANY_NODE, node)
        leave_loop(w, exit)
        w.emit(f"{node} = {node}.parent")


@values(ComputedStep, OnAxis)
def _other_step(w: Writer, e: ComputedStep | OnAxis) -> str:
    return f"list({nodes_of(w, e)})" if e.axis in SCANS else nodes_of(w, e)


@tests(ComputedStep, OnAxis)
def _test_other_step(w: Writer, e: ComputedStep | OnAxis) -> str:
    first = first_on_axis(w, e)
    return relation(first, "is not", NONE) if first else nodes_of(w, e)


@loops(ComputedStep, OnAxis)
def _each_of_other_step(w: Writer, e: ComputedStep | OnAxis, consume: Consumer, exit: Exit | None) -> None:
    for_loop(w, item_name(e), nodes_of(w, e), consume, exit)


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
    return f"(*{parts[0]}, *{parts[1]})" if len(parts) == 2 else parts[0] if parts else NOTHING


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
    return w.reshaped(code, MANY, SHAPES[e.type.occurrence], e)


@tests(x.SetOperation)
def _test_set_operation(w: Writer, e: x.SetOperation) -> str | None:
    if e.operator != "union":
        return None
    return short_circuit(w, any_of, [(operand, partial(exists, w, operand)) for operand in e.operands])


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
