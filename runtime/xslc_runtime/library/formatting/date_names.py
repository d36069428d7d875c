"""The names of months, weekdays, halves of the day and eras, in English or through ICU."""

from __future__ import annotations

from functools import lru_cache

from xslc_runtime.model.values.languages import foreign_locale, load_icu

# By component: for each value from 0, its full name and then its ever shorter abbreviations.
Names = dict[str, list[list[str]]]


def _spelled(text: str) -> list[list[str]]:
    return [name.split("/") for name in text.split()]


_ENGLISH: Names = {
    "M": _spelled(
        "January/Jan February/Feb March/Mar April/Apr May June/Jun July/Jul August/Aug September/Sept/Sep"
        " October/Oct November/Nov December/Dec"
    ),
    "F": _spelled(
        "Monday/Mon Tuesday/Tues/Tue Wednesday/Weds/Wed Thursday/Thurs/Thur/Thu"
        " Friday/Fri Saturday/Sat Sunday/Sun"
    ),
    "P": _spelled("a.m./am p.m./pm"),
    "E": _spelled("BC AD"),
}


@lru_cache(maxsize=32)
def date_names(language: str | None) -> Names:
    locale = foreign_locale(language)
    if locale is None:
        return _ENGLISH
    symbols = load_icu().DateFormatSymbols(locale, "gregorian")
    months = zip(symbols.getMonths(), symbols.getShortMonths(), strict=True)
    # ICU counts the days from 1, starting on Sunday.
    _, sunday, *weekdays = zip(symbols.getWeekdays(), symbols.getShortWeekdays(), strict=True)
    return {
        "M": [[full, short.rstrip(".")] for full, short in months],
        "F": [[full, short.rstrip(".")] for full, short in (*weekdays, sunday)],
        "P": [[name] for name in symbols.getAmPmStrings()],
        "E": [[name] for name in symbols.getEras()],
    }
