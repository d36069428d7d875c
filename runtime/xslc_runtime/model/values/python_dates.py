"""Converts Python's dates, times and time spans to XDM's and back. It is loaded only when one is passed."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic
from xslc_runtime.model.values.atomic import EXACT
from xslc_runtime.model.values.temporal import LARGEST_TIMEZONE, Date, DateTime, DayTimeDuration, Time

_MICROSECOND = timedelta(microseconds=1)
_MILLION = 1_000_000


def to_temporal(value: object) -> Atomic | None:
    """The XDM value for a Python date, time or time span, and None for any other object."""
    if isinstance(value, datetime):
        return DateTime(value.year, value.month, value.day, *_clock(value))
    if isinstance(value, date):
        return Date(value.year, value.month, value.day)
    if isinstance(value, time):
        return Time(1972, 12, 31, *_clock(value))
    if isinstance(value, timedelta):
        return DayTimeDuration(_seconds(value // _MICROSECOND))
    return None


def _seconds(microseconds: int) -> Decimal:
    whole, fraction = divmod(microseconds, _MILLION)
    return EXACT.scaleb(microseconds, -6) if fraction else Decimal(whole)


def _clock(value: datetime | time) -> tuple[int, int, Decimal, int | None]:
    offset = value.utcoffset()
    minutes = None
    if offset is not None:
        minutes, rest = divmod(offset, timedelta(minutes=1))
        if rest or abs(minutes) > LARGEST_TIMEZONE:
            raise DynamicError("FODT0003", f"the timezone of {value} is not whole minutes within 14 hours")
    return value.hour, value.minute, _seconds(value.second * _MILLION + value.microsecond), minutes


def from_temporal(item: Atomic) -> date | time | timedelta | Atomic:
    """Python's value, or the item itself if Python's types would lose part of it."""
    try:
        if isinstance(item, DayTimeDuration):
            return _microseconds(item.seconds) * _MICROSECOND
        if isinstance(item, Date) and item.timezone is None:
            return date(item.year, item.month, item.day)
        if isinstance(item, DateTime | Time):
            zone = None if item.timezone is None else timezone(timedelta(minutes=item.timezone))
            second, microsecond = divmod(_microseconds(item.second), _MILLION)
            clock = time(item.hour, item.minute, second, microsecond, zone)
            if isinstance(item, Time):
                return clock
            return datetime.combine(date(item.year, item.month, item.day), clock)
    except (ValueError, OverflowError):
        pass
    return item


def _microseconds(seconds: Decimal) -> int:
    scaled = EXACT.scaleb(seconds, 6)
    if scaled != int(scaled):
        raise ValueError("finer than a microsecond")
    return int(scaled)
