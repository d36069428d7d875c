"""Functions on dates, times and durations (Functions and Operators 3.1, sections 8, 9 and 15)."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, TypeVar

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import EXACT
from xslc_runtime.model.values.temporal import (
    LARGEST_TIMEZONE,
    Date,
    DateTime,
    DateTimeStamp,
    DayTimeDuration,
    Duration,
    Moment,
    Time,
)

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

AnyMoment = TypeVar("AnyMoment", bound=Moment)

_IMPLICIT_TIMEZONE = DayTimeDuration(0)


@function("fn:current-dateTime() as xs:dateTimeStamp")
def current_date_time(run: Run) -> DateTimeStamp:
    return DateTimeStamp.of(run.now())


@function("fn:current-date() as xs:date")
def current_date(run: Run) -> Date:
    return Date.of(run.now())


@function("fn:current-time() as xs:time")
def current_time(run: Run) -> Time:
    return Time.of(run.now())


@function("fn:implicit-timezone() as xs:dayTimeDuration")
def implicit_timezone() -> DayTimeDuration:
    return _IMPLICIT_TIMEZONE


@function("fn:dateTime($date as xs:date?, $time as xs:time?) as xs:dateTime?")
def date_time(date: Date | None, time: Time | None) -> DateTime | None:
    if date is None or time is None:
        return None
    timezone = time.timezone if date.timezone is None else date.timezone
    if time.timezone not in (None, timezone):
        raise DynamicError("FORG0008", f"the date {date} and the time {time} have different timezones")
    return DateTime(date.year, date.month, date.day, time.hour, time.minute, time.second, timezone)


def _adjusted(value: AnyMoment | None, timezone: DayTimeDuration | None) -> AnyMoment | None:
    if value is None:
        return None
    if timezone is None:
        return value.in_timezone(None)
    minutes, seconds = EXACT.divmod(timezone.seconds, 60)
    if seconds or minutes.copy_abs() > LARGEST_TIMEZONE:
        raise DynamicError("FODT0003", f"{timezone} is not a timezone: whole minutes, at most 14 hours")
    return value.in_timezone(int(minutes))


def _timezone(value: Moment | None) -> DayTimeDuration | None:
    return None if value is None or value.timezone is None else DayTimeDuration(value.timezone * 60)


@function(
    "fn:adjust-dateTime-to-timezone($value as xs:dateTime?, $timezone as xs:dayTimeDuration? := omitted)"
    " as xs:dateTime?"
)
def adjust_date_time_to_timezone(
    value: DateTime | None, timezone: DayTimeDuration | None = _IMPLICIT_TIMEZONE
) -> DateTime | None:
    return _adjusted(value, timezone)


@function("fn:year-from-dateTime($value as xs:dateTime?) as xs:integer?")
def year_from_date_time(value: DateTime | None) -> int | None:
    return None if value is None else value.year


@function("fn:month-from-dateTime($value as xs:dateTime?) as xs:integer?")
def month_from_date_time(value: DateTime | None) -> int | None:
    return None if value is None else value.month


@function("fn:day-from-dateTime($value as xs:dateTime?) as xs:integer?")
def day_from_date_time(value: DateTime | None) -> int | None:
    return None if value is None else value.day


@function("fn:hours-from-dateTime($value as xs:dateTime?) as xs:integer?")
def hours_from_date_time(value: DateTime | None) -> int | None:
    return None if value is None else value.hour


@function("fn:minutes-from-dateTime($value as xs:dateTime?) as xs:integer?")
def minutes_from_date_time(value: DateTime | None) -> int | None:
    return None if value is None else value.minute


@function("fn:seconds-from-dateTime($value as xs:dateTime?) as xs:decimal?")
def seconds_from_date_time(value: DateTime | None) -> Decimal | None:
    return None if value is None else value.second


@function("fn:timezone-from-dateTime($value as xs:dateTime?) as xs:dayTimeDuration?")
def timezone_from_date_time(value: DateTime | None) -> DayTimeDuration | None:
    return _timezone(value)


@function(
    "fn:adjust-date-to-timezone($value as xs:date?, $timezone as xs:dayTimeDuration? := omitted) as xs:date?"
)
def adjust_date_to_timezone(
    value: Date | None, timezone: DayTimeDuration | None = _IMPLICIT_TIMEZONE
) -> Date | None:
    return _adjusted(value, timezone)


@function("fn:year-from-date($value as xs:date?) as xs:integer?")
def year_from_date(value: Date | None) -> int | None:
    return None if value is None else value.year


@function("fn:month-from-date($value as xs:date?) as xs:integer?")
def month_from_date(value: Date | None) -> int | None:
    return None if value is None else value.month


@function("fn:day-from-date($value as xs:date?) as xs:integer?")
def day_from_date(value: Date | None) -> int | None:
    return None if value is None else value.day


@function("fn:timezone-from-date($value as xs:date?) as xs:dayTimeDuration?")
def timezone_from_date(value: Date | None) -> DayTimeDuration | None:
    return _timezone(value)


@function(
    "fn:adjust-time-to-timezone($value as xs:time?, $timezone as xs:dayTimeDuration? := omitted) as xs:time?"
)
def adjust_time_to_timezone(
    value: Time | None, timezone: DayTimeDuration | None = _IMPLICIT_TIMEZONE
) -> Time | None:
    return _adjusted(value, timezone)


@function("fn:hours-from-time($value as xs:time?) as xs:integer?")
def hours_from_time(value: Time | None) -> int | None:
    return None if value is None else value.hour


@function("fn:minutes-from-time($value as xs:time?) as xs:integer?")
def minutes_from_time(value: Time | None) -> int | None:
    return None if value is None else value.minute


@function("fn:seconds-from-time($value as xs:time?) as xs:decimal?")
def seconds_from_time(value: Time | None) -> Decimal | None:
    return None if value is None else value.second


@function("fn:timezone-from-time($value as xs:time?) as xs:dayTimeDuration?")
def timezone_from_time(value: Time | None) -> DayTimeDuration | None:
    return _timezone(value)


@function("fn:years-from-duration($value as xs:duration?) as xs:integer?")
def years_from_duration(value: Duration | None) -> int | None:
    return None if value is None else value.components()[0]


@function("fn:months-from-duration($value as xs:duration?) as xs:integer?")
def months_from_duration(value: Duration | None) -> int | None:
    return None if value is None else value.components()[1]


@function("fn:days-from-duration($value as xs:duration?) as xs:integer?")
def days_from_duration(value: Duration | None) -> int | None:
    return None if value is None else value.components()[2]


@function("fn:hours-from-duration($value as xs:duration?) as xs:integer?")
def hours_from_duration(value: Duration | None) -> int | None:
    return None if value is None else value.components()[3]


@function("fn:minutes-from-duration($value as xs:duration?) as xs:integer?")
def minutes_from_duration(value: Duration | None) -> int | None:
    return None if value is None else value.components()[4]


@function("fn:seconds-from-duration($value as xs:duration?) as xs:decimal?")
def seconds_from_duration(value: Duration | None) -> Decimal | None:
    return None if value is None else value.components()[5]
