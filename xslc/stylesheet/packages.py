"""Finds the packages that a stylesheet uses, and links their components (XSLT 3.5).

A package is read afresh for each xsl:use-package, since each use may override it differently.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from lxml import etree

from xslc.stylesheet.accumulators import declare_accumulators
from xslc.stylesheet.components import declare_components
from xslc.stylesheet.exslt import link_functions
from xslc.stylesheet.modes import declare_implied_modes, declare_modes
from xslc.stylesheet.modules import ModuleReader
from xslc.stylesheet.overriding import override
from xslc.stylesheet.schemas import import_schemas
from xslc.stylesheet.syntax import XSLT
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Compilation, Symbol, Unit
from xslc.stylesheet.versions import Version, parse_range, parse_version
from xslc.stylesheet.visibility import accept, expose
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import WHITESPACE


class Library(NamedTuple):
    """A library package that was given to the compiler, and that xsl:use-package may choose."""

    name: str
    version: Version
    root: etree._Element
    uri: str | None
    version_text: str


class Linker:
    def __init__(self, compilation: Compilation) -> None:
        self._compilation = compilation
        self._units: list[Unit] = []
        self._precedences = 0
        # The names and versions of the packages being linked, outermost first.
        self._open: list[tuple[str, Version]] = []

    def link(self, root: etree._Element, uri: str | None, reader: ModuleReader | None = None) -> list[Unit]:
        """Read a package and all that it uses. Each comes after those that it uses, so this one is last.

        `reader` is for a package that is not written as a stylesheet.
        """
        unit = self._load(root, uri, reader)
        for symbol, visibility in unit.visibility.items():
            if visibility == "abstract":
                unit.report("XTSE3080", f"{symbol} is abstract, so this package cannot be run", unit.manifest)
        self._compilation.program.libraries = [
            (each.name, each.version_text, each.uri) for each in self._libraries if each.uri
        ]
        return self._units

    def _load(self, root: etree._Element, uri: str | None, reader: ModuleReader | None = None) -> Unit:
        reader = reader or ModuleReader(Unit(self._compilation, is_top_level=not self._open))
        reader.read_package(root, uri)
        unit = reader.unit
        name, version = self._identity(unit.manifest)
        unit.package.name = name or None
        if unit.schema_imports:
            import_schemas(unit)
        declare_accumulators(unit)
        declare_components(unit)
        link_functions(unit)
        declare_modes(unit)
        self._open.append((name, version))
        uses = [(use, used) for use in unit.declarations["use-package"] if (used := self._used(use))]
        self._open.pop()
        overridden = [override(use, used, unit) for use, used in uses]
        accepted: set[Symbol] = set()
        for (use, used), symbols in zip(uses, overridden, strict=True):
            for symbol, visibility in accept(use, used, unit, symbols).items():
                if symbol in unit.components:
                    unit.report(
                        "XTSE3050", f"{symbol} comes from this used package, and from elsewhere too", use
                    )
                else:
                    unit.components[symbol], unit.visibility[symbol] = used.components[symbol], visibility
                    accepted.add(symbol)
        declare_implied_modes(unit)
        expose(unit, accepted)
        unit.precedence_offset = self._precedences
        self._precedences += unit.level_count
        self._units.append(unit)
        return unit

    def _identity(self, manifest: Node) -> tuple[str, Version]:
        name = manifest.name.strip(WHITESPACE)
        try:
            return name, parse_version(manifest.attributes.get("package-version", "1"))
        except StaticError as error:
            self._compilation.errors.add(error, manifest.location)
            return name, parse_version("1")

    def _used(self, use: Node) -> Unit | None:
        name, wanted = use.name.strip(WHITESPACE), use.attributes.get("package-version", "*")
        try:
            accepts = parse_range(wanted)
            named = [library for library in self._libraries if library.name == name]
            best = max(
                (each for each in named if accepts(each.version)), key=lambda each: each.version, default=None
            )
            if any(
                other == name and (accepts(version) if best is None else version == best.version)
                for other, version in self._open
            ):
                raise StaticError("XTSE3005", f"the package {name} depends on itself")
            if best is None:
                problem = f"has no version that matches '{wanted}'" if named else "is not among those given"
                raise StaticError("XTSE3000", f"the package {name} {problem}")
        except StaticError as error:
            self._compilation.errors.add(error, use.location)
            return None
        return self._load(best.root, best.uri)

    @cached_property
    def _libraries(self) -> list[Library]:
        found = []
        for source in self._compilation.options.packages:
            root, uri = self._compilation.reader.principal(source)
            if root.tag == XSLT + "package":
                manifest = ModuleReader(Unit(self._compilation, is_top_level=False)).read_manifest(root, uri)
                version = manifest.attributes.get("package-version", "1")
                found.append(Library(*self._identity(manifest), root, uri, version))
        return found
