"""Types for template parameters that declare none, from all the values that are passed to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.estimates import estimate
from xslc.ir.patterns import matched_type
from xslc.ir.program import Program
from xslc_runtime.values.types import SequenceType

# No instruction can stand within these.
_ONLY_XPATH = frozenset(
    [x.Literal, x.Reference, x.GlobalReference, x.Path, x.Step, x.Comparison, x.Arithmetic, x.Pattern]
)


def infer_parameters(program: Program) -> None:
    """Each type starts as that of no value, and widens until it holds for all that flows into it."""
    open_ones = [
        each for template in program.templates for each in template.parameters if each.declared is None
    ]
    if not open_ones:
        return
    flows, loops = _flows(program, open_ones)
    for mode in program.modes:
        for rule in mode.rules:
            if rule.template.name is None:
                rule.template.focus.item.type = t.NEVER
    for mode in program.modes:
        for rule in mode.rules:
            item = rule.template.focus.item
            item.type = t.either([item.type, SequenceType(matched_type(rule.pattern))])
    for variable, _ in flows + loops:
        variable.type = t.NEVER
    changed = True
    while changed:
        changed = False
        for pairs in (loops, flows):
            for variable, value in pairs:
                found = estimate(value)
                changed |= _widen(variable, SequenceType(found.item) if pairs is loops else found)
    for variable, _ in flows + loops:
        if variable.type.item is t.NO_ITEM:
            variable.type = ANY_SEQUENCE


def _widen(variable: Variable, found: SequenceType) -> bool:
    known = variable.type
    if known.item is found.item and known.occurrence == found.occurrence:
        return False
    wider = variable.type = t.either([known, found])
    return wider.item is not known.item or wider.occurrence != known.occurrence


Flows = list[tuple[Variable, Expr]]


def _flows(program: Program, parameters: list[i.Parameter]) -> tuple[Flows, Flows]:
    """Each variable with a value that it may take, and each context item with what it runs over."""
    flows: Flows = [(each.variable, each.default) for each in parameters]
    loops: Flows = []
    rules = {rule.template for mode in program.modes for rule in mode.rules}
    # What reaches a rule, or goes through the tunnel, is known only by name. One variable stands for each.
    by_name: dict[tuple[str, bool], Variable] = defaultdict(lambda: Variable("supplied", t.NEVER))
    for template in program.templates:
        for each in template.parameters:
            if each.declared is None and (each.tunnel or template in rules):
                flows.append((each.variable, x.Reference(by_name[each.name, each.tunnel])))
    waiting = list(_bodies(program))
    while waiting:
        e = waiting.pop()
        if type(e) is x.Let:
            flows.append((e.variable, e.value))
        elif type(e) is x.ForEach:
            loops.append((e.focus.item, e.select))
        elif isinstance(e, i.CallTemplate | i.ApplyTemplates | i.NextMatch):
            for given in e.parameters:
                if given.tunnel or type(e) is not i.CallTemplate:
                    flows.append((by_name[given.name, given.tunnel], given.value))
                else:
                    takers = (each for each in e.template.parameters if each.name == given.name)
                    flows += [(each.variable, given.value) for each in takers if each.declared is None]
        waiting += [child for child in reversed(e.children()) if type(child) not in _ONLY_XPATH]
    return flows, loops


def _bodies(program: Program) -> Iterator[Expr]:
    for template in program.templates:
        yield from template.parameters
        yield template.body
    yield from (function.body for function in program.functions)
    yield from (variable.value for variable in program.variables)
    for package in program.packages:
        yield from (each.use for key in package.keys.values() for each in key.definitions)
        yield from (rule.select for each in package.accumulators.values() for rule in each.rules)
