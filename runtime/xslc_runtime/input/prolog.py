"""What stands before a document's root element, read from its text in UTF-8 before the parser gets it."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from xslc_runtime.input.admission import refusal

# libxml2 takes quadratic time over the attributes that are declared for one element.
MOST_DECLARED_ATTRIBUTES = 1000
# libxml2 does not expand entities that nest deeper.
_MOST_ENTITY_LEVELS = 40

# The end of the text closes whatever is open. A stream's text may end anywhere, and no search starts afresh.
_LITERAL = rb"""(?:"[^"]*+(?:"|\Z)|'[^']*+(?:'|\Z))"""
_COMMENT_OR_INSTRUCTION = rb"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)"
# A declaration without its ">". The DOCTYPE's ends where the first one in its internal subset starts.
_DECLARATION = rb"<![A-Z](?:[^\"'<>]++|%s)*+" % _LITERAL
_PROLOG = rb"(?s)(?:[^<]++|%s|(%s))*+" % (_COMMENT_OR_INSTRUCTION, _DECLARATION)
_ROOT_TAG = rb"<(?:[^\s!?/>:]*+:)?([^\s!?/>:]++)(?:[^\"'<>]++|%s)*+>" % _LITERAL
# One of these ends the definition of each attribute.
_ATTRIBUTE_DEFAULT = rb"#IMPLIED|#REQUIRED|" + _LITERAL
_DTD_PART = rb"(?s)%s|(%s)|(%s)" % (_COMMENT_OR_INSTRUCTION, _DECLARATION, _ATTRIBUTE_DEFAULT)
_PARAMETER_ENTITY = rb"<!ENTITY\s*+%%\s*+[^\s\"']++\s*+(%s)" % _LITERAL
_EXTERNAL_ID = (
    rb"(<!(?:DOCTYPE|ENTITY(?:\s++%%)?)\s++[^\s<]++\s++(?:SYSTEM|PUBLIC\s++%s)\s++)(%s)(?!\s++NDATA)"
    % (_LITERAL, _LITERAL)
)


class Prolog(NamedTuple):
    text: bytes
    has_doctype: bool
    has_internal_subset: bool


def read_prolog(content: bytes) -> Prolog:
    match = re.match(_PROLOG, content)
    assert match is not None
    last_declaration = match[1]
    has_subset = last_declaration is not None and not last_declaration.startswith(b"<!DOCTYPE")
    return Prolog(match[0], last_declaration is not None, has_subset)


def root_tag(content: bytes, prolog: Prolog) -> re.Match[bytes] | None:
    """The root's start tag, with its local name as group 1, if all of it is there."""
    return re.compile(_ROOT_TAG).match(content, len(prolog.text))


def admit_prolog(content: bytes, prolog: Prolog, uri: str | None) -> bytes:
    """The document as the parser is to get it, unless its DTD is refused."""
    if prolog.has_internal_subset:
        counts: Counter[bytes] = Counter()
        _count_attributes(prolog.text, counts, 0)
        if max(counts.values(), default=0) > MOST_DECLARED_ATTRIBUTES:
            cause = f"its DTD declares more than {MOST_DECLARED_ATTRIBUTES} attributes for one element"
            raise refusal(cause, uri)
    escaped = escape_system_identifiers(prolog.text) if prolog.has_doctype else prolog.text
    return content if escaped == prolog.text else escaped + content[len(prolog.text) :]


def _count_attributes(declarations: bytes, counts: Counter[bytes], level: int) -> None:
    """Count by element, also within parameter entities. Those whose element is unknown count under b""."""
    for declaration, loose_default in re.findall(_DTD_PART, declarations):
        if loose_default:
            counts[b""] += 1
        elif declaration.startswith(b"<!ATTLIST"):
            element = b"".join(declaration.split(None, 2)[1:2])
            counts[b"" if b"%" in element else element] += len(re.findall(_ATTRIBUTE_DEFAULT, declaration))
        elif level < _MOST_ENTITY_LEVELS and (entity := re.match(_PARAMETER_ENTITY, declaration)):
            replacement = re.sub(
                rb"&#(?:x0*+([0-9a-fA-F]{1,6})|0*+([0-9]{1,7}));", _character, entity[1][1:-1]
            )
            _count_attributes(replacement, counts, level + 1)


def _character(reference: re.Match[bytes]) -> bytes:
    code = int(reference[1], 16) if reference[1] else int(reference[2])
    return chr(min(code, 0x10FFFF)).encode("utf-8", "replace")


def escape_system_identifiers(declarations: bytes) -> bytes:
    """libxml2 skips an entity whose identifier has a space or an accent, which XML (4.2.2) says to escape."""

    def escape(match: re.Match[bytes]) -> bytes:
        return match[1] + re.sub(rb"[ \x80-\xff]", lambda byte: b"%%%02X" % ord(byte[0]), match[2])

    return re.sub(_EXTERNAL_ID, escape, declarations)
