"""An expression's text to a Python function: for xsl:evaluate, fn:function-lookup and xslc.XPath."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from xslc.compiler import expression_image
from xslc.depth import needs_room
from xslc.ir.base import ANY_SEQUENCE, Expr, Focus, Location, Variable
from xslc.ir.expressions import Reference
from xslc.ir.program import NOWHERE, Function, Package, Static
from xslc.options import passes_disabled_by_environment
from xslc.xpath import parse_expression
from xslc.xpath.scope import Scope
from xslc_runtime.interface.invocation import guarded
from xslc_runtime.library.expression_images import MOST_KEPT, Compiled, ExpressionImage, link_expression
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.type_parser import item_type
from xslc_runtime.model.values.types import FunctionType
from xslc_runtime.rules import context
from xslc_runtime.rules.linkage import Linkage
from xslc_runtime.rules.run import Run, Values
from xslc_runtime.schemas.extra import imported_schema

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources
    from xslc_runtime.schemas.loading import Schema

Bindings = tuple[tuple[str, str], ...]


class _Names:
    """What an expression can name. With `variables=None`, it declares each variable by using it."""

    def __init__(
        self,
        variables: Iterable[str] | None,
        functions: Mapping[tuple[str, int], tuple[str, Function]],
        extensions: Collection[str] = (),
    ) -> None:
        self._is_open = variables is None
        self.variables = {name: Variable(name) for name in variables or ()}
        self._functions = functions
        self._extensions = extensions

    def variable(self, name: str) -> Expr | None:
        if self._is_open and name not in self.variables:
            self.variables[name] = Variable(name)
        return Reference(self.variables[name]) if name in self.variables else None

    def variable_names(self) -> Iterable[str]:
        return self.variables

    def function(self, name: str, arity: int | None) -> Function | None:
        if arity is None:
            arity = next((count for each, count in self._functions if each == name), 0)
        found = self._functions.get((name, arity))
        return None if found is None else found[1]

    def require_extension(self, name: str, arity: int, location: Location) -> bool:
        return name in self._extensions

    def note_availability_test(self) -> None:
        """The run's functions are known already."""


@needs_room
def _image(text: str, static: Static, names: _Names, host: str) -> ExpressionImage:
    focus = Focus()
    focus.item.may_be_absent = focus.position.may_be_absent = focus.size.may_be_absent = True
    expression = parse_expression(text, Scope(static, names, host, focus=focus), NOWHERE)
    # With no base to be relative to, the static base URI stays absolute, and so holds in any run.
    return expression_image(expression, focus, list(names.variables.values()), static.package, None)


def _compile(text: str, static: Static, names: _Names, host: str) -> Compiled:
    return link_expression(_image(text, static, names, host))


@lru_cache(maxsize=32)
def _declarations(package: context.Package, private: bool = False, sees_schema: bool = True) -> Package:
    """What the target of an xsl:evaluate sees of a compiled package."""
    formats = {name: dict(properties) for name, properties in package.decimal_formats.items()}
    declared = Package(decimal_formats=formats, schema_aware=package.schema_aware)
    declared.disabled_passes = package.disabled_passes
    declared.schema = imported_schema(package) if sees_schema else None
    for (name, arity), (visibility, text, _) in package.functions.items():
        signature = item_type(text)
        is_visible = visibility != "hidden" and (private or visibility != "private")
        if is_visible and isinstance(signature, FunctionType):
            parameters = [Variable("argument", each) for each in signature.parameters or ()]
            function = Function(name, parameters, signature.result or ANY_SEQUENCE)
            declared.functions[name, arity] = (visibility, function)
    return declared


def compile_in_context(
    text: str,
    static: context.StaticContext,
    base_uri: str | None,
    namespaces: Bindings | None,
    variables: tuple[str, ...],
    extensions: tuple[str, ...],
    sees_schema: bool = False,
) -> ExpressionImage:
    """The target of an xsl:evaluate. `namespaces`, if given, replace those of the instruction."""
    package = _declarations(static.package, sees_schema=sees_schema)
    bound = dict(static.namespaces if namespaces is None else namespaces)
    default = bound.pop("", "")
    element_namespace = static.element_namespace if namespaces is None else default
    inner = Static(package, base_uri, bound, element_namespace, static.collation)
    return _image(text, inner, _Names(variables, package.functions, extensions), "evaluate")


@lru_cache(maxsize=MOST_KEPT)
def library_function(
    uri: str, local: str, arity: int, static: context.StaticContext, base_uri: str | None, host: str
) -> Compiled:
    """What gives a function that `is_available`, bound to this static context and to a focus."""
    inner = Static(
        _declarations(static.package), base_uri, static.namespaces, static.element_namespace, static.collation
    )
    return _compile(f"Q{{{uri}}}{local}#{arity}", inner, _Names((), {}), host)


def compile_xpath(
    text: str,
    *,
    namespaces: Mapping[str, str],
    variables: Iterable[str] | None = (),
    base_uri: str | None = None,
    element_namespace: str = "",
    collation: str = CODEPOINT_COLLATION,
    compatible: bool = False,
    decimal_formats: Mapping[str, Mapping[str, str]] | None = None,
    host: str = "xpath",
    schema: Schema | None = None,
) -> Callable[[Run, Any, Values], Sequence[Any]]:
    """An expression on its own, as a function of a run, a context item (or None) and variables by name.

    With `variables=None`, it may use any variable, and each must have a value when it is called.
    """
    formats = {name: dict(properties) for name, properties in (decimal_formats or {}).items()}
    declared = Package(decimal_formats=formats, schema=schema, schema_aware=schema is not None)
    declared.disabled_passes = passes_disabled_by_environment()
    static = Static(declared, base_uri, namespaces, element_namespace, collation, compatible)
    names = _Names(variables, {})
    compiled = _compile(text, static, names, host)
    package = context.Package(decimal_formats=formats, schema=schema, schema_aware=declared.schema_aware)
    needed = tuple(names.variables)

    def evaluate(run: Run, item: Any, values: Values) -> Sequence[Any]:
        nonlocal compiled
        if not package.schema_aware and context.typed_nodes_exist():
            declared.schema_aware = True
            compiled = _compile(text, static, _Names(needed, {}), host)
            package.schema_aware = True
        for name in needed:
            if name not in values:
                raise StaticError("XPST0008", f"the variable ${name} is given no value")
        one = None if item is None else 1
        return guarded(run, compiled, run, package, item, one, one, *[values[name] for name in needed])

    return evaluate


def expression_run(resources: Resources, base_uri: str | None) -> Run:
    """A run with no stylesheet, in which to evaluate expressions."""
    return Run(Linkage(package=context.Package(), base_uri=base_uri), resources)
