"""Copy elision: leaves out a copy-of() whose result is used at once, and only as the original could be.

Copying each record is the usual way to make code streamable. Most such code only looks down into the copy
and writes something, and for that the record itself serves, once it has been read to its end.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.library import call
from xslc.streaming.facts import NODES, kinds_of
from xslc.streaming.nodes import RuntimeCall
from xslc.streaming.path_rules import reads
from xslc.streaming.rewriter import UNTYPED_VALUES, Rewriter, path_of_names
from xslc.streaming.selections import DOWNWARD, is_ordered

# The constructs that neither leave a subtree nor hand its nodes to code elsewhere.
_LOCAL = (
    *(
        x.Literal,
        x.Sequence,
        x.Reference,
        x.GlobalReference,
        x.Fail,
        x.Let,
        x.ForEach,
        x.Quantified,
        x.Branch,
    ),
    *(x.Choose, x.Logical, x.Arithmetic, x.Unary, x.Range, x.Comparison, x.Predicate, x.Filter, x.Cast),
    *(x.Castable, x.InstanceOf, x.Convert, x.Lookup, i.SimpleContent, i.Named, i.Sort, i.SortKey),
)
_WRITING = (
    *(i.Text, i.Element, i.ComputedElement, i.Attribute, i.ComputedAttribute, i.Comment, i.Document),
    *(i.ProcessingInstruction, i.Namespace, i.CopyOf, i.ResultDocument),
)
_LOCAL_FUNCTIONS = frozenset(
    "fn:" + name
    for name in [
        "boolean",
        "not",
        "exists",
        "empty",
        "count",
        "string",
        "data",
        "name",
        "local-name",
        "namespace-uri",
        "node-name",
        "head",
        "tail",
        "subsequence",
        "reverse",
        "has-children",
        "deep-equal",
    ]
)


def elide_copies(r: Rewriter, body: Expr) -> None:
    for e in body.walk():
        if (
            type(e) is i.CopyOf
            or type(e) is x.ForEach
            and _is_contained(e.body)
            and not reads(e.body, e.focus.size)
        ):
            copying = _copying_call(r, e.select)
        elif type(e) is x.Let and _copies_context(e.value) and _is_contained(e.body):
            copying = _copying_call(r, e.value)
        else:
            continue
        if copying is not None:
            copying.function = call("xslc:elided-copy", copying.arguments, copying.static).function
            for node in list(e.children()[0].walk()):
                if type(node) is x.Filter and copying in node.base.walk():
                    _compare_without_nodes(node.predicate)


def _compare_without_nodes(predicate: x.Predicate) -> None:
    """Make a filter's comparisons read values, not nodes, since most records will be rejected."""

    def values(operand: Expr) -> Expr:
        origin, tags = path_of_names(operand) or (operand, ())
        if tags[1:] and type(origin) is x.Reference and origin.variable is predicate.focus.item:
            along = RuntimeCall("streamed_values", origin, UNTYPED_VALUES, (tags,), takes_item=True)
            return along.at(operand.location)
        return operand

    for e in list(predicate.walk()):
        if type(e) is x.Comparison and e.general:
            e.replace_children(values)


def _copies_context(e: Expr) -> bool:
    return type(e) is x.Call and e.function.name == "fn:copy-of" and _is_context(e.arguments[0])


def _is_context(e: Expr) -> bool:
    return type(e) is x.Reference and not e.variable.type.allows_many


def _copying_call(r: Rewriter, e: Expr) -> x.Call | None:
    """The copy-of() call, if this gives copies of streamed nodes one by one, perhaps filtered."""
    if e not in r.an.facts:
        return None
    if type(e) is x.Filter:
        is_plain = _is_local(e.predicate) and not reads(e.predicate, e.predicate.focus.size)
        return _copying_call(r, e.base) if is_plain else None
    if type(e) is x.Path or type(e) is x.ForEach:
        left, right = e.children()
        return _copying_call(r, right) if is_ordered(r, left) and not reads(right, e.focus.size) else None
    if type(e) is x.Call and e.function.name == "fn:copy-of" and r.facts(e).consumes:
        return e if is_ordered(r, e.arguments[0]) else None
    return None


def _is_local(e: Expr) -> bool:
    return all(map(_stays_below, e.walk()))


def _stays_below(e: Expr) -> bool:
    if type(e) is x.Step:
        return e.axis in DOWNWARD
    if type(e) is x.Path:
        # A sequence might bring a node together with its copy, and the two would count as one.
        return type(e.left) is not x.Sequence
    if type(e) is x.SetOperation:
        return all(type(operand) is x.Step for operand in e.operands)
    if type(e) is x.Call:
        takes_nodes = any(kinds_of(parameter.type) & NODES for parameter in e.function.parameters)
        return e.function.name in _LOCAL_FUNCTIONS or not takes_nodes
    return isinstance(e, (*_LOCAL, *_WRITING, i.Copy))


def _only_writes(e: Expr) -> bool:
    """Whether its result holds only new nodes, and none of those that it reads."""
    if type(e) is x.Choose:
        return all(map(_only_writes, [e.otherwise, *(branch.body for branch in e.branches)]))
    if type(e) is x.Let or type(e) is x.ForEach:
        return _only_writes(e.body)
    return all(map(_only_writes, e.items)) if type(e) is x.Sequence else isinstance(e, (*_WRITING, i.Copy))


def _is_contained(body: Expr) -> bool:
    return _only_writes(body) and _is_local(body)
