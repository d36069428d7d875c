"""Numbers as words, and ordinal endings: English here, other languages through ICU's rule sets."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from xslc_runtime.model.values.languages import foreign_locale, load_icu

_UNITS = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"),
    *("twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
_TENS = ("", "", "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = (
    (10**18, "quintillion"),
    (10**15, "quadrillion"),
    (10**12, "trillion"),
    (10**9, "billion"),
    (10**6, "million"),
    (1000, "thousand"),
    (100, "hundred"),
)
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
_ENGLISH_LIMIT = 10**21
# PyICU passes a large number on as a double.
_ICU_LIMIT = 2**53
_SOFT_HYPHEN = "\xad"


def english_cardinal(number: int) -> str:
    for scale, name in _SCALES:
        if number >= scale:
            count, rest = divmod(number, scale)
            words = f"{english_cardinal(count)} {name}"
            return f"{words}{' and ' if rest < 100 else ' '}{english_cardinal(rest)}" if rest else words
    if number < 20:
        return _UNITS[number]
    return f"{_TENS[number // 10]}-{_UNITS[number % 10]}" if number % 10 else _TENS[number // 10]


def english_ordinal(number: int) -> str:
    hyphenated = number % 100 > 20 and number % 10
    before, space, last = english_cardinal(number).rpartition("-" if hyphenated else " ")
    ordinal = last[:-1] + "ieth" if last.endswith("y") else _IRREGULAR_ORDINALS.get(last, last + "th")
    return before + space + ordinal


def number_words(number: int, language: str | None, ordinal: bool, variant: str) -> str | None:
    """The number in words; None if it is too large. `variant` is an ending ("-er") or an ICU rule set."""
    rules = _rules("SPELLOUT", language, ordinal, variant)
    if rules is not None:
        return str(rules.format(number)).replace(_SOFT_HYPHEN, "") if number < _ICU_LIMIT else None
    if number >= _ENGLISH_LIMIT:
        return None
    return english_ordinal(number) if ordinal else english_cardinal(number)


def title_case(words: str) -> str:
    return " ".join(word if word == "and" else word.title() for word in words.split(" "))


def ordinal_affixes(number: int, language: str | None, variant: str) -> tuple[str, str]:
    """What goes before and after the digits of an ordinal number."""
    rules = _rules("ORDINAL", language, True, variant)
    if rules is None:
        return "", "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(
            number % 10, "th"
        )
    sample = rules.format(number if number < _ICU_LIMIT else 10**6 + number % 10**6)
    digits = [index for index, character in enumerate(sample) if character.isdecimal()]
    return (sample[: digits[0]], sample[digits[-1] + 1 :]) if digits else ("", "")


@lru_cache(maxsize=128)
def _rules(kind: str, language: str | None, ordinal: bool, variant: str) -> Any:
    """An ICU formatter set to the best rule set; None for English."""
    locale = foreign_locale(language)
    if locale is None:
        return None
    icu = load_icu()
    rules = icu.RuleBasedNumberFormat(getattr(icu.URBNFRuleSetTag, kind), locale)
    # For a language without rules, ICU turns to the process's locale.
    found = rules.getLocale(icu.ULocDataLocaleType.VALID_LOCALE).getLanguage()
    if found != locale.getLanguage():
        return None
    names = [rules.getRuleSetName(index) for index in range(rules.getNumberOfRuleSetNames())]
    if variant in names:
        rules.setDefaultRuleSet(variant)
        return rules
    wanted = [name for name in names if ("ordinal" if ordinal else "cardinal") in name]
    wanted.sort(key=lambda name: (not name.endswith(("ordinal", "masculine")), len(name)))
    if variant.startswith("-"):
        for name in wanted:
            rules.setDefaultRuleSet(name)
            if rules.format(1).endswith(variant[1:]):
                return rules
    usual = wanted[0] if ordinal and wanted else "%spellout-numbering"
    if usual in names:
        rules.setDefaultRuleSet(usual)
    return rules
