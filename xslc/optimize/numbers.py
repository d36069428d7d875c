"""Takes needless conversions out of XPath 1.0's arithmetic, in which every number is a double."""

from __future__ import annotations

from collections import Counter

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import literal, reference, typed, update
from xslc.ir.lowered import Recast
from xslc.ir.program import Program, Template
from xslc.ir.safety import can_speculate
from xslc.optimize.rewriting import rewrite

# A parameter that is read as a number this often is converted once, at the start of its template.
_FEWEST_READINGS = 3


def simplify_numbers(program: Program) -> None:
    rewrite(program, {x.Comparison: [_of_integers]}, containing=Recast)
    for template in program.templates:
        if template.parameters:
            _convert_once(template)


def _integer(e: Expr) -> Expr | None:
    """The integer that has been made a double, if a comparison with a small one cannot tell them apart."""
    if type(e) is Recast and e.to in ("number", "double") and t.is_one(e.operand.type, "integer"):
        return e.operand
    return None


def _of_integers(e: x.Comparison) -> Expr | None:
    left, right = _integer(e.left), e.right
    if not e.native or left is None or type(right) is not x.Literal:
        return None
    if type(right.value) not in (int, float) or not abs(right.value) < 2**31 or right.value % 1:
        return None
    e.left, e.right = left, literal(int(right.value))
    return update(e)


def _converted_variable(e: Expr) -> Variable | None:
    if type(e) is Recast and e.to == "number" and not e.type.occurrence and type(e.operand) is x.Reference:
        return e.operand.variable if can_speculate(e) else None
    return None


def _convert_once(template: Template) -> None:
    parameters = {parameter.variable for parameter in template.parameters}
    readings = [e for e in template.body.find(Recast) if _converted_variable(e) in parameters]
    counts = Counter([_converted_variable(e) for e in readings])
    numbers: dict[Variable, Variable] = {}

    def replaced(e: Expr) -> Expr:
        variable = _converted_variable(e)
        if variable is not None and counts[variable] >= _FEWEST_READINGS:
            if variable not in numbers:
                number = numbers[variable] = Variable(variable.name + "_number", e.type)
                number.value, number.ordering = e, e.ordering
            return reference(numbers[variable]).at(e.location)
        if e.kinds & Recast.KIND and not parameters.isdisjoint(e.free):
            e.replace_children(replaced)
            if type(e) is x.Let:
                e.variable.value = e.value
            update(e)
        return e

    if max(counts.values(), default=0) >= _FEWEST_READINGS:
        template.body = replaced(template.body)
        for number in reversed(numbers.values()):
            assert number.value is not None
            template.body = typed(x.Let(number, number.value, template.body, location=template.body.location))
