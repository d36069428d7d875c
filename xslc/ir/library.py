"""The compiler's view of the function library: signatures read from the runtime's declarations."""

from __future__ import annotations

import importlib
import os
import pkgutil
import re
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, NamedTuple

from xslc.ir.base import Expr
from xslc.ir.expressions import Call
from xslc.ir.program import Static
from xslc_runtime import interface
from xslc_runtime.library import exslt as exslt_functions
from xslc_runtime.library import functions, instructions
from xslc_runtime.library.declarations import DECLARED
from xslc_runtime.library.exslt import namespaces as exslt
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import SequenceType

PREFIXES = {
    "fn": "http://www.w3.org/2005/xpath-functions",
    "math": "http://www.w3.org/2005/xpath-functions/math",
    "map": "http://www.w3.org/2005/xpath-functions/map",
    "array": "http://www.w3.org/2005/xpath-functions/array",
}
_PREFIX_OF = {uri: prefix for prefix, uri in PREFIXES.items()}
_DECLARED_NAME = re.compile(rb'@function\(\s*f?"([\w-]+:[\w-]+)')
_PARAMETER = re.compile(r"\$([\w-]+) as (.+?)(?: := (.+))?")


class LibraryParameter(NamedTuple):
    name: str
    type: SequenceType
    # None, or one of: omitted . string(.) / collation
    default: str | None


class LibraryFunction:
    """One declaration, which may cover several arities. `name` is written with its prefix: "fn:count"."""

    def __init__(self, signature: str, implementation: Callable[..., Any], pure: bool) -> None:
        self.name, _, self._rest = signature.partition("(")
        self.implementation = implementation
        self.pure = pure
        code = implementation.__code__
        leading = code.co_varnames[: min(2, code.co_argcount)]
        self.needs_run = leading[:1] == ("run",)
        self.needs_static = leading[self.needs_run : self.needs_run + 1] == ("static",)

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def _parts(self) -> tuple[list[str], str]:
        parts, depth, start = [], 0, 0
        for index, character in enumerate(self._rest):
            if character in ",)" and depth == 0:
                parts.append(self._rest[start:index].strip())
                start = index + 1
                if character == ")":
                    break
            depth += (character == "(") - (character == ")")
        return [part for part in parts if part], self._rest[start:].strip().removeprefix("as ")

    @cached_property
    def variadic(self) -> bool:
        return self._parts[0][-1:] == ["..."]

    @cached_property
    def parameters(self) -> list[LibraryParameter]:
        found = [_PARAMETER.fullmatch(part) for part in self._parts[0]]
        return [LibraryParameter(each[1], sequence_type(each[2]), each[3]) for each in found if each]

    @cached_property
    def result(self) -> SequenceType:
        text = self._parts[1]
        return sequence_type("empty-sequence()" if text == "none" else text)

    def parameter(self, index: int) -> LibraryParameter:
        return self.parameters[min(index, len(self.parameters) - 1)]

    def accepts(self, arity: int) -> bool:
        fewest = sum(parameter.default is None for parameter in self.parameters)
        return fewest <= arity and (self.variadic or arity <= len(self.parameters))


@cache
def _modules() -> dict[str, str]:
    """The file of each module that may declare functions, by the module's name."""
    found = {
        f"{package.__name__}.{module.name}": os.path.join(package.__path__[0], f"{module.name}.py")
        for package in (functions, instructions, exslt_functions)
        for module in pkgutil.iter_modules(package.__path__)
    }
    transform = os.path.join(interface.__path__[0], "transform_function.py")
    return {**found, f"{interface.__name__}.transform_function": transform}


@cache
def _functions_of(module: str) -> list[LibraryFunction]:
    importlib.import_module(module)
    return [LibraryFunction(*each) for each in DECLARED if each[1].__module__ == module]


@cache
def declarations() -> dict[str, list[LibraryFunction]]:
    """Every library function, by prefixed name. It is the same whatever has been imported before."""
    table: dict[str, list[LibraryFunction]] = {}
    for module in _modules():
        for function in _functions_of(module):
            table.setdefault(function.name, []).append(function)
    return table


@cache
def _homes() -> dict[str, dict[str, None]]:
    """The modules whose source declares each name. Reading them is far faster than importing them."""
    homes: dict[str, dict[str, None]] = {}
    for module, path in _modules().items():
        try:
            with open(path, "rb") as file:
                source = file.read()
        except OSError:
            return {}
        for name in _DECLARED_NAME.findall(source):
            homes.setdefault(name.decode(), {})[module] = None
    return homes


def declarations_of(name: str) -> list[LibraryFunction]:
    """Those of one prefixed name. The rest of the library is loaded only if its source cannot be read."""
    modules = _homes().get(name, ()) if _homes() else _modules()
    return [each for module in modules for each in _functions_of(module) if each.name == name]


@cache
def _by_prefixed_name(name: str, arity: int) -> LibraryFunction | None:
    return next((each for each in declarations_of(name) if each.accepts(arity)), None)


def _exslt_name(uri: str, local: str) -> str:
    name = f"{exslt.MODULES[uri][0]}:{local}"
    return exslt.STANDARD_EQUALS.get(name, name)


def find_function(uri: str, local: str, arity: int | None) -> LibraryFunction | None:
    """The function that a stylesheet can call by this name; with no arity, one of any arity."""
    if uri not in exslt.MODULES and uri not in _PREFIX_OF:
        return None
    name = _exslt_name(uri, local) if uri in exslt.MODULES else f"{_PREFIX_OF[uri]}:{local}"
    return next((each for each in declarations_of(name) if arity is None or each.accepts(arity)), None)


def call(name: str, arguments: list[Expr], static: Static) -> Call:
    """A call of "fn:count" or "xslc:message".

    The caller supplies the arguments that default to the focus. A default collation is added later.
    """
    function = _by_prefixed_name(name, len(arguments))
    if function is None:
        raise LookupError(f"{name}#{len(arguments)} is not in the library")
    return Call(function, arguments, static)
