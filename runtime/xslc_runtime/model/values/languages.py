"""Language codes, and loading ICU, which the `icu` extra installs. The process's locale is never read."""

from __future__ import annotations

import warnings
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

DEFAULT_LANGUAGE = "en"


def is_language(text: str) -> bool:
    """Whether the text is in the lexical space of xs:language."""
    parts = text.split("-")
    return text.isascii() and parts[0].isalpha() and all(part.isalnum() and len(part) <= 8 for part in parts)


@cache
def load_icu() -> Any:
    """The PyICU module; or None, with one warning, when it is not installed."""
    try:
        return import_module("icu")
    except ImportError:
        warnings.warn(
            "xslc is using English and a simplified sort order; "
            "for other languages and exact UCA collations, install the icu extra: pip install 'xslc[icu]'",
            stacklevel=2,
        )
        return None


def is_english(language: str) -> bool:
    return language.partition("-")[0].lower() == "en"


@lru_cache(maxsize=128)
def foreign_locale(language: str | None) -> Any:
    """ICU's locale for a language other than English; None if it is English, or ICU does not have it."""
    if not language or not is_language(language) or is_english(language):
        return None
    icu = load_icu()
    if icu is None:
        return None
    # ICU answers for a language that it lacks in the process's locale, so only those it lists are used.
    locale = icu.Locale.createCanonical(language.replace("-", "_"))
    return locale if locale.getLanguage() in icu.Locale.getAvailableLocales() else None
