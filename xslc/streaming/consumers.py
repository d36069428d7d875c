"""The instructions and functions that take a streamed sequence, or hand one on."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr, Focus, Variable
from xslc.ir.program import Mode
from xslc.streaming.facts import NAVIGATION, TRANSMISSION, usage_for
from xslc.streaming.instruction_rules import reads_focus
from xslc.streaming.nodes import ForkBranches, Lazy, RuntimeCall, StreamedGroups
from xslc.streaming.path_rules import reads
from xslc.streaming.rewriter import ATOMS, ITERATOR, VALUE, Form, Rewriter, by_operands
from xslc.streaming.selections import COPYING, filtered_by, is_ordered, mapping
from xslc.streaming.tables import HandlerTable
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.type_parser import sequence_type

RULES: HandlerTable[Expr | None] = HandlerTable()
_REDUCED = ("fn:sum", "fn:avg", "fn:min", "fn:max", "fn:distinct-values")
_CARDINALITIES = {
    "fn:zero-or-one": ("item()?", "FORG0003"),
    "fn:one-or-more": ("item()+", "FORG0004"),
    "fn:exactly-one": ("item()", "FORG0005"),
}


@RULES.handles(x.Sequence)
def _sequence(r: Rewriter, e: x.Sequence, form: Form) -> Expr:
    e.replace_children(lambda item: r.rewrite(item, form))
    return Lazy(e.items) if form is ITERATOR else e


@RULES.handles(x.Let)
def _let(r: Rewriter, e: x.Let, form: Form) -> Expr | None:
    if not r.facts(e.value).is_grounded and form is ITERATOR:
        return None
    e.value = r.rewrite(e.value, VALUE if form is ITERATOR else form)
    e.body = r.rewrite(e.body, form)
    return e


@RULES.handles(x.Choose)
def _choose(r: Rewriter, e: x.Choose, form: Form) -> Expr:
    for branch in e.branches:
        branch.condition, branch.body = r.truth(branch.condition), r.rewrite(branch.body, form)
    e.otherwise = r.rewrite(e.otherwise, form)
    return e


@RULES.handles(x.Logical)
def _logical(r: Rewriter, e: x.Logical, form: Form) -> Expr:
    e.replace_children(r.truth)
    return e


def _eager_form(r: Rewriter, e: Expr, form: Form) -> Form | None:
    """The form for the parts of a construct that cannot be an iterator, or None if it would have to be."""
    return form if form is not ITERATOR else VALUE if r.facts(e).is_grounded else None


@RULES.handles(i.Try, i.Captured, i.Break)
def _transmitting(r: Rewriter, e: Expr, form: Form) -> Expr | None:
    needed = _eager_form(r, e, form)
    if needed is None:
        return None
    if type(e) is i.Try:
        e.body = r.rewrite(e.body, needed)
        for catch in e.catches:
            catch.body = r.rewrite(catch.body, needed)
    else:
        e.replace_children(lambda content: r.rewrite(content, needed))
    return e


@RULES.handles(x.Convert)
def _convert(r: Rewriter, e: x.Convert, form: Form) -> Expr | None:
    if r.facts(e).is_grounded:
        return by_operands(r, e, form)
    return r.in_form(
        RuntimeCall("streamed_checked", r.iterator(e.operand), None, (str(e.target), e.code, e.role)), form
    )


@RULES.handles(x.InstanceOf)
def _instance_of(r: Rewriter, e: x.InstanceOf, form: Form) -> Expr:
    if not r.facts(e.operand).consumes:
        return e
    return RuntimeCall("streamed_instance_of", r.iterator(e.operand), t.ONE_BOOLEAN, (str(e.target),))


def ignores_context_size(body: Expr, focus: Focus) -> bool:
    """Whether nothing reads the context size. If so, templates that ignore it are passed the position."""
    calls = [node for node in body.walk() if type(node) is i.CallTemplate and reads(node, focus.size)]
    idle = {each.focus[2] for each in calls if each.focus and not reads_focus(each.template, "size")}
    readers = [node for node in body.walk() if type(node) is x.Reference and node.variable is focus.size]
    if not idle.issuperset(readers):
        return False
    for reader in readers:
        reader.variable = focus.position
    return True


@RULES.handles(x.ForEach)
def _for_each(r: Rewriter, e: x.ForEach, form: Form) -> Expr | None:
    if not r.facts(e.select).consumes or ignores_context_size(e.body, e.focus):
        return mapping(r, e.select, e.focus, e.body, form, splits=True)
    if not r.facts(e.select).is_grounded:
        return None
    r.held.append(e.location)
    e.select = r.rewrite(e.select, VALUE)
    return e


@RULES.handles(i.Iterate)
def _iterate(r: Rewriter, e: i.Iterate, form: Form) -> Expr | None:
    needed, select = _eager_form(r, e, form), r.facts(e.select)
    elsewhere = [e.on_completion, *(parameter.default for parameter in e.parameters)]
    if needed is None or not all(r.facts(each).is_grounded_and_motionless for each in elsewhere):
        return None
    if ignores_context_size(e.body, e.focus):
        e.select = r.iterator(e.select)
    elif select.is_grounded:
        r.held.append(e.location)
        e.select = r.rewrite(e.select, VALUE)
    else:
        return None
    if not select.is_grounded:
        e.body = r.body(e.focus.item, e.body, needed)
    return e


@RULES.handles(x.Quantified)
def _quantified(r: Rewriter, e: x.Quantified, form: Form) -> Expr:
    e.select = r.iterator(e.select)
    return e


@RULES.handles(x.Comparison)
def _comparison(r: Rewriter, e: x.Comparison, form: Form) -> Expr | None:
    on_left = r.facts(e.left).consumes
    streamed, other = (e.left, e.right) if on_left else (e.right, e.left)
    if not (e.general and r.facts(streamed).consumes):
        return by_operands(r, e, form)
    value, others = Variable("value"), Variable("others")
    operands = x.Reference(value), x.Reference(others)
    e.left, e.right = operands if on_left else operands[::-1]
    return x.Let(others, other, x.Quantified(False, value, r.atoms(streamed), e, location=e.location))


@RULES.handles(i.CopyOf)
def _copy_of(r: Rewriter, e: i.CopyOf, form: Form) -> Expr:
    e.select = r.iterator(e.select)
    return e


def _counts(mode: Mode) -> bool:
    return any(reads_focus(rule.template, "size") for rule in mode.rules)


@RULES.handles(i.ApplyTemplates)
def _apply_templates(r: Rewriter, e: i.ApplyTemplates, form: Form) -> Expr | None:
    select = r.facts(e.select)
    if not select.consumes:
        return by_operands(r, e, form)
    if e.mode is not None and not _counts(e.mode):
        e.mode.takes_iterators = True
    elif select.is_grounded:
        r.held.append(e.location)
        return by_operands(r, e, form)
    elif e.mode is not None:
        return None
    e.select = r.iterator(e.select)
    return e


@RULES.handles(i.ForEachGroup)
def _for_each_group(r: Rewriter, e: i.ForEachGroup, form: Form) -> Expr | None:
    needed, select = _eager_form(r, e, form), r.facts(e.select)
    in_turn = e.method != "by" and not e.sort_keys and not reads(e.criterion, e.population_focus.size)
    if needed is None or not select.consumes:
        return None
    if select.is_grounded:
        if in_turn and ignores_context_size(e.body, e.focus):
            e.select = r.iterator(e.select)
            return StreamedGroups(e, whole=True)
        r.held.append(e.location)
        e.select = r.rewrite(e.select, VALUE)
        return e
    if not (in_turn and is_ordered(r, e.select) and ignores_context_size(e.body, e.focus)):
        return None
    e.select = r.iterator(e.select)
    r.groups.add(e.group)
    e.body = r.body(e.focus.item, e.body, needed)
    r.groups.remove(e.group)
    return StreamedGroups(e, whole=False)


def _side_by_side(r: Rewriter, items: list[Expr]) -> ForkBranches:
    return ForkBranches(x.Reference(r.origin), items, any(map(r.reads_group, items)))


@RULES.handles(i.Fork)
def _fork(r: Rewriter, e: i.Fork, form: Form) -> Expr:
    if sum(r.facts(item).consumes for item in e.items) < 2:
        return _sequence(r, x.Sequence(e.items), form)
    return _side_by_side(r, [r.rewrite(item, VALUE) for item in e.items])


@RULES.handles(x.MapConstructor)
def _map(r: Rewriter, e: x.MapConstructor, form: Form) -> Expr | None:
    entries = [x.MapConstructor([key], [value]) for key, value in zip(e.keys, e.values, strict=True)]
    if sum(any(r.an.reads_stream(part) for part in entry.children()) for entry in entries) < 2:
        return by_operands(r, e, form)
    for entry in entries:
        r.an.facts[entry] = r.facts(e)
        by_operands(r, entry, VALUE)
    branches = _side_by_side(r, [*entries])
    return RuntimeCall("map_of_entries", branches, sequence_type("map(*)"), (e.duplicate_code,))


@RULES.handles(i.SourceDocument)
def _source_document(r: Rewriter, e: i.SourceDocument, form: Form) -> Expr:
    e.href = r.rewrite(e.href, VALUE)
    return e


@RULES.handles(x.Call)
def _call(r: Rewriter, e: x.Call, form: Form) -> Expr | None:
    if not e.arguments or not r.facts(e.arguments[0]).consumes:
        return _inserting(r, e, form) if e.function.name == "fn:insert-before" else by_operands(r, e, form)
    name, first = e.function.name, e.arguments[0]
    if name == "fn:count":
        return RuntimeCall("streamed_count", r.iterator(first), t.ONE_INTEGER)
    if name in ("fn:boolean", "fn:not"):
        e.arguments[0] = r.truth(first)
    elif name in ("fn:exists", "fn:empty"):
        e.arguments[0] = _head(r, first)
    elif name in _REDUCED and (
        name[3] != "m" or (len(e.arguments), e.static.collation) == (1, CODEPOINT_COLLATION)
    ):
        reduction = "reduced_" + name[3:].replace("-", "_")
        e.arguments[0] = RuntimeCall(reduction, r.atoms(first), sequence_type("xs:anyAtomicType*"))
    elif name in COPYING or name == "fn:data":
        return r.looped(r.each(r.iterator(first), lambda item: _with_first(e, item)), form)
    elif r.an.usages.get(first) is TRANSMISSION:
        return _part(r, e, form)
    else:
        return by_operands(r, e, form)
    return e


@RULES.handles(x.CallFunction)
def _call_function(r: Rewriter, e: x.CallFunction, form: Form) -> Expr | None:
    declared, first = e.function.parameters[0].type, r.facts(e.arguments[0])
    takes_one_node = not declared.occurrence and usage_for(declared) is NAVIGATION
    if (
        e.function.streamability != "absorbing"
        or first.is_grounded
        or not (first.consumes and takes_one_node)
    ):
        return by_operands(r, e, form)
    required = (str(declared), "XPTY0004", "argument 1 of the function")
    node = RuntimeCall("streamed_checked", r.iterator(e.arguments[0]), None, required, location=e.location)
    return r.each(node, lambda item: _with_first(e, item))


def _with_first(e: x.Call | x.CallFunction, argument: Expr) -> Expr:
    e.arguments[0] = argument
    return e


def _head(r: Rewriter, e: Expr) -> Expr:
    return RuntimeCall("streamed_item", r.iterator(e), extra=[x.Literal(1)])


def _argument(e: x.Call, index: int) -> Expr:
    role = f"argument {index + 1} of {e.function.name[3:]}()"
    return x.Convert(
        e.arguments[index], e.function.parameter(index).type, "XPTY0004", role, location=e.location
    )


def _part(r: Rewriter, e: x.Call, form: Form) -> Expr | None:
    """Rewrite a call of a function that gives some of the items of its first argument."""
    name, first = e.function.name, e.arguments[0]
    part: Expr
    if name == "fn:head":
        part = _head(r, first)
    elif name in ("fn:tail", "fn:subsequence"):
        bounds = [_argument(e, index) for index in range(1, len(e.arguments))] or [x.Literal(2.0)]
        part = RuntimeCall("streamed_range", r.iterator(first), extra=bounds)
    elif name == "fn:remove":
        focus, place = Focus(), Variable("place")
        differs = x.Comparison("ne", x.Reference(focus.position), x.Reference(place), False, r.static)
        part = x.Let(place, _argument(e, 1), filtered_by(r.iterator(first), focus, differs))
    elif name == "fn:outermost" and is_ordered(r, first):
        part = RuntimeCall("streamed_outermost", r.iterator(first))
    elif name in _CARDINALITIES:
        part = RuntimeCall(
            "streamed_checked",
            r.iterator(first),
            None,
            (*_CARDINALITIES[name], f"the argument of {name[3:]}()"),
        )
    elif name == "fn:unordered":
        part = r.iterator(first)
    elif name == "fn:insert-before":
        return _inserting(r, e, form)
    elif name == "xslc:populated" and (needed := _eager_form(r, e, form)):
        return _with_first(e, r.rewrite(first, needed)) if needed is not ATOMS else None
    else:
        return by_operands(r, e, form)
    return r.in_form(part, form)


def _inserting(r: Rewriter, e: x.Call, form: Form) -> Expr | None:
    if r.facts(e.arguments[1]).consumes:
        return by_operands(r, e, form)
    first, place, inserted = r.iterator(e.arguments[0]), _argument(e, 1), r.iterator(e.arguments[2])
    members = x.ArrayConstructor([Lazy([first]), Lazy([inserted])])
    return r.in_form(
        RuntimeCall("streamed_insertion", members, ANY_SEQUENCE, extra=[place], takes_item=True), form
    )
