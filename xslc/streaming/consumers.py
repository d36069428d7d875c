"""The instructions and functions that take a passing sequence, or hand one on."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr, Focus, Variable
from xslc.ir.program import Mode
from xslc.streaming.facts import NAVIGATION, TRANSMISSION, usage_for
from xslc.streaming.instruction_rules import reads_focus
from xslc.streaming.nodes import Helper, Passing, PassingGroups, Prongs
from xslc.streaming.path_rules import reads
from xslc.streaming.rewriter import ATOMS, PASSING, VALUE, Rewriter, Want, by_operands, streams
from xslc.streaming.selections import COPYING, is_ordered, kept_if, mapping
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.type_parser import sequence_type

_SHORTENED = ("fn:sum", "fn:avg", "fn:min", "fn:max", "fn:distinct-values")
_CARDINALITIES = {
    "fn:zero-or-one": ("item()?", "FORG0003"),
    "fn:one-or-more": ("item()+", "FORG0004"),
    "fn:exactly-one": ("item()", "FORG0005"),
}


@streams(x.Sequence)
def _sequence(r: Rewriter, e: x.Sequence, want: Want) -> Expr:
    e.replace_children(lambda item: r.rewrite(item, want))
    return Passing(e.items) if want is PASSING else e


@streams(x.Let)
def _let(r: Rewriter, e: x.Let, want: Want) -> Expr | None:
    if not r.facts(e.value).is_grounded and want is PASSING:
        return None
    e.value = r.rewrite(e.value, VALUE if want is PASSING else want)
    e.body = r.rewrite(e.body, want)
    return e


@streams(x.Choose)
def _choose(r: Rewriter, e: x.Choose, want: Want) -> Expr:
    for branch in e.branches:
        branch.condition, branch.body = r.truth(branch.condition), r.rewrite(branch.body, want)
    e.otherwise = r.rewrite(e.otherwise, want)
    return e


@streams(x.Logical)
def _logical(r: Rewriter, e: x.Logical, want: Want) -> Expr:
    e.replace_children(r.truth)
    return e


def _at_once(r: Rewriter, e: Expr, want: Want) -> Want | None:
    """What is wanted of the parts of a construct that cannot be an iterator."""
    return want if want is not PASSING else VALUE if r.facts(e).is_grounded else None


@streams(i.Try, i.Captured, i.Break)
def _transmitting(r: Rewriter, e: Expr, want: Want) -> Expr | None:
    wanted = _at_once(r, e, want)
    if wanted is None:
        return None
    if type(e) is i.Try:
        e.body = r.rewrite(e.body, wanted)
        for catch in e.catches:
            catch.body = r.rewrite(catch.body, wanted)
    else:
        e.replace_children(lambda content: r.rewrite(content, wanted))
    return e


@streams(x.Convert)
def _convert(r: Rewriter, e: x.Convert, want: Want) -> Expr | None:
    if r.facts(e).is_grounded:
        return by_operands(r, e, want)
    return r.delivered(
        Helper("passing_checked", r.passing(e.operand), None, (str(e.target), e.code, e.role)), want
    )


@streams(x.InstanceOf)
def _instance_of(r: Rewriter, e: x.InstanceOf, want: Want) -> Expr:
    if not r.facts(e.operand).consumes:
        return e
    return Helper("passing_instance_of", r.passing(e.operand), t.ONE_BOOLEAN, (str(e.target),))


def is_uncounted(body: Expr, focus: Focus) -> bool:
    """Whether nothing reads the context size. Templates that are passed it in vain then get a stand-in."""
    calls = [node for node in body.walk() if type(node) is i.CallTemplate and reads(node, focus.size)]
    idle = {each.focus[2] for each in calls if each.focus and not reads_focus(each.template, "size")}
    readers = [node for node in body.walk() if type(node) is x.Reference and node.variable is focus.size]
    if not idle.issuperset(readers):
        return False
    for reader in readers:
        reader.variable = focus.position
    return True


@streams(x.ForEach)
def _for_each(r: Rewriter, e: x.ForEach, want: Want) -> Expr | None:
    if not r.facts(e.select).consumes or is_uncounted(e.body, e.focus):
        return mapping(r, e.select, e.focus, e.body, want, splits=True)
    if not r.facts(e.select).is_grounded:
        return None
    r.held.append(e.location)
    e.select = r.rewrite(e.select, VALUE)
    return e


@streams(i.Iterate)
def _iterate(r: Rewriter, e: i.Iterate, want: Want) -> Expr | None:
    wanted, select = _at_once(r, e, want), r.facts(e.select)
    elsewhere = [e.on_completion, *(parameter.default for parameter in e.parameters)]
    if wanted is None or not all(r.facts(each).is_inert for each in elsewhere):
        return None
    if is_uncounted(e.body, e.focus):
        e.select = r.passing(e.select)
    elif select.is_grounded:
        r.held.append(e.location)
        e.select = r.rewrite(e.select, VALUE)
    else:
        return None
    if not select.is_grounded:
        e.body = r.body(e.focus.item, e.body, wanted)
    return e


@streams(x.Quantified)
def _quantified(r: Rewriter, e: x.Quantified, want: Want) -> Expr:
    e.select = r.passing(e.select)
    return e


@streams(x.Comparison)
def _comparison(r: Rewriter, e: x.Comparison, want: Want) -> Expr | None:
    on_left = r.facts(e.left).consumes
    streamed, other = (e.left, e.right) if on_left else (e.right, e.left)
    if not (e.general and r.facts(streamed).consumes):
        return by_operands(r, e, want)
    value, others = Variable("value"), Variable("others")
    operands = x.Reference(value), x.Reference(others)
    e.left, e.right = operands if on_left else operands[::-1]
    return x.Let(others, other, x.Quantified(False, value, r.atoms(streamed), e, location=e.location))


@streams(i.CopyOf)
def _copy_of(r: Rewriter, e: i.CopyOf, want: Want) -> Expr:
    e.select = r.passing(e.select)
    return e


def _counts(mode: Mode) -> bool:
    return any(reads_focus(rule.template, "size") for rule in mode.rules)


@streams(i.ApplyTemplates)
def _apply_templates(r: Rewriter, e: i.ApplyTemplates, want: Want) -> Expr | None:
    select = r.facts(e.select)
    if not select.consumes:
        return by_operands(r, e, want)
    if e.mode is not None and not _counts(e.mode):
        e.mode.takes_iterators = True
    elif select.is_grounded:
        r.held.append(e.location)
        return by_operands(r, e, want)
    elif e.mode is not None:
        return None
    e.select = r.passing(e.select)
    return e


@streams(i.ForEachGroup)
def _for_each_group(r: Rewriter, e: i.ForEachGroup, want: Want) -> Expr | None:
    wanted, select = _at_once(r, e, want), r.facts(e.select)
    in_turn = e.method != "by" and not e.sort_keys and not reads(e.criterion, e.population_focus.size)
    if wanted is None or not select.consumes:
        return None
    if select.is_grounded:
        if in_turn and is_uncounted(e.body, e.focus):
            e.select = r.passing(e.select)
            return PassingGroups(e, whole=True)
        r.held.append(e.location)
        e.select = r.rewrite(e.select, VALUE)
        return e
    if not (in_turn and is_ordered(r, e.select) and is_uncounted(e.body, e.focus)):
        return None
    e.select = r.passing(e.select)
    r.groups.add(e.group)
    e.body = r.body(e.focus.item, e.body, wanted)
    r.groups.remove(e.group)
    return PassingGroups(e, whole=False)


def _side_by_side(r: Rewriter, items: list[Expr]) -> Prongs:
    return Prongs(x.Reference(r.origin), items, any(map(r.reads_group, items)))


@streams(i.Fork)
def _fork(r: Rewriter, e: i.Fork, want: Want) -> Expr:
    if sum(r.facts(item).consumes for item in e.items) < 2:
        return _sequence(r, x.Sequence(e.items), want)
    return _side_by_side(r, [r.rewrite(item, VALUE) for item in e.items])


@streams(x.MapConstructor)
def _map(r: Rewriter, e: x.MapConstructor, want: Want) -> Expr | None:
    entries = [x.MapConstructor([key], [value]) for key, value in zip(e.keys, e.values, strict=True)]
    if sum(any(r.an.reads_stream(part) for part in entry.children()) for entry in entries) < 2:
        return by_operands(r, e, want)
    for entry in entries:
        r.an.facts[entry] = r.facts(e)
        by_operands(r, entry, VALUE)
    prongs = _side_by_side(r, [*entries])
    return Helper("map_of_entries", prongs, sequence_type("map(*)"), (e.duplicate_code,))


@streams(i.SourceDocument)
def _source_document(r: Rewriter, e: i.SourceDocument, want: Want) -> Expr:
    e.href = r.rewrite(e.href, VALUE)
    return e


@streams(x.Call)
def _call(r: Rewriter, e: x.Call, want: Want) -> Expr | None:
    if not e.arguments or not r.facts(e.arguments[0]).consumes:
        return _inserting(r, e, want) if e.function.name == "fn:insert-before" else by_operands(r, e, want)
    name, first = e.function.name, e.arguments[0]
    if name == "fn:count":
        return Helper("passing_count", r.passing(first), t.ONE_INTEGER)
    if name in ("fn:boolean", "fn:not"):
        e.arguments[0] = r.truth(first)
    elif name in ("fn:exists", "fn:empty"):
        e.arguments[0] = _head(r, first)
    elif name in _SHORTENED and (
        name[3] != "m" or (len(e.arguments), e.static.collation) == (1, CODEPOINT_COLLATION)
    ):
        shortening = "short_" + name[3:].replace("-", "_")
        e.arguments[0] = Helper(shortening, r.atoms(first), sequence_type("xs:anyAtomicType*"))
    elif name in COPYING or name == "fn:data":
        return r.looped(r.each(r.passing(first), lambda item: _with_first(e, item)), want)
    elif r.an.usages.get(first) is TRANSMISSION:
        return _part(r, e, want)
    else:
        return by_operands(r, e, want)
    return e


@streams(x.CallFunction)
def _call_function(r: Rewriter, e: x.CallFunction, want: Want) -> Expr | None:
    declared, first = e.function.parameters[0].type, r.facts(e.arguments[0])
    takes_one_node = not declared.occurrence and usage_for(declared) is NAVIGATION
    if (
        e.function.streamability != "absorbing"
        or first.is_grounded
        or not (first.consumes and takes_one_node)
    ):
        return by_operands(r, e, want)
    required = (str(declared), "XPTY0004", "argument 1 of the function")
    node = Helper("passing_checked", r.passing(e.arguments[0]), None, required, location=e.location)
    return r.each(node, lambda item: _with_first(e, item))


def _with_first(e: x.Call | x.CallFunction, argument: Expr) -> Expr:
    e.arguments[0] = argument
    return e


def _head(r: Rewriter, e: Expr) -> Expr:
    return Helper("passing_item", r.passing(e), extra=[x.Literal(1)])


def _argument(e: x.Call, index: int) -> Expr:
    role = f"argument {index + 1} of {e.function.name[3:]}()"
    return x.Convert(
        e.arguments[index], e.function.parameter(index).type, "XPTY0004", role, location=e.location
    )


def _part(r: Rewriter, e: x.Call, want: Want) -> Expr | None:
    """A function that gives some of the items of its first argument."""
    name, first = e.function.name, e.arguments[0]
    part: Expr
    if name == "fn:head":
        part = _head(r, first)
    elif name in ("fn:tail", "fn:subsequence"):
        bounds = [_argument(e, index) for index in range(1, len(e.arguments))] or [x.Literal(2.0)]
        part = Helper("passing_range", r.passing(first), extra=bounds)
    elif name == "fn:remove":
        focus, place = Focus(), Variable("place")
        differs = x.Comparison("ne", x.Reference(focus.position), x.Reference(place), False, r.static)
        part = x.Let(place, _argument(e, 1), kept_if(r.passing(first), focus, differs))
    elif name == "fn:outermost" and is_ordered(r, first):
        part = Helper("passing_outermost", r.passing(first))
    elif name in _CARDINALITIES:
        part = Helper(
            "passing_checked",
            r.passing(first),
            None,
            (*_CARDINALITIES[name], f"the argument of {name[3:]}()"),
        )
    elif name == "fn:unordered":
        part = r.passing(first)
    elif name == "fn:insert-before":
        return _inserting(r, e, want)
    elif name == "xslc:populated" and (wanted := _at_once(r, e, want)):
        return _with_first(e, r.rewrite(first, wanted)) if wanted is not ATOMS else None
    else:
        return by_operands(r, e, want)
    return r.delivered(part, want)


def _inserting(r: Rewriter, e: x.Call, want: Want) -> Expr | None:
    if r.facts(e.arguments[1]).consumes:
        return by_operands(r, e, want)
    first, place, inserted = r.passing(e.arguments[0]), _argument(e, 1), r.passing(e.arguments[2])
    members = x.ArrayConstructor([Passing([first]), Passing([inserted])])
    return r.delivered(
        Helper("passing_insertion", members, ANY_SEQUENCE, extra=[place], takes_item=True), want
    )
