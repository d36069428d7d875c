"""The collations of the Unicode Collation Algorithm family (F&O 5.3.3).

ICU does the work where it is installed. Otherwise one order stands in for every language: whitespace,
punctuation, symbols, currency signs, digits, then letters by the codepoint of their lower-case base
letter. Accents break ties, then case, lower first. It honours every parameter but lang, version and
reorder, and is refused with fallback=no.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from types import ModuleType
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.collations import Collation
from xslc_runtime.model.values.languages import DEFAULT_LANGUAGE, is_language, load_icu
from xslc_runtime.model.values.normalization import normalize

_STRENGTHS = ("primary", "secondary", "tertiary", "quaternary", "identical")
_GROUPS = ("space", "punct", "symbol", "currency", "digit")
_YES_OR_NO = ("yes", "no")
_CHOICES = {
    "fallback": _YES_OR_NO,
    "strength": (*_STRENGTHS, "1", "2", "3", "4", "5"),
    "maxVariable": _GROUPS[:4],
    "alternate": ("non-ignorable", "shifted", "blanked"),
    "backwards": _YES_OR_NO,
    "normalization": _YES_OR_NO,
    "caseLevel": _YES_OR_NO,
    "caseFirst": ("upper", "lower"),
    "numeric": _YES_OR_NO,
}
_FROM_SAXON = {
    "alphanumeric=yes": "numeric=yes",
    "alphanumeric=no": "",
    "case-order=upper-first": "caseFirst=upper",
    "case-order=lower-first": "caseFirst=lower",
    "decomposition=none": "",
    "decomposition=standard": "normalization=yes",
}


def _parameters(query: str) -> dict[str, str]:
    return {key: value for key, _, value in (part.partition("=") for part in query.split(";") if part)}


def make_uca_collation(uri: str, query: str) -> Collation:
    given = _parameters(query)
    exact = given.get("fallback") == "no"
    parameters = {key: value for key, value in given.items() if _is_known(key, value)}
    if exact and (unknown := sorted(given.keys() - parameters.keys())):
        raise DynamicError("FOCH0002", f"the parameter {unknown[0]}={given[unknown[0]]} is not known")
    icu = load_icu()
    if icu is not None:
        return IcuCollation(uri, parameters, icu)
    if exact:
        raise DynamicError("FOCH0002", "fallback=no needs the icu extra: pip install 'xslc[icu]'")
    return SimplifiedCollation(uri, parameters)


def from_saxon(query: str) -> str:
    """The parameters of one of Saxon's own collation URIs, as those of the UCA."""
    given = _parameters(query.replace("&", ";"))
    parameters = {key: given.pop(key) for key in list(given) if _is_known(key, given[key])}
    ignored = [given.pop(f"ignore-{each}", "no") == "yes" for each in ("modifiers", "case")]
    if True in ignored:
        parameters.setdefault("strength", _STRENGTHS[ignored.index(True)])
    for key, value in given.items():
        if f"{key}={value}" not in _FROM_SAXON:
            raise DynamicError("FOCH0002", f"the parameter {key}={value} is not supported")
    others = [_FROM_SAXON[f"{key}={value}"] for key, value in given.items()]
    return ";".join([*map("=".join, parameters.items()), *others])


def _is_known(key: str, value: str) -> bool:
    if key == "lang":
        return is_language(value)
    if key == "reorder":
        return all(code in _GROUPS or (len(code) == 4 and code.isalpha()) for code in value.split(","))
    return key == "version" or value in _CHOICES.get(key, ())


