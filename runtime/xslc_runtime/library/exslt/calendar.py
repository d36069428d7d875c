"""Reading, adding and writing the dates and durations of EXSLT, which are those of XML Schema 1.0."""

from __future__ import annotations

import os
import re
from datetime import UTC, date, datetime
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

DAY = 86400
# The calendar repeats after this many years, which have a whole number of weeks.
_CYCLE, _CYCLE_DAYS = 400, 146097
_TIME = r"(?P<hour>[01]\d|2[0-3]):(?P<minute>[0-5]\d):(?P<second>[0-5]\d(?:\.\d{1,40})?)"
_YEAR, _MONTH, _DAY = r"(?P<year>-?(?:[1-9]\d{0,14})?\d{4})", r"(?P<month>\d\d)", r"(?P<day>\d\d)"
_ZONE = r"(?P<zone>Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)?"
_FORMS = {
    "YMDT": f"{_YEAR}-{_MONTH}-{_DAY}T{_TIME}",
    "YMD": f"{_YEAR}-{_MONTH}-{_DAY}",
    "YM": f"{_YEAR}-{_MONTH}",
    "Y": _YEAR,
    "T": _TIME,
    "MD": f"--{_MONTH}-{_DAY}",
    "M": f"--{_MONTH}(?:--)?",
    "D": f"---{_DAY}",
}
_DURATION = r"(-?)P(?=.)(?:(#)Y)?(?:(#)M)?(?:(#)D)?(?:T(?=.)(?:(#)H)?(?:(#)M)?(?:(#\.?|(?:#)?\.#)S)?)?"


def is_leap(year: int) -> bool:
    return year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)


def _days_in(year: int, month: int) -> int:
    return 28 + is_leap(year) if month == 2 else 30 if month in (4, 6, 9, 11) else 31


def _seconds_text(seconds: Fraction | int) -> str:
    whole, part = divmod(round(seconds * 10**12), 10**12)
    return f"{whole}.{part:012}".rstrip("0").rstrip(".")


class Duration(NamedTuple):
    months: int
    seconds: Fraction | int

    def __str__(self) -> str:
        years, months = divmod(abs(self.months), 12)
        days, rest = divmod(abs(Fraction(self.seconds)), DAY)
        period = "".join(
            f"{count}{unit}" for count, unit in ((years, "Y"), (months, "M"), (days, "D")) if count
        )
        parts = (rest // 3600, "H"), (rest // 60 % 60, "M"), (rest % 60, "S")
        time = "".join(_seconds_text(count) + unit for count, unit in parts if count)
        sign = "-" * (self.months < 0 or self.seconds < 0)
        return f"{sign}P{period}{'T' * bool(time)}{time}" if period or time else "P0D"


class Moment(NamedTuple):
    # The fields that are present, out of Y, M, D and T (the time of day).
    fields: str
    # The year before 1 is 0 here, and is written -0001.
    year: int
    month: int = 1
    day: int = 1
    time: Fraction | int = 0
    # In minutes.
    zone: int | None = None

    @property
    def written_year(self) -> int:
        return self.year - (self.year <= 0)

    def in_cycle(self) -> date:
        """A date that Python can hold, at the same place in the calendar."""
        return date(_CYCLE + self.year % _CYCLE, self.month, self.day)

    @property
    def weekday(self) -> int:
        """Sunday is 0."""
        return self.in_cycle().isoweekday() % 7

    @property
    def ordinal(self) -> int:
        return self.in_cycle().toordinal() + (self.year // _CYCLE - 1) * _CYCLE_DAYS

    @property
    def instant(self) -> Fraction | int:
        return self.ordinal * DAY + self.time - 60 * (self.zone or 0)

    def after(self, duration: Duration) -> Moment:
        """Add a duration. A year or a date gains finer fields if the sum needs them."""
        year, month = divmod(self.year * 12 + self.month - 1 + duration.months, 12)
        start = Moment("", year, month + 1, min(self.day, _days_in(year, month + 1)))
        days, time = divmod(self.time + duration.seconds, DAY)
        cycles, ordinal = divmod(start.ordinal + days - 1, _CYCLE_DAYS)
        end = date.fromordinal(ordinal + 1)
        needed = "YMDT" if time else "YMD" if end.day != 1 else "YM" if end.month != 1 else "Y"
        fields = max(self.fields, needed, key=len)
        # libxslt takes a time with no zone for UTC.
        zone = (self.zone or 0) if "T" in fields else self.zone
        return Moment(fields, end.year + cycles * _CYCLE, end.month, end.day, time, zone)

    def __str__(self) -> str:
        year, fields = self.written_year, self.fields
        parts = ["-" * (year < 0) + f"{abs(year):04}", f"-{self.month:02}", f"-{self.day:02}", "T"]
        text = "".join(parts[: len(fields)]) if "Y" in fields else ""
        if "T" in fields:
            minutes, seconds = divmod(self.time, 60)
            text += f"{minutes // 60:02}:{minutes % 60:02}:{'0' * (seconds < 10)}{_seconds_text(seconds)}"
        if not self.zone:
            return text if self.zone is None else text + "Z"
        return f"{text}{'-' if self.zone < 0 else '+'}{abs(self.zone) // 60:02}:{abs(self.zone) % 60:02}"


def parse_moment(text: str) -> Moment | None:
    for fields, form in _FORMS.items():
        if match := re.fullmatch(form + _ZONE, text, re.ASCII):
            # libxslt knows a month only in the first edition's form, --MM--.
            is_refused = fields == "M" and text[4:6] != "--" and current_compatibility() == LIBXSLT
            return None if is_refused else _moment(fields, match.groupdict())
    return None


def _moment(fields: str, parts: dict[str, str]) -> Moment | None:
    written, month, day = int(parts.get("year", 2000)), int(parts.get("month", 1)), int(parts.get("day", 1))
    year = written + (written < 0)
    if not (written and 1 <= month <= 12 and 1 <= day <= _days_in(year, month)):
        return None
    time = (
        int(parts.get("hour", 0)) * 3600 + int(parts.get("minute", 0)) * 60 + Fraction(parts.get("second", 0))
    )
    zone = (parts["zone"] or "").replace("Z", "+00:00")
    minutes = int(zone[:3]) * 60 + int(zone[0] + zone[4:]) if zone else None
    return Moment(fields, year, month, day, time, minutes)


def parse_duration(text: str) -> Duration | None:
    match = re.fullmatch(_DURATION.replace("#", "[0-9]{1,18}"), text)
    if match is None:
        return None
    years, months, days, hours, minutes = (int(each or 0) for each in match.groups()[1:6])
    sign = -1 if match[1] else 1
    seconds = days * DAY + hours * 3600 + minutes * 60 + Fraction(match[7] or 0)
    return Duration(sign * (years * 12 + months), sign * seconds)


def now(run: Run) -> Moment:
    """Local time, the same throughout a run. SOURCE_DATE_EPOCH sets it, for reproducible builds."""
    moment: Moment | None = run.memo.get(now)
    if moment is None:
        epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
        is_set = epoch.isdecimal() and len(epoch) < 12
        clock = datetime.fromtimestamp(int(epoch), UTC) if is_set else datetime.now().astimezone()
        moment = run.memo[now] = parse_moment(clock.isoformat(timespec="seconds"))
    assert moment is not None
    return moment
