"""The QNames and name tests that stylesheet attributes hold."""

from __future__ import annotations

import re
from collections.abc import Mapping

from xslc.stylesheet.syntax import XSLT
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.values.atomic import WHITESPACE, XML_NAMESPACE, is_ncname

# (uri, local), None being a wildcard.
NameTest = tuple[str | None, str | None]

_TOKEN = re.compile(r"[^ \t\r\n]+")
_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_BRACED = re.compile(r"Q\{([^{}]*)\}(.*)", re.DOTALL)


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(text)


def name_test(
    text: str, namespaces: Mapping[str, str], default: str = "", code: str = "XTSE0020"
) -> NameTest:
    text = text.strip(WHITESPACE)
    if text == "*":
        return None, None
    braced = _BRACED.fullmatch(text) if text.startswith("Q{") else None
    prefix, colon, local = ("", "", braced[2]) if braced else text.rpartition(":")
    if not (is_ncname(local) or (local == "*" and prefix != "*")) or (
        colon and prefix != "*" and not is_ncname(prefix)
    ):
        raise StaticError(code, f"'{text}' is not a valid name")
    uri: str | None = default
    if braced:
        uri = " ".join(tokens(braced[1]))
    elif prefix == "*":
        uri = None
    elif colon:
        uri = XML_NAMESPACE if prefix == "xml" else namespaces.get(prefix)
        if uri is None:
            raise StaticError("XTSE0280", f"the prefix of '{text}' is not bound to a namespace")
    return uri, None if local == "*" else local


def expand_name(text: str, namespaces: Mapping[str, str], code: str = "XTSE0020") -> str:
    """An EQName as "local" or "{uri}local"."""
    if _PLAIN_NAME.fullmatch(text):
        return text
    uri, local = name_test(text, namespaces, "", code)
    if uri is None or local is None:
        raise StaticError(code, f"'{text.strip()}' is not a valid name")
    return join_name(uri, local)


def display_name(name: str) -> str:
    """An expanded name as a stylesheet could write it."""
    if name.startswith(XSLT):
        return "xsl:" + name[len(XSLT) :]
    return "Q" + name if name.startswith("{") else name
