"""The functions that the compiler resolves itself, and which functions each host of an expression has."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, cast

from xslc.ir.base import Expr, Location, Variable
from xslc.ir.expressions import (
    Branch,
    Choose,
    Comparison,
    Convert,
    Fail,
    Inherited,
    Let,
    Literal,
    Reference,
    Sequence,
)
from xslc.ir.instructions import Catch, Try
from xslc.ir.library import PREFIXES, call, find_function
from xslc.ir.program import Static
from xslc.xpath.context import Context
from xslc.xpath.exslt import is_dynamic
from xslc_runtime.library.functions import availability
from xslc_runtime.model.errors import ERROR_NAMESPACE, DynamicError
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE
from xslc_runtime.model.values.casting import LIST_TYPES
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import ATOMIC_TYPES
from xslc_runtime.rules.context import StaticContext

FN = PREFIXES["fn"]

_AVAILABILITY = frozenset(
    [
        *("system-property", "available-system-properties"),
        *("function-available", "element-available", "type-available"),
    ]
)
_XSLT_ONLY = _AVAILABILITY | {
    *("accumulator-after", "accumulator-before", "copy-of", "snapshot", "stream-available"),
    *("current", "current-group", "current-grouping-key", "current-merge-group", "current-merge-key"),
    *("current-output-uri", "document", "key", "regex-group"),
    *("unparsed-entity-public-id", "unparsed-entity-uri"),
}


def is_hidden(local: str, host: str) -> bool:
    """Whether a function is one of XSLT's own, and is not available in this kind of expression."""
    return host != "xslt" and local in _XSLT_ONLY and not (host == "static" and local in _AVAILABILITY)


def is_extension(uri: str) -> bool:
    """Whether a caller may supply functions in this namespace."""
    return bool(uri) and not uri.startswith("http://www.w3.org/")


def has_constructor(local: str) -> bool:
    if local in ("anyAtomicType", "NOTATION"):
        return False
    return local in ATOMIC_TYPES or local in LIST_TYPES


def is_available(uri: str, local: str, arity: int | None, host: str) -> bool:
    """Whether xslc itself has this function; with no arity, one of any arity."""
    if uri == SCHEMA_NAMESPACE:
        return arity in (None, 1) and has_constructor(local)
    if uri == FN and is_hidden(local, host):
        return False
    if uri == FN and any(local == name and arity in (None, count) for name, count in BUILT_IN):
        return True
    # A use-when asks about the stylesheet's expressions, not its own.
    host = "xslt" if host == "static" else host
    return find_function(uri, local, arity) is not None or is_dynamic(uri, local, arity, host)


Build = Callable[[Context, list[Expr], Location], Expr]


class BuiltIn(NamedTuple):
    """A function that is compiled in line. `build` makes the IR of a call from its arguments."""

    parameters: tuple[str, ...]
    result: str
    build: Build


BUILT_IN: dict[tuple[str, int], BuiltIn] = {}


def _built_in(local: str, *parameters: str, result: str) -> Callable[[Build], Build]:
    def declare(build: Build) -> Build:
        BUILT_IN[local, len(parameters)] = BuiltIn(parameters, result, build)
        return build

    return declare


@_built_in("true", result="xs:boolean")
def _true(context: Context, arguments: list[Expr], place: Location) -> Expr:
    return Literal(True)


@_built_in("false", result="xs:boolean")
def _false(context: Context, arguments: list[Expr], place: Location) -> Expr:
    return Literal(False)


@_built_in("position", result="xs:integer")
def _position(context: Context, arguments: list[Expr], place: Location) -> Expr:
    return Reference(context.focus.position) if context.focus else context.context_item(place)


@_built_in("last", result="xs:integer")
def _last(context: Context, arguments: list[Expr], place: Location) -> Expr:
    return Reference(context.focus.size) if context.focus else context.context_item(place)


@_built_in("current", result="item()")
def _current(context: Context, arguments: list[Expr], place: Location) -> Expr:
    if context.outer_focus is None:
        return Fail("XTDE1360", "there is no current item here")
    return Reference(context.outer_focus.item, "XTDE1360")


def _set_by_instruction(context: Context, variable: Variable | None, inherited: str | None) -> Expr | None:
    """Read a part of the dynamic context that an instruction sets. None means that it is surely absent."""
    if context.in_function or context.in_pattern:
        return None
    if variable is not None:
        return Reference(variable)
    return Inherited(inherited) if inherited and context.scope.inherits_context else None


def _absent(context: Context, what: str, pattern_code: str, code: str, place: Location) -> Expr:
    if context.in_pattern:
        return context.defer_error(pattern_code, f"a pattern cannot use the current {what}", place)
    return Fail(code, f"there is no current {what} here")


@_built_in("current-group", result="item()*")
def _current_group(context: Context, arguments: list[Expr], place: Location) -> Expr:
    found = _set_by_instruction(context, context.scope.group, "group")
    return found or _absent(context, "group", "XTSE1060", "XTDE1061", place)


@_built_in("current-grouping-key", result="xs:anyAtomicType*")
def _current_grouping_key(context: Context, arguments: list[Expr], place: Location) -> Expr:
    # Grouping by a pattern has a group and no key, and hides the caller's key.
    inherited = "grouping-key" if context.scope.group is None else None
    found = _set_by_instruction(context, context.scope.grouping_key, inherited)
    return found or _absent(context, "grouping key", "XTSE1070", "XTDE1071", place)


