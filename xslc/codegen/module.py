"""The module being generated: its names, imports, constants and functions."""

from __future__ import annotations

import builtins
import keyword
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from xslc.codegen.code import FALSE, NO_PARAMS, NONE, TRUE, Name, Sum, constant, quoted
from xslc.codegen.marks import Marks
from xslc.codegen.runtime_names import HOMES
from xslc.ir.base import Location
from xslc.ir.instructions import Parameter
from xslc.ir.library import LibraryFunction
from xslc.ir.naming import identifier
from xslc.ir.program import Package, Program, Static
from xslc_runtime.formats import exports
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.uris import relative_uri
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION, QName
from xslc_runtime.model.values.casting import integer_to_string, to_string
from xslc_runtime.model.values.types import ItemType, SequenceType, atomic_type_of, readable

# A line with its place in the stylesheet, or a list: the block under the line before it.
Lines = list[Any]

_BUILTINS = (
    "abs all any bool callable dict enumerate float frozenset getattr hasattr object int isinstance "
    "len list map max min next range reversed set sorted str sum tuple type zip"
)
# Fixed lists, so that a module's names do not depend on the Python that made it.
RESERVED = frozenset(
    [
        *keyword.kwlist,
        *_BUILTINS.split(),
        *HOMES,
        *exports(is_schema=False),
        *exports(is_schema=True),
        *("out", "run", "params", "tunnel", "formats", "FORMAT", "STYLESHEET", "PACKED", "LINE_TABLE"),
        *("RECIPE", "globals", "raised"),
    ]
)


class Definition(NamedTuple):
    """A function of the module."""

    name: str
    heading: str | None
    lines: Lines
    # What it stands for, such as "the template title".
    description: str
    # The locals that steps are taken from, though they may hold no node.
    unchecked: set[str]


class Names:
    """Hands out names that are not in use."""

    def __init__(self, *taken: set[str] | frozenset[str]) -> None:
        self.own: set[str] = set()
        self._taken = taken
        self._counts: dict[str, int] = {}
        self._stems: dict[str, tuple[str, int]] = {}

    def fresh(self, stem: str) -> str:
        count = self._counts.get(stem, 0)
        while True:
            count += 1
            name = stem if count == 1 else f"{stem}_{count}"
            if name not in self.own and name not in self._taken[0] and name not in self._taken[1]:
                break
        self._counts[stem] = count
        self._stems[name] = stem, count
        self.own.add(name)
        return name

    def release(self, name: str) -> None:
        stem, count = self._stems.pop(name)
        self._counts[stem] = min(self._counts[stem], count - 1)
        self.own.remove(name)


@cache
def _home_of(function: LibraryFunction) -> tuple[str, str]:
    implementation = function.implementation
    module = implementation.__module__
    for name, value in vars(sys.modules[module]).items():
        if value is implementation:
            return module, name
    raise LookupError(f"{function.name} has no name in {module}")


def _stem(item: ItemType) -> str:
    text = str(item)
    return readable(text) if "#" in text else text


