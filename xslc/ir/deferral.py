"""Marks the values whose errors must wait until the value is read, as they do in Saxon.

Saxon evaluates variables, parameters and arguments lazily, and stylesheets rely on it: they cast a value
first, and test whether it is there later. We compute the value at once, which is faster, and keep its error
in its place. That is needed only where the value can fail and may stay unread, which this analysis finds.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import safety
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import summarize, typed
from xslc.ir.lowered import Deferred, ItemAt
from xslc.ir.program import Program

_LOOPS = (x.ForEach, x.Quantified, i.Iterate, i.ForEachGroup, i.AnalyzeString, i.Sort)
_WITH_FLOWS = (x.Let, x.CallFunction, i.CallTemplate, i.ApplyTemplates, i.NextMatch, i.Iterate)


class _Flow(NamedTuple):
    """A value on its way to variables. `defer`, for one that is passed, makes its caller pass the error."""

    value: Expr
    targets: list[Variable]
    defer: Callable[[], None] | None = None
    # Whether one of the targets surely gets it. A rule may not match, and a tunnel may lead nowhere.
    arrives: bool = True
    # Whether the target belongs to the declaration that has the value, and is not one of its parameters.
    is_local: bool = False


class FailingArguments:
    """What `defer_errors` needs to know of the declarations that it is not given."""

    def __init__(self) -> None:
        # The declarations with any value whose error must wait.
        self.owners: set[object] = set()
        # Whether a parameter is sure to be read, where that has mattered.
        self.eager: dict[Variable, bool] = {}
        # What reaches a rule, or goes through the tunnel, is known only by name.
        self.by_name: dict[tuple[str, bool], list[Variable]] = defaultdict(list)


def find_failing_arguments(program: Program) -> None:
    """Mark the parameters that may be given an error. Callers and callees can then be finished apart."""
    found = program.failing_arguments = FailingArguments()
    readers = _Readers(program.expressions(), program)
    readers.add_parameters()
    marked: list[Variable] = []
    for flow in readers.failing():
        found.owners.add(readers.owners[flow.value])
        readers.mark(flow)
        marked += flow.targets if flow.is_local else ()
    for variable in marked:
        variable.may_fail = variable.receives_errors = False
    found.eager = readers.eager_parameters()


def defer_errors(program: Program) -> None:
    found = program.failing_arguments
    readers = _Readers([pair for pair in program.expressions() if pair[0] in found.owners], program)
    for flow in readers.failing():
        if flow.is_local:
            readers.mark(flow)
        if flow.defer and all(target.receives_errors for target in flow.targets):
            flow.defer()


def _can_wait(value: Expr) -> bool:
    if type(value) in (i.Captured, x.Fail) or not safety.can_drop(value):
        return False
    if type(value) is x.Convert and not value.free and not value.operand.effects:
        # A constant of the wrong type is a mistake, which Saxon reports when it compiles.
        return False
    # XSLT 1.0 processors run the templates in a variable at once, so nothing written for them needs this.
    return not (type(value) is i.Document and value.static.compatible and safety.uses_templates(value))


def _defer_parameter(given: i.WithParam) -> None:
    given.value = typed(Deferred(given.value))
    summarize(given)


def _defer_default(parameter: i.Parameter) -> None:
    parameter.default = typed(Deferred(parameter.default))
    summarize(parameter)


def _defer_argument(call: x.CallFunction, index: int) -> None:
    call.arguments[index] = typed(Deferred(call.arguments[index]))


class _Readers:
    """Where each value goes, and whether it is sure to be read there."""

    def __init__(self, roots: Iterable[tuple[object, Expr]], program: Program) -> None:
        self._flows: list[_Flow] = []
        # The declaration that each flow's value is in.
        self.owners: dict[Expr, object] = {}
        # For each variable, the expressions in which it is in scope.
        self._scopes: dict[Variable, list[Expr]] = {}
        self._eager: dict[Variable, bool] = {}
        self._program = program
        self._by_name = program.failing_arguments.by_name
        # The rules of one template in several modes share their pattern.
        for root, owner in {root: owner for owner, root in roots}.items():
            known = len(self._flows)
            for e in root.find(*_WITH_FLOWS):
                self._add_flows(e)
            self.owners.update({flow.value: owner for flow in self._flows[known:]})

    def add_parameters(self) -> None:
        program = self._program
        for function in program.functions:
            if function.memoize:
                self._eager.update(dict.fromkeys(function.parameters, True))
            self._scopes.update({variable: [function.body] for variable in function.parameters})
        for template in program.templates:
            for parameter in template.parameters:
                self._scopes[parameter.variable] = [*template.parameters, template.body]
                self._flows.append(_Flow(parameter.default, [parameter.variable]))
                self.owners[parameter.default] = template
                if parameter.tunnel or template.match is not None:
                    self._by_name[parameter.name, parameter.tunnel].append(parameter.variable)

    def eager_parameters(self) -> dict[Variable, bool]:
        return {variable: is_eager for variable, is_eager in self._eager.items() if variable.value is None}

    def failing(self) -> Iterator[_Flow]:
        """The values whose errors must wait. Marking the targets of one may bring more."""
        waiting = [flow for flow in self._flows if flow.value.free or not safety.cannot_fail(flow.value)]
        waiting = [flow for flow in waiting if _can_wait(flow.value)]
        if self._program.declares_streaming:
            # A value that fails while it reads a stream leaves the stream in an unknown place.
            waiting = [flow for flow in waiting if not safety.has_side_effects(flow.value)]
        while failing := [flow for flow in waiting if safety.fails_on_some_data(flow.value)]:
            settled = set(map(id, failing))
            waiting = [flow for flow in waiting if id(flow) not in settled]
            yield from [flow for flow in failing if not (flow.arrives and self.is_eager(flow.targets[0]))]

    def mark(self, flow: _Flow) -> None:
        for target in flow.targets:
            target.may_fail = not self.is_eager(target)
            target.receives_errors |= flow.defer is not None

    def _add_flows(self, e: Expr) -> None:
        if type(e) is x.Let:
            self._scopes[e.variable] = [e.body]
            self._flows.append(_Flow(e.value, [e.variable], is_local=True))
        elif type(e) is x.CallFunction:
            for index, (argument, parameter) in enumerate(
                zip(e.arguments, e.function.parameters, strict=True)
            ):
                self._flows.append(_Flow(argument, [parameter], partial(_defer_argument, e, index)))
        elif type(e) is i.Iterate:
            self._add_iteration(e)
        elif isinstance(e, i.CallTemplate | i.ApplyTemplates | i.NextMatch):
            for given in e.parameters:
                target = _target(e, given)
                targets = [target] if target else self._by_name[given.name, given.tunnel]
                self._flows.append(
                    _Flow(given.value, targets, partial(_defer_parameter, given), bool(target))
                )

    def _add_iteration(self, e: i.Iterate) -> None:
        variables = {parameter.name: parameter.variable for parameter in e.parameters}
        for parameter in e.parameters:
            # There may be no further round, so only xsl:on-completion is sure to read a value.
            self._scopes[parameter.variable] = [*e.parameters, e.body, e.on_completion]
            defer = partial(_defer_default, parameter)
            self._flows.append(_Flow(parameter.default, [parameter.variable], defer, is_local=True))
        nested = {each for inner in e.body.find(i.Iterate) for each in inner.find(i.NextIteration)}
        for jump in e.body.find(i.NextIteration):
            for given in () if jump in nested else jump.parameters:
                defer = partial(_defer_parameter, given)
                self._flows.append(_Flow(given.value, [variables[given.name]], defer, is_local=True))

    def is_eager(self, variable: Variable) -> bool:
        """Whether an error in the variable's value is to be raised at once."""
        known = self._eager.get(variable)
        if known is not None:
            return known
        scope = self._scopes.get(variable)
        if scope is None:
            # It is a parameter of a declaration that has been left out, or is in another module.
            return self._program.stands_alone or self._program.failing_arguments.eager.get(variable, False)
        # A recursive call is taken to read it. If that proves wrong, what followed from it is forgotten.
        assumed = len(self._eager)
        self._eager[variable] = True
        body = scope[-1]
        if self._surely_reads(body, variable) or True in [_is_read_in_try(each, variable) for each in scope]:
            return True
        while len(self._eager) > assumed and variable.value is None:
            self._eager.popitem()
        self._eager[variable] = False
        return False

    def _surely_reads(self, e: Expr, variable: Variable) -> bool:
        while type(e) is x.Let and variable in e.free:
            if self._surely_reads(e.value, variable) and self.is_eager(e.variable):
                return True
            e = e.body
        if variable not in e.free:
            return False
        if type(e) is x.Reference:
            return True
        if type(e) is x.Choose:
            results = [e.otherwise, *[branch.body for branch in e.branches]]
            if False not in [self._surely_reads(each, variable) for each in results]:
                return True
        # Recursing through a generator would take C stack.
        return True in [self._surely_reads(part, variable) for part in self._surely_evaluated(e, variable)]

    def _surely_evaluated(self, e: Expr, variable: Variable) -> list[Expr]:
        if type(e) is x.Choose:
            return [e.branches[0].condition]
        if isinstance(e, _LOOPS) or type(e) is i.ApplyTemplates:
            return [e.select]
        if (type(e) is ItemAt or type(e) is x.Filter) and type(e.base) is x.Sequence:
            # In `(a, b)[1]`, b is a fallback.
            return e.base.items[:1]
        if isinstance(e, x.Logical | x.Filter | ItemAt | i.Try | i.Copy):
            return e.children()[:1]
        if type(e) is x.CallFunction:
            pairs = zip(e.arguments, e.function.parameters, strict=True)
            return [each for each, parameter in pairs if variable in each.free and self.is_eager(parameter)]
        if type(e) is i.CallTemplate:
            given = [(each, _target(e, each)) for each in e.parameters if variable in each.free]
            return [each for each, target in given if target and self.is_eager(target)]
        return [] if isinstance(e, x.InlineFunction | i.NextMatch) else e.children()


def _target(e: Expr, given: i.WithParam) -> Variable | None:
    """The parameter that surely gets this value."""
    if type(e) is i.CallTemplate and not given.tunnel:
        return next(
            each.variable for each in e.template.parameters if each.name == given.name and not each.tunnel
        )
    return None


def _is_read_in_try(e: Expr, variable: Variable) -> bool:
    """Neither xsl:try nor a pattern may catch the error of a variable declared outside it (XSLT 8.3)."""
    return variable in e.free and any(variable in each.free for each in e.find(i.Try, x.Pattern))
