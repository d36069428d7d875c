"""The compiler's stages in order: the front end, the steps of xslc.pipeline, and code generation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from types import CodeType
from typing import TYPE_CHECKING, Any

from xslc import pipeline
from xslc.build.carrying import (
    has_unlocated_entities,
    locations,
    named_locations,
    notes_on_paths,
    read_named_documents,
)
from xslc.build.on_demand import PARTS
from xslc.build.recipes import NotStorable, write_recipe
from xslc.codegen.module import Module
from xslc.codegen.program import Linked
from xslc.codegen.rendering import Instalments, bare_module, whole_module
from xslc.codegen.summary import summary
from xslc.codegen.writer import Writer
from xslc.depth import needs_room
from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.inference.analyzer import bind_focus
from xslc.ir.program import Function, Package, Program, Static
from xslc.options import Options
from xslc.schematron_namespaces import is_schematron
from xslc.stylesheet.loading import load_stylesheet
from xslc_runtime.host.room import with_room
from xslc_runtime.host.settings import age_objects
from xslc_runtime.interface import lazy
from xslc_runtime.interface.arguments import Input
from xslc_runtime.interface.images import NAMED_DOCUMENTS, Image, link, make_image
from xslc_runtime.interface.invocation import guarded
from xslc_runtime.library.expression_images import ExpressionImage, link_expression
from xslc_runtime.model.compatibility import with_compatibility
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.line_tables import LineTable
from xslc_runtime.model.tracebacks import TABLE_NAME
from xslc_runtime.model.values.types import ANY_ITEM
from xslc_runtime.rules import context
from xslc_runtime.rules.linkage import Linkage
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from xslc_runtime.input.stylesheet_reader import StylesheetReader
    from xslc_runtime.interface.stylesheet import Stylesheet

# With fewer templates and functions, generating them all takes less time than it would save.
FEWEST_POSTPONED = 20


class Generated:
    """A compiled stylesheet, which can be written as a module or loaded at once."""

    def __init__(self, linked: Linked, options: Options, reader: StylesheetReader) -> None:
        self.program = linked.program
        self.base_uri = self.program.uri
        self._linked = linked
        self._reader = reader
        self._located = located = locations(self.program, reader)
        # All that was read, by location relative to the principal module.
        self.files = {located[uri]: content for uri, content in reader.files.items()}
        self._recipe = partial(write_recipe, options, self.base_uri, linked.module.location, reader)
        # What must be shipped with the stored module; known once `source` has been read.
        self.notes: list[str] = []
        self._parts = Instalments(linked.module)
        self._written: set[Callable[[], None]] = set()

    @property
    def docstring(self) -> list[str]:
        return summary(self.program, self._linked.module.location(self.base_uri))

    @property
    def inputs(self) -> list[str]:
        """The URIs at which all that has been read was found."""
        return [found.uri for *_, found in self._reader.journal.fetches if found]

    @cached_property
    @needs_room
    def source(self) -> str:
        """The module to be stored. It also carries the documents that the stylesheet names."""
        linked, reader = self._linked, self._reader
        self.notes = read_named_documents(self.program, reader)
        located = locations(self.program, reader)
        files = {located[uri]: content for uri, content in reader.files.items()}
        try:
            recipe = self._recipe(located)
        except NotStorable as error:
            raise StaticError("XSLC0002", f"this cannot be stored as a module: {error}") from None
        text = whole_module(linked.module, linked.opening, linked.closing, self.docstring, files, recipe)
        self.notes += notes_on_paths(self.program, text)
        return text

    @cached_property
    @needs_room
    def compiled(self) -> tuple[CodeType, str]:
        """The whole module's bytecode and its line table."""
        linked = self._linked
        self._write(list(linked.postponed))
        text, table = bare_module(linked.module, linked.opening, linked.closing)
        return self._bytecode(text), table.as_text()

    def _bytecode(self, text: str) -> CodeType:
        return compile(text, f"<xslc {self.base_uri or 'stylesheet'}>", "exec", dont_inherit=True)

    def _image(self, code: CodeType, table: str) -> Image:
        try:
            recipe = self._recipe(self._located)
        except NotStorable:
            recipe = None
        return make_image(code, table, self.files, recipe, self.base_uri)

    @property
    def image(self) -> Image:
        code, given = self._image(*self.compiled)
        named = named_locations(self.program, self._linked.module)
        return code, {**given, "__doc__": "\n".join(self.docstring), NAMED_DOCUMENTS: named}

    # A module in parts; see xslc.build.on_demand.

    @property
    def has_postponed(self) -> bool:
        return bool(self._linked.postponed)

    @property
    def line_table(self) -> LineTable:
        return self._parts.table

    @cached_property
    def first_part(self) -> Image:
        linked = self._linked
        text = self._parts.next(linked.opening, linked.closing)
        code, given = self._image(self._bytecode(text), self.line_table.as_text())
        age_objects()
        return code, {**given, PARTS: (list(linked.postponed), sorted(linked.module.names.own), [])}

    def resume(self, names: Iterable[str], table: LineTable) -> None:
        """Make the later parts fit a module to which another compilation has given these names."""
        self._linked.module.names.own.update(names)
        self._parts.continue_table(table)

    def part(self, names: Sequence[str]) -> CodeType:
        """The code that defines these postponed functions."""
        with_room(self._write, names)
        return _moved(self._bytecode(self._parts.next()), self._parts.earlier_lines)

    def _write(self, names: Sequence[str]) -> None:
        postponed = self._linked.postponed
        for name in names:
            if (write := postponed[name]) not in self._written:
                self._written.add(write)
                with_compatibility(self.program.packages[0].compatibility, write)

    def release(self) -> None:
        """Free the IR without the cycle collector, which is much slower at it. Use nothing after."""
        self.program.release()
        vars(self._linked.module.context_use).clear()
        vars(self._linked.module).clear()
        self._linked.postponed.clear()
        vars(self).clear()

    def load(self) -> Stylesheet:
        return link(self.image)


