"""Collations (F&O 5.3), and finding one by its URI. The UCA family is in uca.py, loaded on first use."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.languages import is_language

HTML_ASCII_COLLATION = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"
UCA_COLLATION = "http://www.w3.org/2013/collation/UCA"
_SAXON_COLLATION = "http://saxon.sf.net/collation"


class Collation:
    """A way to compare strings. A subclass implements `key`.

    It must also override `find` and `ends_with`, unless its keys have one character for each of the text's.
    """

    def __init__(self, uri: str) -> None:
        self.uri = uri

    def key(self, text: str) -> Any:
        """A str or bytes. Python compares the keys of two texts as this collation compares the texts."""
        raise NotImplementedError

    def binary_key(self, text: str) -> bytes:
        key: str | bytes = self.key(text)
        return key.encode("utf-8", "surrogatepass") if isinstance(key, str) else key

    def compare(self, left: str, right: str) -> int:
        first, second = self.key(left), self.key(right)
        return 0 if first == second else -1 if first < second else 1

    def find(self, text: str, part: str) -> tuple[int, int] | None:
        """The start and end of the first minimal match."""
        start = self.key(text).find(self.key(part))
        return None if start < 0 else (start, start + len(part))

    def contains(self, text: str, part: str) -> bool:
        return self.find(text, part) is not None

    def starts_with(self, text: str, part: str) -> bool:
        span = self.find(text, part)
        return span is not None and not self.compare(text[: span[0]], "")

    def ends_with(self, text: str, part: str) -> bool:
        return bool(self.key(text).endswith(self.key(part)))

    def substring_before(self, text: str, part: str) -> str:
        span = self.find(text, part)
        return "" if span is None else text[: span[0]]

    def substring_after(self, text: str, part: str) -> str:
        span = self.find(text, part)
        return "" if span is None else text[span[1] :]


class _Codepoints(Collation):
    def key(self, text: str) -> str:
        return text if type(text) is str else text[:]


_ASCII_LOWER = {code: code + 32 for code in range(ord("A"), ord("Z") + 1)}


class AsciiCaseBlind(Collation):
    """Codepoints, but with A-Z read as a-z."""

    def key(self, text: str) -> str:
        return text.lower() if text.isascii() else text.translate(_ASCII_LOWER)


_AS_ACCENTS = str.maketrans(
    dict.fromkeys(" \t\n\r\xa0", "\u0332")
    | dict.fromkeys("-\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "\u0335")
)


class _LetterByLetter(Collation):
    """For sorting by language. As in Java, and so in Saxon-HE, spaces and dashes count only as accents do."""

    def __init__(self, base: Collation) -> None:
        super().__init__(base.uri)
        self._base = base

    def key(self, text: str) -> Any:
        return self._base.key(text.translate(_AS_ACCENTS))


CODEPOINT: Collation = _Codepoints(CODEPOINT_COLLATION)

_REGISTERED = {CODEPOINT_COLLATION: CODEPOINT, HTML_ASCII_COLLATION: AsciiCaseBlind(HTML_ASCII_COLLATION)}


def register_collation(uri: str, collation: Collation) -> None:
    """Make a collation known by an absolute URI, to the whole process."""
    _REGISTERED[uri] = collation


def find_collation(uri: str, base_uri: str | None = None, code: str = "FOCH0002") -> Collation:
    collation = _REGISTERED.get(uri)
    if collation is not None:
        return collation
    try:
        if base_uri is not None and not uri.startswith(UCA_COLLATION):
            uri = resolve_uri(uri, base_uri)
        return _REGISTERED.get(uri) or _parameterized(uri)
    except DynamicError as error:
        raise DynamicError(code, f"cannot use the collation '{uri}': {error.message}") from None


@lru_cache(maxsize=128)
def _parameterized(uri: str) -> Collation:
    path, _, query = uri.partition("?")
    if path not in (UCA_COLLATION, _SAXON_COLLATION):
        raise DynamicError("FOCH0002", "no collation has that URI")
    from xslc_runtime.model.values.uca import from_saxon, make_uca_collation

    return make_uca_collation(uri, query if path == UCA_COLLATION else from_saxon(query))


def sort_collation(
    uri: str | None, lang: str | None, case_order: str | None, default_uri: str, base_uri: str | None
) -> Collation:
    """The collation that the attributes of xsl:sort or xsl:merge-key choose (XSLT 13.1.3)."""
    parameters = []
    if lang and (lang := lang.strip()):
        if not is_language(lang):
            raise DynamicError("XTDE0030", f"lang must be a language code, not '{lang}'")
        parameters.append(f"lang={lang}")
    if case_order is not None:
        case_order = case_order.strip()
        if case_order not in ("upper-first", "lower-first"):
            raise DynamicError(
                "XTDE0030", f"case-order must be upper-first or lower-first, not '{case_order}'"
            )
        parameters.append(f"caseFirst={case_order.removesuffix('-first')}")
    if uri is not None:
        return find_collation(uri.strip(), base_uri, "XTDE1035")
    if parameters:
        return _LetterByLetter(_parameterized(f"{UCA_COLLATION}?{';'.join(parameters)}"))
    return find_collation(default_uri, base_uri, "XTDE1035")
