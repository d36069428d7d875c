"""The numbering sequence that a format token selects (F&O 4.6.1, XSLT 12.4)."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from functools import partial

from xslc_runtime.library.formatting.digits import DigitPattern
from xslc_runtime.library.formatting.words import english_cardinal, number_words, ordinal_affixes, title_case

# Gives None for a number that the sequence does not reach.
_Sequence = Callable[[int], str | None]


def _letters(first: str, last: str, without: str = "") -> str:
    return "".join([chr(code) for code in range(ord(first), ord(last) + 1) if chr(code) not in without])


_HIRAGANA = "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわゐゑをん"
_IROHA = "いろはにほへとちりぬるをわかよたれそつねならむうゐのおくやまけふこえてあさきゆめみしゑひもせす"
_TO_KATAKANA = {code: code + 0x60 for code in range(0x3041, 0x3097)}
_HEBREW = _letters("א", "ת", without="ךםןףץ")
_ALPHABETS = {
    letters[0]: letters
    for letters in (
        _letters("a", "z"),
        _letters("A", "Z"),
        _letters("α", "ω"),
        _letters("Α", "Ω", without="\u03a2"),
        _letters("а", "я", without="йъь"),
        _letters("А", "Я", without="ЙЪЬ"),
        _letters("ա", "ֆ"),
        _letters("Ա", "Ֆ"),
        _letters("ა", "ჰ"),
        _letters("ก", "ฮ", without="ฃฅฆฤฦ"),
        _HEBREW,
        _HIRAGANA,
        _HIRAGANA.translate(_TO_KATAKANA),
        _IROHA,
        _IROHA.translate(_TO_KATAKANA),
    )
}
_ROMAN = tuple(
    zip(
        (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1),
        ("m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i"),
        strict=True,
    )
)
_HEBREW_NUMERALS = tuple(
    zip((*range(1, 10), *range(10, 100, 10), *range(100, 500, 100)), _HEBREW, strict=True)
)[::-1]
_ADDITIVE_LIMIT = 10000
_IDEOGRAPHS = "〇一二三四五六七八九"
_WORD_CASES: dict[str, Callable[[str], str]] = {"w": str.lower, "W": str.upper, "Ww": title_case}


def numbering(
    token: str,
    digits: DigitPattern,
    language: str | None = None,
    ordinal: bool = False,
    variant: str = "",
    traditional: bool = False,
) -> Callable[[int], str]:
    """A function that writes integers from zero up. It uses `digits` if the token selects nothing else."""

    def in_ordinal_digits(number: int) -> str:
        before, after = ordinal_affixes(number, language, variant)
        return before + digits.format(number) + after

    def in_words(number: int) -> str | None:
        words = number_words(number, language, ordinal, variant)
        return words and _WORD_CASES[token](words)

    in_digits = in_ordinal_digits if ordinal else digits.format
    sequence = in_words if token in _WORD_CASES else _letter_sequence(token, traditional)
    if sequence is None:
        return in_digits
    return lambda number: sequence(number) or in_digits(number)


def is_sequence_token(token: str) -> bool:
    """Whether the token selects words, letters or numerals."""
    return token in _WORD_CASES or _letter_sequence(token, False) is not None


def _letter_sequence(token: str, traditional: bool) -> _Sequence | None:
    if token == "i":
        return partial(_additive, _ROMAN)
    if token == "I":
        return lambda number: _additive(_ROMAN, number).upper()
    if token == _HEBREW[0] and traditional:
        return _hebrew
    if token in _ALPHABETS:
        return partial(_alphabetic, _ALPHABETS[token])
    if token == _IDEOGRAPHS[1]:
        return _ideographic
    if len(token) == 1 and token.isnumeric() and not token.isdecimal():
        return _number_signs(token).get
    return None


def _alphabetic(letters: str, number: int) -> str:
    text = ""
    while number:
        number, index = divmod(number - 1, len(letters))
        text = letters[index] + text
    return text


def _additive(numerals: tuple[tuple[int, str], ...], number: int) -> str:
    text = ""
    if number < _ADDITIVE_LIMIT:
        for value, numeral in numerals:
            count, number = divmod(number, value)
            text += numeral * count
    return text


def _hebrew(number: int) -> str:
    # By custom, 15 and 16 are written 9 + 6 and 9 + 7.
    return _additive(_HEBREW_NUMERALS, number).replace("יה", "טו").replace("יו", "טז")


def _ideographic(number: int) -> str | None:
    """Japanese numerals."""
    if number >= 10**16:
        return None
    text = ""
    for scale, sign in ((10**12, "兆"), (10**8, "億"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十")):
        count, number = divmod(number, scale)
        if count:
            text += sign if count == 1 and scale < 10**4 else f"{_ideographic(count)}{sign}"
    return text + _IDEOGRAPHS[number] if number or not text else text


def _number_signs(one: str) -> dict[int, str]:
    """The signs that go with one such as CIRCLED DIGIT ONE, found by name, as their codes are scattered."""
    words = unicodedata.name(one, "").split()
    if "ONE" not in words or unicodedata.numeric(one) != 1:
        return {}
    signs = {}
    for number in range(100):
        spelled = english_cardinal(number).upper().replace("-", " ")
        name = " ".join([spelled if word == "ONE" else word for word in words])
        name = name.replace("DIGIT", "NUMBER") if number > 9 else name
        for candidate in (name, name.removeprefix("DINGBAT ")):
            try:
                signs[number] = unicodedata.lookup(candidate)
                break
            except KeyError:
                pass
        if number and number not in signs:
            break
    return signs
