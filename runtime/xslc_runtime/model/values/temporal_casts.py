"""Casting to the date, time and duration types, from their lexical forms and from each other."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache, lru_cache

from xslc_runtime.model.items import Atomic
from xslc_runtime.model.values.atomic import EXACT, WHITESPACE, ZERO
from xslc_runtime.model.values.casting import TEXT_FAMILIES, impossible_cast, invalid_value, string_to_integer
from xslc_runtime.model.values.temporal import (
    LARGEST_TIMEZONE,
    MOMENT_CLASSES,
    DayTimeDuration,
    Duration,
    Moment,
    YearMonthDuration,
    days_in_month,
)

_FIELDS = {
    "year": r"(?P<year>-?(?:[1-9]\d{4,}|\d{4}))",
    "month": r"(?P<month>0[1-9]|1[0-2])",
    "day": r"(?P<day>0[1-9]|[12]\d|3[01])",
    "time": r"(?P<hour>[01]\d|2[0-4]):(?P<minute>[0-5]\d):(?P<second>[0-5]\d(?:\.\d+)?)",
}
_TIMEZONE = r"(?P<zone>Z|[+-]\d\d:[0-5]\d)?"
_DURATION = r"(-)?P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"
# The caches outlast a run, so they take no text of this length, as a padded one from a document may be.
_KEPT_LENGTH = 64


@cache
def _pattern(family: str) -> re.Pattern[str]:
    if family == "duration":
        return re.compile(_DURATION, re.ASCII)
    return re.compile(MOMENT_CLASSES[family].layout.format_map(_FIELDS) + _TIMEZONE, re.ASCII)


@lru_cache(maxsize=4096)
def parse_moment(text: str, family: str) -> Moment:
    found = _pattern(family).fullmatch(text.strip(WHITESPACE))
    if found is None:
        raise invalid_value(text, family)
    cls = MOMENT_CLASSES[family]
    year = string_to_integer(found["year"]) if cls.has_year else 1972
    month = int(found["month"]) if cls.has_month else 12
    day = int(found["day"]) if cls.has_day else 1
    hour, minute, second = 0, 0, ZERO
    if cls.has_time:
        hour, minute, second = int(found["hour"]), int(found["minute"]), Decimal(found["second"])
    zone = found["zone"]
    timezone = None if zone is None else 0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:])
    if (
        day > days_in_month(year, month)
        or (hour == 24 and (minute or second))
        or abs(timezone or 0) > LARGEST_TIMEZONE
    ):
        raise invalid_value(text, family)
    moment = cls(year, month, day, hour, minute, second, timezone)
    # Adding nothing turns 24:00:00 into the next day's midnight.
    return moment.plus_seconds(0) if hour == 24 else moment


@lru_cache(maxsize=1024)
def parse_duration(text: str, family: str) -> Duration:
    found = _pattern("duration").fullmatch(text.strip(WHITESPACE))
    if found is None:
        raise invalid_value(text, family)
    negative, years, months, days, time, hours, minutes, seconds = found.groups()
    if (family == "yearMonthDuration" and (days or time)) or (
        family == "dayTimeDuration" and (years or months)
    ):
        raise invalid_value(text, family)
    years, months, days, hours, minutes = (
        string_to_integer(digits or "0") for digits in (years, months, days, hours, minutes)
    )
    sign = -1 if negative else 1
    all_seconds = EXACT.add(((days * 24 + hours) * 60 + minutes) * 60, Decimal(seconds or 0))
    return _duration(family, sign * (years * 12 + months), EXACT.multiply(sign, all_seconds))


def _duration(family: str, months: int, seconds: Decimal) -> Duration:
    if family == "yearMonthDuration":
        return YearMonthDuration(months)
    return DayTimeDuration(seconds) if family == "dayTimeDuration" else Duration(months, seconds)


def cast_to_duration(value: Atomic, source: str, target: str) -> Duration:
    if isinstance(value, str) and source in TEXT_FAMILIES:
        return (parse_duration if len(value) < _KEPT_LENGTH else parse_duration.__wrapped__)(value, target)
    if isinstance(value, Duration):
        return _duration(target, value.months, value.seconds)
    raise impossible_cast(value, target)


def cast_to_moment(value: Atomic, source: str, target: str) -> Moment:
    if isinstance(value, str) and source in TEXT_FAMILIES:
        return (parse_moment if len(value) < _KEPT_LENGTH else parse_moment.__wrapped__)(value, target)
    has_fields = source in (target, "dateTime") or (source == "date" and target != "time")
    if isinstance(value, Moment) and has_fields:
        return MOMENT_CLASSES[target].of(value)
    raise impossible_cast(value, target)
