"""The types of what callers pass, and checks that name a wrong argument at the call, not deep in a run."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from xslc_runtime.input.access import Access, FilePath
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.uris import location_to_uri, uri_to_path

if TYPE_CHECKING:
    from xml.etree import ElementTree

    from _typeshed import SupportsRead
    from lxml import etree

    from xslc_runtime.input.fetching import Resolver
    from xslc_runtime.input.inputs import Source
    from xslc_runtime.library.python_values import NodeItem
    from xslc_runtime.output.messages import Message

    Tree: TypeAlias = etree._Element | etree._ElementTree | ElementTree.Element | ElementTree.ElementTree
    Content: TypeAlias = bytes | bytearray | memoryview | SupportsRead[bytes] | SupportsRead[str] | Tree
    # A source, a stylesheet, a package or a schema, in any form in which a caller may give one.
    Input: TypeAlias = FilePath | Content | Source | NodeItem
else:
    Input = object

Catalogs = FilePath | Iterable[FilePath] | None
Params = Mapping[str, object] | None
Functions = Mapping[str, Callable[..., object]]
OnMessage = Callable[["Message"], object]
Schemas = Input | Sequence[Input] | bool | None


class Settings(TypedDict, total=False):
    """The keywords that every way of running takes; `Stylesheet.transform` explains them."""

    base_output_uri: FilePath | None
    on_message: OnMessage | None
    functions: Functions | None
    access: Access | None
    resolver: Resolver | None
    catalogs: Catalogs
    timeout: float | None
    schema: Schemas


class RunOptions(Settings, total=False):
    """The settings, and the keywords that say where a transformation starts."""

    initial_template: str | None
    initial_mode: str | None
    select: object


def wrong_argument(name: str, wanted: str, given: object, kind: type[XSLTError] = DynamicError) -> XSLTError:
    return kind("XSLC0002", f"{name} must be {wanted}, not {type(given).__name__}")


def check_mapping(name: str, given: object, kind: type[XSLTError] = DynamicError) -> None:
    if given is not None and type(given) is not dict and not isinstance(given, Mapping):
        raise wrong_argument(name, "a dict by name", given, kind)


def check_access(access: object, resolver: object, kind: type[XSLTError] = DynamicError) -> None:
    if access is not None and not isinstance(access, Access):
        raise wrong_argument("access", "xslc.Access(...) or xslc.Access.trusted()", access, kind)
    if resolver is not None and not callable(resolver):
        raise wrong_argument("resolver", "a function of a URI, such as a dict's get", resolver, kind)


def check_callbacks(on_message: object, functions: Mapping[str, object] | None) -> None:
    if on_message is not None and not callable(on_message):
        raise wrong_argument("on_message", "a function, such as print or a list's append", on_message)
    check_mapping("functions", functions)
    for name, function in (functions or {}).items():
        if not callable(function):
            raise wrong_argument(f"functions[{name!r}]", "a function", function)


def as_tuple(given: object) -> tuple[Any, ...]:
    """Files as a tuple, whether none, one or several are given."""
    if given is None:
        return ()
    is_one = isinstance(given, str | bytes | os.PathLike) or hasattr(given, "read") or hasattr(given, "tag")
    return tuple(given) if isinstance(given, Iterable) and not is_one else (given,)


def expanded_name(name: object) -> str:
    """A name as "local" or "{uri}local". XPath's Q{uri}local and lxml's QName are taken too."""
    text = name if isinstance(name, str) else getattr(name, "text", None)
    if not isinstance(text, str):
        raise DynamicError("XSLC0002", f'a name is a str, "local" or "{{uri}}local", not {name!r}')
    if text == "xsl:initial-template":
        return "{http://www.w3.org/1999/XSL/Transform}initial-template"
    if text[:1] == "$":
        raise DynamicError("XSLC0002", f'write the name "{text}" without its $')
    if ":" in text.rpartition("}")[2]:
        local = text.rpartition(":")[2]
        raise DynamicError("XSLC0002", f'the name "{text}" has a prefix; write it as "{{uri}}{local}"')
    return (text[1:] if text.startswith("Q{") else text).removeprefix("{}")


def output_uri(location: FilePath) -> str:
    if not isinstance(location, str | os.PathLike):
        raise wrong_argument("base_output_uri", "a path or a URI", location)
    uri = location_to_uri(location)
    return uri + "/" if uri[-1] != "/" and os.path.isdir(uri_to_path(uri) or "") else uri
