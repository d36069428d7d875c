"""`xslc validate`: check documents against Schematron rules, carrying on past those that fail."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import Any, cast

from xslc.cli.batch import outcomes_of, progress
from xslc.cli.batch_files import SourceList
from xslc.cli.common import add_assignment, text_values
from xslc.cli.compiled_modules import import_module_file
from xslc.cli.progress import working
from xslc.cli.reporting import describe, say
from xslc.cli.slips import protect_stylesheet
from xslc.cli.verdicts import FORMATS, Verdict, printable, summary
from xslc_runtime.input.access import Access
from xslc_runtime.input.inputs import Source
from xslc_runtime.interface.arguments import Input, expanded_name
from xslc_runtime.interface.batch.work import Job, WorkItem, as_xslt_error
from xslc_runtime.interface.schematron.report import Report
from xslc_runtime.interface.schematron.rules import Schematron
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.output.protected_files import protect
from xslc_runtime.output.writing import write_files

VALID, INVALID, NOT_CHECKED = 0, 1, 2
_RULE_SUFFIXES = (".sch", ".xsl", ".xslt", ".py")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "xslc validate [options] RULES [RULES ...] DOCUMENT [DOCUMENT ...]"
    parser.epilog = (
        "The status is 0 if all are valid, 1 if one is invalid, and 2 if one could not be checked."
    )
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="RULES, DOCUMENT",
        help="schemas (.sch), stylesheets that write SVRL (.xsl, .xslt) or compiled modules (.py);"
        " then files, folders, or - for standard input",
    )
    add("-r", "--rules", action="append", default=[], metavar="FILE", help="a rule set, whatever its name")
    add("--phase", metavar="ID", help="check only the patterns of this phase; #ALL means every pattern")
    add_assignment(parser, "-p --param", "NAME=TEXT", "set a variable of the schema to a text")
    add("--format", choices=FORMATS, default="text", help="that of the findings; by default text")
    add("-o", "--output", metavar="FILE", help="by default standard output")
    add("-j", "--jobs", type=int, metavar="N", help="work in N processes; 0 means one for each core")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster of this scheduler")
    add("--include", action="append", metavar="GLOB", help="the names to take from folders; by default *.xml")
    add("--xinclude", action="store_true", help="expand XInclude elements in the documents")
    add("--timeout", type=float, metavar="SECONDS", help="give up on a document after so long")
    add("--catalog", action="append", default=[], metavar="FILE", help="an XML catalog")
    add("--no-cache", action="store_true", help="compile afresh")
    trust = parser.add_mutually_exclusive_group().add_argument
    trust(
        "--sandbox",
        action="store_true",
        help="the default: read only below the folders of the rules and the document,"
        " and see no external entities or environment variables",
    )
    trust("--trusted", action="store_true", help="read any local file, and see entities and the environment")
    add("--allow-read", action="append", default=[], metavar="FOLDER", help="also read below this folder")
    add("--allow-network", action="store_true", help="allow reading http and https URLs")


@dataclass(frozen=True)
class RuleSetsJob(Job):
    """Its result for a document has, for each rule set, a report or the error that prevented one."""

    rule_sets: Sequence[Schematron]

    def produce(self, source: Input | None, options: dict[str, Any]) -> list[Report | XSLTError]:
        results: list[Report | XSLTError] = []
        for rules in self.rule_sets:
            try:
                results.append(rules.validate(source, self.params, **options))
            except Exception as error:
                results.append(as_xslt_error(error, "the validation failed"))
        return results


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    names, words = _rules_and_documents(arguments)
    if not words:
        parser.error("give the rules, and then the documents; to check a stylesheet, name the rules with -r")
    if arguments.jobs is not None and (arguments.jobs < 0 or arguments.scheduler):
        parser.error("-j takes a number of processes, or 0 for one to a core; with --scheduler, leave it out")
    documents, unreadable = _find_documents(words, arguments, parser)
    network = arguments.allow_network
    access = (
        Access.trusted(network) if arguments.trusted else Access(read=arguments.allow_read, network=network)
    )
    rule_sets = [_load(name, access, arguments) for name in names]
    protect(documents)
    params = text_values(arguments.param)
    for name in params:
        if not any(expanded_name(name) in rules.linkage.parameters for rules in rule_sets):
            say(f"warning: the rules have no variable {name} that a run can set")
    job = RuleSetsJob(rule_sets[0].stylesheet, params, {"timeout": arguments.timeout}, rule_sets)
    statuses: Counter[int] = Counter()
    verdicts = _verdicts(job, names, documents, unreadable, statuses, arguments)
    with closing(verdicts):
        _write(FORMATS[arguments.format](verdicts), arguments.output)
    if statuses.total() > 1:
        say(summary(statuses[VALID], statuses[INVALID], statuses[NOT_CHECKED]))
    return max(statuses)


def _rules_and_documents(arguments: argparse.Namespace) -> tuple[list[str], list[str]]:
    """The rule sets come first, and are told from the documents by their suffixes."""
    files, count = arguments.files, 0 if arguments.rules else 1
    suffixes = ".sch" if arguments.rules else _RULE_SUFFIXES
    while count < len(files) and files[count].lower().endswith(suffixes):
        count += 1
    return [*files[:count], *arguments.rules], files[count:]


def _find_documents(
    words: list[str], arguments: argparse.Namespace, parser: argparse.ArgumentParser
) -> tuple[list[str], Mapping[str, XSLTError]]:
    patterns = arguments.include or ["*.xml"]
    try:
        found = SourceList(words, patterns, "")
    except ValueError:
        parser.error("the documents must be on one drive")
    if not found.sources and not found.unreadable:
        parser.error(f"nothing in {', '.join(words)} matches {' or '.join(patterns)}; see --include")
    return found.sources, found.unreadable


def _load(name: str, access: Access, arguments: argparse.Namespace) -> Schematron:
    with working("compiling", name):
        given = import_module_file(name) if name.endswith(".py") else name
        rules = Schematron(given, arguments.phase, access, None, arguments.catalog, not arguments.no_cache)
    protect_stylesheet(rules.linkage, name)
    return rules


def _verdicts(
    job: Job,
    names: Sequence[str],
    documents: Sequence[str],
    unreadable: Mapping[str, XSLTError],
    statuses: Counter[int],
    arguments: argparse.Namespace,
) -> Generator[Verdict, None, None]:
    """The verdict on each document in turn. Its status is counted in `statuses`, and its errors are shown."""
    items = (WorkItem(Source(_content(each), xinclude=arguments.xinclude)) for each in documents)
    outcomes = outcomes_of(job, items, arguments)
    # A bar would get in the way of findings on the same terminal.
    has_bar = len(documents) > 1 and bool(arguments.output or not sys.stdout.isatty())
    with closing(outcomes), progress(len(documents), has_bar) as (tell, advance):

        def judged(document: str, results: Sequence[Report | XSLTError]) -> Verdict:
            verdict = Verdict.of(document, names, results)
            statuses[NOT_CHECKED if verdict.errors else VALID if verdict.is_valid else INVALID] += 1
            for error in verdict.errors:
                lines = [f"{document}: not checked", *describe(error).removeprefix("xslc: ").split("\n")]
                tell("\n    ".join(map(printable, lines)))
            return verdict

        for folder, error in unreadable.items():
            yield judged(folder, [error] * len(names))
        for document in documents:
            with nullcontext() if has_bar else working("checking", document):
                outcome = next(outcomes)
            for message in outcome.messages:
                if not message.terminate:
                    tell(printable(f"{document}: {message}"))
            results = cast("list[Report | XSLTError]", outcome.result)
            yield judged(document, [outcome.error] * len(names) if outcome.error else results)
            advance(statuses.total() - statuses[VALID])


def _content(document: str) -> str | bytes:
    """Standard input is read whole, since each rule set parses it."""
    return sys.stdin.buffer.read() if document == "-" else document


def _write(pieces: Iterator[str], output: str | None) -> None:
    encoded = (piece.encode("utf-8", "backslashreplace") for piece in pieces)
    if output and output != "-":
        return write_files([(output, b"".join(encoded))])
    for piece in encoded:
        sys.stdout.buffer.write(piece)
        sys.stdout.buffer.flush()
