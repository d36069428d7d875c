"""Dates, times and durations, on the proleptic Gregorian calendar with a year zero (XSD 1.1).

Python's datetime stops at years 1 and 9999 and at microseconds, so it cannot hold them. A value without
a timezone is compared as UTC, which is the implicit timezone of every run.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Self

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import EXACT, ZERO
from xslc_runtime.model.values.casting import decimal_to_string
from xslc_runtime.model.values.hashing import number_key

LARGEST_YEAR = 2**31 - 1
LARGEST_DURATION = 2**63 - 1  # in months, and in seconds
LARGEST_TIMEZONE = 14 * 60

_DAYS_PER_ERA = 146097  # the calendar repeats every 400 years
_EPOCH_OFFSET = 719468  # from 0000-03-01 to 1970-01-01
_MONTH_LENGTHS = (0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def days_in_month(year: int, month: int) -> int:
    if month == 2 and year % 4 == 0 and (year % 100 != 0 or year % 400 == 0):
        return 29
    return _MONTH_LENGTHS[month]


def day_number(year: int, month: int, day: int) -> int:
    """Days since 1970-01-01. Years are counted from March here, so that the leap day comes last."""
    if month < 3:
        year -= 1
        month += 12
    leap_days = year // 4 - year // 100 + year // 400
    return year * 365 + leap_days + (153 * (month - 3) + 2) // 5 + day - 1 - _EPOCH_OFFSET


def calendar_date(days: int) -> tuple[int, int, int]:
    """The year, month and day of a day number."""
    year = (days + _EPOCH_OFFSET) * 400 // _DAYS_PER_ERA + 1
    while (day_of_year := days - day_number(year, 3, 1)) < 0:
        year -= 1
    month = (5 * day_of_year + 2) // 153
    day = day_of_year - (153 * month + 2) // 5 + 1
    return (year, month + 3, day) if month < 10 else (year + 1, month - 9, day)


class Moment:
    """A value of any date or time type. Fields that its type lacks hold fixed reference values.

    All share this constructor, which ignores the fields that the type lacks, and checks only the year.
    """

    __slots__ = ("day", "hour", "minute", "month", "second", "timezone", "year")

    type_name: str
    family: str
    # The lexical form without the timezone, and the fields that it shows.
    layout: str
    has_year = has_month = has_day = has_time = False

    def __init__(
        self,
        year: int = 1972,
        month: int = 12,
        day: int = 31,
        hour: int = 0,
        minute: int = 0,
        second: Decimal | int = ZERO,
        timezone: int | None = None,
    ) -> None:
        self.year = year if self.has_year else 1972
        self.month = month if self.has_month else 1 if self.has_year else 12
        self.day = day if self.has_day else 31 if self.has_time else 1
        if self.has_time:
            self.hour, self.minute, self.second = hour, minute, Decimal(second)
        else:
            self.hour, self.minute, self.second = 0, 0, ZERO
        self.timezone = timezone
        if abs(self.year) > LARGEST_YEAR:
            raise DynamicError("FODT0001", f"a year must be between -{LARGEST_YEAR} and {LARGEST_YEAR}")

    @classmethod
    def of(cls, other: Moment) -> Self:
        """The value of this type that has the other's fields."""
        return cls(other.year, other.month, other.day, other.hour, other.minute, other.second, other.timezone)

    def _local_minutes(self) -> int:
        return day_number(self.year, self.month, self.day) * 1440 + self.hour * 60 + self.minute

    def instant(self) -> Decimal | int:
        """Seconds from 1970-01-01T00:00:00Z to the value's start."""
        whole = (self._local_minutes() - (self.timezone or 0)) * 60
        return EXACT.add(whole, self.second) if self.second else whole

    def _at(self, local_minutes: int, second: Decimal, timezone: int | None) -> Self:
        days, minutes = divmod(local_minutes, 1440)
        return self._primitive()(*calendar_date(days), minutes // 60, minutes % 60, second, timezone)

    def _primitive(self) -> type[Self]:
        """Arithmetic on a derived type gives its primitive type."""
        return MOMENT_CLASSES[self.family]  # type: ignore[return-value]

    def plus_seconds(self, seconds: Decimal | int) -> Self:
        minutes, second = EXACT.divmod(EXACT.add(self.second, seconds), 60)
        borrow = second < 0
        second = EXACT.add(second, 60) if borrow else second.copy_abs()
        return self._at(self._local_minutes() + int(minutes) - borrow, second, self.timezone)

    def plus_months(self, months: int) -> Self:
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        day = min(self.day, days_in_month(year, month + 1))
        return self._primitive()(year, month + 1, day, self.hour, self.minute, self.second, self.timezone)

    def in_timezone(self, timezone: int | None) -> Self:
        """The same instant in another timezone; or the same fields, if either timezone is absent."""
        shift = 0 if timezone is None or self.timezone is None else timezone - self.timezone
        return self._at(self._local_minutes() + shift, self.second, timezone)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Moment) and self.family == other.family and self.instant() == other.instant()

    def __hash__(self) -> int:
        return hash(number_key(self.instant()))

    def __str__(self) -> str:
        year = f"{self.year:04}" if self.year >= 0 else f"{self.year:05}"
        time = ""
        if self.has_time:
            padding = "0" if self.second < 10 else ""
            time = f"{self.hour:02}:{self.minute:02}:{padding}{decimal_to_string(self.second)}"
        text = self.layout.format(year=year, month=f"{self.month:02}", day=f"{self.day:02}", time=time)
        if not self.timezone:
            return text if self.timezone is None else text + "Z"
        hours, minutes = divmod(abs(self.timezone), 60)
        return f"{text}{'-' if self.timezone < 0 else '+'}{hours:02}:{minutes:02}"

    def __repr__(self) -> str:
        return f"xs:{self.type_name}('{self}')"


