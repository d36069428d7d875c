"""Computes once what a loop does not change, and what one template or function asks for several times.

A cheap expression that cannot fail is moved before its loop. Any other stays where it is, and its value is
cached when it is first needed, so nothing is evaluated that was not before.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import is_call, reference, summarize, typed
from xslc.ir.fingerprints import fingerprint
from xslc.ir.lowered import (
    Cached,
    ChildPath,
    ComputedStep,
    Deferred,
    Join,
    Memoized,
    NewCache,
    OnAxis,
    PerTree,
)
from xslc.ir.naming import subject_name, value_name
from xslc.ir.program import Program
from xslc.ir.safety import APPLYING, can_share, can_speculate, fails_on_some_data
from xslc.ir.tail_calls import tail_calls

_LOOPS = (x.ForEach, x.Quantified, x.Predicate, i.Iterate, i.ForEachGroup, i.AnalyzeString, i.SortKey)
_LOOP_KINDS = sum(each.KIND for each in _LOOPS)
# An expression with one of these in it costs enough to be cached.
_COSTLY = _LOOP_KINDS | x.CallFunction.KIND | x.SetOperation.KIND | Join.KIND | x.InlineFunction.KIND
# One with none of these costs too little to be moved.
_WORK = x.Step.KIND | ChildPath.KIND | x.Call.KIND | x.Cast.KIND | x.Arithmetic.KIND | x.Convert.KIND
# These are evaluated elsewhere, or at another time.
_OPAQUE = (x.InlineFunction, x.Pattern, PerTree, Memoized, i.Number)
# These are no values of their own, or lead to a tail call.
_STRUCTURES = (x.Let, x.Choose, x.Sequence, Deferred, x.Reference, x.Literal, x.Step)
_LEFT_ALONE = _STRUCTURES + _OPAQUE
_LONG_AXES = ("following", "preceding", "following-sibling", "preceding-sibling")


class _Scope:
    """An expression in which some variables have their values, and the bindings that go before it."""

    def __init__(self, variables: frozenset[Variable], is_loop: bool) -> None:
        self.variables = variables
        self.is_loop = is_loop
        self.caches: dict[Hashable, Variable] = {}
        self.bindings: list[Variable] = []
        # For the body of a loop: the bindings that go before the whole loop.
        self.before_loop: list[Variable] = []


def share_values(program: Program) -> None:
    if program.declares_streaming:
        return
    for template in program.templates:
        template.body = _shared(template.body, frozenset())
    for function in program.functions:
        function.body = _shared(function.body, frozenset(tail_calls(function.body, pushed=False)))
    for variable in program.variables:
        variable.value = _shared(variable.value, frozenset())


def _shared(root: Expr, tail_calls: frozenset[Expr]) -> Expr:
    if not root.kinds & _COSTLY:
        return root
    return _Sharer(root, tail_calls).within(root, _Scope(frozenset(), False), True)


class _Sharer:
    def __init__(self, root: Expr, tail_calls: frozenset[Expr]) -> None:
        self._tail_calls = tail_calls
        self._scopes: list[_Scope] = []
        self._keys: dict[Expr, Hashable] = {}
        self._changes = 0
        self._loops = 0
        similar: dict[Hashable, list[Expr]] = defaultdict(list)
        self._survey(root, similar)
        for group in similar.values():
            self._keys.update({e: fingerprint(e) if len(group) > 1 else e for e in group})
        self._counts = Counter(self._keys.values())

    def _survey(self, e: Expr, similar: dict[Hashable, list[Expr]]) -> None:
        if self._is_worth_caching(e):
            similar[e.kinds, e.free].append(e)
        for child in _visited_children(e):
            if child.kinds & _COSTLY:
                self._survey(child, similar)

    def _is_worth_caching(self, e: Expr) -> bool:
        if e.is_part or isinstance(e, _LEFT_ALONE) or not can_share(e) or e in self._tail_calls:
            return False
        if not e.type.allows_many or type(e) is x.CallFunction or is_call(e, *APPLYING):
            return e.type.occurrence != "0" and e.type.item is not t.NO_ITEM
        # A caller may want only the first items, and the rest may be many, or fail.
        steps = e.find(x.Step, ComputedStep, OnAxis)
        return not fails_on_some_data(e) and not any(
            getattr(step, "axis", "") in _LONG_AXES for step in steps
        )

    def within(self, e: Expr, scope: _Scope, repeats: bool) -> Expr:
        self._scopes.append(scope)
        self._loops += scope.is_loop
        e = self._visit(e, repeats)
        self._loops -= scope.is_loop
        self._scopes.pop()
        return _bound(scope.bindings, e)

    def _visit(self, e: Expr, repeats: bool, before: list[Variable] | None = None) -> Expr:
        """With `repeats`, an expression that occurs more than once is shared too."""
        if not e.kinds & (_COSTLY | _WORK if self._loops else _COSTLY):
            return e
        home, loop = self._home(e)
        key = self._keys.get(e)
        if key is not None and repeats and self._counts[key] > 1:
            if key not in home.caches:
                home.caches[key] = self._new_cache(e, home.bindings)
            return self._cached(e, home.caches[key])
        if loop is not None and key is not None:
            return self._cached(e, self._new_cache(e, loop.before_loop))
        if loop is not None and _is_worth_moving(e):
            variable = Variable(value_name(e), e.type)
            variable.ordering, variable.value = e.ordering, e
            loop.before_loop.append(variable)
            self._changes += 1
            return reference(variable).at(e.location)
        return self._visit_children(e, repeats, before)

    def _visit_children(self, e: Expr, repeats: bool, before: list[Variable] | None = None) -> Expr:
        """A clause adds to `before`, which is its construct's list of what goes before it."""
        own: list[Variable] = [] if before is None else before
        if isinstance(e, _OPAQUE):
            return e
        variables, changes = frozenset(e.binds()), self._changes
        skipped = set(e.children()) - {e.base, e.wanted} if type(e) is Join else ()
        outside = getattr(e, "value" if type(e) is x.Let else "select", None) if not e.is_part else None
        is_loop = isinstance(e, _LOOPS) and (outside is None or outside.type.allows_many)
        is_loop &= before is not None or not e.is_part

        def visit(child: Expr) -> Expr:
            if not child.kinds & (_COSTLY | _WORK) or child in skipped:
                return child
            if not variables or child is outside:
                return self._visit(child, repeats, own if child.is_part else None)
            scope = _Scope(variables, is_loop)
            scope.before_loop = own
            # Nothing can be bound around a clause, so it shares nothing with others.
            return self.within(child, scope, repeats and not child.is_part)

        e.replace_children(visit)
        if self._changes > changes:
            if type(e) is x.Let:
                e.variable.value = e.value
            summarize(e)
        return e if e.is_part else _bound(own, e)

    def _home(self, e: Expr) -> tuple[_Scope, _Scope | None]:
        """The innermost scope whose variables it reads, and the outermost loop within that."""
        loop = None
        for scope in reversed(self._scopes):
            if not e.free.isdisjoint(scope.variables):
                break
            loop = scope if scope.is_loop else loop
        return scope, loop

    def _new_cache(self, e: Expr, bindings: list[Variable]) -> Variable:
        cache = Variable(subject_name(e) + "_cache", t.ONE_ITEM)
        cache.value = typed(NewCache(), t.ONE_ITEM)
        bindings.append(cache)
        return cache

    def _cached(self, e: Expr, cache: Variable) -> Expr:
        self._changes += 1
        # It is evaluated once, so the loops around it are none of its parts' concern.
        outer, self._scopes = self._scopes, [_Scope(frozenset(), False)]
        body = self._visit_children(e, False)
        self._scopes = outer
        return typed(Cached(reference(cache), body, location=e.location), e.type, e.ordering)


def _visited_children(e: Expr) -> list[Expr]:
    if isinstance(e, _OPAQUE):
        return []
    return [e.base, e.wanted] if type(e) is Join else e.children()


def _is_worth_moving(e: Expr) -> bool:
    is_cheap = not e.kinds & _COSTLY and not e.type.allows_many and not e.is_part
    return is_cheap and not isinstance(e, _LEFT_ALONE) and can_speculate(e)


def _bound(variables: list[Variable], body: Expr) -> Expr:
    for variable in reversed(variables):
        assert variable.value is not None
        body = typed(x.Let(variable, variable.value, body, location=body.location))
    return body
