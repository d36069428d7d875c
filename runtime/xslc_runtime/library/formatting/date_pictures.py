"""The pictures of the date and time formats (F&O 9.8.4), turned into one writer for each part."""

from __future__ import annotations

import re
from collections.abc import Callable

from xslc_runtime.library.formatting.calendar_fields import CalendarFields
from xslc_runtime.library.formatting.date_names import date_names
from xslc_runtime.library.formatting.digits import DigitPattern, parse_digit_pattern
from xslc_runtime.library.formatting.numbering import is_sequence_token, numbering
from xslc_runtime.model.errors import DynamicError

Writer = Callable[[CalendarFields], str]

_DATE_COMPONENTS, _TIME_COMPONENTS = "YMDdFWwE", "HhPmsf"
_DEFAULT_TOKENS = {
    **dict.fromkeys("YMDdWwHhf", "1"),
    **dict.fromkeys("PCE", "n"),
    # F&O 9.8.4.1 has "n", but stylesheets count on Saxon's "Monday".
    "F": "Nn",
    **dict.fromkeys("ms", "01"),
    **dict.fromkeys("Zz", "01:01"),
}
_NUMBERS: dict[str, Callable[[CalendarFields], int]] = {
    "Y": lambda fields: abs(fields.year),
    "M": lambda fields: fields.clock.month,
    "D": lambda fields: fields.clock.day,
    "d": lambda fields: fields.clock.timetuple().tm_yday,
    "F": lambda fields: fields.clock.isoweekday(),
    "W": lambda fields: fields.clock.isocalendar().week,
    "w": CalendarFields.week_in_month,
    "H": lambda fields: fields.clock.hour,
    "h": lambda fields: fields.clock.hour % 12 or 12,
    "m": lambda fields: fields.clock.minute,
    "s": lambda fields: int(fields.second),
}
_NAME_INDEXES: dict[str, Callable[[CalendarFields], int]] = {
    "M": lambda fields: fields.clock.month - 1,
    "F": lambda fields: fields.clock.weekday(),
    "P": lambda fields: fields.clock.hour // 12,
    "E": lambda fields: fields.year > 0,
    "C": lambda fields: 0,
}
_NAME_CASES: dict[str, Callable[[str], str]] = {"n": str.lower, "N": str.upper, "Nn": str.title}
_ERAS = {"ISO": [["-"], [""]], "CE": [["BCE"], ["CE"]]}
# From twelve hours west to twelve hours east.
_MILITARY_ZONES = "YXWVUTSRQPONZABCDEFGHIKLM"
_MOST_WIDTH = 10**6


def parse_date_picture(
    picture: str, dated: bool, timed: bool, language: str | None, calendar: str
) -> list[str | Writer]:
    """Literal text and writers, for a value that has a date, a time, or both."""
    parts: list[str | Writer] = []
    for text in re.findall(r"\[\[|\]\]|\[[^\]]*\]|[^\[\]]+|.", picture):
        if text in ("[", "]"):
            raise DynamicError("FOFD1340", f"the picture '{picture}' has a '{text}' without its partner")
        if text in ("[[", "]]"):
            parts.append(text[0])
        elif text[0] != "[":
            parts.append(text)
        else:
            marker = _Marker(re.sub(r"[ \t\n\r]", "", text[1:-1]), language, calendar)
            if marker.component in ("" if dated else _DATE_COMPONENTS) + ("" if timed else _TIME_COMPONENTS):
                raise DynamicError("FOFD1350", f"{'a date' if dated else 'a time'} has no component {text}")
            parts.append(marker.writer())
    return parts


