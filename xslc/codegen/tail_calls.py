"""A template or function whose last act is to call itself becomes a loop."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Set

from xslc.codegen.writer import Writer
from xslc.ir import expressions as x
from xslc.ir.base import Expr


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


def looping(
    w: Writer, calls: Set[Expr], names: list[str], body: Callable[[], None], ending: str = ""
) -> None:
    """Write the body of a function with the parameters `names`, such that `calls` start it again."""
    if not calls:
        return body()

    def restart(arguments: list[str]) -> None:
        changed = {name: code for name, code in zip(names, arguments, strict=True) if name != code}
        if changed:
            w.emit(f"{', '.join(changed)} = {', '.join(changed.values())}")
        w.emit("continue")

    w.tail_calls, w.restart = set(calls), restart
    with w.block("while True:", is_loop=True):
        body()
        if ending:
            w.emit(ending)
