"""Compares the files that two processors wrote, setting aside only what XSLT leaves to the processor."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

VERDICTS = "verdicts.txt"
Files = Mapping[str, bytes]

# What generate-id() gives in libxslt, in Saxon and in xslc.
_GENERATED_ID = re.compile(rb'id[mp]?[0-9]+|d[0-9]+e[0-9]+(?:[atcpn][0-9]+)?|(?<=id=")d[0-9]+(?=")')


def differences(expected: Files, actual: Files, masks: Sequence[str] = ()) -> Iterator[str]:
    """The first difference in each file, and in a list of verdicts every one."""
    expected, actual = _masked(expected, masks), _masked(actual, masks)
    for name in sorted(expected.keys() | actual.keys()):
        if name not in expected or name not in actual:
            yield f"only {'xslc' if name in actual else 'the referee'} writes {name}"
            continue
        pair = expected[name], actual[name]
        if pair[0] != pair[1]:
            pair = _canonical(*pair)
        theirs, ours = map(_renumbered, pair)
        is_list = name == VERDICTS
        for each in (
            zip_longest(theirs.splitlines(), ours.splitlines(), fillvalue=b"")
            if is_list
            else [(theirs, ours)]
        ):
            if each[0] != each[1]:
                yield _describe(name, *each)


def _describe(name: str, theirs: bytes, ours: bytes) -> str:
    start = len(os.path.commonprefix([theirs, ours]))
    part = slice(max(start - 100, 0), start + 140)
    return f"in {name}\n    referee {theirs[part]!r}\n    xslc    {ours[part]!r}"


def _masked(files: Files, masks: Sequence[str]) -> dict[str, bytes]:
    masked: dict[str, bytes] = {}
    for name in sorted(files, key=lambda name: (len(name), name)):
        # Java writes the first form of a file's URI and Python the second. They are one URI (RFC 8089).
        content = files[name].replace(b"file:///", b"file:/")
        for mask in masks:
            content = re.sub(mask.encode(), _stand_in, content)
        # A generated id may be in a file's name too. Such files are compared as one, in order.
        name = _GENERATED_ID.sub(b"id", name.encode()).decode()
        masked[name] = masked.get(name, b"") + content
    return masked


def _stand_in(masked: re.Match[bytes]) -> bytes:
    """White space stays white space, so that XML stays well-formed."""
    return b"\n" if masked[0].isspace() else b"(masked)"


def _renumbered(content: bytes) -> bytes:
    """Generated ids are numbered by their first use, so the same nodes must still have the same id."""
    numbers: dict[bytes, int] = {}
    return _GENERATED_ID.sub(lambda found: b"id%d" % numbers.setdefault(found[0], len(numbers)), content)


class _EmptyDtd(etree.Resolver):
    """With collect_ids=False, libxml2 asks for the external subset, and fails if that has a URL."""

    def resolve(self, url, public_id, context):
        return self.resolve_string(" ", context)


def _canonical(*contents: bytes) -> tuple[bytes, ...]:
    """XML is compared as a tree, with its DOCTYPE and the namespaces in scope."""
    parser = etree.XMLParser(resolve_entities=False, collect_ids=False, huge_tree=True)
    parser.resolvers.add(_EmptyDtd())
    try:
        roots = [etree.XML(content, parser) for content in contents]
    except etree.LxmlError:
        return contents
    return tuple("".join(_document_parts(root)).encode() for root in roots)


def _document_parts(root: etree._Element) -> Iterator[str]:
    prolog = root.getroottree().docinfo
    yield f"{prolog.xml_version} {prolog.encoding.upper()} {prolog.standalone} {prolog.doctype}"
    for node in (*reversed([*root.itersiblings(preceding=True)]), root, *root.itersiblings()):
        yield from _node_parts(node, {})


def _node_parts(node: etree._Element, inherited: Mapping[str | None, str]) -> Iterator[str]:
    if not isinstance(node.tag, str):
        yield etree.tostring(node, encoding="unicode", with_tail=False)
        return
    scope = node.nsmap
    name = f"{node.prefix}:" * bool(node.prefix) + node.tag.rpartition("}")[2]
    declared = [
        (f"xmlns:{prefix}" if prefix else "xmlns", uri)
        for prefix, uri in scope.items()
        if inherited.get(prefix, "") != uri
    ]
    attributes = "".join(
        f" {key}={quoteattr(value)}" for key, value in sorted(declared) + sorted(node.items())
    )
    yield f"<{name}{attributes}>{escape(node.text or '')}"
    for child in node:
        yield from _node_parts(child, scope)
        yield escape(child.tail or "")
    yield f"</{name}>"
