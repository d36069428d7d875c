"""Finds the calls in tail position, and the components that may go round through them without end."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.program import Function, Mode, Program, Template

_SIDEWAYS = ("following", "preceding", "following-sibling", "preceding-sibling")


def tail_calls(body: Expr, pushed: bool = True) -> Iterator[Expr]:
    """The constructs in tail position. Unless items are `pushed`, those before one must be empty."""
    waiting = [body]
    while waiting:
        e = waiting.pop()
        if type(e) is x.Let:
            waiting.append(e.body)
        elif type(e) is x.Choose:
            waiting += [e.otherwise, *(branch.body for branch in e.branches)]
        elif type(e) is x.Sequence and (pushed or all(item.type.occurrence == "0" for item in e.items[:-1])):
            waiting += e.items[-1:]
        else:
            yield e


class TailCycles:
    """`members` are the templates, functions and modes on such cycles, and `calls` the calls among them.

    A component that only calls itself is left out, since it becomes a plain loop.
    """

    def __init__(self, program: Program, only_mode: Callable[[Template], Mode | None]) -> None:
        edges: list[tuple[Any, Expr | None, Any]] = []
        for function in program.functions:
            for e in tail_calls(function.body, pushed=False):
                if type(e) is x.CallFunction and _can_hand_over(function, e.function):
                    edges.append((function, e, e.function))
        for template in program.templates:
            for e in tail_calls(template.body):
                if type(e) is i.CallTemplate and e.template is not template:
                    edges.append((template, e, e.template))
                elif (
                    type(e) is i.ApplyTemplates
                    and (mode := e.mode or only_mode(template))
                    and _goes_on(e, mode)
                ):
                    edges.append((template, e, mode))
        for mode in {target for _, _, target in edges if type(target) is Mode}:
            edges += [(mode, None, rule.template) for rule in mode.rules if rule.template.name is None]
        while True:
            sources, targets = ({edge[end] for edge in edges} for end in (0, 2))
            kept = [edge for edge in edges if edge[0] in targets and edge[2] in sources]
            if len(kept) == len(edges):
                break
            edges = kept
        self.members: set[object] = sources
        self.calls = {e for _, e, _ in edges if e is not None}


def _can_hand_over(caller: Function, callee: Function) -> bool:
    is_held_alike = caller.returns.allows_many == callee.returns.allows_many
    return is_held_alike and callee is not caller and not (caller.memoize or callee.memoize)


def _goes_on(e: i.ApplyTemplates, mode: Mode) -> bool:
    """Whether this applies templates to one item, in a way that the depth of a tree does not bound."""
    if e.select.type.allows_many or e.separator is not None or mode.typed != "unspecified":
        return False
    axes = {node.axis for node in e.select.walk() if type(node) is x.Step}
    if not axes.isdisjoint(_SIDEWAYS):
        return True
    return not axes and (bool(e.parameters) or type(e.select) is not x.Reference)
