"""Which files a module carries, and under what locations, so that it runs wherever it is put."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from os.path import commonprefix
from typing import TYPE_CHECKING

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Variable
from xslc.ir.instructions import SourceDocument
from xslc_runtime.input.access import MEGABYTE
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.interface.packing import LARGEST_CARRIED
from xslc_runtime.model.errors import XSLTError, display_path
from xslc_runtime.model.uris import relative_uri, resolve_uri, scheme_of

if TYPE_CHECKING:
    from xslc.codegen.module import Module
    from xslc.ir.program import Program
    from xslc_runtime.input.stylesheet_reader import StylesheetReader

_READERS = ("fn:doc", "fn:document", "fn:json-doc", "fn:unparsed-text", "fn:unparsed-text-lines")
_PROBES = ("fn:doc-available", "fn:unparsed-text-available", "fn:stream-available")
_LISTERS = ("fn:collection", "fn:uri-collection")
# Most modules import none of these, and are spared the search.
_READING_HOMES = (".documents", ".external_text", ".json_input", ".accumulators")
# Ends a reference of which only the start is known. No XML text holds this character.
_COMPUTED = "\0"


def locations(program: Program, reader: StylesheetReader) -> dict[str, str]:
    """The location of all that the reader was asked for, by URI.

    An entity is asked for relative to where its module was found, which a catalog may have decided. It
    gets the location under which a compilation from the packed copy will ask for it.
    """
    fetches = reader.journal.fetches
    located = {
        uri: uri if uri in program.absolute_uris else relative_uri(uri, program.uri)
        for uri in (*reader.files, *(fetch[0] for fetch in fetches))
    }
    anchors = [(uri, uri) for uri in sorted(program.absolute_uris)]
    for uri, _, _, found in fetches:
        if uri not in reader.modules and anchors:
            nearest, location = max(
                [(program.uri or "", ""), *reversed(anchors)],
                key=lambda anchor: commonprefix([anchor[0], uri]).count("/"),
            )
            if location:
                located[uri] = resolve_uri(relative_uri(uri, nearest), location)
        if found is not None and found.uri != uri:
            anchors.append((found.uri, located[uri]))
    return located


def has_unlocated_entities(program: Program, reader: StylesheetReader) -> bool:
    """Whether a module with a URI such as urn:a has an entity. libxml2 resolves nothing against that URI."""
    return any(
        uri not in reader.modules and place != uri and scheme_of(place) and ":/" not in place
        for uri, place in locations(program, reader).items()
    )


def read_named_documents(program: Program, reader: StylesheetReader) -> list[str]:
    """Read what the stylesheet names by a literal relative URI. Returns notes on what must be shipped."""
    notes: dict[str, str] = {}
    for call, name, reference, base in _named_documents(program):
        problem = None
        if name in _LISTERS or reference.endswith(_COMPUTED):
            reference, problem = reference.replace(_COMPUTED, "..."), "the names are known only at run time"
        else:
            try:
                _read(resolve_uri(reference, base), reader)
            except XSLTError as error:
                problem = None if name in _PROBES else error.message
        if problem:
            at = call.location
            place = f"{display_path(at.uri)}:{at.line}" if at and at.uri else "xslc"
            shipped = relative_uri(resolve_uri(reference, base), program.uri)
            notes.setdefault(
                shipped,
                f"{place}: note: the module does not carry '{reference}' ({problem});"
                f" it will look for {shipped} from its own folder",
            )
    return list(notes.values())


def notes_on_paths(program: Program, source: str) -> list[str]:
    """A note if the module holds its own folder's path, as after a static call of static-base-uri()."""
    uri = program.uri or ""
    folder = uri[: uri.rfind("/") + 1]
    if not uri.startswith("file:") or folder == "file:///" or folder not in source:
        return []
    cause = "from an absolute URI or a static expression, and will look there wherever it is put"
    return [f"{display_path(uri)}: note: the module holds the path of this folder, {cause}"]


def _read(uri: str, reader: StylesheetReader) -> None:
    if uri in reader.files:
        return
    fetcher = reader.resources.fetcher()
    fetched = fetcher.fetch(uri)
    if len(fetched.content) > LARGEST_CARRIED:
        del reader.files[uri]
        raise XSLTError("XSLC0003", f"it is larger than {LARGEST_CARRIED // MEGABYTE} MB")
    if b"<!DOCTYPE" in fetched.content:
        # Parsing reads its DTD and entities. If it is not XML, it is for unparsed-text.
        with suppress(XSLTError):
            parse_xml(fetched.content, fetched.uri, fetcher.load_entity)


def named_locations(program: Program, module: Module) -> list[str]:
    """The locations of the documents that `read_named_documents` would read."""
    if not any(home.endswith(_READING_HOMES) for home in module.imports):
        return []
    named = [
        relative_uri(resolve_uri(reference, base), program.uri)
        for _, name, reference, base in _named_documents(program)
        if name not in _LISTERS and not reference.endswith(_COMPUTED)
    ]
    return list(dict.fromkeys(named))


def _named_documents(program: Program) -> Iterator[tuple[Expr, str, str, str]]:
    for _, root in program.expressions():
        bound: dict[Variable, Expr] = {}
        for node in root.walk():
            if isinstance(node, x.Let):
                bound[node.variable] = node.value
                continue
            if isinstance(node, SourceDocument):
                name, argument = "fn:doc", node.href
            elif isinstance(node, x.Call) and node.function.name in (*_READERS, *_PROBES, *_LISTERS):
                name = node.function.name
                # A second argument of document() gives the base URI.
                if not node.arguments or (name == "fn:document" and len(node.arguments) > 1):
                    continue
                argument = node.arguments[0]
            else:
                continue
            for text in _texts(argument, bound, 12):
                reference, base = text.strip().partition("#")[0], node.static.base_uri
                if base and not scheme_of(reference) and reference[:1] not in ("", "/", _COMPUTED):
                    yield node, name, reference, base


def _texts(e: Expr, bound: dict[Variable, Expr], depth: int) -> list[str]:
    """The strings that an expression can give, as far as literals tell. A prefix ends in _COMPUTED."""
    parts: list[Expr] = []
    if isinstance(e, x.Literal):
        return [e.value] if isinstance(e.value, str) else []
    if not depth:
        return []
    if isinstance(e, x.Call) and e.function.name == "fn:concat":
        start = ""
        for argument in e.arguments:
            texts = _texts(argument, bound, depth - 1)
            is_fixed = not any(
                isinstance(n, x.GlobalReference) and n.variable.is_parameter for n in argument.walk()
            )
            if len(texts) != 1 or texts[0].endswith(_COMPUTED) or not is_fixed:
                return [start + _COMPUTED]
            start += texts[0]
        return [start]
    if isinstance(e, x.GlobalReference):
        parts = [e.variable.value]
    elif isinstance(e, x.Reference) and e.variable in bound:
        parts = [bound[e.variable]]
    elif isinstance(e, x.Choose):
        parts = [*(branch.body for branch in e.branches), e.otherwise]
    elif isinstance(e, x.Sequence | x.Convert) or (
        isinstance(e, x.Call) and e.function.name in ("fn:string", "fn:data")
    ):
        parts = e.children()
    return [text for part in parts for text in _texts(part, bound, depth - 1)]
