"""Automatic streaming: streams a stylesheet that does not ask for it, where the result is the same.

A streamed run that fails is made again in memory. So a stylesheet with side effects is never streamed.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.program import Program
from xslc.options import Options
from xslc.streaming.analysis import Analysis
from xslc.streaming.constructs import Assessment
from xslc.streaming.nodes import RuntimeCall
from xslc.streaming.path_rules import DEEP_AXES
from xslc.streaming.program import StreamedProgram

_STANDARD = ("fn:", "math:", "map:", "array:", "xslc:")
# The starts of the names of functions that reach outside the run, or need the identity or tree of a node.
_OBSERVABLE = (
    *("doc", "collection", "uri-collection", "unparsed-", "json-doc", "parse-xml", "transform", "load-"),
    *("trace", "message", "evaluate", "dyn-", "function-lookup", "merge", "random-", "call-", "validate"),
    *("key", "id", "element-with-id", "generate-id", "copy-", "snapshot", "accumulator-"),
)
_OF_STRINGS = ("fn:concat", "fn:string", "fn:normalize-space")


def stream_automatically(program: Program, options: Options) -> None:
    """Rewrite the modes that can stream, and set their `streamed`. It runs before inference."""
    if options.instrument or options.libxslt or not _is_self_contained(program):
        return
    for mode in program.modes:
        mode.streamable = True
    compatible, program.compatible_instructions = program.compatible_instructions, set()
    assessment = Assessment(program)
    streamed, an = StreamedProgram(program, assessment), assessment.analysis
    modes = list(filter(assessment.streams, program.modes))
    templates = {rule.template for mode in modes for rule in mode.rules}
    consuming = [e for each in templates for e in each.body.walk() if e in an.facts and an.facts[e].consumes]
    for mode in program.modes:
        mode.streamable = mode in modes
    if modes and not streamed.user_of_source() and all(_streams_well(an, e, compatible) for e in consuming):
        program.declares_streaming = True
        is_held = bool(streamed.rewrite())
        for template in templates:
            template.is_split = _is_split(template.body)
        for mode in modes if is_held else ():
            mode.streamed = None
    # It was never declared, so the optimizer may plan its walks.
    for mode in program.modes:
        mode.streamable = False


def _is_split(body: Expr) -> bool:
    test = body.branches[0].condition if type(body) is x.Choose and body.branches else None
    return type(test) is RuntimeCall and test.name == "is_open"


def _is_self_contained(program: Program) -> bool:
    if program.declares_streaming or program.schema_aware or program.extensions:
        return False
    if program.global_context_use != "optional" or program.global_context_type is not None:
        return False
    if any(package.accumulators for package in program.packages):
        return False
    return not any(_is_observable(e) for _, outermost in program.expressions() for e in outermost.walk())


def _is_observable(e: Expr) -> bool:
    if type(e) is x.Call:
        name = e.function.name
        is_of_maps = name.startswith(("map:", "array:"))
        return not name.startswith(_STANDARD) or (
            not is_of_maps and name.partition(":")[2].startswith(_OBSERVABLE)
        )
    return isinstance(e, i.ResultDocument | i.SourceDocument | i.Try | i.Fork)


def _streams_well(an: Analysis, e: Expr, compatible: set[Expr]) -> bool:
    """Whether an expression that reads the stream gives the same result, about as fast, as in memory."""
    if type(e) is x.Step:
        # In memory, lxml finds descendants many times faster.
        return e.axis not in DEEP_AXES
    if isinstance(e, x.Arithmetic | x.Unary | x.Range):
        return not e.compatible
    if type(e) is x.Comparison:
        return not e.static.compatible
    if type(e) is x.Call and (e.static.compatible or e in compatible):
        are_single = all(type(each) is x.Reference or an.facts[each].is_grounded for each in e.arguments)
        return e.function.name in _OF_STRINGS and are_single
    # A streamed group is hidden from called templates.
    return not isinstance(e, i.ForEachGroup | x.MapConstructor)
