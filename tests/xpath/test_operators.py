"""Arithmetic and comparison, and the functions on numbers and dates."""

import datetime
import decimal
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from xslc_runtime.library.functions import aggregates, dates, mathematics, numeric
from xslc_runtime.library.functions.compatibility import compatible_number, compatible_string
from xslc_runtime.library.functions.ietf_dates import parse_ietf_date
from xslc_runtime.library.functions.random_numbers import random_number_generator
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.model.values.arithmetic import (
    add,
    divide,
    integer_divide,
    modulo,
    multiply,
    negate,
    subtract,
)
from xslc_runtime.model.values.atomic import INFINITY, NAN, AnyURI, Float, Item, Seq, Untyped
from xslc_runtime.model.values.casting import cast, to_string
from xslc_runtime.model.values.comparison import (
    OPERATORS,
    compare_compatible,
    compare_general,
    compare_values,
    equality_key,
    map_key,
    sort_keys,
)
from xslc_runtime.model.values.temporal import calendar_date, day_number
from xslc_runtime.model.values.types import ATOMIC_TYPES, atomic_type_of

ONE, TWO = wrap_document(etree.fromstring("<r><a>1.0</a><a>2</a></r>"), None).children()[0].children()


def xs(typed: str) -> Item:
    name, text = typed.split()
    return cast(text, ATOMIC_TYPES[name])


@pytest.mark.parametrize(
    ("operation", "arguments", "expected"),
    [
        (add, (Decimal("1e30"), Decimal("0.1")), "decimal 1000000000000000000000000000000.1"),
        (add, (Untyped("1"), 1), "double 2"),
        (add, (Float(16777216), 1), "float 1.6777216E7"),
        (divide, (2, 3), "decimal 0.666666666666666667"),
        (divide, (Decimal("1.25"), 3), "decimal 0.41666666666666666667"),
        (divide, (1, 4 * 10**30), "decimal 0.00000000000000000000000000000025"),
        (divide, (1.0, -0.0), "double -INF"),
        (modulo, (-7, 2), "integer -1"),
        (modulo, (INFINITY, 2), "double NaN"),
        (integer_divide, (Decimal("-7.5"), 2), "integer -3"),
        (negate, (Decimal("123456.789"),), "decimal -123456.789"),
        (add, (xs("date 2000-01-31"), xs("yearMonthDuration P1M")), "date 2000-02-29"),
        (subtract, (xs("date 0001-01-01"), xs("dayTimeDuration PT0.5S")), "date 0000-12-31"),
        (subtract, (xs("time 00:00:00Z"), xs("dayTimeDuration PT0.5S")), "time 23:59:59.5Z"),
        (subtract, (xs("date 2000-01-01+05:00"), xs("date 1999-12-31")), "dayTimeDuration PT19H"),
        (multiply, (-0.5, xs("yearMonthDuration P5M")), "yearMonthDuration -P2M"),
        (multiply, (xs("dayTimeDuration PT1S"), 0.1), "dayTimeDuration PT0.1S"),
        (numeric.round_half_up, (0.49999999999999994,), "double 0"),
        (numeric.round_half_up, (-0.5,), "double -0"),
        (numeric.round_half_up, (Decimal("-2.5"),), "decimal -2"),
        (numeric.round_half_up, (35.425, 2), "double 35.42"),
        (numeric.round_half_up, (8452, -(10**20)), "integer 0"),
        (numeric.round_half_to_even, (250, -2), "integer 200"),
        (numeric.ceiling, (-0.5,), "double -0"),
        (numeric.floor, (Float(-0.5),), "float -1"),
        (mathematics.power, (-0.0, -3), "double -INF"),
        (mathematics.power, (-8.0, 0.5), "double NaN"),
        (mathematics.log, (0.0,), "double -INF"),
        (aggregates.total, (range(1, 10**9 + 1),), "integer 500000000500000000"),
        (aggregates.average, ([1, Untyped("2")],), "double 1.5"),
        (aggregates.maximum, ([3, Float(1)],), "float 3"),
        (aggregates.minimum, ([1, NAN],), "double NaN"),
        (aggregates.maximum, (["a", AnyURI("b")],), "string b"),
        (dates.hours_from_duration, (xs("duration -P3DT10H"),), "integer -10"),
        (dates.adjust_date_to_timezone, (xs("date 2002-03-07+01:00"),), "date 2002-03-06Z"),
        (parse_ietf_date, ("Wed Jun 06 11:54:45 EST 2013",), "dateTime 2013-06-06T11:54:45-05:00"),
        (parse_ietf_date, ("6-nov-94 8:49 +530",), "dateTime 1994-11-06T08:49:00+05:30"),
        (compatible_number, ([ONE, TWO],), "double 1"),
        (compatible_string, ([ONE, TWO],), "string 1.0"),
    ],
)
def test_results(operation: Callable[..., Item], arguments: Seq, expected: str) -> None:
    # The caller's decimal context must have no effect.
    with decimal.localcontext(prec=1, traps=[decimal.Inexact, decimal.FloatOperation]):
        result = operation(*arguments)
        assert f"{atomic_type_of(result)} {to_string(result)}" == f"xs:{expected}"


