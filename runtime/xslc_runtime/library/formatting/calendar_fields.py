"""A date or time as the date formats see it: its fields, its calendar position and its time zone's name."""

from __future__ import annotations

import os
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import lru_cache

from xslc_runtime.model.values.temporal import Moment

# The Gregorian calendar repeats after this many years, so any year has a counterpart that Python can hold.
_CYCLE = 400
# Tried after a country's own zones, to name an offset that is foreign to it.
_WELL_KNOWN_ZONES = (
    *("Etc/GMT", "Europe/Paris", "Europe/Athens", "Asia/Kolkata", "Asia/Tokyo", "Australia/Sydney"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "Pacific/Honolulu"),
)


class CalendarFields:
    """The fields of a date or time, moved to the time zone of `place` if that names one."""

    __slots__ = ("_dated", "_place", "_years_away", "clock", "offset", "second")

    def __init__(self, value: Moment, dated: bool, timed: bool, place: str | None) -> None:
        year, month, day = (value.year, value.month, value.day) if dated else (2001, 1, 1)
        proxy_year = year if 1 < year < 9999 else 2400 + year % _CYCLE if year > 0 else _CYCLE + year % _CYCLE
        self._years_away: int = year - proxy_year
        self._dated = dated
        self._place = place
        self.clock = datetime(proxy_year, month, day, *((value.hour, value.minute) if timed else (0, 0)))
        self.second: int | Decimal = value.second if timed else 0
        self.offset: int | None = value.timezone
        if place and self.offset is not None and (zone := _zone(place)):
            offset = self._offset_in(zone)[0]
            self.clock += timedelta(minutes=offset - self.offset)
            self.offset = offset

    @property
    def year(self) -> int:
        return self.clock.year + self._years_away

    def week_in_month(self) -> int:
        """A week is numbered in the month that holds its Thursday (F&O 9.8.4.8).

        But in the W3C suites and in Saxon, the last days of a month never start the next month's count.
        """
        day = self.clock.day + 3 - self.clock.weekday()
        if day < 1:
            day = date.fromordinal(self.clock.toordinal() + day - self.clock.day).day
        return (day + 6) // 7

    def fraction(self) -> str:
        """The digits of the seconds after the point, without final zeros."""
        return f"{Decimal(self.second):f}".partition(".")[2].rstrip("0")

    def zone_name(self) -> str | None:
        """An abbreviation such as EST, which the offset alone cannot tell: it takes a place."""
        if not self._place:
            return None
        for key in (self._place, *_zones_by_country().get(self._place.upper(), ()), *_WELL_KNOWN_ZONES):
            if zone := _zone(key):
                offset, name = self._offset_in(zone)
                if offset == self.offset and name.isalpha():
                    return name
        return None

    def _offset_in(self, zone: tzinfo) -> tuple[int, str]:
        local = (self.clock - timedelta(minutes=self.offset or 0)).replace(tzinfo=UTC).astimezone(zone)
        if not self._dated and local.dst():
            # A time without a date is in standard time, which the southern hemisphere keeps in July.
            local = local.replace(month=7, day=1)
        return (local.utcoffset() or timedelta()) // timedelta(minutes=1), local.tzname() or ""


@lru_cache(maxsize=128)
def _zone(key: str) -> tzinfo | None:
    # Short keys in the database, such as "GB", would be taken for country codes.
    if len(key) < 3:
        return None
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(key)
    except (KeyError, ValueError, OSError):
        return None


@lru_cache(maxsize=1)
def _zones_by_country() -> dict[str, list[str]]:
    from zoneinfo import TZPATH

    zones: dict[str, list[str]] = {}
    for folder in TZPATH:
        try:
            with open(os.path.join(folder, "zone.tab"), encoding="utf-8") as table:
                for fields in map(str.split, table):
                    if len(fields) > 2 and not fields[0].startswith("#"):
                        zones.setdefault(fields[0], []).append(fields[2])
        except OSError:
            continue
    return zones
