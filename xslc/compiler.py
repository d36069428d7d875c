"""The compiler's stages in order: front end, inference with the optimizer, code generation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from types import CodeType
from typing import TYPE_CHECKING, Any

from xslc import optimize
from xslc.codegen.module import Module
from xslc.codegen.program import Linked
from xslc.codegen.rendering import bare_module, whole_module
from xslc.codegen.summary import summary
from xslc.codegen.writer import Writer
from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.inference import infer_expression, infer_program
from xslc.ir.needs import Needs
from xslc.ir.program import Package, Program, Static
from xslc.options import Options
from xslc.stylesheet import load_program
from xslc_runtime import context, formats
from xslc_runtime.host import host_settings
from xslc_runtime.linkage import Linkage
from xslc_runtime.run import Run

if TYPE_CHECKING:
    from xslc_runtime.resources.stylesheet_reader import StylesheetReader
    from xslc_runtime.stylesheet import Stylesheet


class Generated:
    """A compiled stylesheet, which can be written as a module or loaded at once."""

    def __init__(self, program: Program, linked: Linked, files: dict[str, bytes]) -> None:
        self.program = program
        self.base_uri = program.uri
        self._linked = linked
        # All that was read, by location relative to the principal module.
        self.files = {linked.module.location(uri) or "": content for uri, content in files.items()}

    @cached_property
    def source(self) -> str:
        linked = self._linked
        docstring = summary(self.program, linked.module.location(self.base_uri))
        with host_settings:
            return whole_module(linked.module, linked.opening, linked.closing, docstring, self.files)

    @cached_property
    def compiled(self) -> tuple[CodeType, str]:
        """The module's bytecode and its line table."""
        linked = self._linked
        with host_settings:
            text, table = bare_module(linked.module, linked.opening, linked.closing)
            return compile(text, f"<xslc {self.base_uri or 'stylesheet'}>", "exec", dont_inherit=True), table

    def load(self) -> Stylesheet:
        code, table = self.compiled
        namespace: dict[str, Any] = {
            "LINE_TABLE": table,
            "PACKED": self.files,
            formats.URI_NAME: self.base_uri,
        }
        exec(code, namespace)
        stylesheet: Stylesheet = namespace["STYLESHEET"]
        return stylesheet


def generate(stylesheet: Any, options: Options, reader: StylesheetReader) -> Generated:
    with host_settings:
        program = load_program(stylesheet, options, reader)
        if options.optimize:
            optimize.before_inference(program, options.initial_parameters)
        analyzer = infer_program(program, optimize.REWRITES if options.optimize else {})
        linked = Linked(program, Needs(program, analyzer), reader.files, options.initial_parameters)
        return Generated(program, linked, reader.files)


def compile_expression(
    expression: Expr,
    focus: Focus | None,
    variables: Sequence[Variable],
    package: Package,
    base_uri: str | None,
) -> Callable[..., Sequence[Any]]:
    """A function of the run, the runtime's Package, the item, position and size, and a sequence a variable."""
    with host_settings:
        expression, analyzer = infer_expression(expression, focus, variables, package, optimize.REWRITES)
        module = Module(base_uri, Needs(Program(base_uri, [package]), analyzer))
        module.stands_alone = True
        w = Writer(module, "an expression", None)
        focus = focus or Focus()
        parameters = [
            w.declare(variable) for variable in (focus.item, focus.position, focus.size, *variables)
        ]
        w.emit(f"return {w.many(expression)}")
        w.define("EVALUATE", ["run", *parameters])
        code = compile(bare_module(module, (), ())[0], "<xslc expression>", "exec", dont_inherit=True)
    latest: tuple[context.Package | None, Any] = (None, None)

    def evaluate(run: Run, runtime_package: context.Package, *arguments: Any) -> Sequence[Any]:
        nonlocal latest
        linked_to, function = latest
        if linked_to is not runtime_package:
            namespace: dict[str, Any] = {"PACKAGE": runtime_package}
            exec(code, namespace)
            function = namespace["EVALUATE"]
            latest = runtime_package, function
        result: Sequence[Any] = function(run, *arguments)
        return result

    return evaluate


def evaluate_static(expression: Expr, static: Static, reader: StylesheetReader) -> Sequence[Any]:
    """The value of use-when, a shadow attribute or a static variable."""
    if type(expression) is x.Literal:
        return (expression.value,)
    package = context.Package()
    run = Run(Linkage(package=package), reader.resources)
    return run.guarded(
        compile_expression(expression, None, (), static.package, None), run, package, None, None, None
    )
