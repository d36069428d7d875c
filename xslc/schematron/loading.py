"""Reads a schema and lowers one of its phases into a checked Program."""

from __future__ import annotations

from lxml import etree

from xslc.ir.base import Expr, Focus
from xslc.ir.expressions import ForEach, Literal
from xslc.ir.program import Program, Template
from xslc.options import DEFAULT_PHASE, Options
from xslc.schematron.assembly import Assembler, Element
from xslc.schematron.embedding import SchemaReader
from xslc.schematron.expansion import ActivePattern, active_patterns, chosen_phase
from xslc.schematron.rules import PatternLowering
from xslc.schematron.syntax import NOT_IMPLEMENTED
from xslc.schematron.variables import VariableScope, publish
from xslc.schematron_namespaces import SCHEMATRON, SCHEMATRON_1_5
from xslc.stylesheet.constructor import sequence
from xslc.stylesheet.environment import Environment, Globals
from xslc.stylesheet.instructions.table import INSTRUCTIONS
from xslc.stylesheet.loading import lower_units
from xslc.stylesheet.packages import Linker
from xslc.stylesheet.unit import Compilation, Unit
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.library.instructions.schematron import ENTRY_TEMPLATE, Outline
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tree.source import source_line


def load_schema(root: etree._Element, uri: str | None, options: Options, files: StylesheetReader) -> Program:
    """Run the whole front end. If there are static errors, the first is raised, and it lists them all."""
    _check_request(root, uri, options)
    program = Program(uri, [])
    compilation = Compilation(options, files, program, INSTRUCTIONS)
    schema = Assembler(compilation).schema(root, uri)
    phase = chosen_phase(schema, options.phase or DEFAULT_PHASE)
    patterns = active_patterns(schema, phase, compilation.errors)
    unit = Unit(compilation, is_top_level=True)
    reader = SchemaReader(unit, schema)
    units = Linker(compilation).link(root, uri, reader)

    lets = phase.parts("let", "xslt") if phase else []
    phase_scope = VariableScope("phase", [reader.variable(each, {}) for each in lets], Globals(unit))
    scopes = [
        VariableScope(
            "pattern", [reader.variable(let, each.parameters) for let in each.variables], phase_scope
        )
        for each in patterns
    ]
    publish([phase_scope], unit)
    publish(scopes, unit)

    phase_scope.lower()
    outline = program.outline = _new_outline(schema, phase, reader)
    entry = Template(ENTRY_TEMPLATE, schema.location)
    node = reader.node(schema, {})
    environment = phase_scope.environment(node).focused(entry.focus)
    walks = [environment.call(node, "xslc:check-document", environment.context_item(node), None)]
    for number, (pattern, scope) in enumerate(zip(patterns, scopes, strict=True)):
        scope.lower()
        PatternLowering(pattern, scope, reader, outline).lower()
        walks += _subordinate_walks(pattern, number, reader, scope.environment(node).focused(entry.focus))
        scope.check_redefinitions()
    entry.body = sequence(walks)

    program.templates.append(entry)
    program.entry_templates[ENTRY_TEMPLATE] = entry
    lower_units(units, compilation)
    # Only `validate` can start it.
    program.default_mode = None
    return program


def _check_request(root: etree._Element, uri: str | None, options: Options) -> None:
    if options.phase is None:
        message = "this is a Schematron schema, not a stylesheet: use `xslc validate` or xslc.Schematron"
        raise StaticError("XTSE0150", message, uri, source_line(root))
    if str(root.tag).startswith(SCHEMATRON_1_5):
        message = f"Schematron 1.5 is not implemented; ISO Schematron has the namespace {SCHEMATRON[1:-1]}"
        raise StaticError(NOT_IMPLEMENTED, message, uri, source_line(root))


def _new_outline(schema: Element, phase: Element | None, reader: SchemaReader) -> Outline:
    attributes = {
        "title": " ".join(title.text for title in schema.parts("title")[:1]),
        "phase": phase.token("id") if phase else "",
        "schemaVersion": schema.token("schemaVersion"),
    }
    return Outline(
        schema={name: value for name, value in attributes.items() if value},
        phases=[each.token("id") for each in schema.parts("phase")],
        paragraphs=[each.text for each in schema.parts("p")],
        namespaces=reader.namespaces,
        patterns=[],
        rules=[],
        assertions=[],
    )


def _subordinate_walks(
    pattern: ActivePattern, number: int, reader: SchemaReader, environment: Environment
) -> list[Expr]:
    """A walk of each document that the pattern's `documents` attribute names, if it has one."""
    if pattern.documents is None:
        return []
    node, focus = reader.node(pattern.documents, pattern.parameters), Focus()
    references = environment.expression(node, "documents")
    documents = environment.call(
        node, "xslc:subordinate-documents", references, environment.context_item(node)
    )
    walk = environment.call(
        node, "xslc:check-document", environment.focused(focus).context_item(node), Literal(number)
    )
    return [ForEach(documents, focus, walk, location=node.location)]
