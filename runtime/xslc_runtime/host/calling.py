"""Calls with a computed number of arguments that take no C stack.

`function(*arguments)` re-enters the interpreter through C, as do generators, constructors and callbacks.
On Python 3.11 a deep recursion that way is a crash; later versions stop it after about a thousand levels.
So wherever a stylesheet can come to call itself, write `SPREAD[len(arguments)](function, arguments)`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

Spreader = Callable[[Callable[..., Any], Sequence[Any]], Any]


class _Spreaders(dict[int, Spreader]):
    def __missing__(self, count: int) -> Spreader:
        written = ", ".join([f"arguments[{index}]" for index in range(count)])
        spreader: Spreader = eval(f"lambda function, arguments: function({written})", {})
        self[count] = spreader
        return spreader


SPREAD = _Spreaders()
