"""What a collection URI means: a folder, or a document that lists its members.

A list is <collection><doc href="..."/></collection>. The query of a file URI holds options, which are those
that stylesheets written for Saxon use.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from xslc_runtime.input.fragments import select_fragment
from xslc_runtime.input.inputs import Source
from xslc_runtime.model.errors import DynamicError, display_path
from xslc_runtime.model.uris import path_to_uri, resolve_uri, scheme_of, spelled_like, unescape
from xslc_runtime.model.values.atomic import Base64Binary

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources, SpaceRules
    from xslc_runtime.model.items import Item
    from xslc_runtime.rules.run import Run

_YES, _NO = ("yes", "true"), ("no", "false")
# The values that each option may have here, or None for any. A collection is always stable, which
# stable=no permits.
_OPTIONS = {
    "select": None,
    "match": None,
    "content-type": None,
    "recurse": _YES + _NO,
    "xinclude": _YES + _NO,
    "stable": _YES + _NO,
    "strip-space": (*_YES, *_NO, "ignorable"),
    "on-error": ("fail", "warning", "ignore"),
    "validation": ("strip", "preserve"),
    "metadata": _NO,
    "parser": (),
}
_FOLDER_OPTIONS = ("select", "match", "recurse")
_STRIP_ALL: SpaceRules = ((None, None, True),)

_FORMATS_BY_ENDING = {
    **dict.fromkeys((".xml", ".xsl", ".xslt", ".xhtml", ".xsd", ".svg"), "xml"),
    **dict.fromkeys((".html", ".htm"), "html"),
    **dict.fromkeys((".txt", ".csv", ".md"), "text"),
    ".json": "json",
}
_XML_STARTS = (b"<", b"\xef\xbb\xbf<", b"\xff\xfe<\0", b"\xfe\xff\0<")
_GLOB = {"*": ".*", ".": r"\.", "?": ".", "+": r"\+", "$": r"\$"}


def _options(uri: str | None) -> dict[str, str]:
    """The options in the query of a file URI. The query of any other URI is for its server."""
    query = uri.partition("?")[2] if uri and scheme_of(uri) in ("file", None) else ""
    pairs = [pair.partition("=") for pair in re.split("[;&]", query) if pair]
    return {name: unescape(value).decode("utf-8", "replace") for name, _, value in pairs}


def _check_options(options: dict[str, str], is_folder: bool, warn: Callable[[str], None]) -> None:
    """Refuse the options that Saxon obeys and xslc does not, and warn of those that Saxon ignores."""
    for name, value in options.items():
        if name not in _OPTIONS or (name in _FOLDER_OPTIONS and not is_folder):
            warn(f"the option '{name}' means nothing for this collection, and has no effect")
        elif (allowed := _OPTIONS[name]) is not None and value not in allowed:
            choices = f"; use {' or '.join(allowed)}" if allowed else ""
            raise DynamicError("FODC0004", f"the collection option {name}={value} is not supported{choices}")


def list_collection(uri: str, resources: Resources, warn: Callable[[str], None]) -> list[str]:
    fetcher, options = resources.fetcher(), _options(uri)
    folder = fetcher.path_of(uri)
    if folder is None or not os.path.isdir(folder):
        members = _listed_members(uri, resources)
        _check_options(options, False, warn)
        return members
    fetcher.check_readable(folder)
    _check_options(options, True, warn)
    glob = options.get("select", "*")
    try:
        matches = re.compile(options.get("match") or "".join([_GLOB.get(c, c) for c in glob])).fullmatch
    except re.error as error:
        raise DynamicError("FODC0004", f"the file pattern in {uri} is not valid: {error}") from None
    paths = []
    for parent, _, names in os.walk(folder):
        paths += [os.path.join(parent, name) for name in names if matches(name)]
        if options.get("recurse") not in _YES:
            break
    return [spelled_like(uri, path_to_uri(path)) for path in sorted(paths)]


def _listed_members(uri: str, resources: Resources) -> list[str]:
    root = resources.document(uri).elements()[0]
    if root.name != "collection":
        raise DynamicError("FODC0002", f"{display_path(uri)} is neither a folder nor a <collection> list")
    return [resolve_uri(member.get("href") or "", member.base_uri()) for member in root.named("doc")]


def read_collection(run: Run, resources: Resources, uri: str | None, space_rules: SpaceRules) -> list[Item]:
    options = _options(uri)
    if "strip-space" in options:
        space_rules = _STRIP_ALL if options["strip-space"] in _YES else ()
    items = []
    for member in resources.collection_uris(run, uri):
        try:
            item = _read_member(run, resources, member, options, space_rules)
        except DynamicError as error:
            on_error = options.get("on-error", "fail")
            if on_error == "fail" or not error.catchable:
                raise
            if on_error == "warning":
                run.warn(f"{display_path(member)} is left out of the collection: {error.message}")
        else:
            if item is not None:
                items.append(item)
    return items


def _read_member(
    run: Run, resources: Resources, member: str, options: dict[str, str], space_rules: SpaceRules
) -> Item | None:
    uri, has_fragment, fragment = member.partition("#")
    if "content-type" in options:
        format = _format_of_media_type(options["content-type"])
    else:
        format = _FORMATS_BY_ENDING.get(os.path.splitext(uri)[1].lower(), "")
        format = format or ("xml" if resources.content(uri).content.lstrip().startswith(_XML_STARTS) else "")
    if not format:
        return Base64Binary(resources.content(uri).content)
    if format != "xml":
        item: Item | None = resources.source(
            Source(resources.content(uri).content, format=format, base_uri=uri)
        )
        return item
    document = resources.document(uri, space_rules, xinclude=options.get("xinclude") in _YES)
    return select_fragment(run, document, fragment) if has_fragment else document


def _format_of_media_type(media_type: str) -> str:
    """The format, or "" for binary data."""
    media_type = media_type.lower()
    for format in ("xml", "json", "html"):
        if media_type.endswith(("/" + format, "+" + format)):
            return format
    return "text" if media_type.startswith("text/") else ""
