"""The decorator for the classes of IR nodes.

They are dataclasses. Generating the methods of them all would take longer than compiling a small stylesheet,
so a class gets its `__init__` when it is first used.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from typing import dataclass_transform

from xslc.ir.base import Expr, Kind


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def ir_node(declared: type[Kind]) -> type[Kind]:
    cls = dataclass(init=False, repr=False, eq=False, slots=True)(declared)

    def first_init(self: Expr, *arguments: object, **keywords: object) -> None:
        init = cls.__init__ = _init_of(cls)  # type: ignore[method-assign]
        init(self, *arguments, **keywords)

    cls.__init__, cls.__repr__ = first_init, _repr  # type: ignore[method-assign, assignment]
    return cls


def _init_of(cls: type[Expr]) -> Callable[..., None]:
    """The one that `dataclass` would write."""
    defaults: dict[str, object] = {"MISSING": MISSING}
    positional: list[str] = []
    keywords: list[str] = []
    assignments = []
    for each in fields(cls):
        parameter = value = name = each.name
        if each.default_factory is not MISSING:
            defaults[f"new_{name}"] = each.default_factory
            parameter = f"{name}=MISSING"
            value = f"new_{name}() if {name} is MISSING else {name}" if each.init else f"new_{name}()"
        elif each.default is not MISSING:
            defaults[f"default_{name}"] = each.default
            parameter = f"{name}=default_{name}"
            value = name if each.init else f"default_{name}"
        if each.init:
            (keywords if each.kw_only else positional).append(parameter)
        assignments.append(f"self.{name} = {value}")
    made: dict[str, Callable[..., None]] = {}
    parameters = ", ".join(["self", *positional, "*", *keywords])
    exec(f"def __init__({parameters}): {'; '.join(assignments)}", defaults, made)
    made["__init__"].__qualname__ = f"{cls.__qualname__}.__init__"
    return made["__init__"]


def _repr(self: Expr) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
