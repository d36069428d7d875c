"""format-number, format-integer, the date formats and the conversion attributes of xsl:number."""

from __future__ import annotations

import math
import random
from decimal import ROUND_HALF_EVEN, Decimal, localcontext
from typing import Any

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xslc_runtime.library.formatting.digits import fixed_point
from xslc_runtime.library.functions.format_dates import format_date, format_local_date_time, format_time
from xslc_runtime.library.functions.format_numbers import format_integer, format_number
from xslc_runtime.library.instructions.number_format import (
    format_compatible_numbering,
    format_numbering,
    number_values,
)
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import Float
from xslc_runtime.model.values.casting import cast
from xslc_runtime.model.values.types import ATOMIC_TYPES
from xslc_runtime.rules.context import Package, StaticContext

EUROPEAN = {"decimal-separator": ",", "grouping-separator": ".", "zero-digit": "٠"}
STATIC = StaticContext(Package(decimal_formats={"{urn:f}eu": EUROPEAN}), namespaces={"f": "urn:f"})
EVENING = cast("2021-01-03T21:05:09.250-05:00", ATOMIC_TYPES["dateTime"])


@pytest.mark.parametrize(
    ("number", "picture", "expected"),
    [
        (1234567.125, "#,##0.00", "1,234,567.12"),
        (2.675, "0.00", "2.68"),
        (Float(0.1), "0.############", "0.1"),
        (1234567890, "#,##,##0", "12345,67,890"),
        (Decimal("-0.256"), "0%;(0%)", "(26%)"),
        (-0.0, "0", "-0"),
        (Decimal("0.4"), "#", "0"),
        (0, "#.##", ".0"),
        (Decimal("0.00123"), "00.0e00", "12.3e-04"),
        (Decimal("0.123456"), "0.00,00,00", "0.12,34,56"),
        (-math.inf, "$0", "-$Infinity"),
        (None, "$0", "NaN"),
        (1e30, "0", "1" + "0" * 30),
    ],
)
def test_format_number(number: Any, picture: str, expected: str) -> None:
    with localcontext(prec=2):
        assert format_number(STATIC, number, picture) == expected


@given(st.decimals(-(10**30), 10**30, places=2).filter(bool))
def test_format_number_agrees_with_python(number: Decimal) -> None:
    assert format_number(STATIC, number, "#,##0.00") == f"{number:,.2f}"


def test_named_decimal_formats() -> None:
    assert format_number(STATIC, 1234.5, "#.##٠,٠", "f:eu") == "١.٢٣٤,٥"
    with pytest.raises(DynamicError, match="FODF1280"):
        format_number(STATIC, 1, "0", "eu")


@pytest.mark.parametrize("picture", ["", "0;0;0", "0.0.0", "0#", ".#0", "0,", "0,,0", "0 0", "0%%", "0e0%"])
def test_bad_number_pictures(picture: str) -> None:
    with pytest.raises(DynamicError, match="FODF1310"):
        format_number(STATIC, 1, picture)


@pytest.mark.parametrize(
    ("number", "picture", "expected"),
    [
        (-7, "001", "-007"),
        (1234567, "#'##0", "1'234'567"),
        (112, "1;o", "112th"),
        (28, "A", "AB"),
        (1994, "I", "MCMXCIV"),
        (0, "i", "0"),
        (2120, "Ww", "Two Thousand One Hundred and Twenty"),
        (42, "w;o", "forty-second"),
        (123, "w", "one hundred and twenty-three"),
        (21021, "Ww;o", "Twenty-One Thousand and Twenty-First"),
        (36, "①", "㊱"),
        (51, "①", "51"),
        (11, "❶", "⓫"),
        (10215, "一", "一万二百十五"),
        (115, "א;t", "קטו"),
        (5, "?", "5"),
    ],
)
def test_format_integer(number: int, picture: str, expected: str) -> None:
    assert format_integer(number, picture) == expected


@pytest.mark.parametrize("picture", ["", ";o", "1;x", "0#", ",0", "0,", "0,,0", "0a", "0٠"])
def test_bad_integer_pictures(picture: str) -> None:
    with pytest.raises(DynamicError, match="FODF1310"):
        format_integer(1, picture)


