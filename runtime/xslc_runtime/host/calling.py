"""Calls with a computed number of arguments that take no C stack.

`function(*arguments)` re-enters the interpreter through C, as do generators, constructors and callbacks.
On Python 3.11 a deep recursion that way is a crash; later versions stop it after about a thousand levels.
So wherever a stylesheet can recurse, write `CALL_BY_ARITY[len(arguments)](function, arguments)`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

Caller = Callable[[Callable[..., Any], Sequence[Any]], Any]


class _Callers(dict[int, Caller]):
    def __missing__(self, count: int) -> Caller:
        written = ", ".join([f"arguments[{index}]" for index in range(count)])
        caller: Caller = eval(f"lambda function, arguments: function({written})", {})
        self[count] = caller
        return caller


CALL_BY_ARITY = _Callers()