class Module:
    def __init__(self, program: Program, checked: bool) -> None:
        self.base_uri = program.uri
        self.context_use = program.context_use
        self.schema_aware = program.schema_aware
        # Whether this is one expression, whose package is given at run time.
        self.stands_alone = program.stands_alone
        self.streams = program.declares_streaming
        # Options.checked.
        self.checked = checked
        # Every local name so far, and those of a rule's focus, which a later global must not take.
        self.locals: set[str] = {"item", "position", "size"}
        self.names = Names(RESERVED, self.locals)
        # What the module offers its users: an object, and then its methods.
        self.exports: tuple[str, ...] = ()
        # By module, each name and what it is called here.
        self.imports: dict[str, dict[str, str]] = {}
        # Each constant's name, by its code.
        self.constants: dict[str, Name] = {}
        # The names of those that need a package, and so must come after the functions.
        self.late_constants: set[str] = set()
        self.sites: list[str] = []
        self.marks = Marks()
        self.functions: list[Definition] = []
        # The Python name of each component, package and key.
        self.name_of: dict[object, str] = {}
        # While functions are being left for their first call: what writes each, by its name.
        self.postponed: dict[str, Callable[[], None]] | None = None
        # The parameters whose default is a plain constant, which a caller passes itself.
        self.with_fixed_default: set[Parameter] = set()
        self._known: dict[object, str] = {}
        self._locations: dict[str | None, str | None] = {None: None}
        self._locations.update({uri: uri for uri in program.absolute_uris})

    def write(self, names: Iterable[str], write: Callable[[], None]) -> None:
        """Write the functions of these names now, or when one of them is first called."""
        if self.postponed is None:
            write()
        else:
            self.postponed.update(dict.fromkeys(names, write))

    def function_name(self, stem: str, place: Location | None) -> str:
        """Of several functions with one stem, the later are told apart by their lines in the stylesheet."""
        is_taken = stem in self.names.own
        return self.names.fresh(f"{stem}_line_{place.line}" if is_taken and place and place.line else stem)

    def use(self, name: str) -> Name:
        self.imports.setdefault(HOMES[name], {})[name] = name
        return NO_PARAMS if name == "NO_PARAMS" else Name(name)

    def builder(self, name: str) -> str:
        """A class of builder. Only linked nodes can be given types."""
        if not self.schema_aware:
            return self.use(name)
        self.imports.setdefault("xslc_runtime.model.builders", {})[name] = name
        return name

    def library(self, function: LibraryFunction) -> str:
        known = self._known.get(function)
        if known is None:
            module, name = _home_of(function)
            imported = self.imports.setdefault(module, {})
            if name not in imported:
                clashes = name in RESERVED or hasattr(builtins, name)
                imported[name] = self.names.fresh("fn_" + name if clashes else name)
            known = self._known[function] = imported[name]
        return known

    def constant(self, stem: str, code: str, is_late: bool = False) -> Name:
        name = self.constants.get(code)
        if name is None:
            name = self.constants[code] = Name(self.names.fresh(stem.upper()))
            # A package loads its schema, whose types any constant may name.
            if is_late or self.schema_aware:
                self.late_constants.add(name)
        return name

    def name(self, name: str) -> str:
        """A node's name or tag. One with a namespace is too long to write out each time."""
        known = self._known.get(name)
        if known is None:
            known = quoted(name)
            known = self._known[name] = self.constant(identifier(name), known) if "{" in name else known
        return known

    def site(self) -> str:
        """An object that tells one place in the module from all others."""
        self.sites.append(self.names.fresh("SITE"))
        return self.sites[-1]

    def location(self, uri: str | None) -> str | None:
        """A URI relative to the principal module's, so that the module can move."""
        if uri not in self._locations and uri is not None:
            self._locations[uri] = relative_uri(uri, self.base_uri)
        return self._locations[uri]

    def place(self, location: Location) -> str:
        return f"{self.location(location.uri) or 'stylesheet'}:{location.line}"

    def base(self, uri: str | None) -> str:
        return NONE if uri is None else f"run.bases[{constant(self.location(uri))}]"

    def literal(self, value: Any) -> str:
        kind = type(value)
        if kind is str:
            return quoted(value)
        if kind is bool:
            return TRUE if value else FALSE
        if kind is int and abs(value) < 10**100:
            return Sum(value) if value < 0 else str(value)
        if kind is float and abs(value) < float("inf"):
            return Sum(repr(value)) if repr(value)[0] == "-" else repr(value)
        if kind is float:
            return self.use("NAN") if value != value else Sum("-" * (value < 0) + self.use("INFINITY"))
        if kind is Decimal:
            stem = identifier(f"decimal {value}")
            return self.constant(stem, f"{self.use('Decimal')}({quoted(str(value))})")
        if kind is QName:
            parts = constant((value.uri, value.local, value.prefix))
            return self.constant("name_" + identifier(value.local), self.use("QName") + parts)
        text = integer_to_string(value) if kind is int else to_string(value)
        return self.constant(
            "value", f"{self.use('cast')}({quoted(text)}, {self.item_type(atomic_type_of(value))})"
        )

    def sequence_type(self, kind: SequenceType) -> str:
        stem = {"": "one", "?": "optional", "0": "no"}.get(kind.occurrence, "many")
        code = f"{self.use('sequence_type')}({quoted(str(kind))})"
        return self.constant(f"{stem}_{identifier(_stem(kind.item).removeprefix('xs:'))}", code)

    def item_type(self, item: ItemType) -> str:
        code = f"{self.use('item_type')}({quoted(str(item))})"
        return self.constant(identifier(_stem(item)), code)

    def tag(self, tag: Tag) -> str:
        known = self._known.get(tag)
        if known is None:
            arguments = [quoted(tag.name), quoted(tag.prefix), self.namespaces(tag.namespaces)]
            if tag.attribute_prefixes or not tag.inherit:
                arguments += [constant(tag.attribute_prefixes), str(tag.inherit)]
            elif len(tag.namespaces) == 1:
                del arguments[2 if tag.prefix else 1 :]
            code = f"{self.use('Tag')}({', '.join(arguments)})"
            known = self._known[tag] = self.constant(identifier(tag.local) + "_tag", code)
        return known

    def namespaces(self, namespaces: Any) -> str:
        code = constant(dict(namespaces))
        return self.constant("namespaces", code) if len(namespaces) > 1 else code

    def package(self, package: Package) -> str:
        return "PACKAGE" if self.stands_alone else self.name_of[package]

    def static(self, static: Static) -> str:
        known = self._known.get(static)
        if known is None:
            arguments = [
                self.package(static.package),
                constant(self.location(static.base_uri)),
                self.namespaces(static.namespaces),
            ]
            rest = (static.element_namespace, static.collation, static.compatible)
            defaults = ("", CODEPOINT_COLLATION, False)
            for name, value, default in zip(
                ("element_namespace", "collation", "compatible"), rest, defaults, strict=True
            ):
                if value != default:
                    arguments.append(f"{name}={constant(value)}")
            code = f"{self.use('StaticContext')}({', '.join(arguments)})"
            known = self._known[static] = self.constant("static", code, is_late=True)
        return known

    def collation(self, static: Static) -> str:
        """The default collation, or None for code points."""
        if static.collation == CODEPOINT_COLLATION:
            return NONE
        return f"{self.use('find_collation')}({quoted(static.collation)})"
