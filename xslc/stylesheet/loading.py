"""Reads a stylesheet, its modules and its packages, and lowers them into a checked Program."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc.ir.program import Program
from xslc.options import DEFAULT_PHASE, Options
from xslc.stylesheet.declarations import lower_package, set_entry_points
from xslc.stylesheet.diagnostics import announce
from xslc.stylesheet.instructions.table import INSTRUCTIONS
from xslc.stylesheet.modules import principal_module
from xslc.stylesheet.packages import Linker
from xslc.stylesheet.schemas import settle_schema_awareness
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Compilation, Unit
from xslc_runtime.model.errors import StaticError

if TYPE_CHECKING:
    from lxml import etree

    from xslc_runtime.input.stylesheet_reader import StylesheetReader


def load_stylesheet(
    root: etree._Element, uri: str | None, options: Options, reader: StylesheetReader
) -> Program:
    """Run the whole front end. If there are static errors, the first is raised, and it lists them all."""
    if options.phase not in (None, DEFAULT_PHASE):
        raise StaticError(
            "XSLC0002", f"this is no Schematron schema, so it has no phase '{options.phase}'", uri
        )
    compilation = Compilation(options, reader, Program(uri, []), INSTRUCTIONS)
    root, uri = principal_module(root, uri, compilation)
    return lower_units(Linker(compilation).link(root, uri), compilation)


def lower_units(units: list[Unit], compilation: Compilation) -> Program:
    """Lower packages that are linked, the top-level one last."""
    for unit in units:
        lower_package(unit)
    program = compilation.program
    for unit in reversed(units):
        program.packages.append(unit.package)
        unit.add_components_to(program)
    set_entry_points(units[-1])
    if compilation.tests_for_extensions:
        program.extensions.clear()
    compilation.errors.raise_any()
    settle_schema_awareness(units)
    compilation.errors.raise_any()
    program.declares_streaming = program.declares_streaming or _has_streamable_component(program)
    program.warnings += dict.fromkeys(compilation.errors.tolerated)
    for location, message in dict.fromkeys(compilation.errors.ignored):
        announce(program, location, message)
    for unit in units:
        _release(unit.manifest, *(node for nodes in unit.declarations.values() for node in nodes))
        vars(unit).clear()
    return program


def _release(*nodes: Node) -> None:
    """Cut a tree's cycles, so that it is freed without the cycle collector."""
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        waiting += [child for child in node.children if not isinstance(child, str)]
        node.children = []


def _has_streamable_component(program: Program) -> bool:
    accumulators = [each for package in program.packages for each in package.accumulators.values()]
    flags = [each.streamable for group in (program.modes, program.templates, accumulators) for each in group]
    return any(flags) or any(function.streamability != "unclassified" for function in program.functions)