class DateTime(Moment):
    __slots__ = ()
    type_name = family = "dateTime"
    layout = "{year}-{month}-{day}T{time}"
    has_year = has_month = has_day = has_time = True


class DateTimeStamp(DateTime):
    __slots__ = ()
    type_name = "dateTimeStamp"


class Date(Moment):
    __slots__ = ()
    type_name = family = "date"
    layout = "{year}-{month}-{day}"
    has_year = has_month = has_day = True


class Time(Moment):
    __slots__ = ()
    type_name = family = "time"
    layout = "{time}"
    has_time = True


class GYearMonth(Moment):
    __slots__ = ()
    type_name = family = "gYearMonth"
    layout = "{year}-{month}"
    has_year = has_month = True


class GYear(Moment):
    __slots__ = ()
    type_name = family = "gYear"
    layout = "{year}"
    has_year = True


class GMonthDay(Moment):
    __slots__ = ()
    type_name = family = "gMonthDay"
    layout = "--{month}-{day}"
    has_month = has_day = True


class GMonth(Moment):
    __slots__ = ()
    type_name = family = "gMonth"
    layout = "--{month}"
    has_month = True


class GDay(Moment):
    __slots__ = ()
    type_name = family = "gDay"
    layout = "---{day}"
    has_day = True


class Duration:
    """An xs:duration. `months` and `seconds` never have opposite signs."""

    __slots__ = ("months", "seconds")
    type_name = "duration"
    zero_text = "PT0S"

    def __init__(self, months: int = 0, seconds: Decimal | int = ZERO) -> None:
        self.months = months
        self.seconds = Decimal(seconds) if seconds else ZERO
        if abs(self.months) > LARGEST_DURATION or self.seconds.copy_abs() > LARGEST_DURATION:
            raise DynamicError("FODT0002", "the duration is too long")

    def components(self) -> tuple[int, int, int, int, int, Decimal]:
        """Years, months, days, hours, minutes and seconds, each with the duration's sign."""
        years, months = divmod(abs(self.months), 12)
        all_minutes, seconds = EXACT.divmod(self.seconds, 60)
        all_hours, minutes = divmod(abs(int(all_minutes)), 60)
        days, hours = divmod(all_hours, 24)
        if self.months < 0 or self.seconds < 0:
            return -years, -months, -days, -hours, -minutes, seconds or ZERO
        return years, months, days, hours, minutes, seconds

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Duration) and self.months == other.months and self.seconds == other.seconds

    def __hash__(self) -> int:
        return hash((number_key(self.months), number_key(self.seconds)))

    def __str__(self) -> str:
        if not self.months and not self.seconds:
            return self.zero_text
        amounts: tuple[Decimal | int, ...] = self.components()
        parts = [
            decimal_to_string(amount).lstrip("-") + unit if amount else ""
            for amount, unit in zip(amounts, "YMDHMS", strict=True)
        ]
        sign = "-" if self.months < 0 or self.seconds < 0 else ""
        return f"{sign}P{''.join(parts[:3])}T{''.join(parts[3:])}".removesuffix("T")

    def __repr__(self) -> str:
        return f"xs:{self.type_name}('{self}')"


class YearMonthDuration(Duration):
    __slots__ = ()
    type_name = "yearMonthDuration"
    zero_text = "P0M"

    def __init__(self, months: int = 0) -> None:
        super().__init__(months)


class DayTimeDuration(Duration):
    __slots__ = ()
    type_name = "dayTimeDuration"

    def __init__(self, seconds: Decimal | int = ZERO) -> None:
        super().__init__(0, seconds)


MOMENT_CLASSES: dict[str, type[Moment]] = {
    cls.family: cls for cls in (DateTime, Date, Time, GYearMonth, GYear, GMonthDay, GMonth, GDay)
}
