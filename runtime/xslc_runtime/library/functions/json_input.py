"""fn:parse-json, fn:json-doc and fn:json-to-xml (F&O 17.5)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from xslc_runtime.host.room import with_room
from xslc_runtime.input.json_parser import events, read_json, string_reader
from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.options import choice, flag, option
from xslc_runtime.model.core import TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map, duplicate_key
from xslc_runtime.schemas.json_schema import validated_json

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

_TAGS = {
    kind: Tag("{http://www.w3.org/2005/xpath-functions}" + kind)
    for kind in ("map", "array", "string", "number", "boolean", "null")
}


def _string_reader(options: Map | None) -> Callable[[str], str]:
    escape = flag(options, "escape")
    fallback = option(options, "fallback", "function(xs:string) as xs:string", FunctionItem)
    if fallback is None:
        return string_reader(escape, None)
    if escape:
        raise DynamicError("FOJS0005", "the option 'fallback' cannot be used when 'escape' is true")

    def replace(written: str) -> str:
        # A regular expression calls this from C, so the nesting is counted.
        return str(with_room(fallback.call, (written,))[0])

    return string_reader(False, replace)


@function("fn:parse-json($text as xs:string?, $options as map(*) := omitted) as item()?")
def parse_json(text: str | None, options: Map | None = None) -> Item | None:
    if text is None:
        return None
    liberal = flag(options, "liberal")
    duplicates = choice(options, "duplicates", ("reject", "use-first", "use-last"), "use-first")
    return read_json(text, liberal, duplicates, _string_reader(options))


@function("fn:json-doc($href as xs:string?, $options as map(*) := omitted) as item()?")
def json_doc(run: Run, static: StaticContext, href: str | None, options: Map | None = None) -> Item | None:
    if href is None:
        return None
    uri = resolve_uri(href, run.base_uri(static))
    return parse_json(run.resources.text(uri, None, checked=False), options)


@function(
    "fn:json-to-xml($text as xs:string?, $options as map(*) := omitted) as document-node()?", pure=False
)
def json_to_xml(run: Run, static: StaticContext, text: str | None, options: Map | None = None) -> Node | None:
    if text is None:
        return None
    liberal = flag(options, "liberal")
    validate = flag(options, "validate")
    allowed = ("reject", "use-first") if validate else ("reject", "use-first", "retain")
    duplicates = choice(options, "duplicates", allowed, "reject" if validate else "retain")
    escape = flag(options, "escape")
    read = _string_reader(options)
    if validate and not static.package.schema_aware:
        raise DynamicError("FOJS0004", "json-to-xml() can validate only where there is an xsl:import-schema")
    out = TreeBuilder(run.base_uri(static))
    keys_seen: list[set[str]] = []
    # How many maps and arrays are open within a duplicate that is left out.
    skipped = 0
    for kind, key, written in events(text, liberal):
        opens = kind in ("map", "array")
        if skipped:
            skipped += opens - (kind == "end")
            continue
        if kind == "end":
            keys_seen.pop()
            out.end()
            continue
        attributes = {}
        if key is not None:
            attributes["key"] = key = read(key)
            if escape and "\\" in key:
                attributes["escaped-key"] = "true"
            if duplicates != "retain":
                if key in keys_seen[-1]:
                    if duplicates == "reject":
                        raise duplicate_key(key, "FOJS0003")
                    skipped = int(opens)
                    continue
                keys_seen[-1].add(key)
        if opens:
            keys_seen.append(set())
            out.open(_TAGS[kind], attributes or None)
            continue
        if kind == "string":
            written = read(written)
            if escape and "\\" in written:
                attributes["escaped"] = "true"
        out.leaf(_TAGS[kind], "" if kind == "null" else written, attributes or None)
    document: Node = out.finish()
    if validate:
        return validated_json(document)
    return document
