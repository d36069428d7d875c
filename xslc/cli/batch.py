"""`xslc run ... --out-dir DIR`: many sources, each to a file of its own, carrying on past those that fail."""

from __future__ import annotations

import argparse
import logging
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from xslc.cli.batch_files import BatchWriter, SourceList
from xslc.cli.batch_options import SUFFIXES
from xslc.cli.batch_pool import PoolChannel
from xslc.cli.reporting import describe, say
from xslc_runtime.input.inputs import Source
from xslc_runtime.interface import lazy
from xslc_runtime.interface.arguments import RunOptions
from xslc_runtime.interface.batch.outcome import Outcome
from xslc_runtime.interface.batch.scheduling import Outcomes, run_here, run_through
from xslc_runtime.interface.batch.work import FAILED, Job, WorkItem
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.uris import path_to_uri
from xslc_runtime.output.result import Result

_PATTERNS = {"xml": ["*.xml"], "html": ["*.html", "*.htm"], "json": ["*.json"], "text": ["*.txt"]}
# How a result begins when the html method was chosen for it by default.
_HTML = re.compile(r"\s*(<!--.*?-->\s*)*?<(!DOCTYPE html|html)[\s>]", re.IGNORECASE | re.DOTALL)


def find_sources(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> SourceList:
    """List the sources of a batch. Unusable options are refused here, before compiling."""
    if not arguments.sources or "-" in arguments.sources:
        parser.error("the sources of a batch are files or folders")
    if arguments.jobs is not None and (arguments.jobs < 0 or arguments.scheduler):
        parser.error("-j takes a number of processes, or 0 for one to a core; with --scheduler, leave it out")
    if os.path.exists(arguments.out_dir) and not os.path.isdir(arguments.out_dir):
        parser.error(f"{arguments.out_dir} is not a folder")
    if os.sep in (arguments.suffix or ""):
        parser.error("--suffix is the end of a file's name, such as .html")
    patterns = arguments.include or _PATTERNS[arguments.format or "xml"]
    try:
        batch = SourceList(arguments.sources, patterns, arguments.out_dir)
    except ValueError:
        parser.error("the sources must be on one drive")
    if not batch.sources and not batch.unreadable:
        folders = ", ".join(arguments.sources)
        parser.error(f"nothing in {folders} matches {' or '.join(patterns)}; --include takes other patterns")
    return batch


def run_batch(
    stylesheet: Stylesheet,
    params: Mapping[str, object],
    options: RunOptions,
    batch: SourceList,
    arguments: argparse.Namespace,
) -> int:
    job = Job(stylesheet, params, options)
    writer = BatchWriter([*batch.sources, arguments.stylesheet])
    # Only the text is kept, since an error holds on to the documents of its run.
    failures = [_failure_text(folder, error) for folder, error in batch.unreadable.items()]
    total = len(batch.sources) + len(failures)
    written = 0
    outcomes = outcomes_of(job, _work_items(job, batch, arguments), arguments)
    try:
        with closing(outcomes), progress(len(batch.sources)) as (tell, advance):
            for outcome, source in zip(outcomes, batch.sources, strict=True):
                for message in outcome.messages:
                    # The text of one that terminates is in the error.
                    if not message.terminate:
                        tell(f"{source}: {message}")
                if error := _store(outcome, source, batch, writer, arguments.suffix):
                    failures.append(_failure_text(source, error))
                else:
                    written += 1
                advance(len(failures))
    except KeyboardInterrupt:
        _summarize(failures, written, total)
        raise
    _summarize(failures, written, total)
    return int(bool(failures))


def _work_items(job: Job, batch: SourceList, arguments: argparse.Namespace) -> Iterator[WorkItem]:
    method = (job.stylesheet.linkage.package.outputs.get("") or {}).get("method", "")
    suffix = SUFFIXES.get(method, ".xml") if arguments.suffix is None else arguments.suffix
    for path in batch.sources:
        kind = arguments.format or "xml"
        source = Source(path, format=kind, xinclude=arguments.xinclude, encoding=arguments.encoding)
        yield WorkItem(source, path_to_uri(batch.target(path, suffix)))


def _store(
    outcome: Outcome, source: str, batch: SourceList, writer: BatchWriter, suffix: str | None
) -> XSLTError | None:
    if outcome.result is not None:
        try:
            target = batch.target(source, _suffix_of(outcome.result) if suffix is None else suffix)
            writer.write(outcome.result, target, source)
        except XSLTError as error:
            return error
    return outcome.error


def _suffix_of(result: Result) -> str:
    method = result.parameters.get("method") or ("html" if _HTML.match(str(result), 0, 2000) else "xml")
    return SUFFIXES.get(method, ".xml")


def outcomes_of(job: Job, items: Iterable[WorkItem], arguments: argparse.Namespace) -> Outcomes:
    if arguments.scheduler:
        return _on_dask(job, items, arguments.scheduler)
    if arguments.jobs in (None, 1):
        return run_here(job, items)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return run_through(PoolChannel(job, arguments.jobs or cores), items)


def _on_dask(job: Job, items: Iterable[WorkItem], address: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise DynamicError("XSLC0002", "--scheduler needs the dask extra: pip install 'xslc[dask]'") from None
    dask: Any = distributed
    with ExitStack() as stack:
        # Dask logs a traceback for each connection that it loses; the list of failures says enough.
        logging.disable(logging.ERROR)
        stack.callback(logging.disable, logging.NOTSET)
        try:
            client = stack.enter_context(dask.Client(address, set_as_default=False))
        except (OSError, ValueError) as error:
            raise DynamicError(FAILED, f"cannot reach a Dask scheduler at {address}: {error}") from None
        if not client.nthreads():
            say(f"xslc: waiting for a worker to join {address}")
        yield from run_through(lazy.dask_channel.DaskChannel(job, client), items)


@contextmanager
def progress(
    total: int, is_wanted: bool = True
) -> Iterator[tuple[Callable[[str], None], Callable[[int], None]]]:
    """Yield two functions: one prints a line, and one counts a source, given the failures so far."""
    if not (is_wanted and sys.stderr.isatty()):
        yield say, lambda failed: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" files", dynamic_ncols=True) as bar:

        def advance(failed: int) -> None:
            if failed:
                bar.set_postfix_str(f"{failed} failed", refresh=False)
            bar.update()

        yield lambda line: bar.write(line, file=sys.stderr), advance


def _failure_text(source: str, error: XSLTError) -> str:
    return f"  {source}\n    " + describe(error).removeprefix("xslc: ").replace("\n", "\n    ")


def _summarize(failures: list[str], written: int, total: int) -> None:
    if written == total:
        return
    left = total - written - len(failures)
    counts = f"{written} of {total} transformed, {len(failures)} failed" + (
        f", {left} not done" if left else ""
    )
    say("\n".join([f"xslc: {counts}{':' if failures else ''}", *failures]))
