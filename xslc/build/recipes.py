"""The recipe: what it takes, beside the packed files, to compile a module's stylesheet again.

Stored modules hold one for ever, so a key may be added but never changes its meaning:

    xslc           the version that wrote it
    stylesheet     the principal module's location. Each location is a key of PACKED, and a URI reference
                   that is resolved against the principal module's URI
    xinclude       whether XInclude is expanded in the principal module
    packages       the locations of the library packages; in a pickle, the bytes of one that has no URI
    static_params  each value as an XPath expression, by name
    options        every other field of Options, as `to_literal` writes it
    absent         the locations that were looked for and not found
    volatile       whether static expressions read the clock, the environment or a folder
"""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc.version import __version__
from xslc_runtime.input.inputs import Source, as_bytes
from xslc_runtime.interface import lazy
from xslc_runtime.interface.arguments import Input
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.uris import location_to_uri
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.types import atomic_type_of, is_atomic

if TYPE_CHECKING:
    from xslc.options import Options
    from xslc_runtime.input.stylesheet_reader import StylesheetReader

_COLLECTIONS = {"tuple": tuple, "list": list, "set": set, "frozenset": frozenset}


class NotStorable(Exception):
    """A value that cannot be written down, such as a node or a function. It is not cached or stored."""


def write_recipe(
    options: Options,
    uri: str | None,
    location: Callable[[str | None], str | None],
    reader: StylesheetReader,
    located: Mapping[str, str],
) -> dict[str, object]:
    """`located` gives the location of each URI that the reader was asked for. Raises NotStorable."""
    return {
        "xslc": __version__,
        "stylesheet": location(uri) or "",
        "xinclude": uri in reader.expanded,
        "packages": tuple(_package(package, location) for package in options.packages),
        **settings(options),
        "absent": tuple(sorted({place for asked, place in located.items() if asked not in reader.files})),
        "volatile": reader.journal.volatile,
    }


def _package(package: Input, location: Callable[[str | None], str | None]) -> str | bytes | None:
    given = (package.base_uri or package.content) if isinstance(package, Source) else package
    if isinstance(given, str | os.PathLike):
        return location(location_to_uri(given))
    if isinstance(given, io.StringIO):
        return as_bytes(given.getvalue())
    if isinstance(given, bytes | etree._Element):
        return as_bytes(given)
    raise NotStorable("a package is given as a file that cannot be read again")


def settings(options: Options) -> dict[str, object]:
    """The recipe's keys for all of the options but the packages."""
    rest = dict(vars(options))
    del rest["packages"]
    values = rest.pop("static_params")
    return {
        "static_params": {name: _expression(values[name]) for name in sorted(values)},
        "options": {name: to_literal(value) for name, value in rest.items()},
    }


def to_literal(value: object) -> object:
    """A string, number, bool or None as it is; a collection as a tuple of its kind and its members."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return ("dict", *[(to_literal(key), to_literal(member)) for key, member in value.items()])
    if isinstance(value, Iterable) and type(value) in _COLLECTIONS.values():
        members = [to_literal(member) for member in value]
        return (
            type(value).__name__,
            *(members if isinstance(value, Sequence) else sorted(members, key=repr)),
        )
    raise NotStorable(f"an option holds a {type(value).__name__}")


def from_literal(value: object) -> Any:
    """The inverse of `to_literal`."""
    if not isinstance(value, tuple):
        return value
    kind, *members = value
    if kind == "dict":
        return {from_literal(key): from_literal(member) for key, member in members}
    return _COLLECTIONS[kind](map(from_literal, members))


def _expression(items: Seq) -> str:
    """XPath is the one notation for these values that is sure to outlast the runtime's classes."""
    parts = [_item(item) for item in items]
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def _item(item: Item) -> str:
    if isinstance(item, Array):
        return f"[{', '.join(map(_expression, item.members))}]"
    if isinstance(item, lazy.maps.Map):
        return f"map{{{', '.join(f'{_item(key)}: {_expression(value)}' for key, value in item.entries())}}}"
    if not is_atomic(item):
        raise NotStorable("a static parameter holds a node or a function")
    text = _string(to_string(item))
    if isinstance(item, QName):
        return f"QName({_string(item.uri)}, {text})"
    return text if type(item) is str else f"{atomic_type_of(item)}({text})"


def _string(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
