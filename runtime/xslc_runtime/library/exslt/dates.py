"""EXSLT's date functions. They take dates as strings, and give NaN or "" for one of the wrong form."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.exslt.calendar import (
    DAY,
    Duration,
    Moment,
    is_leap,
    now,
    parse_duration,
    parse_moment,
)
from xslc_runtime.model.values.conversion import string_value

if TYPE_CHECKING:
    from xslc_runtime.model.items import Seq
    from xslc_runtime.rules.run import Run

_MONTHS = "January February March April May June July August September October November December"
_DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday"
_OPTIONAL = "($date-time as xs:string := omitted) as xs:"
# Beyond this many seconds, a duration is no longer exact.
_LONGEST = 2.0**63


def _moment_with(run: Run, text: str | None, fields: str) -> Moment | None:
    """The given moment, or the present one, if it has these of the fields Y, M, D and T."""
    moment = now(run) if text is None else parse_moment(text)
    return moment if moment and fields in moment.fields else None


@function("date:date-time() as xs:string")
def date_date_time(run: Run) -> str:
    return str(now(run))


@function(f"date:date{_OPTIONAL}string")
def date_date(run: Run, text: str | None = None) -> str:
    moment = _moment_with(run, text, "YMD")
    return str(moment._replace(fields="YMD")) if moment else ""


@function(f"date:time{_OPTIONAL}string")
def date_time(run: Run, text: str | None = None) -> str:
    moment = _moment_with(run, text, "T")
    return str(moment._replace(fields="T")) if moment else ""


@function(f"date:year{_OPTIONAL}double")
def date_year(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "Y")
    return float(moment.written_year) if moment else math.nan


@function(f"date:leap-year{_OPTIONAL}anyAtomicType")
def date_leap_year(run: Run, text: str | None = None) -> bool | float:
    moment = _moment_with(run, text, "Y")
    return is_leap(moment.year) if moment else math.nan


@function(f"date:month-in-year{_OPTIONAL}double")
def date_month_in_year(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "M")
    return float(moment.month) if moment else math.nan


@function(f"date:month-name{_OPTIONAL}string")
def date_month_name(run: Run, text: str | None = None) -> str:
    moment = _moment_with(run, text, "M")
    return _MONTHS.split()[moment.month - 1] if moment else ""


@function(f"date:month-abbreviation{_OPTIONAL}string")
def date_month_abbreviation(run: Run, text: str | None = None) -> str:
    return date_month_name(run, text)[:3]


@function(f"date:week-in-year{_OPTIONAL}double")
def date_week_in_year(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "YMD")
    return float(moment.in_cycle().isocalendar().week) if moment else math.nan


@function(f"date:week-in-month{_OPTIONAL}double")
def date_week_in_month(run: Run, text: str | None = None) -> float:
    """A week starts on Monday, and the first of the month is in week 1."""
    moment = _moment_with(run, text, "YMD")
    return (
        float((moment.day + moment._replace(day=1).in_cycle().weekday() - 1) // 7 + 1) if moment else math.nan
    )


@function(f"date:day-in-year{_OPTIONAL}double")
def date_day_in_year(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "YMD")
    return float(moment.in_cycle().timetuple().tm_yday) if moment else math.nan


@function(f"date:day-in-month{_OPTIONAL}double")
def date_day_in_month(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "D")
    return float(moment.day) if moment else math.nan


@function(f"date:day-of-week-in-month{_OPTIONAL}double")
def date_day_of_week_in_month(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "YMD")
    return float((moment.day + 6) // 7) if moment else math.nan


@function(f"date:day-in-week{_OPTIONAL}double")
def date_day_in_week(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "YMD")
    return float(moment.weekday + 1) if moment else math.nan


@function(f"date:day-name{_OPTIONAL}string")
def date_day_name(run: Run, text: str | None = None) -> str:
    moment = _moment_with(run, text, "YMD")
    return _DAYS.split()[moment.weekday] if moment else ""


@function(f"date:day-abbreviation{_OPTIONAL}string")
def date_day_abbreviation(run: Run, text: str | None = None) -> str:
    return date_day_name(run, text)[:3]


@function(f"date:hour-in-day{_OPTIONAL}double")
def date_hour_in_day(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "T")
    return float(moment.time // 3600) if moment else math.nan


@function(f"date:minute-in-hour{_OPTIONAL}double")
def date_minute_in_hour(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "T")
    return float(moment.time // 60 % 60) if moment else math.nan


@function(f"date:second-in-minute{_OPTIONAL}double")
def date_second_in_minute(run: Run, text: str | None = None) -> float:
    moment = _moment_with(run, text, "T")
    return float(moment.time % 60) if moment else math.nan


@function("date:seconds($date-time-or-duration as xs:string := omitted) as xs:double")
def date_seconds(run: Run, text: str | None = None) -> float:
    if moment := _moment_with(run, text, "Y"):
        return float(moment.instant - Moment("Y", 1970).instant)
    duration = parse_duration(text or "")
    return float(duration.seconds) if duration and not duration.months else math.nan


@function("date:duration($seconds as xs:double := omitted) as xs:string")
def date_duration(run: Run, seconds: float | None = None) -> str:
    seconds = date_seconds(run) if seconds is None else seconds
    return str(Duration(0, Fraction(repr(seconds)))) if abs(seconds) < _LONGEST else ""


@function("date:add($date-time as xs:string, $duration as xs:string) as xs:string")
def date_add(run: Run, text: str, duration_text: str) -> str:
    moment, duration = _moment_with(run, text, "Y"), parse_duration(duration_text)
    return str(moment.after(duration)) if moment and duration else ""


@function("date:add-duration($first as xs:string, $second as xs:string) as xs:string")
def date_add_duration(first: str, second: str) -> str:
    return date_sum((first, second))


@function("date:sum($durations as item()*) as xs:string")
def date_sum(items: Seq) -> str:
    durations = [each for item in items if (each := parse_duration(string_value(item)))]
    if not items or len(durations) < len(items):
        return ""
    total = Duration(sum(each.months for each in durations), sum(each.seconds for each in durations))
    # Months and days of opposite signs cannot be written as one duration.
    return "" if total.months * total.seconds < 0 else str(total)


@function("date:difference($start as xs:string, $end as xs:string) as xs:string")
def date_difference(run: Run, start_text: str, end_text: str) -> str:
    """The result has the precision of the less precise argument: months, days or seconds."""
    start, end = _moment_with(run, start_text, "Y"), _moment_with(run, end_text, "Y")
    if not (start and end):
        return ""
    fields = min(start.fields, end.fields, key=len)
    if "D" not in fields:
        return str(Duration(12 * (end.year - start.year) + ("M" in fields) * (end.month - start.month), 0))
    seconds = end.instant - start.instant
    return str(Duration(0, seconds if "T" in fields else seconds - end.time % DAY + start.time % DAY))
