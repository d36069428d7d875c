"""What a collection URI means: a folder, or a document that lists its members.

A folder takes the query parameters that stylesheets written for Saxon use: select (a file name
pattern), match (a regular expression), recurse, and on-error. A list is
<collection><doc href="..."/></collection>.
"""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any

from xslc_runtime.input.fragments import select_fragment
from xslc_runtime.input.inputs import Source
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.model.errors import DynamicError, XSLTError, display_path
from xslc_runtime.model.uris import path_to_uri, resolve_uri, unescape
from xslc_runtime.model.values.atomic import Base64Binary

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources, SpaceRules
    from xslc_runtime.rules.run import Run

_FORMATS = {".json": "json", ".html": "html", ".htm": "html", ".txt": "text", ".csv": "text", ".md": "text"}
_XML_ENDINGS = (".xml", ".xsl", ".xslt", ".xhtml", ".xsd", ".svg")
_XML_STARTS = (b"<", b"\xef\xbb\xbf<", b"\xff\xfe<\0", b"\xfe\xff\0<")
_GLOB = {"*": ".*", ".": r"\.", "?": ".", "+": r"\+", "$": r"\$"}


def _query(uri: str | None) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in re.split("[;&]", (uri or "").partition("?")[2])]
    return {name: unescape(value).decode("utf-8", "replace") for name, _, value in pairs}


def list_collection(uri: str, resources: Resources) -> list[str]:
    fetcher = resources.fetcher()
    folder = fetcher.path_of(uri)
    if folder is None or not os.path.isdir(folder):
        return _listed_members(uri, resources)
    fetcher.check_readable(folder)
    query = _query(uri)
    pattern = query.get("match") or "".join(
        [_GLOB.get(letter, letter) for letter in query.get("select", "*")]
    )
    try:
        matches = re.compile(pattern).fullmatch
    except re.error as error:
        raise DynamicError("FODC0004", f"the file pattern in {uri} is not valid: {error}") from None
    paths = []
    for parent, _, names in os.walk(folder):
        paths += [os.path.join(parent, name) for name in names if matches(name)]
        if query.get("recurse") not in ("yes", "true"):
            break
    return [path_to_uri(path) for path in sorted(paths)]


def _listed_members(uri: str, resources: Resources) -> list[str]:
    root = resources.document(uri).elements()[0]
    if root.name != "collection":
        raise DynamicError("FODC0002", f"{display_path(uri)} is neither a folder nor a <collection> list")
    return [resolve_uri(member.get("href") or "", member.base_uri()) for member in root.named("doc")]


def read_collection(run: Run, uri: str | None, space_rules: SpaceRules) -> list[Any]:
    items = []
    for member in run.resources.collection_uris(uri):
        try:
            item = _read_member(run, member, space_rules)
        except XSLTError:
            if _query(uri).get("on-error", "fail") == "fail":
                raise
        else:
            if item is not None:
                items.append(item)
    return items


def _read_member(run: Run, member: str, space_rules: SpaceRules) -> Any:
    resources = resources_of(run)
    uri, has_fragment, fragment = member.partition("#")
    ending = os.path.splitext(uri)[1].lower()
    if ending in _FORMATS:
        return resources.source(Source(resources.content(uri).content, format=_FORMATS[ending], base_uri=uri))
    if ending not in _XML_ENDINGS:
        content = resources.content(uri).content
        if not content.lstrip().startswith(_XML_STARTS):
            return Base64Binary(content)
    document = resources.document(uri, space_rules)
    return select_fragment(run, document, fragment) if has_fragment else document
