"""Casting, and the canonical forms of atomic values."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import Float, Item, QName, is_ncname, parse_qname
from xslc_runtime.model.values.casting import cast, cast_list, castable, string_to_number, to_string
from xslc_runtime.model.values.types import ATOMIC_TYPES


def through(text: str, types: str) -> Item:
    value = text
    for name in types.split():
        value = cast(value, ATOMIC_TYPES[name])
    return value


@pytest.mark.parametrize(
    ("text", "types", "canonical"),
    [
        (" +012\n", "integer", "12"),
        pytest.param("9" * 5000, "integer", "9" * 5000, id="thousands of digits"),
        ("9" * 400, "integer double", "INF"),
        ("-0.00", "decimal double", "0"),
        ("100.500", "decimal", "100.5"),
        ("-0", "double", "-0"),
        ("+INF", "float", "INF"),
        ("1e6", "double", "1.0E6"),
        ("999999", "double", "999999"),
        ("1e-6", "double", "0.000001"),
        ("12e-8", "double", "1.2E-7"),
        ("0.1", "float", "0.1"),
        ("0.1", "float double", "0.10000000149011612"),
        ("16777217.0000000001", "float", "1.6777218E7"),
        ("1e39", "float", "INF"),
        ("-1.9", "double integer", "-1"),
        ("NaN", "double boolean", "false"),
        (" a \t b ", "token", "a b"),
        ("0fb7", "hexBinary base64Binary", "D7c="),
        ("D7 c=", "base64Binary hexBinary", "0FB7"),
        ("1999-12-31T24:00:00-00:00", "dateTime", "2000-01-01T00:00:00Z"),
        ("0000-02-29-00:30", "date", "0000-02-29-00:30"),
        ("-0044-03-15T01:02:03.500", "dateTime gYearMonth", "-0044-03"),
        ("2001-03-15T01:02:03.500", "dateTime time", "01:02:03.5"),
        ("--02-29", "gMonthDay", "--02-29"),
        ("-P14M2DT36H0.50S", "duration", "-P1Y2M3DT12H0.5S"),
        ("P1D", "duration yearMonthDuration", "P0M"),
        ("1", "numeric", "1"),
    ],
)
def test_canonical_forms(text: str, types: str, canonical: str) -> None:
    value = through(text, types)
    assert ATOMIC_TYPES[types.split()[-1]].matches(value)
    assert to_string(value) == canonical


@pytest.mark.parametrize(
    ("text", "types", "code"),
    [
        ("1_0", "integer", "FORG0001"),
        ("1.0", "integer", "FORG0001"),
        ("\u0661", "integer", "FORG0001"),
        ("1e1", "decimal", "FORG0001"),
        ("1. 1", "decimal", "FORG0001"),
        ("inf", "double", "FORG0001"),
        ("\xa01", "double", "FORG0001"),
        ("128", "byte", "FORG0001"),
        ("a:b", "NCName", "FORG0001"),
        ("D7d=", "base64Binary", "FORG0001"),
        ("1900-02-29", "date", "FORG0001"),
        ("24:00:01", "time", "FORG0001"),
        ("2000+14:01", "gYear", "FORG0001"),
        ("2000-01-01T00:00:00", "dateTimeStamp", "FORG0001"),
        ("P1DT", "duration", "FORG0001"),
        ("P0Y", "dayTimeDuration", "FORG0001"),
        ("99999999999", "gYear", "FODT0001"),
        ("P99999999999999999999Y", "duration", "FODT0002"),
        ("NaN", "double decimal", "FOCA0002"),
        ("p:a", "QName", "FONS0004"),
        ("2000-01-01", "date time", "XPTY0004"),
        ("1", "anyURI integer", "XPTY0004"),
    ],
)
def test_failed_casts(text: str, types: str, code: str) -> None:
    with pytest.raises(DynamicError, match=code):
        through(text, types)


def test_names() -> None:
    assert all(map(is_ncname, ["a", "_a-1.b", "\xe9\xb7"]))
    assert not any(map(is_ncname, ["", "-a", "1", "a:b", "a b", "\xd7"]))
    assert parse_qname(" p:a ", {"p": "u"}, "", "X") == parse_qname("Q{u}a", {}, "", "X") == QName("u", "a")
    assert cast_list(" a  b", "xs:IDREFS") == ["a", "b"]


@given(st.floats(allow_nan=False), st.floats(allow_nan=False, width=32))
def test_floating_point_numbers_round_trip(double: float, single: float) -> None:
    assert string_to_number(to_string(double)) == double
    assert through(to_string(Float(single)), "float") == single


@given(st.text("0123456789+-.:eEPTZYMDS= \n\xe9", max_size=12))
def test_a_canonical_form_is_its_own_canonical_form(text: str) -> None:
    for name, target in ATOMIC_TYPES.items():
        if castable(text, target):
            canonical = to_string(through(text, name))
            assert to_string(through(canonical, name)) == canonical
