"""A table of the function that handles each class of IR node."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")
Function = TypeVar("Function")


class HandlerTable(dict[type, Callable[..., Result]]):
    """Each file of rules fills a table of its own. Whoever walks the tree is given their union."""

    def handles(self, *kinds: type) -> Callable[[Function], Function]:
        def add(function: Function) -> Function:
            assert callable(function)
            self.update(dict.fromkeys(kinds, function))
            return function

        return add
