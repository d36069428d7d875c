"""The compiler's stages in order: the front end, the steps of xslc.pipeline, and code generation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from types import CodeType
from typing import TYPE_CHECKING, Any

from xslc import pipeline
from xslc.build.carrying import locations, named_locations, notes_on_paths, read_named_documents
from xslc.build.recipes import NotStorable, write_recipe
from xslc.codegen.module import Module
from xslc.codegen.program import Linked
from xslc.codegen.rendering import bare_module, whole_module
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
from xslc_runtime.interface.images import NAMED_DOCUMENTS, Image, link, make_image
from xslc_runtime.interface.invocation import guarded
from xslc_runtime.library.expression_images import ExpressionImage, link_expression
from xslc_runtime.model.compatibility import with_compatibility
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tracebacks import TABLE_NAME
from xslc_runtime.model.values.types import ANY_ITEM
from xslc_runtime.rules import context
from xslc_runtime.rules.linkage import Linkage
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from xslc_runtime.input.stylesheet_reader import StylesheetReader
    from xslc_runtime.interface.stylesheet import Stylesheet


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
        """The module's bytecode and its line table."""
        linked = self._linked
        text, table = bare_module(linked.module, linked.opening, linked.closing)
        return compile(
            text, f"<xslc {self.base_uri or 'stylesheet'}>", "exec", dont_inherit=True
        ), table.as_text()

    @property
    def image(self) -> Image:
        try:
            recipe = self._recipe(self._located)
        except NotStorable:
            recipe = None
        code, given = make_image(*self.compiled, self.files, recipe, self.base_uri)
        named = named_locations(self.program, self._linked.module)
        return code, {**given, "__doc__": "\n".join(self.docstring), NAMED_DOCUMENTS: named}

    def release(self) -> None:
        """Free the IR without the cycle collector, which is much slower at it. Use nothing after."""
        self.program.release()
        vars(self._linked.module.context_use).clear()
        vars(self._linked.module).clear()
        vars(self).clear()

    def load(self) -> Stylesheet:
        return link(self.image)


def generate(stylesheet: Any, options: Options, reader: StylesheetReader) -> Generated:
    program = checked_program(stylesheet, options, reader)
    # Constants are folded with the compatibility that the run will have.
    return with_compatibility(
        program.packages[0].compatibility, lambda: generate_from(program, options, reader)
    )


@needs_room
def checked_program(stylesheet: Any, options: Options, reader: StylesheetReader) -> Program:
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
        from xslc_runtime.interface.reports.display import add_details

        for each in error.errors:
            add_details(each, reader.files.get(each.uri or ""))
        raise


@needs_room
def generate_from(program: Program, options: Options, reader: StylesheetReader) -> Generated:
    if options.instrument == "calls":
        from xslc.insight.instrumenting import watch_calls

        watch_calls(program)
    pipeline.run_steps(program)
    located = locations(program, reader)
    linked = Linked(program, [located[uri] for uri in reader.files], options.checked)
    return Generated(linked, options, reader)


@needs_room
def dump_ir(stylesheet: Any, options: Options, reader: StylesheetReader, step: str | None) -> str:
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