class _Marker:
    """What stands between one pair of square brackets."""

    def __init__(self, text: str, language: str | None, calendar: str) -> None:
        self.component, modifiers = text[:1], text[1:]
        self._language = language
        self._calendar = calendar
        if self.component not in _DEFAULT_TOKENS:
            raise DynamicError("FOFD1340", f"[{text}] does not start with the letter of a component")
        self._least, self._most = 0, None
        self._has_width = "," in modifiers
        if self._has_width:
            modifiers, _, width = modifiers.rpartition(",")
            self._least, self._most = _parse_width(width)
        self._second = modifiers[-1] if len(modifiers) > 1 and modifiers[-1] in "atco" else ""
        self._given = modifiers.removesuffix(self._second)
        self._token = self._given or _DEFAULT_TOKENS[self.component]

    def writer(self) -> Writer:
        if self.component in "Zz":
            return self._timezone()
        if self.component == "f":
            return self._fraction()
        if self.component in "PEC" or (self.component in "MF" and self._token in _NAME_CASES):
            return self._name()
        digits = parse_digit_pattern(self._token, "FOFD1340")
        if digits is None and not is_sequence_token(self._token):
            self._given, self._token = "", _DEFAULT_TOKENS[self.component]
            return self.writer()
        return self._integer(digits)

    def _name(self) -> Writer:
        if self.component == "C":
            choices = [["ISO" if self._calendar == "ISO" else "Gregorian"]]
        elif self.component == "E" and self._calendar in _ERAS:
            choices = _ERAS[self._calendar]
        else:
            choices = date_names(self._language)[self.component]
        # Eras and calendars keep their own spelling, unless a case is asked for.
        case = (
            str
            if self.component in "EC" and self._given not in _NAME_CASES
            else _NAME_CASES.get(self._token, str.lower)
        )
        # How these three are written is implementation-defined (F&O 9.8.4.7), and Saxon does not pad them.
        least = 0 if self.component in "PEC" else self._least
        names = []
        for spellings in choices:
            fitting = [name for name in spellings if self._most is None or len(name) <= self._most]
            name = fitting[0] if fitting else spellings[-1][: self._most]
            names.append(case(name).ljust(least))
        index = _NAME_INDEXES[self.component]
        return lambda fields: names[index(fields)]

    def _integer(self, digits: DigitPattern | None) -> Writer:
        least, number = self._least, _NUMBERS[self.component]
        kept = self._most or (digits.width if digits and digits.width > 1 else 0)
        if digits is not None and self._has_width:
            minimum = max(least, digits.minimum) if self._given else least or digits.minimum
            digits = DigitPattern(minimum, digits.width, digits.zero, digits.grouping)
        write = numbering(
            self._token,
            digits or DigitPattern(),
            self._language,
            self._second == "o",
            "",
            self._second == "t",
        )
        if self.component == "Y" and kept:
            modulus = 10 ** min(kept, 100)
            return lambda fields: write(number(fields) % modulus).ljust(least)
        return lambda fields: write(number(fields)).ljust(least)

    def _fraction(self) -> Writer:
        """Fractional digits are an integer read from the right (F&O 9.8.4.5)."""
        given = parse_digit_pattern(self._token[::-1], "FOFD1340") or DigitPattern()
        pattern = DigitPattern(max(given.minimum, self._least), given.width, given.zero, given.grouping)
        unbounded = self._most is None and (self._has_width or given.width == 1)
        most = None if unbounded else max(given.width, self._most or 0)
        return lambda fields: pattern.format_digits(fields.fraction()[:most][::-1])[::-1]

    def _timezone(self) -> Writer:
        token, least = self._token, self._least
        numeric = token if any(map(str.isdecimal, token)) else "01:01"
        if not self._given and self._most is not None and self._most < 5:
            numeric = "01"
        write_offset = _offset_writer(numeric)
        prefix = "GMT" if self.component == "z" else ""

        def write(fields: CalendarFields) -> str:
            offset = fields.offset
            if offset is None:
                return "J" if token == "Z" else ""
            if token == "Z" and not offset % 60 and abs(offset) <= 12 * 60:
                text = _MILITARY_ZONES[offset // 60 + 12]
            elif token in _NAME_CASES and (name := fields.zone_name()):
                text = _NAME_CASES[token](name)
            else:
                text = prefix + ("Z" if self._second == "t" and not offset else write_offset(offset))
            return text.ljust(least)

        return write


def _offset_writer(token: str) -> Callable[[int], str]:
    pattern = parse_digit_pattern(token, "FOFD1340") or DigitPattern()
    separators = [sign for sign in token if sign != "#" and not sign.isdecimal()]
    if separators:
        hour_size, separator = sum(map(str.isdecimal, token.partition(separators[0])[0])), separators[0]
    else:
        hour_size, separator = (pattern.minimum, ":") if pattern.width < 3 else (pattern.minimum - 2, "")
    hours, minutes = DigitPattern(hour_size, zero=pattern.zero), DigitPattern(2, zero=pattern.zero)

    def write(offset: int) -> str:
        text = ("-" if offset < 0 else "+") + hours.format(abs(offset) // 60)
        if offset % 60 or separators or pattern.width > 2:
            text += separator + minutes.format(abs(offset) % 60)
        return text

    return write


def _parse_width(text: str) -> tuple[int, int | None]:
    """The least width, 0 if there is none, and the greatest."""
    match = re.fullmatch(r"(?:\*|0*([1-9][0-9]{0,17}))(?:-(?:\*|0*([1-9][0-9]{0,17})))?", text)
    if match is None:
        raise DynamicError(
            "FOFD1340", f"the width '{text}' is not min or min-max, each '*' or a number from 1"
        )
    least, most = int(match[1] or 0), int(match[2]) if match[2] else None
    if most is not None and most < least:
        raise DynamicError("FOFD1340", f"the width '{text}' has a maximum below its minimum")
    if least > _MOST_WIDTH:
        raise DynamicError("FOFD1340", f"the width '{text}' is above the limit of {_MOST_WIDTH}")
    return least, most
