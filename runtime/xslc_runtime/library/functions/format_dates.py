"""fn:format-dateTime, fn:format-date and fn:format-time (F&O 9.8)."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.formatting.calendar_fields import CalendarFields
from xslc_runtime.library.formatting.date_pictures import Writer, parse_date_picture
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import parse_qname
from xslc_runtime.model.values.languages import foreign_locale, is_english, is_language

if TYPE_CHECKING:
    from xslc_runtime.model.values.temporal import Moment
    from xslc_runtime.rules.context import StaticContext

_SUPPORTED_CALENDARS = ("AD", "CE", "ISO")
_OTHER_CALENDARS = "AH AME AM AP AS BE CB CL CS EE FE JE KE KY ME MS NS OS RS SE SH SS TE VE VS"
# The arities are 2 and 5 only, so each function is declared twice.
_PICTURE = "$picture as xs:string"
_LOCALE = f"{_PICTURE}, $language as xs:string?, $calendar as xs:string?, $place as xs:string?"


@function(f"fn:format-dateTime($value as xs:dateTime?, {_PICTURE}) as xs:string?")
def format_date_time(value: Moment | None, picture: str) -> str | None:
    return _format(value, True, True, picture)


@function(f"fn:format-date($value as xs:date?, {_PICTURE}) as xs:string?")
def format_date(value: Moment | None, picture: str) -> str | None:
    return _format(value, True, False, picture)


@function(f"fn:format-time($value as xs:time?, {_PICTURE}) as xs:string?")
def format_time(value: Moment | None, picture: str) -> str | None:
    return _format(value, False, True, picture)


@function(f"fn:format-dateTime($value as xs:dateTime?, {_LOCALE}) as xs:string?")
def format_local_date_time(
    static: StaticContext,
    value: Moment | None,
    picture: str,
    language: str | None,
    calendar: str | None,
    place: str | None,
) -> str | None:
    return _format(value, True, True, picture, language, _calendar_name(static, calendar), place)


@function(f"fn:format-date($value as xs:date?, {_LOCALE}) as xs:string?")
def format_local_date(
    static: StaticContext,
    value: Moment | None,
    picture: str,
    language: str | None,
    calendar: str | None,
    place: str | None,
) -> str | None:
    return _format(value, True, False, picture, language, _calendar_name(static, calendar), place)


@function(f"fn:format-time($value as xs:time?, {_LOCALE}) as xs:string?")
def format_local_time(
    static: StaticContext,
    value: Moment | None,
    picture: str,
    language: str | None,
    calendar: str | None,
    place: str | None,
) -> str | None:
    return _format(value, False, True, picture, language, _calendar_name(static, calendar), place)


def _calendar_name(static: StaticContext, calendar: str | None) -> str:
    if calendar is None:
        return "AD"
    name = parse_qname(calendar.strip(), static.namespaces, "", "FOFD1340")
    if not name.uri and name.local not in (*_SUPPORTED_CALENDARS, *_OTHER_CALENDARS.split()):
        raise DynamicError("FOFD1340", f"'{calendar}' is not the designator of a calendar")
    return name.clark


def _format(
    value: Moment | None,
    dated: bool,
    timed: bool,
    picture: str,
    language: str | None = None,
    calendar: str = "AD",
    place: str | None = None,
) -> str | None:
    if value is None:
        return None
    parts = _parts(picture, dated, timed, language, calendar)
    fields = CalendarFields(value, dated, timed, place)
    return "".join([part if isinstance(part, str) else part(fields) for part in parts])


@lru_cache(maxsize=512)
def _parts(picture: str, dated: bool, timed: bool, language: str | None, calendar: str) -> list[str | Writer]:
    parts = parse_date_picture(picture, dated, timed, language, calendar)
    # The result has to say so when it falls back on another calendar or language (F&O 9.8.4.8).
    if calendar not in _SUPPORTED_CALENDARS:
        parts.insert(0, "[Calendar: AD]")
    if language and is_language(language) and not is_english(language) and foreign_locale(language) is None:
        parts.insert(0, "[Language: en]")
    return parts
