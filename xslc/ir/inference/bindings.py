"""Variables, sequences, conditionals and loops: the constructs that XPath and XSLT share."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import safety
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.facts import NO_STATIC, typed
from xslc.ir.inference.analyzer import Analyzer, bind, bind_focus, infers
from xslc.ir.inference.conversions import converted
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
    return e


@infers(x.Fail)
def _fail(an: Analyzer, e: x.Fail) -> Expr:
    e.type = t.NEVER
    return e


@infers(x.GlobalReference)
def _global_reference(an: Analyzer, e: x.GlobalReference) -> Expr:
    variable = e.variable
    infer_global(an, variable)
    e.type, e.ordering = variable.type, variable.ordering
    return e


def infer_global(an: Analyzer, variable: GlobalVariable) -> None:
    """Whatever refers to a global while its own value is being typed settles its type as declared."""
    if variable in an.started:
        an.settled.add(variable)
        return
    an.started.add(variable)
    variable.type, variable.effects = variable.declared or ANY_SEQUENCE, safety.FAILS
    bind_focus(variable.focus, ANY_ITEM, may_be_absent=True)
    value = variable.value = an.infer(variable.value)
    if variable not in an.settled:
        variable.effects = safety.effects_of_reading(variable)
        if not variable.is_parameter:
            variable.type, variable.ordering = value.type, value.ordering
    an.settled.add(variable)


@infers(x.Inherited)
def _inherited(an: Analyzer, e: x.Inherited) -> Expr:
    e.type = sequence_type(_INHERITED[e.name])
    return e


@infers(x.Sequence, i.Fork)
def _sequence(an: Analyzer, e: x.Sequence | i.Fork) -> Expr:
    items = [an.infer(item) for item in e.items]
    return items[0] if len(items) == 1 else x.Sequence(items)


@infers(x.Let)
def _let(an: Analyzer, e: x.Let) -> Expr:
    value = e.value = an.infer(e.value)
    # The type of a value that can only fail tells nothing of how the body holds it.
    bind(e.variable, None if value.type is t.NEVER else value.type, value.ordering)
    e.variable.value = value
    e.body = an.infer(e.body)
    return e


@infers(x.ForEach)
def _for_each(an: Analyzer, e: x.ForEach) -> Expr:
    e.select = an.infer(e.select)
    bind_focus(e.focus, item_of(e.select))
    e.body = an.infer(e.body)
    return e


def item_of(select: Expr) -> ItemType:
    item = select.type.item
    return ANY_ITEM if item is t.NO_ITEM else item


@infers(x.Quantified)
def _quantified(an: Analyzer, e: x.Quantified) -> Expr:
    e.select = an.infer(e.select)
    bind(e.variable, SequenceType(item_of(e.select)))
    e.condition = an.infer(e.condition)
    e.type = t.ONE_BOOLEAN
    return e


@infers(x.Choose)
def _choose(an: Analyzer, e: x.Choose) -> Expr:
    for branch in e.branches:
        branch.condition = an.infer(branch.condition)
        branch.body = an.infer(branch.body)
    e.otherwise = an.infer(e.otherwise)
    return e


@infers(i.Try)
def _try(an: Analyzer, e: i.Try) -> Expr:
    e.body = an.infer(e.body)
    for catch in e.catches:
        for variable in catch.variables.values():
            bind(variable)
        catch.body = an.infer(catch.body)
    e.type = t.either([e.body.type, *(catch.body.type for catch in e.catches)])
    return e


@infers(i.Captured)
def _captured(an: Analyzer, e: i.Captured) -> Expr:
    e.content = an.infer(e.content)
    return e


@infers(i.Iterate)
def _iterate(an: Analyzer, e: i.Iterate) -> Expr:
    e.select = an.infer(e.select)
    for parameter in e.parameters:
        parameter.default = an.infer(parameter.default)
        bind(parameter.variable)
    e.on_completion = an.infer(e.on_completion)
    bind_focus(e.focus, item_of(e.select))
    an.iterations.append(e)
    e.body = an.infer(e.body)
    an.iterations.pop()
    e.type = SequenceType(t.either([e.body.type, e.on_completion.type]).item, "*")
    return e


@infers(i.NextIteration)
def _next_iteration(an: Analyzer, e: i.NextIteration) -> Expr:
    declared = {parameter.name: parameter.variable.type for parameter in an.iterations[-1].parameters}
    for each in e.parameters:
        each.value = converted(an, an.infer(each.value), declared[each.name], "XTTE0590", f"${each.name}")
    e.type = t.EMPTY
    return e


@infers(i.Break)
def _break(an: Analyzer, e: i.Break) -> Expr:
    e.content = an.infer(e.content)
    return e


@infers(x.Pattern)
def _pattern(an: Analyzer, e: x.Pattern) -> Expr:
    e.alternatives = alternatives_of(e, NO_STATIC)
    e.expression = typed(x.Sequence([]))
    subjects: list[Variable] = [alternative.variable for alternative in e.alternatives]
    bind_focus(e.focus, t.either([subject.type for subject in subjects]).item)
    for alternative in e.alternatives:
        bind(alternative.variable)
        alternative.condition = alternative.condition and an.infer(alternative.condition)
    e.type = t.ONE_BOOLEAN
    return e
