"""fn:parse-ietf-date, which reads the dates of mail and HTTP (Functions and Operators 3.1, 9.9.1)."""

from __future__ import annotations

import re

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import collapse_whitespace
from xslc_runtime.model.values.casting import quoted
from xslc_runtime.model.values.temporal import DateTime
from xslc_runtime.model.values.temporal_casts import parse_moment

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE_HOURS = {
    **{"ut": 0, "utc": 0, "gmt": 0},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}

# The patterns read a text whose whitespace is collapsed.
_WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun|(?:mon|tues|wednes|thurs|fri|satur|sun)day),? )?"
_SEPARATOR = "(?: | ?- ?)"
_DAY = r"(?P<day>\d\d?)"
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})"
_YEAR = r"(?P<year>\d\d(?:\d\d)?)"
_ZONE_NAME = "|".join(_ZONE_HOURS)
_OFFSET = rf"(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?(?: ?\( ?(?:{_ZONE_NAME}) ?\))?"
_TIME = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    f"(?: ?(?:(?P<zone>{_ZONE_NAME})|{_OFFSET}))?"
)
_DAY_FIRST = f"{_WEEKDAY}{_DAY}{_SEPARATOR}{_MONTH}{_SEPARATOR}{_YEAR} {_TIME}"
_MONTH_FIRST = f"{_WEEKDAY}{_MONTH}{_SEPARATOR}{_DAY} {_TIME} {_YEAR}"


@function("fn:parse-ietf-date($text as xs:string?) as xs:dateTime?")
def parse_ietf_date(text: str | None) -> DateTime | None:
    if text is None:
        return None
    collapsed = collapse_whitespace(text)
    flags = re.ASCII | re.IGNORECASE
    found = re.fullmatch(_DAY_FIRST, collapsed, flags) or re.fullmatch(_MONTH_FIRST, collapsed, flags)
    if found is None:
        raise DynamicError("FORG0010", f"{quoted(text)} is not a date in IETF format")
    year = found["year"] if len(found["year"]) == 4 else "19" + found["year"]
    month = _MONTHS.index(found["month"].lower()) + 1
    if found["sign"]:
        zone = f"{found['sign']}{found['zone_hour']:0>2}:{found['zone_minute'] or '00'}"
    else:
        zone = f"{_ZONE_HOURS[(found['zone'] or 'utc').lower()]:+03}:00"
    time = f"{found['hour']:0>2}:{found['minute']}:{found['second'] or '00'}"
    try:
        return DateTime.of(parse_moment(f"{year}-{month:02}-{found['day']:0>2}T{time}{zone}", "dateTime"))
    except DynamicError:
        raise DynamicError("FORG0010", f"{quoted(text)} is not a date and time that exists") from None
