"""Maps, arrays and sequence views, against plain dicts and lists as models."""

from decimal import Decimal
from math import inf, nan
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xslc_runtime.library.functions import arrays, higher_order, maps, sequences
from xslc_runtime.library.functions.deep_equal import deep_equal
from xslc_runtime.library.instructions.grouping import group_adjacent, group_by, group_ending_with
from xslc_runtime.library.instructions.sorting import sort_by, sort_order
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import Float, QName, Untyped
from xslc_runtime.model.values.collations import CODEPOINT
from xslc_runtime.model.values.conversion import callee
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.lookup import lookup, lookup_all
from xslc_runtime.model.values.maps import make_map
from xslc_runtime.model.values.sequences import Slice, item_at, view
from xslc_runtime.model.values.type_parser import item_type


def code_of(function, *arguments, **keywords):
    with pytest.raises(DynamicError) as raised:
        function(*arguments, **keywords)
    return raised.value.code


@pytest.mark.parametrize("size", [0, 90, 300])
def test_every_version_of_a_map_stays_as_its_model(size):
    random = Random(size)
    model = {key: (key,) for key in range(size)}
    versions = [(make_map(model.items()), model)]
    for step in range(1500):
        source, model = random.choice(versions[-4:])
        key, model = random.randrange(size + 40), dict(model)
        if random.random() < 0.6:
            model[key] = (step,)
            versions.append((maps.put(source, key, (step,)), model))
        else:
            model.pop(key, None)
            versions.append((maps.remove(source, [key]), model))
        if random.random() < 0.005:
            source.entries()
    for source, model in versions[::7]:
        assert len(source) == len(model)
        assert all(source.lookup(key) == model.get(key, ()) for key in range(size + 40))
        assert list(source.entries()) == list(model.items())


@pytest.mark.parametrize("size", [3, 500])
@pytest.mark.parametrize(("policy", "value"), [("use-first", "a"), ("use-last", "c"), ("combine", "abc")])
def test_merge_resolves_duplicates_in_order(size, policy, value):
    large = make_map((key, ("b",)) for key in range(size))
    parts = [maps.entry(1, ("a",)), large, maps.entry(1, ("c",))]
    merged = maps.merge(parts, maps.entry("duplicates", (policy,)))
    assert ("".join(merged.lookup(1)), len(merged), large.lookup(1)) == (value, size, ("b",))
    assert code_of(maps.merge, parts, maps.entry("duplicates", ("reject",))) == "FOJS0003"


def test_keys_follow_same_key():
    source = make_map([(1, ("one",)), (True, ("true",)), (nan, ("nan",)), (Untyped("a"), ("a",))])
    keys = [1.0, Decimal(1), True, Float(nan), "a", "1"]
    assert lookup([source], keys) == ["one", "one", "true", "nan", "a"]
    assert code_of(make_map, [(1, ()), (1.0, ())]) == "XQDY0137"


def test_appending_shares_members_and_leaves_forks_apart():
    array = Array([])
    for number in range(200):
        array = arrays.append(array, (number,))
    left, right = arrays.append(array, ("left",)), arrays.append(array, ("right",))
    assert left.members.base is array.members.base
    assert [lookup_all([each])[199:] for each in (array, left, right)] == [
        [199],
        [199, "left"],
        [199, "right"],
    ]


def test_array_bounds():
    array = Array([(1,), (2, 3)])
    assert array.call([Untyped("2")]) == (2, 3)
    assert not arrays.subarray(array, 3).members
    assert code_of(array.call, [0]) == code_of(arrays.subarray, array, 2, 2) == "FOAY0001"
    assert code_of(arrays.subarray, array, 1, -1) == "FOAY0002"
    assert (
        code_of(array.call, [1.0]) == code_of(callee, [array], 2) == code_of(lookup, [1], [1]) == "XPTY0004"
    )


@given(st.integers(0, 100), st.integers(100, 200), st.slices(200))
def test_a_view_slices_like_a_list(start, stop, part):
    items = list(range(200))
    assert list(view(items, start, stop)[part]) == items[start:stop][part]


def test_tail_does_not_copy():
    items = list(range(1000))
    rest = sequences.tail(sequences.remove(items, 1))
    assert type(rest) is Slice and rest.base is items
    assert [item_at(rest, place) for place in (1, 2.0, 1.5, 0, 999, nan)] == [2, 3, None, None, None, None]


@pytest.mark.parametrize(
    ("start", "length", "expected"),
    [
        (1.5, 2.4, [2, 3]),
        (-1, 3, [1]),
        (-inf, inf, []),
        (-inf, None, [1, 2, 3]),
        (nan, 1, []),
        (3, 1e300, [3]),
    ],
)
def test_subsequence(start, length, expected):
    assert list(sequences.subsequence([1, 2, 3], start, length)) == expected


def test_equality_of_mixed_values():
    values = [Decimal("0.1"), 0.1, Float(0.1), "a", Untyped("a"), 1, True, nan, Float(nan)]
    assert list(map(str, sequences.distinct_values(values))) == ["0.1", "a", "1", "True", "nan"]
    assert [list(sequences.index_of(values, each)) for each in (1, "a", nan)] == [[6], [4, 5], []]
    assert deep_equal([Array([[nan, maps.entry(1, ["a"])]])], [Array([[nan, maps.entry(1.0, ["a"])]])])
    assert not deep_equal([1], ["1"])


def test_sort_keys_are_sequences():
    keys = [[2, 1], [], [2], [nan], [1, "a"], [1.5, 3]]
    assert higher_order.sorted_indexes(keys, CODEPOINT) == [1, 3, 4, 5, 2, 0]
    assert code_of(higher_order.sorted_indexes, [[1], ["a"]], CODEPOINT) == "XPTY0004"


def test_partial_application():
    signature = item_type("function(xs:double, xs:string) as item()*")
    pair = FunctionItem(QName("", "pair"), signature, lambda a, b: [*a, *b])
    partial = higher_order.partial_application(pair, Array([[Untyped("1")], []]), [2])
    assert (partial.name, partial.arity, partial.call(["b"])) == (None, 1, [1.0, "b"])
    assert code_of(higher_order.partial_application, pair, Array([["1"], []]), [2]) == "XPTY0004"


def test_sorting_is_stable_in_both_directions():
    down = sort_order(CODEPOINT.uri, None, order=" descending ", data_type="number")
    up = sort_order(CODEPOINT.uri, None)
    assert sort_by("abcde", [["2", "x", "10", "2", None]], [down]) == list("cadbe")
    assert sort_by("abcd", [["y", "x", None, "x"], [1, 2, 3, 4]], [up, down]) == list("cdba")
    assert code_of(sort_by, "ab", [[1, "a"]], [up]) == "XTDE1030"
    assert code_of(sort_order, CODEPOINT.uri, None, order="up") == "XTDE0030"
    assert code_of(sort_order, CODEPOINT.uri, None, collation="urn:none") == "XTDE1035"


def test_grouping():
    keys = [[Untyped("x"), "x", 1], [], [1.0]]
    groups = group_by("abc", keys, None, False)
    assert groups == [(("x",), ["a"]), ((1,), ["a", "c"])] and type(groups[0][0][0]) is Untyped
    assert [members for _, members in group_adjacent("abc", [[], [], [1]], None, True)] == [["a", "b"], ["c"]]
    assert code_of(group_adjacent, "abc", keys, None, False) == "XTTE1100"
    assert group_ending_with("abc", [False, True, False]) == [((), ["a", "b"]), ((), ["c"])]