class _LevelledCollation(Collation):
    """Matches substrings by comparing keys, so that expansions and ignorable characters are honoured."""

    # A longer text can have a slightly shorter key, through contractions and run-length compression.
    _KEY_SLACK = 8

    def __init__(self, uri: str, parameters: dict[str, str]) -> None:
        super().__init__(uri)
        strength = parameters.get("strength", "tertiary")
        self.strength = int(strength) if strength.isdigit() else _STRENGTHS.index(strength) + 1
        self.alternate = parameters.get("alternate", "non-ignorable")
        self.numeric = parameters.get("numeric") == "yes"

    def _boundaries(self, text: str) -> list[int]:
        """Where a match may start or end: not before an accent, nor within a number."""
        inner = [
            index
            for index in range(1, len(text))
            if not unicodedata.combining(text[index])
            and not (self.numeric and text[index - 1 : index + 1].isdecimal())
        ]
        return [0, *inner, len(text)]

    def find(self, text: str, part: str) -> tuple[int, int] | None:
        wanted, nothing = self.key(part), self.key("")
        if wanted == nothing:
            return 0, 0
        boundaries = self._boundaries(text)
        for first, start in enumerate(boundaries):
            for last in range(first + 1, len(boundaries)):
                key = self.key(text[start : boundaries[last]])
                if key == wanted:
                    return start, boundaries[last]
                if key == nothing or len(key) > len(wanted) + self._KEY_SLACK:
                    break
        return None

    def ends_with(self, text: str, part: str) -> bool:
        wanted = self.key(part)
        for start in reversed(self._boundaries(text)):
            key = self.key(text[start:])
            if key == wanted:
                return True
            if len(key) > len(wanted) + self._KEY_SLACK:
                break
        return False


class IcuCollation(_LevelledCollation):
    def __init__(self, uri: str, parameters: dict[str, str], icu: ModuleType) -> None:
        super().__init__(uri, parameters)
        collator = _open_collator(parameters, icu)
        names, values = icu.UCollAttribute, icu.UCollAttributeValue
        # ICU has no "blanked": it is "shifted" without the fourth level.
        level = min(self.strength, 3) if self.alternate == "blanked" else self.strength
        self._adds_codepoints = self.strength == 5 and level < 5
        collator.setAttribute(names.STRENGTH, getattr(values, _STRENGTHS[level - 1].upper()))
        if "alternate" in parameters:
            handling = values.NON_IGNORABLE if self.alternate == "non-ignorable" else values.SHIFTED
            collator.setAttribute(names.ALTERNATE_HANDLING, handling)
        if "caseFirst" in parameters:
            first = values.UPPER_FIRST if parameters["caseFirst"] == "upper" else values.LOWER_FIRST
            collator.setAttribute(names.CASE_FIRST, first)
        for key, name in (
            ("backwards", names.FRENCH_COLLATION),
            ("normalization", names.NORMALIZATION_MODE),
            ("caseLevel", names.CASE_LEVEL),
            ("numeric", names.NUMERIC_COLLATION),
        ):
            if key in parameters:
                collator.setAttribute(name, values.ON if parameters[key] == "yes" else values.OFF)
        self._sort_key = collator.getSortKey

    def key(self, text: str) -> bytes:
        key: bytes = self._sort_key(text)
        return key + _identical_level(text).encode("utf-8", "surrogatepass") if self._adds_codepoints else key


def _open_collator(parameters: dict[str, str], icu: ModuleType) -> Any:
    exact = parameters.get("fallback") == "no"
    version = parameters.get("version")
    if exact and version is not None and version.rstrip(".0") != icu.UNICODE_VERSION.rstrip(".0"):
        raise DynamicError("FOCH0002", f"only version {icu.UNICODE_VERSION} of the UCA is installed")
    language = parameters.get("lang", DEFAULT_LANGUAGE)
    if icu.Locale(language.partition("-")[0]).getLanguage() not in icu.Locale.getAvailableLocales():
        if exact:
            raise DynamicError("FOCH0002", f"there is no collation for the language '{language}'")
        language = DEFAULT_LANGUAGE
    try:
        locale = icu.Locale.forLanguageTag(language)
        if "maxVariable" in parameters:
            locale.setKeywordValue("kv", parameters["maxVariable"])
        if "reorder" in parameters:
            locale.setKeywordValue("colreorder", parameters["reorder"].replace(",", "-"))
        return icu.Collator.createInstance(locale)
    except icu.ICUError as error:
        if exact:
            raise DynamicError("FOCH0002", f"ICU refuses its parameters ({error})") from None
        if "reorder" in parameters:
            return _open_collator({key: value for key, value in parameters.items() if key != "reorder"}, icu)
        return icu.Collator.createInstance(icu.Locale(language.partition("-")[0]))


def _identical_level(text: str) -> str:
    return normalize("NFD", text)


