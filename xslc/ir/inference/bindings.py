"""Variables, sequences, conditionals and loops: the constructs that XPath and XSLT share."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, INVOKES, JUMPS, TRAITS, Expr, Variable
from xslc.ir.inference.analyzer import Analyzer, infers, literal
from xslc.ir.inference.conversions import converted, in_any_order, type_choice
from xslc.ir.lowered import Remembered
from xslc.ir.patterns import alternatives_of
from xslc.ir.program import GlobalVariable
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import ANY_ITEM, ItemType, SequenceType

_INHERITED = {
    "group": "item()+",
    "grouping-key": "xs:anyAtomicType*",
    "regex-groups": "xs:string*",
    "output-uri": "xs:anyURI?",
}


@infers(x.Literal)
def _literal(an: Analyzer, e: x.Literal) -> Expr:
    return literal(e.value)


@infers(x.Fail)
def _fail(an: Analyzer, e: x.Fail) -> Expr:
    e.type = t.NEVER
    return e


@infers(x.Reference)
def _reference(an: Analyzer, e: x.Reference) -> Expr:
    variable = e.variable
    variable.used = True
    an.free |= variable.bit
    e.type, e.ordering = variable.type, variable.ordering
    return e


@infers(x.GlobalReference)
def _global_reference(an: Analyzer, e: x.GlobalReference) -> Expr:
    variable = e.variable
    infer_global(an, variable)
    e.type, e.ordering = variable.type, variable.ordering
    return e


def infer_global(an: Analyzer, variable: GlobalVariable) -> None:
    """Whatever refers to a global while its own value is being typed settles its type as declared."""
    if variable in an.all_facts:
        an.finished.add(variable)
        return
    variable.type = variable.declared or ANY_SEQUENCE

    def analyze() -> None:
        focus = variable.focus
        an.bind_focus(focus, ANY_ITEM)
        focus.item.may_be_absent = focus.position.may_be_absent = focus.size.may_be_absent = True
        variable.value = an.infer(variable.value)

    an.component(variable, analyze)
    if variable not in an.finished and not variable.is_parameter:
        variable.type, variable.ordering = variable.value.type, variable.value.ordering
    an.finished.add(variable)


@infers(x.Inherited)
def _inherited(an: Analyzer, e: x.Inherited) -> Expr:
    an.features.add(e.name)
    an.free |= INVOKES
    e.type = sequence_type(_INHERITED[e.name])
    return e


@infers(x.Sequence, i.Fork)
def _sequence(an: Analyzer, e: x.Sequence | i.Fork) -> Expr:
    items: list[Expr] = []
    for item in e.items:
        item = an.infer(item)
        items += item.items if type(item) is x.Sequence else (item,)
    if len(items) == 1:
        return items[0]
    return x.Sequence(items, type=t.concatenated([item.type for item in items]))


@infers(x.Let)
def _let(an: Analyzer, e: x.Let) -> Expr:
    value = e.value = an.infer(e.value)
    # The type of a value that can only fail tells nothing of how the body holds it.
    an.bind(e.variable, None if value.type is t.NEVER else value.type, value.ordering)
    e.variable.value = value
    body = e.body = an.infer(e.body)
    if not (body.free & e.variable.bit) and type(value) is not i.Captured:
        return body
    e.type, e.ordering = body.type, body.ordering
    return e


@infers(x.ForEach)
def _for_each(an: Analyzer, e: x.ForEach) -> Expr:
    select = e.select = an.infer(e.select)
    an.bind_focus(e.focus, item_of(select))
    body = e.body = an.infer(e.body)
    e.type = t.mapped(select.type, body.type)
    e.ordering = 0 if select.type.allows_many else body.ordering
    return e


def item_of(select: Expr) -> ItemType:
    item = select.type.item
    return ANY_ITEM if item is t.NO_ITEM else item


@infers(x.Quantified)
def _quantified(an: Analyzer, e: x.Quantified) -> Expr:
    e.select = in_any_order(an.infer(e.select))
    an.bind(e.variable, SequenceType(item_of(e.select)))
    e.condition = in_any_order(an.infer(e.condition))
    e.type = t.ONE_BOOLEAN
    return e


@infers(x.Choose)
def _choose(an: Analyzer, e: x.Choose) -> Expr:
    for branch in e.branches:
        branch.condition = in_any_order(an.infer(branch.condition))
        branch.body = an.infer(branch.body)
    e.otherwise = an.infer(e.otherwise)
    type_choice(e)
    return e


@infers(i.Try)
def _try(an: Analyzer, e: i.Try) -> Expr:
    e.body = an.infer(e.body)
    for catch in e.catches:
        for variable in catch.variables.values():
            an.bind(variable)
        catch.body = an.infer(catch.body)
    e.type = t.either([e.body.type, *(catch.body.type for catch in e.catches)])
    return e


@infers(i.Captured)
def _captured(an: Analyzer, e: i.Captured) -> Expr:
    e.content = an.infer(e.content)
    e.type = e.content.type
    return e


@infers(i.Iterate)
def _iterate(an: Analyzer, e: i.Iterate) -> Expr:
    e.select = an.infer(e.select)
    for parameter in e.parameters:
        parameter.default = an.infer(parameter.default)
        an.bind(parameter.variable)
    e.on_completion = an.infer(e.on_completion)
    an.bind_focus(e.focus, item_of(e.select))
    an.iterations.append(e)
    e.body = an.infer(e.body)
    an.iterations.pop()
    an.free &= ~JUMPS
    e.type = SequenceType(t.either([e.body.type, e.on_completion.type]).item, "*")
    return e


@infers(i.NextIteration)
def _next_iteration(an: Analyzer, e: i.NextIteration) -> Expr:
    declared = {parameter.name: parameter.variable.type for parameter in an.iterations[-1].parameters}
    for each in e.parameters:
        each.value = converted(an, an.infer(each.value), declared[each.name], "XTTE0590", f"${each.name}")
    an.free |= JUMPS
    e.type = t.EMPTY
    return e


@infers(i.Break)
def _break(an: Analyzer, e: i.Break) -> Expr:
    e.content = an.infer(e.content)
    an.free |= JUMPS
    e.type = e.content.type
    return e


@infers(Remembered)
def _remembered(an: Analyzer, e: Remembered) -> Expr:
    body = e.body = an.infer(e.body)
    if body.free & ~sum(key.bit for key in e.keys) & ~TRAITS:
        return body
    e.type = body.type
    return e


@infers(x.Pattern)
def _pattern(an: Analyzer, e: x.Pattern) -> Expr:
    e.alternatives = alternatives_of(e, an.static)
    e.expression = x.Sequence([])
    subjects: list[Variable] = [alternative.variable for alternative in e.alternatives]
    an.bind_focus(e.focus, t.either([subject.type for subject in subjects]).item)
    for alternative in e.alternatives:
        an.bind(alternative.variable)
        condition = alternative.condition and an.infer(alternative.condition)
        alternative.condition = (
            None if type(condition) is x.Literal and condition.value is True else condition
        )
    e.type = t.ONE_BOOLEAN
    return e
