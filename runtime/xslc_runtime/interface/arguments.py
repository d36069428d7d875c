"""Checks of what callers pass, so that a slip is named at the call and not by a failure deep in a run."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from xslc_runtime.input.access import Access, FilePath
from xslc_runtime.model.errors import DynamicError, XSLTError

if TYPE_CHECKING:
    from xml.etree import ElementTree

    from _typeshed import SupportsRead
    from lxml import etree

    from xslc_runtime.input.inputs import Source
    from xslc_runtime.library.python_values import NodeItem

    Tree: TypeAlias = etree._Element | etree._ElementTree | ElementTree.Element | ElementTree.ElementTree
    Content: TypeAlias = bytes | bytearray | memoryview | SupportsRead[bytes] | SupportsRead[str] | Tree
    # A source, a stylesheet, a package or a schema, in any form in which a caller may give one.
    Input: TypeAlias = FilePath | Content | Source | NodeItem
else:
    Input = object

Catalogs = FilePath | Iterable[FilePath] | None


def wrong_argument(name: str, wanted: str, given: object, kind: type[XSLTError] = DynamicError) -> XSLTError:
    return kind("XSLC0002", f"{name} must be {wanted}, not {type(given).__name__}")


def check_mapping(name: str, given: object, kind: type[XSLTError] = DynamicError) -> None:
    if given is not None and type(given) is not dict and not isinstance(given, Mapping):
        raise wrong_argument(name, "a dict by name", given, kind)


def check_reach(access: object, resolver: object, kind: type[XSLTError] = DynamicError) -> None:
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


def listed(given: object) -> tuple[Any, ...]:
    """Files as a tuple, whether none, one or several are given."""
    if given is None:
        return ()
    is_one = isinstance(given, str | bytes | os.PathLike) or hasattr(given, "read") or hasattr(given, "tag")
    return tuple(given) if isinstance(given, Iterable) and not is_one else (given,)
