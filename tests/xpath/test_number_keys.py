"""Numbers as keys: equal numbers meet, and numbers that Python hashes alike do not collide."""

import decimal
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

import xslc
from tests.stylesheets import run
from xslc_runtime.model.values.atomic import Float
from xslc_runtime.model.values.comparison import equality_key, map_key
from xslc_runtime.model.values.hashing import FEW_KEYS, number_key, uniform_keys
from xslc_runtime.model.values.maps import make_map
from xslc_runtime.model.values.sameness import equality_keys, same_value
from xslc_runtime.model.values.temporal import DayTimeDuration, Time

MODULUS = 2**61 - 1
FRACTIONS = [Decimal(f"0.{MODULUS * i:030}") for i in range(1, 201)]
COLLIDING = {
    "integers": [MODULUS * i for i in range(FEW_KEYS + 1)],
    "decimals": FRACTIONS,
    "doubles": [2.0 ** (61 * i) for i in range(-16, 17)],
    "times": [Time(second=each) for each in FRACTIONS],
    "durations": [DayTimeDuration(each) for each in FRACTIONS],
}


def random_number(rng):
    text = rng.choice(
        ["0", "-0", "1", "0.5", "0.1", "0.10", "16777217", f"{2**53 + 1}", f"{2**60}", f"{-(2**70)}"]
    )
    kind = rng.choice([Decimal, float, lambda text: Float(float(text)), lambda text: int(Decimal(text))])
    return (kind(text) or Decimal(0)) if kind is Decimal else kind(text)


@pytest.mark.parametrize("kind", COLLIDING)
def test_values_that_python_hashes_alike_have_keys_that_it_does_not(kind):
    values = COLLIDING[kind]
    for keys in (map(map_key, values), map(equality_key, values), equality_keys(values, None)):
        assert len(set(map(hash, keys))) == len(values)


def test_keys_are_equal_exactly_where_the_numbers_are():
    rng = random.Random(1)
    for _ in range(2000):
        a, b = random_number(rng), random_number(rng)
        assert (number_key(a) == number_key(b)) == (Fraction(a) == Fraction(b)), (a, b)
        if type(a) is type(b):
            first, second, *_ = uniform_keys([a, b] * FEW_KEYS)
            assert (first == second) == (a == b), (a, b)


def test_a_number_of_mixed_types_joins_the_first_distinct_one_that_it_equals():
    rng = random.Random(2)
    for _ in range(300):
        values, firsts = [random_number(rng) for _ in range(8)], []
        keys = equality_keys(values, None)
        for index, value in enumerate(values):
            first = next((each for each in firsts if same_value(values[each], value, None)), index)
            assert keys.index(keys[index]) == first, values
            firsts += [index] * (first == index)


def test_changes_to_a_large_map_spread_over_its_trie():
    changed = make_map((str(key), ()) for key in range(100))
    for key in range(1000):
        changed = changed.put(key * 61 * 64, ())
    assert max(Counter(len(leaf) for branch in changed._edits for leaf in branch)) < 100


def test_every_index_finds_large_and_small_numbers():
    source = "<r>" + "".join(f"<a>{number}</a>" for number in [1, MODULUS, 2 * MODULUS] * 3) + "</r>"
    body = f"""<xsl:variable name="n" select="xs:integer(r/a[2])"/>
        <xsl:for-each-group select="r/a" group-by="xs:integer(.)"
            >{{count(current-group())}}</xsl:for-each-group>
        <xsl:value-of select="count(key('k', {MODULUS}.0)), count(key('k', 1e0)),
            count(r/a[xs:integer(.) = $n]), count(distinct-values(r/a/xs:integer(.))),
            map {{ $n: 'x', 1: 'y' }} ! (?($n * 1.0), ?(1e0))"/>"""
    assert run(body, '<xsl:key name="k" match="a" use="xs:integer(.)"/>', source) == "3333 3 3 3 x y"


def test_the_hosts_decimal_context_is_neither_read_nor_changed():
    expression = xslc.XPath(
        """let $d := xs:decimal(.) return string-join((
            count(distinct-values(($d, 1.5e0, 1234.5e0, 2))), map { $d: 'x' }(1234.5e0), $d div 7,
            abs(-$d), format-number($d, '#,##0.00%'), round($d, -1), xs:float($d), $d = (1 to 5000),
            (1, 2)[$d],
            seconds-from-duration(xs:dayTimeDuration('PT1.2345S') * $d),
            sum(($d, 1)), max(($d, 1e0))), ' ')"""
    )
    expected = expression(b"<r>1234.5</r>")
    signals = list(decimal.getcontext().traps)
    with decimal.localcontext(decimal.Context(1, decimal.ROUND_UP, -1, 1, 0, 1, [], signals)) as context:
        assert expression(b"<r>1234.5</r>") == expected
        assert not any(context.flags.values())