@pytest.mark.parametrize(
    ("operation", "arguments", "code"),
    [
        (add, ("1", 1), "XPTY0004"),
        (add, (True, True), "XPTY0004"),
        (divide, (1, 0), "FOAR0001"),
        (integer_divide, (INFINITY, 1), "FOAR0002"),
        (multiply, (xs("dayTimeDuration P1D"), NAN), "FOCA0005"),
        (divide, (xs("dayTimeDuration P1D"), 0), "FODT0002"),
        (compare_values, ("lt", xs("gYear 2000"), xs("gYear 2001")), "XPTY0004"),
        (compare_values, ("eq", Untyped("1"), 1), "XPTY0004"),
        (sort_keys, ([1, None, "a"],), "XTDE1030"),
        (aggregates.total, ([1, "a"],), "FORG0006"),
        (aggregates.maximum, ([xs("duration P1D")],), "FORG0006"),
        (dates.date_time, (xs("date 2000-01-01Z"), xs("time 00:00:00+01:00")), "FORG0008"),
        (dates.adjust_time_to_timezone, (xs("time 00:00:00"), xs("dayTimeDuration PT15H")), "FODT0003"),
        (parse_ietf_date, ("31 Feb 2001 00:00",), "FORG0010"),
    ],
)
def test_errors(operation: Callable[..., Item], arguments: Seq, code: str) -> None:
    with pytest.raises(DynamicError, match=code):
        operation(*arguments)


@pytest.mark.parametrize(
    ("op", "left", "right", "expected"),
    [
        ("eq", [ONE], [1], True),
        ("eq", [ONE], ["1"], False),
        ("eq", ["1.0"], [1], True),
        ("lt", ["10"], ["9"], False),
        ("eq", [], [False], True),
        ("eq", [True], [ONE, TWO], True),
        ("ne", [ONE, TWO], [ONE], True),
        ("ne", [ONE, ONE], [ONE], False),
        ("ne", [], ["a"], False),
        ("ne", ["a"], [1], True),
        ("gt", [ONE, TWO], ["1"], True),
    ],
)
def test_compatible_comparison(op: str, left: Seq, right: Seq, expected: bool) -> None:
    assert compare_compatible(op, left, right) is expected


def test_keys() -> None:
    assert equality_key(Decimal("0.1")) == equality_key(0.1)
    assert map_key(Decimal("0.1")) != map_key(0.1)
    assert equality_key(xs("date 2000-01-01")) == equality_key(xs("date 2000-01-01Z"))
    assert map_key(xs("date 2000-01-01")) != map_key(xs("date 2000-01-01Z"))
    for key in (equality_key, map_key):
        assert len({key(value) for value in (1, 1.0, True, "1", Untyped("1"), NAN, Float(NAN))}) == 4
    keys = sort_keys([2, NAN, None, Decimal("1.5")])
    assert sorted(range(4), key=keys.__getitem__) == [2, 1, 3, 0]


def test_random_numbers_follow_the_seed() -> None:
    no_run: Item = None
    first, again = (random_number_generator(no_run, 7) for _ in range(2))
    (following,) = first.lookup("next")[0].call()
    assert first.lookup("number") == again.lookup("number") != following.lookup("number")
    shuffled = first.lookup("permute")[0].call(range(20))
    assert shuffled != sorted(shuffled) == list(range(20))


@given(st.sampled_from(list(OPERATORS)), st.integers(-50, 50), st.integers(0, 40), st.data())
def test_a_range_compares_as_its_members_do(op: str, start: int, size: int, data: st.DataObject) -> None:
    numbers = range(start, start + size)
    other: Seq = data.draw(
        st.lists(st.integers(-60, 60) | st.floats(), max_size=3) | st.builds(range, st.integers(0, 60))
    )
    expected = any(OPERATORS[op](a, b) for a in numbers for b in other)
    assert compare_general(op, numbers, other) is expected


@given(st.integers(), st.integers().filter(bool))
def test_division_laws(a: int, b: int) -> None:
    assert integer_divide(a, b) == int(Fraction(a, b))
    assert integer_divide(a, b) * b + modulo(a, b) == a
    assert abs(Fraction(divide(a, b)) - Fraction(a, b)) <= Fraction(1, 2 * 10**18)


@given(st.dates(), st.integers(-(10**11), 10**11))
def test_the_calendar(date: datetime.date, days: int) -> None:
    assert day_number(date.year, date.month, date.day) == (date - datetime.date(1970, 1, 1)).days
    assert day_number(*calendar_date(days)) == days
