"""`xslc proc`: xsltproc's arguments, output and exit statuses."""

from __future__ import annotations

import io
import os
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from lxml.etree import LIBXML_VERSION

from xslc.build.expressions import caching_expressions
from xslc.cli.proc_inputs import Finder, ProcResources, names_stylesheet
from xslc.cli.proc_options import NO_ARGUMENT, Arguments, Misuse, split_paths, usage
from xslc.cli.progress import working
from xslc.cli.reporting import report, say
from xslc.cli.slips import protect_stylesheet, suggesting_order
from xslc.migration.running import (
    DEFAULT_MAX_DEPTH,
    DepthLimit,
    compile_as_libxslt,
    encoded,
    execute,
    secondary_files,
    set_parameters,
)
from xslc.version import __version__
from xslc_runtime.input.access import Access, is_below
from xslc_runtime.input.decoding import decode_text
from xslc_runtime.input.inputs import Source
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.uris import location_to_uri, path_to_uri, uri_to_path
from xslc_runtime.output.delivery import Delivery
from xslc_runtime.output.writing import write_files
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from xslc_runtime.output.messages import Message
    from xslc_runtime.rules.linkage import Linkage

UNREADABLE_STYLESHEET, FAULTY_STYLESHEET, UNREADABLE_DOCUMENT = 4, 5, 6
FAILED, STOPPED, NOT_WRITTEN = 9, 10, 11
# libxslt stops, as for a terminating message, at a fault in an expression and at endless recursion.
_STOPPING = ("XP", "XTDE1425", "XTDE1420")
_REPEATS = 20


class _Failure(Exception):
    """Ends the command after the cause has been reported. The argument is the exit status."""


def main(words: Sequence[str]) -> int:
    try:
        arguments = Arguments(words)
        if "help" in arguments:
            print(usage())
            return 0
        if "version" in arguments:
            print(f"xslc {__version__}, using libxml {'.'.join(map(str, LIBXML_VERSION))}")
        elif not arguments.files:
            raise Misuse(NO_ARGUMENT, "a stylesheet or a document is needed")
    except Misuse as misuse:
        say(f"xslc proc: {misuse.args[1]}\n{usage()}")
        return int(misuse.args[0])
    return Processor(arguments).process() if arguments.files else 0


@contextmanager
def _failing_with(status: int) -> Iterator[None]:
    try:
        yield
    except XSLTError as error:
        report(error)
        raise _Failure(status) from None


