"""`xslc explain`: the order in which rules are tried, and which rule ran for a node, and why."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import replace

from xslc.cli.common import (
    add_assignment,
    add_stylesheet_options,
    input_of,
    options_from,
    reader_of,
    text_values,
)
from xslc.cli.progress import working
from xslc.cli.reporting import paint_for, report, show_message
from xslc.compiler import checked_program
from xslc.insight.explaining import Data, Explanation, describe_modes
from xslc.insight.explanation_text import ExplanationFormatter
from xslc.insight.wording import local
from xslc.xpath_api import XPath
from xslc_runtime.input.inputs import Source
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.output.delivery import Delivery
from xslc_runtime.rules.run import Run
from xslc_runtime.streaming.starting import load_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stylesheet", metavar="STYLESHEET", help="the stylesheet whose rules to explain")
    parser.add_argument("source", nargs="?", metavar="SOURCE", help="transform this, and write no result")
    parser.add_argument(
        "--node",
        action="append",
        default=[],
        metavar="XPATH",
        help="tell what became of these nodes of the source; it can use the source's own prefixes",
    )
    parser.add_argument(
        "--mode", metavar="NAME", help="list only this mode's rules; #unnamed is the unnamed one"
    )
    parser.add_argument("--json", action="store_true", help="give the answer as JSON")
    add_assignment(parser, "-p --param", "NAME=TEXT", "set a parameter to a text")
    add_assignment(parser, "-x --xpath-param", "NAME=XPATH", "set a parameter to the value of an expression")
    parser.add_argument("-t", "--initial-template", metavar="NAME", help="start by calling this template")
    parser.add_argument(
        "-m", "--initial-mode", metavar="NAME", help="start by applying templates in this mode"
    )
    parser.add_argument(
        "--format", choices=("xml", "html", "text", "json"), default="xml", help="how to read the source"
    )
    parser.add_argument("--xinclude", action="store_true", help="expand XInclude elements in the source")
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    if arguments.node and arguments.source is None:
        parser.error("--node needs a SOURCE")
    if arguments.stylesheet.endswith(".py"):
        parser.error("give the stylesheet, not a module that is compiled from it")
    reader = reader_of(arguments)
    options = replace(options_from(arguments, reader), instrument="calls")
    with working("compiling", arguments.stylesheet):
        program = checked_program(input_of(arguments.stylesheet), options, reader)
    answer: Data = {"modes": describe_modes(program)}
    if arguments.mode is not None:
        wanted = arguments.mode.replace("#unnamed", "").removeprefix("Q")
        answer["modes"] = [
            each for each in answer["modes"] if {wanted, arguments.mode} & {each["name"], local(each["name"])}
        ]
        if not answer["modes"]:
            parser.error(f"the stylesheet has no mode {arguments.mode}")
    failure = None
    if arguments.source is not None:
        with working("transforming", arguments.source):
            failure = _run(Explanation(program, options, reader), arguments, answer)
    print(json.dumps(answer, indent=2) if arguments.json else _as_text(answer, bool(arguments.node)))
    if failure is not None:
        sys.stdout.flush()
        report(failure)
    return failure is not None


def _run(explanation: Explanation, arguments: argparse.Namespace, answer: Data) -> XSLTError | None:
    """A run that fails is explained as far as it got."""
    reader = reader_of(arguments)
    sheet = explanation.stylesheet.with_defaults(reader.access, None, reader.catalogs)
    params = text_values(arguments.param) | {name: XPath(text) for name, text in arguments.xpath_param}
    source = Source(input_of(arguments.source), format=arguments.format, xinclude=arguments.xinclude)
    # Not `transform`, which closes the run: patterns are tried again afterwards.
    run = sheet._start(source, params, on_message=show_message)
    load_source(run)
    nodes = dict.fromkeys(node for text in arguments.node for node in _selected(text, run))
    failure = None
    try:
        with explanation:
            sheet._execute(run, Delivery(run), arguments.initial_template, arguments.initial_mode, None)
    except XSLTError as error:
        failure = error
    answer["nodes"] = [explanation.of_node(node, run) for node in nodes]
    answer["built_in"] = explanation.built_in_elements()
    answer["error"] = failure and {"code": failure.code, "message": failure.message}
    return failure


def _selected(text: str, run: Run) -> list[Node]:
    """Names without a prefix are tried in no namespace, and then in each default one of the source."""
    item = run.context_item
    prefixes: dict[str, str] = {}
    defaults = {"": None}
    for element in item.descendants("*") if isinstance(item, Node) else ():
        prefixes = element.namespaces() | prefixes
        defaults[element.namespace_uri()] = None
    for default in defaults:
        found = XPath(text, namespaces={**prefixes, "": default}).evaluate_in(run, item)
        nodes = []
        for each in found:
            if not isinstance(each, Node):
                raise DynamicError("XSLC0002", f"--node {text} selects {describe(each)}, which is no node")
            nodes.append(each)
        if nodes:
            return nodes
    raise DynamicError("XSLC0002", f"--node {text} selects nothing in the source")


def _as_text(answer: Data, for_nodes: bool) -> str:
    text = ExplanationFormatter(paint_for(sys.stdout))
    lines = [] if for_nodes else [*text.modes(answer["modes"])]
    if "nodes" in answer:
        lines += [line for node in answer["nodes"] for line in text.node(node)]
        lines += text.built_in(answer["built_in"])
    return "\n".join(lines).rstrip()
