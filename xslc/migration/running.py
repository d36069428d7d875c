"""Compiling and running as libxslt does, for xslc.XSLT and `xslc proc` alike."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from xslc.build.cache import compile_cached
from xslc.options import Options
from xslc_runtime import compiler_link
from xslc_runtime.input.access import Refusal
from xslc_runtime.input.decoding import check_characters
from xslc_runtime.input.run_resources import Resources, resources_of
from xslc_runtime.interface import lazy
from xslc_runtime.interface.invocation import guarded, invoke
from xslc_runtime.interface.watching import BUILT_IN, Site, Watcher
from xslc_runtime.model.compatibility import STANDARD
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.uris import uri_to_path
from xslc_runtime.model.values.atomic import Untyped, parse_qname
from xslc_runtime.output.charsets import encode
from xslc_runtime.output.delivery import Delivery, Output
from xslc_runtime.output.libxslt_methods import encode_as_libxslt
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from xslc_runtime.input.access import Access
    from xslc_runtime.input.fetching import Resolver
    from xslc_runtime.input.stylesheet_reader import StylesheetReader
    from xslc_runtime.interface.arguments import Input
    from xslc_runtime.model.items import Item, Seq
    from xslc_runtime.rules.linkage import Linkage

# libxslt's own limit. A higher one is a wish to recurse deeply, which needs no counting here.
DEFAULT_MAX_DEPTH = 3000
_STRING = re.compile(r"""'[^']*'|"[^"]*\"""")
_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?")


class StringParameter(NamedTuple):
    """A parameter's value that is a text, where a plain str is an expression."""

    text: str


def compile_as_libxslt(
    stylesheet: Input,
    reader: StylesheetReader,
    instrumented: bool = False,
    elements: tuple[str, ...] = (),
    assertions: bool = True,
) -> Linkage:
    """Compile with libxslt compatibility.

    An `instrumented` stylesheet is slower, and reports to a Profile or a DepthLimit.
    """
    instrument = "calls" if instrumented else None
    options = Options(libxslt=True, extension_elements=elements, instrument=instrument, assertions=assertions)
    return compile_cached(stylesheet, options, reader, not instrumented).linkage


class DepthLimit(Watcher):
    """Stops a run whose templates nest deeper than a limit, as xsltproc's --maxdepth does."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._depths = [0]

    def enter(self, site: Site, item: Item | None, values: Sequence[Seq], tunnel: object) -> None:
        depth = self._depths[-1] + (site.kind != BUILT_IN and site.default_of is None)
        if depth > self._limit:
            raise DynamicError("XSLC0003", f"templates nest deeper than the limit of {self._limit}")
        self._depths.append(depth)

    def leave(self) -> None:
        self._depths.pop()


class LibxsltResources(Resources):
    """Reads documents as libxslt does, keeping the white space that a DTD makes ignorable."""

    def __init__(
        self, linkage: Linkage, access: Access, resolver: Resolver | None, catalogs: Sequence[str] = ()
    ) -> None:
        super().__init__(access, resolver, catalogs, linkage.base_uri, linkage.modules, linkage.carried)
        self.keeps_element_content_space = True


def set_parameters(
    run: Run, given: Mapping[str, object], namespaces: Callable[[], Mapping[str, str]]
) -> None:
    """Set the run's parameters as libxslt does, where a str is an expression.

    Expressions and names may use the prefixes of the stylesheet's outermost element.
    """
    is_xslt_1 = run.linkage.package.compatibility != STANDARD
    values = {}
    for name, value in given.items():
        try:
            is_prefixed = ":" in name.rpartition("}")[2]
            expanded = parse_qname(name, namespaces()).clark if is_prefixed else name.removeprefix("{}")
            values[expanded] = _value(run, value, namespaces, is_xslt_1)
        except XSLTError as error:
            raise DynamicError(error.code, f"in the parameter {name}: {error.message}") from None
    run.params = values


def _value(run: Run, value: object, namespaces: Callable[[], Mapping[str, str]], is_xslt_1: bool) -> Seq:
    if type(value) is StringParameter:
        text = check_characters(value.text, "the text", "FOCH0001")
        return (text if is_xslt_1 else Untyped(text),)
    if not isinstance(value, str):
        if hasattr(value, "evaluate_in"):
            return list(value.evaluate_in(run, run.context_item))
        return lazy.python_values.to_sequence(value, resources_of(run))
    # Most are literals, for which the compiler need not be loaded.
    if _STRING.fullmatch(value):
        return (check_characters(value[1:-1], "the text", "FOCH0001"),)
    if is_xslt_1 and _NUMBER.fullmatch(value):
        return (float(value),)
    bound = {prefix: uri for prefix, uri in namespaces().items() if prefix}
    evaluate = compiler_link.compile_xpath(
        value, namespaces=bound, base_uri=run.linkage.base_uri, compatible=is_xslt_1, host="xslt"
    )
    return evaluate(run, run.context_item, {})


def execute(run: Run, delivery: Delivery) -> Output:
    parameters = run.linkage.package.outputs.get("") or {}
    out = delivery.receiver(parameters, run.base_output_uri)
    invoke(run, out)
    if isinstance(out, MarkupSerializer):
        # It has written as it went, so finishing it needs no room to recurse.
        return delivery.finish(out, parameters)
    return guarded(run, delivery.finish, out, parameters)


def encoded(output: Output, delivery: Delivery) -> bytes:
    return (encode_as_libxslt if delivery.as_libxslt else encode)(output.value, output.parameters)


def secondary_files(delivery: Delivery, refusal: Callable[[str], str | None]) -> list[tuple[str, bytes]]:
    """The path and content of each secondary result. `refusal` says why a path may not be written."""

    files = []
    for uri, output in delivery.documents.items():
        path = uri_to_path(uri)
        if path is None or "\0" in path:
            raise Refusal("XSLC0003", f"cannot write {uri}: only local files can be written")
        if reason := refusal(path):
            raise Refusal("XSLC0003", f"writing {path} is not allowed: {reason}")
        # libxslt makes no file of an empty document.
        if output.value:
            files.append((path, encoded(output, delivery)))
    return files