def _moved(code: CodeType, lines: int) -> CodeType:
    constants = [_moved(each, lines) if type(each) is CodeType else each for each in code.co_consts]
    return code.replace(co_firstlineno=code.co_firstlineno + lines, co_consts=tuple(constants))


def generate(
    stylesheet: Input, options: Options, reader: StylesheetReader, on_demand: bool = False
) -> Generated:
    """With `on_demand`, the functions of a large stylesheet may be left until they are asked for."""
    program = checked_program(stylesheet, options, reader)
    age_objects()
    on_demand = on_demand and _can_postpone(program, options, reader)
    # Constants are folded with the compatibility that the run will have.
    return with_compatibility(
        program.packages[0].compatibility, lambda: generate_from(program, options, reader, on_demand)
    )


def _can_postpone(program: Program, options: Options, reader: StylesheetReader) -> bool:
    """It must be possible to compile the stylesheet again from its recipe, with the same outcome."""
    if len(program.templates) + len(program.functions) < FEWEST_POSTPONED:
        return False
    if options.instrument or program.declares_streaming or program.schema_aware or reader.journal.volatile:
        return False
    try:
        write_recipe(options, None, str, reader, {})
    except NotStorable:
        return False
    return not has_unlocated_entities(program, reader)


@needs_room
def checked_program(stylesheet: Input, options: Options, reader: StylesheetReader) -> Program:
    try:
        options = replace(options, disabled_passes=pipeline.disabled_passes(options))
        root, uri = reader.principal(stylesheet)
        if is_schematron(root.tag):
            from xslc.schematron.loading import load_schema

            program = load_schema(root, uri, options, reader)
        else:
            program = load_stylesheet(root, uri, options, reader)
        program.takes_initial_parameters = options.initial_parameters
        if options.streaming == "automatic":
            from xslc.streaming.automatic import stream_automatically

            stream_automatically(program, options)
        elif program.declares_streaming:
            from xslc.streaming.preparation import prepare_streaming

            prepare_streaming(program, options)
        return program
    except StaticError as error:
        for each in error.errors:
            lazy.display.add_details(each, reader.files.get(each.uri or ""))
        raise


@needs_room
def generate_from(
    program: Program, options: Options, reader: StylesheetReader, on_demand: bool = False
) -> Generated:
    if options.instrument == "calls":
        from xslc.insight.instrumenting import watch_calls

        watch_calls(program)
    finish = None
    if on_demand:
        finish = pipeline.run_first_steps(program)
    else:
        pipeline.run_steps(program)
    located = locations(program, reader)
    linked = Linked(program, [located[uri] for uri in reader.files], options.checked, finish)
    return Generated(linked, options, reader)


@needs_room
def dump_ir(stylesheet: Input, options: Options, reader: StylesheetReader, step: str | None) -> str:
    """The IR as it is after a step of the pipeline, or after the last."""
    from xslc.ir.printer import print_program

    pipeline.check_names([step] if step else [], [each.name for each in pipeline.STEPS])
    program = checked_program(stylesheet, options, reader)
    with_compatibility(program.packages[0].compatibility, lambda: pipeline.run_steps(program, step))
    return print_program(program)


@needs_room
def expression_image(
    expression: Expr,
    focus: Focus | None,
    variables: Sequence[Variable],
    package: Package,
    base_uri: str | None,
) -> ExpressionImage:
    """An expression on its own, for `link_expression`."""
    focus = focus or Focus()
    bind_focus(focus, ANY_ITEM, may_be_absent=True)
    body = Function("", [*focus.variables, *variables], body=expression)
    program = Program(base_uri, [package], functions=[body], schema_aware=package.schema_aware)
    program.stands_alone = True
    pipeline.run_steps(program)
    module = Module(program, Options().checked)
    module.names.own.update(("PACKAGE", "EVALUATE"))
    w = Writer(module, "an expression", None)
    parameters = [w.declare(variable) for variable in body.parameters]
    w.emit(f"return {w.many(body.body)}")
    w.define("EVALUATE", ["run", *parameters])
    text, table = bare_module(module, (), ())
    # An error is placed at the instruction that evaluates the expression.
    table.rows.clear()
    text += f"\n{TABLE_NAME} = {table.as_text()!r}"
    code = compile(text, "<xslc expression>", "exec", dont_inherit=True)
    return code, tuple(variable.name for variable in variables)


def evaluate_static(expression: Expr, static: Static, reader: StylesheetReader) -> Sequence[Any]:
    """The value of use-when, a shadow attribute or a static variable."""
    if type(expression) is x.Literal:
        return (expression.value,)
    package = context.Package()
    run = Run(Linkage(package=package), reader.resources)
    compiled = link_expression(expression_image(expression, None, (), static.package, None))
    value: Sequence[Any] = guarded(run, compiled, run, package, None, None, None)
    reader.journal.volatile |= "now" in run.memo
    return value