# Letters that Unicode does not decompose, as base letters and an accent.
_VARIANT_LETTERS = {
    "ß": "s\u036fs",
    "æ": "a\u036fe",
    "œ": "o\u036fe",
    "ø": "o\u0338",
    "đ": "d\u0335",
    "ð": "d\u036f",
    "ħ": "h\u0335",
    "ł": "l\u0335",
    "ı": "i\u036f",
    "ς": "σ",
}
# The commonest accents and ASCII signs, in the order that the UCA gives them.
_ACCENT_ORDER = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304\u0335"
_SIGN_ORDER = "\t\n\r _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"
_SPACE, _PUNCTUATION, _SYMBOL, _CURRENCY, _DIGIT, _LETTER, _ACCENT = range(7)
_PLAIN, _END_OF_LEVEL, _NOT_VARIABLE = "\x01", "\x00", "\U0010ffff"


@lru_cache(maxsize=4096)
def _elements(character: str) -> tuple[tuple[int, str, bool, bool], ...]:
    """For each part of a character: its group, its weight, if it is upper case, if it is a variant form."""
    decomposed = unicodedata.normalize("NFKD", character)
    variant = decomposed != unicodedata.normalize("NFD", character)
    elements = []
    for cased in decomposed:
        lower = cased.lower()
        for part in _VARIANT_LETTERS.get(lower, lower):
            category = unicodedata.category(part)
            if part in "\t\n\r" or category[0] == "Z":
                group = _SPACE
            elif category in ("Cc", "Cf"):
                continue
            elif unicodedata.combining(part):
                rank = _ACCENT_ORDER.find(part)
                elements.append((_ACCENT, part if rank < 0 else chr(rank + 2), False, False))
                continue
            elif category == "Nd":
                group, part = _DIGIT, str(unicodedata.decimal(part))
            else:
                symbol = _CURRENCY if category == "Sc" else _SYMBOL
                group = {"P": _PUNCTUATION, "S": symbol}.get(category[0], _LETTER)
            rank = _SIGN_ORDER.find(part)
            weight = chr(group + 1) + (part if rank < 0 else chr(rank + 1))
            elements.append((group, weight, lower != cased, variant))
    return tuple(elements)


class SimplifiedCollation(_LevelledCollation):
    """The order that this module's docstring describes."""

    def __init__(self, uri: str, parameters: dict[str, str]) -> None:
        super().__init__(uri, parameters)
        ignores = self.alternate != "non-ignorable"
        self._last_variable = _GROUPS.index(parameters.get("maxVariable", "punct")) if ignores else -1
        self._backwards = parameters.get("backwards") == "yes"
        self._case_level = parameters.get("caseLevel") == "yes"
        self._upper_first = parameters.get("caseFirst") == "upper"

    def key(self, text: str) -> str:
        bases, accents, cases, forms, variables = [], [], [], [], []
        for character in _with_sized_numbers(text) if self.numeric else text:
            for group, weight, upper, variant in _elements(character):
                if group == _ACCENT:
                    accents.append(weight)
                elif group <= self._last_variable:
                    variables.append(weight)
                else:
                    case = upper != self._upper_first
                    bases.append(weight)
                    accents.append(_PLAIN)
                    cases.append("12"[case])
                    forms.append("1234"[2 * case + variant])
                    variables.append(_NOT_VARIABLE)
        levels = [bases]
        if self.strength >= 2:
            levels.append(accents[::-1] if self._backwards else accents)
        if self._case_level:
            levels.append(cases)
        if self.strength >= 3:
            levels.append(forms)
        if self.strength >= 4 and self.alternate == "shifted":
            levels.append(variables)
        if self.strength == 5:
            levels.append([_identical_level(text)])
        return _END_OF_LEVEL.join(["".join(level) for level in levels])


def _with_sized_numbers(text: str) -> str:
    """Put each number's length before it, so that comparing digit by digit compares values."""

    def sized(match: re.Match[str]) -> str:
        digits = "".join([str(unicodedata.decimal(digit)) for digit in match[0]]).lstrip("0")
        size = str(len(digits))
        return f"{len(size)}{size}{digits}"

    return re.sub(r"\d+", sized, text)