def test_other_languages() -> None:
    pytest.importorskip("icu")
    assert format_integer(21, "w", "de-AT") == "einundzwanzig"
    assert format_integer(3, "Ww;o(-es)", "de") == "Drittes"
    assert format_integer(2, "w;o(%spellout-ordinal-feminine)", "it") == "seconda"
    assert format_integer(2, "w", "qqq") == "two"
    assert (
        format_local_date_time(STATIC, EVENING, "[FNn] [D1o] [MNn]", "de", None, None) == "Sonntag 3. Januar"
    )


@pytest.mark.parametrize(
    ("picture", "expected"),
    [
        ("[[[Y]-[M01]-[D01]]]", "[2021-01-03]"),
        ("[FNn,*-3] [Dwo] [MN] [Y01] [YI] [E]", "Sun third JANUARY 21 MMXXI AD"),
        ("[d] [W] [w] [F1]", "3 53 5 7"),
        ("[h]:[m]:[s] [PN,2-2]", "9:05:09 PM"),
        ("[f] [f001] [f,1-1] [f0'0]", "25 250 2 2'5"),
        ("[Z] [z0] [Z0000] [ZZ] [ZN]", "-05:00 GMT-5 -0500 R -05:00"),
        ("[mN] [M,3]", "05 001"),
    ],
)
def test_format_date_time(picture: str, expected: str) -> None:
    assert format_local_date_time(STATIC, EVENING, picture, "en", None, None) == expected


def test_places_calendars_and_far_years() -> None:
    in_paris = format_local_date_time(STATIC, EVENING, "[D] [H] [ZN]", None, None, "Europe/Paris")
    assert in_paris == "4 3 CET"
    assert format_local_date_time(STATIC, EVENING, "[ZN]", None, None, "us") == "EST"
    assert format_local_date_time(STATIC, EVENING, "[Y]", None, "AH", "nowhere") == "[Calendar: AD]2021"
    assert format_date(cast("12000-02-29", ATOMIC_TYPES["date"]), "[Y] [d] [FNn]") == "12000 60 Tuesday"


def test_the_date_pictures_that_follow_saxon() -> None:
    assert format_date(cast("2006-01-30", ATOMIC_TYPES["date"]), "[F] [F,3-3] [w]") == "Monday Mon 5"
    assert format_date(cast("2006-04-01", ATOMIC_TYPES["date"]), "[w]") == "5"
    assert format_time(cast("13:00:00", ATOMIC_TYPES["time"]), "[P,3-3]|") == "pm|"


@pytest.mark.parametrize(
    ("picture", "code"),
    [("[H", "FOFD1340"), ("]", "FOFD1340"), ("[]", "FOFD1340"), ("[H,3-2]", "FOFD1340"), ("[Y]", "FOFD1350")],
)
def test_bad_time_pictures(picture: str, code: str) -> None:
    with pytest.raises(DynamicError, match=code):
        format_time(cast("12:00:00", ATOMIC_TYPES["time"]), picture)


def test_numbering() -> None:
    assert format_numbering([2, 3, 4, 5], "(A-01/i) ") == "(B-03/iv/v) "
    assert format_numbering([2, 3], "*") == "*2.3*"
    assert format_numbering([], "[1]") == "[]"
    assert format_numbering([1, 1, 1], "1", start_at="5 -1") == "5.-1.-1"
    assert (
        format_numbering([12345], "1", ordinal="yes", grouping_separator=" ", grouping_size="2")
        == "1 23 45th"
    )
    assert format_compatible_numbering(["x", 2], "1.") == "NaN."
    assert number_values([2.5, "3", Decimal("0.4")]) == [3, 3, 0]
    with pytest.raises(DynamicError, match="XTDE0980"):
        number_values([-1])


@pytest.mark.parametrize("attribute", ["lang", "letter_value", "start_at", "grouping_size"])
def test_bad_numbering_attributes(attribute: str) -> None:
    with pytest.raises(DynamicError, match="XTDE0030"):
        format_numbering([1], "1", **{attribute: "1..2"})


def test_a_double_is_rounded_as_its_shortest_digits_are():
    rng = random.Random(1)
    for _ in range(5000):
        size, places = (
            round(rng.random(), rng.randrange(1, 18)) * 10.0 ** rng.randrange(-7, 18),
            rng.randrange(8),
        )
        size = float(f"{size:.{rng.randrange(1, 18)}g}")
        exact = Decimal(repr(size)).quantize(Decimal(1).scaleb(-places), ROUND_HALF_EVEN)
        assert Decimal(".".join(fixed_point(size, places))) == exact
