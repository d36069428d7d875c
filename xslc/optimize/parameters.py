"""Types for the parameters that declare none, from all the values that are passed to them.

One that declares a type needs no check where all those values have it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.estimates import estimate
from xslc.ir.patterns import matched_type
from xslc.ir.program import Function, Program
from xslc_runtime.model.values.types import SequenceType, is_sequence_subtype

# No instruction can stand within these.
_ONLY_XPATH = frozenset(
    [x.Literal, x.Reference, x.GlobalReference, x.Path, x.Step, x.Comparison, x.Arithmetic, x.Pattern]
)
# Through these, any function may be called with any arguments.
_DYNAMIC = frozenset(["xslc:function-lookup", "xslc:evaluate", "xslc:dyn-evaluate", "xslc:dyn-map"])


def infer_parameters(program: Program) -> None:
    """Each type starts as that of no value, and widens until it holds for all that flows into it."""
    if program.takes_initial_parameters or program.stands_alone:
        return
    parameters = [each for template in program.templates for each in template.parameters]
    functions = _closed_functions(program)
    if not parameters and not functions:
        return
    for function in functions:
        function.inferred = {each for each in function.parameters if each.type == ANY_SEQUENCE}
    # What reaches a rule, or goes through the tunnel, is known only by name. One variable stands for each.
    by_name: ByName = defaultdict(lambda: Variable("supplied", t.NEVER))
    flows, loops = _flows(program, by_name, with_calls=bool(functions))
    flows[:0] = [(each.variable, each.default) for each in parameters if each.declared is None]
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
    for each in () if program.declares_streaming else parameters:
        supplied = by_name.get((each.name, each.tunnel))
        # A function of another signature matches, and yet has to be coerced.
        if supplied and each.declared and t.family(each.declared.item) != "function":
            each.always_fits = is_sequence_subtype(supplied.type, each.declared)


def _closed_functions(program: Program) -> list[Function]:
    """The functions with an untyped parameter, of which every call is known."""
    entries = program.packages[0].functions.values()
    public = {function for visibility, function in entries if visibility in ("public", "final")}
    functions = [
        function
        for function in program.functions
        if function not in public
        and function.template is None
        and any(each.type == ANY_SEQUENCE for each in function.parameters)
    ]
    if not functions or program.declares_streaming:
        return []
    calls = (e for body in _bodies(program, with_patterns=True) for e in body.walk() if type(e) is x.Call)
    return [] if any(call.function.name in _DYNAMIC for call in calls) else functions


def _widen(variable: Variable, found: SequenceType) -> bool:
    known = variable.type
    if known.item is found.item and known.occurrence == found.occurrence:
        return False
    wider = variable.type = t.either([known, found])
    return wider.item is not known.item or wider.occurrence != known.occurrence


Flows = list[tuple[Variable, Expr]]
ByName = dict[tuple[str, bool], Variable]


def _flows(program: Program, by_name: ByName, with_calls: bool) -> tuple[Flows, Flows]:
    """Each variable with a value that it may take, and each context item with what it runs over."""
    flows: Flows = []
    loops: Flows = []
    rules = {rule.template for mode in program.modes for rule in mode.rules}
    for template in program.templates:
        for each in template.parameters:
            if each.declared is None and (each.tunnel or template in rules):
                flows.append((each.variable, x.Reference(by_name[each.name, each.tunnel])))
    waiting = list(_bodies(program, with_patterns=with_calls))
    passed_over = () if with_calls else _ONLY_XPATH
    while waiting:
        e = waiting.pop()
        if type(e) is x.Let:
            flows.append((e.variable, e.value))
        elif type(e) is x.ForEach:
            loops.append((e.focus.item, e.select))
        elif type(e) is x.CallFunction:
            pairs = zip(e.function.parameters, e.arguments, strict=True)
            flows += [pair for pair in pairs if pair[0] in e.function.inferred]
        elif with_calls and (foci := _foci(e)):
            loops += foci
        elif isinstance(e, i.CallTemplate | i.ApplyTemplates | i.NextMatch):
            for given in e.parameters:
                if given.tunnel or type(e) is not i.CallTemplate:
                    flows.append((by_name[given.name, given.tunnel], given.value))
                else:
                    takers = (each for each in e.template.parameters if each.name == given.name)
                    flows += [(each.variable, given.value) for each in takers if each.declared is None]
        waiting += [child for child in reversed(e.children()) if type(child) not in passed_over]
    return flows, loops


def _foci(e: Expr) -> Flows:
    """The context items that an expression sets, where that is not by a plain loop."""
    if type(e) is x.Path:
        return [(e.focus.item, e.left)]
    if type(e) is x.Filter:
        return [(e.predicate.focus.item, e.base)]
    if type(e) is x.Step:
        return [(predicate.focus.item, e) for predicate in e.predicates]
    return [(e.population_focus.item, e.select)] if type(e) is i.ForEachGroup else []


def _bodies(program: Program, with_patterns: bool) -> Iterator[Expr]:
    for template in program.templates:
        yield from template.parameters
        yield template.body
    yield from (function.body for function in program.functions)
    yield from (variable.value for variable in program.variables)
    for package in program.packages:
        for key in package.keys.values():
            yield from (each.use for each in key.definitions)
        for accumulator in package.accumulators.values():
            yield accumulator.initial
            yield from (rule.select for rule in accumulator.rules)
    if with_patterns:
        yield from (pattern.expression for pattern in program.patterns())