@_built_in("current-merge-key", result="xs:anyAtomicType*")
def _current_merge_key(context: Context, arguments: list[Expr], place: Location) -> Expr:
    found = _set_by_instruction(context, context.scope.merge_key, None)
    return found or _absent(context, "merge key", "XTSE3500", "XTDE3510", place)


@_built_in("current-merge-group", result="item()*")
@_built_in("current-merge-group", "xs:string", result="item()*")
def _current_merge_group(context: Context, arguments: list[Expr], place: Location) -> Expr:
    found = _set_by_instruction(context, context.scope.merge_group, None)
    if found is None or not arguments:
        return found or _absent(context, "merge group", "XTSE3470", "XTDE3480", place)
    sources = context.scope.merge_sources
    unknown = Fail("XTDE3490", "no xsl:merge-source has the name given to current-merge-group()")
    if (written := _literal_string(arguments[0])) is not None:
        return Reference(sources[written]) if written in sources else unknown
    name = Variable("source", sequence_type("xs:string"))
    by_codepoint = Static(context.static.package)
    branches = [
        Branch(Comparison("eq", Reference(name), Literal(source), False, by_codepoint), Reference(variable))
        for source, variable in sources.items()
    ]
    value = Convert(arguments[0], name.type, "XPTY0004", "the name of a merge source", location=place)
    return Let(name, value, Choose(branches, unknown.at(place)) if branches else unknown.at(place))


@_built_in("regex-group", "xs:integer", result="xs:string")
def _regex_group(context: Context, arguments: list[Expr], place: Location) -> Expr:
    groups = _set_by_instruction(context, context.scope.regex_groups, "regex-groups")
    return call("xslc:regex-group", [groups or Sequence([]), *arguments], context.static)


@_built_in("current-output-uri", result="xs:anyURI?")
def _current_output_uri(context: Context, arguments: list[Expr], place: Location) -> Expr:
    absent = context.in_function or context.in_pattern or context.scope.lacks_output_uri
    return Sequence([]) if absent else Inherited("output-uri")


@_built_in("function-lookup", "xs:QName", "xs:integer", result="function(*)?")
def _function_lookup(context: Context, arguments: list[Expr], place: Location) -> Expr:
    focus: Expr = Sequence([])
    if context.focus is not None:
        parts = context.focus.item, context.focus.position, context.focus.size
        # A caller may leave the focus absent, which is no error until the function found needs it.
        when_absent = Catch([(ERROR_NAMESPACE, "XPDY0002")], {}, Sequence([]))
        focus = Try(Sequence([Reference(part) for part in parts]), [when_absent], location=place)
    return call("xslc:function-lookup", [*arguments, Literal(context.scope.host), focus], context.static)


def _literal_string(argument: Expr) -> str | None:
    return argument.value if isinstance(argument, Literal) and type(argument.value) is str else None


def _constant_folded(local: str, result: str, answer: Callable[..., str | bool]) -> None:
    """Declare a function that takes a name, and is evaluated at compile time if that is a literal.

    `answer` is the runtime's function. What it reads of a StaticContext, a Static has too.
    """

    @_built_in(local, "xs:string", result=result)
    def build(context: Context, arguments: list[Expr], place: Location) -> Expr:
        name = _literal_string(arguments[0])
        if name is None:
            return call(f"fn:{local}", arguments, context.static)
        try:
            return Literal(answer(context.static, name))
        except DynamicError as error:
            return Fail(error.code, error.message)


_constant_folded("system-property", "xs:string", availability.system_property)
_constant_folded("type-available", "xs:boolean", availability.type_available)


@_built_in("element-available", "xs:string", result="xs:boolean")
def _element_available(context: Context, arguments: list[Expr], place: Location) -> Expr:
    written, static = _literal_string(arguments[0]), context.static
    if written is not None:
        try:
            if availability.element_available(cast(StaticContext, static), written):
                return Literal(True)
        except DynamicError as error:
            return Fail(error.code, error.message)
    # Only the caller of xslc.XSLT can add elements, and it does so for each run.
    if static.package.libxslt and context.scope.host == "xslt":
        return call("xslc:element-available-in-run", arguments, static)
    return call("fn:element-available", arguments, static) if written is None else Literal(False)


@_built_in("function-available", "xs:string", result="xs:boolean")
@_built_in("function-available", "xs:string", "xs:integer", result="xs:boolean")
def _function_available(context: Context, arguments: list[Expr], place: Location) -> Expr:
    scope = context.scope
    written = _literal_string(arguments[0])
    arity = getattr(arguments[1], "value", "") if arguments[1:] else None
    if written is None or not (arity is None or type(arity) is int):
        scope.declarations.note_availability_test()
        return call("xslc:function-available", [Literal(scope.host), *arguments], scope.static)
    try:
        name = availability.function_name(
            scope.static.namespaces, written, scope.static.package.compatibility
        )
    except DynamicError as error:
        return Fail(error.code, error.message)
    expanded = join_name(name.uri, name.local)
    if availability.has_schema_constructor(scope.static.package.schema, expanded, arity):
        return Literal(True)
    if is_available(name.uri, name.local, arity, scope.host) or scope.declarations.function(expanded, arity):
        return Literal(True)
    if scope.host == "static" or not is_extension(name.uri):
        return Literal(False)
    scope.declarations.note_availability_test()
    return call("xslc:extension-available", [Literal(expanded), *arguments[1:]], scope.static)