class Processor:
    """One command: it compiles the stylesheet, and then transforms each document in turn."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.access = Access.trusted("allow-network" in arguments and "nonet" not in arguments)
        listed = os.environ.get("SGML_CATALOG_FILES", "") if "catalogs" in arguments else ""
        self.catalogs = [
            each for each in split_paths(listed) if os.path.exists(uri_to_path(location_to_uri(each)) or "")
        ]
        self.finder = Finder(arguments.folders(), self.catalogs, "load-trace" in arguments)
        self.resolver = self.finder if self.finder.is_needed else None
        self.depth = int(arguments.value("maxdepth") or 0) or DEFAULT_MAX_DEPTH
        output = arguments.value("output")
        self.output = None if output in (None, "-") else uri_to_path(location_to_uri(output or ".")) or output
        self.is_to_folder = bool(output and (output.endswith(("/", os.sep)) or os.path.isdir(output)))

    @cached_property
    def standard_input(self) -> bytes:
        return sys.stdin.buffer.read()

    def process(self) -> int:
        first, *inputs = self.arguments.files
        if seed := self.arguments.value("seed-rand"):
            import random

            random.seed(int(seed))
        try:
            with self._timed(f"Parsing stylesheet {first}"):
                linkage = self._compile(first)
        except _Failure as failure:
            return int(failure.args[0])
        if not inputs and names_stylesheet(self._reader().principal(self._stylesheet(first))[0]):
            inputs = [first]
        status = 0
        with caching_expressions(linkage):
            for name in inputs:
                try:
                    self._process_file(linkage, name)
                except _Failure as failure:
                    status = failure.args[0]
        return status

    def _reader(self) -> StylesheetReader:
        return StylesheetReader(self.access, self.resolver, self.catalogs)

    def _stylesheet(self, name: str) -> Source:
        xinclude = "xincludestyle" in self.arguments
        if name == "-":
            return Source(self.standard_input, base_uri="-", xinclude=xinclude)
        return Source(self.finder.find(name), xinclude=xinclude)

    def _compile(self, name: str) -> Linkage:
        try:
            instrumented = "profile" in self.arguments or self.depth < DEFAULT_MAX_DEPTH
            assertions = "no-assertions" not in self.arguments
            with suggesting_order(name, self.arguments.files[1:]), working("compiling", name):
                return compile_as_libxslt(
                    self._stylesheet(name), self._reader(), instrumented, assertions=assertions
                )
        except XSLTError as error:
            with _failing_with(UNREADABLE_STYLESHEET):
                self._reader().principal(self._stylesheet(name))
            report(error)
            raise _Failure(FAULTY_STYLESHEET) from None

    def _process_file(self, linkage: Linkage, name: str) -> None:
        protect_stylesheet(linkage)
        base = (
            os.path.join(self.output or os.curdir, "")
            if self.is_to_folder or not self.output
            else self.output
        )
        for _ in range(_REPEATS if "repeat" in self.arguments else 1):
            resources = ProcResources(linkage, self.access, self.resolver, self.catalogs)
            resources.follow(self.arguments)
            run = Run(
                linkage, resources, base_output_uri=path_to_uri(base), on_message=_show, on_warning=_warn
            )
            with (
                self._timed(f"Parsing document {name}"),
                _failing_with(UNREADABLE_DOCUMENT),
                working("reading", name),
            ):
                run.context_item = resources.source(
                    self._document(name, resources), linkage.package.space_rules
                )
            with self._timed("Applying stylesheet"), working("transforming", name):
                content, files = self._transform(run)
        with self._timed("Saving result"):
            self._save(content, files)

    def _document(self, name: str, resources: ProcResources) -> Source:
        arguments = self.arguments
        kind = "html" if "html" in arguments else "json" if "json" in arguments else "xml"
        encoding = arguments.value("encoding")
        if name == "-":
            content, base = self.standard_input, "-"
        elif encoding:
            path = resources.source_name = self.finder.find(name)
            base = location_to_uri(path)
            content = resources.content(base).content
        else:
            return Source(self.finder.find(name), format=kind)
        decoded = io.StringIO(decode_text(content, name, None, encoding)) if encoding else content
        return Source(decoded, format=kind, base_uri=base)

    def _namespaces(self) -> dict[str, str]:
        root = self._reader().principal(self._stylesheet(self.arguments.files[0]))[0]
        return {prefix or "": uri for prefix, uri in root.nsmap.items()}

    def _transform(self, run: Run) -> tuple[bytes | None, list[tuple[str, bytes]]]:
        """The principal result, or None if there is none, and the other files."""
        delivery = Delivery(run)
        try:
            with ExitStack() as watchers:
                if self.depth < DEFAULT_MAX_DEPTH:
                    watchers.enter_context(DepthLimit(self.depth))
                if "profile" in self.arguments:
                    from xslc.insight.profiling import Profile

                    profile = watchers.enter_context(Profile())
                    watchers.callback(lambda: say(profile.table()))
                set_parameters(run, self.arguments.params, self._namespaces)
                output = execute(run, delivery)
            is_absent = delivery.principal_absent or not output.value
            content = None if is_absent else encoded(output, delivery)
            if is_absent and not self.is_to_folder and _starts_with_doctype(output.parameters):
                content = b""
            return content, secondary_files(delivery, self._refusal)
        except XSLTError as error:
            last = delivery.messages[-1:]
            is_stopped = bool(last) and last[0].terminate and last[0].code == error.code
            if not is_stopped:
                report(error)
            is_endless = error.code == "XSLC0003" and "deep" in error.message
            status = STOPPED if is_stopped or is_endless or error.code.startswith(_STOPPING) else FAILED
            raise _Failure(NOT_WRITTEN if self.output else status) from None

    def _save(self, content: bytes | None, files: list[tuple[str, bytes]]) -> None:
        if self.output and content is not None:
            if reason := self._refusal(self.output):
                say(f"xslc proc: writing {self.output} is not allowed: {reason}")
                raise _Failure(NOT_WRITTEN if "--nomkdir" in reason else FAILED)
            if not self.is_to_folder:
                files.append((self.output, content))
        with _failing_with(NOT_WRITTEN):
            write_files(files)
        if content is not None and self.is_to_folder:
            say(f"xslc proc: {self.output} is a folder, and the stylesheet has a result that needs a file")
            raise _Failure(NOT_WRITTEN)
        if content is not None and not self.output and "noout" not in self.arguments:
            sys.stdout.buffer.write(content)

    def _refusal(self, path: str) -> str | None:
        path, subtree = os.path.realpath(path), self.arguments.value("writesubtree")
        if "nowrite" in self.arguments:
            return "--nowrite is given"
        if subtree is not None and not is_below(path, os.path.realpath(subtree)):
            return f"it is outside --writesubtree {subtree}"
        if "nomkdir" in self.arguments and not os.path.isdir(os.path.dirname(path)):
            return "its folder is not there, and --nomkdir is given"
        return None

    @contextmanager
    def _timed(self, step: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        if "timing" in self.arguments or "repeat" in self.arguments:
            say(f"{step} took {round((time.perf_counter() - start) * 1000)} ms")


def _starts_with_doctype(parameters: Mapping[str, object]) -> bool:
    """Whether libxslt adds a DOCTYPE at once, and so writes a file even for an empty result."""
    has_doctype = "doctype-system" in parameters or "doctype-public" in parameters
    return has_doctype and parameters.get("method") == "html"


def _show(message: Message) -> None:
    if message:
        say(message.removesuffix("\n"))


def _warn(text: str) -> None:
    say(f"warning: {text}")
