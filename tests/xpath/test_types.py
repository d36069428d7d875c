"""Item types, sequence types and the function conversion rules."""

import copy
from decimal import Decimal

import pytest
from lxml import etree

from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import AnyURI, Float, Item, QName, Seq, Short, Untyped
from xslc_runtime.model.values.casting import cast
from xslc_runtime.model.values.conversion import atomize, convert, effective_boolean
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import make_map
from xslc_runtime.model.values.type_parser import item_type, sequence_type
from xslc_runtime.model.values.types import ATOMIC_TYPES, AtomicType, FunctionType, is_sequence_subtype

DOCUMENT = wrap_document(etree.fromstring('<a xmlns="u" n="1">2</a>'), None)
ELEMENT = DOCUMENT.children()[0]


def converted(sequence: Seq, required: str, code: str = "XPTY0004") -> Seq:
    return convert(sequence, sequence_type(required), code, "the value")


@pytest.mark.parametrize(
    "text",
    [
        "empty-sequence()",
        "item()*",
        "xs:numeric?",
        "node()+",
        "namespace-node()",
        "processing-instruction(p)",
        "element(*:a)*",
        "element(Q{u}*)",
        "element(Q{http://u/(a,b)}a, xs:untyped?)",
        "attribute(*, xs:integer)",
        "document-node(element(a))?",
        "map(xs:string, array(xs:integer*)?)",
        "function(*)*",
        "(function(map(*), xs:string?) as item()*)+",
    ],
)
def test_types_round_trip(text: str) -> None:
    parsed = sequence_type(text)
    assert str(parsed) == text
    assert copy.deepcopy(parsed) == parsed


@pytest.mark.parametrize("text", ["", "xs:nothing", "element(", "map(xs:string)", "item()**"])
def test_bad_types(text: str) -> None:
    with pytest.raises(StaticError):
        sequence_type(text)


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        ("xs:byte", "xs:numeric?"),
        ("xs:numeric+", "xs:anyAtomicType*"),
        ("empty-sequence()", "node()?"),
        ("element(Q{u}a)", "element(*:a)"),
        ("element(a, xs:untyped)", "element(a, xs:anyType?)"),
        ("document-node(element(a))", "document-node()"),
        ("map(xs:string, xs:int)", "function(xs:anyAtomicType) as xs:integer?"),
        ("array(xs:string)", "array(*)"),
        ("function(item()) as xs:int", "function(node()) as xs:decimal*"),
    ],
)
def test_proper_subtypes(narrow: str, wide: str) -> None:
    assert is_sequence_subtype(sequence_type(narrow), sequence_type(wide))
    assert not is_sequence_subtype(sequence_type(wide), sequence_type(narrow))


@pytest.mark.parametrize(
    ("item", "matching", "other"),
    [
        (True, "xs:boolean", "xs:integer"),
        (Short(1), "xs:decimal", "xs:byte"),
        (Float(1), "xs:numeric", "xs:double"),
        (Untyped("a"), "xs:anyAtomicType", "xs:string"),
        (ELEMENT, "element(Q{u}a, xs:untyped)", "element(a)"),
        (ELEMENT, "element(*:a)", "element(*, xs:string)"),
        (DOCUMENT, "document-node(element(Q{u}*))", "document-node(element(b))"),
        (make_map([("a", [1])]), "function(xs:string) as xs:integer?", "function(xs:string) as xs:integer"),
        (Array([[1], []]), "array(xs:integer?)", "array(xs:integer)"),
    ],
)
def test_matching(item: Item, matching: str, other: str) -> None:
    assert item_type(matching).matches(item)
    assert not item_type(other).matches(item)


@pytest.mark.parametrize(
    ("item", "required", "expected"),
    [
        (ELEMENT, "xs:integer", 2),
        (ELEMENT, "xs:numeric", 2.0),
        (ELEMENT, "xs:anyAtomicType", Untyped("2")),
        (1, "xs:decimal", 1),
        (Decimal("0.5"), "xs:float", Float(0.5)),
        (Float(0.5), "xs:double", 0.5),
        (AnyURI("u"), "xs:string", "u"),
    ],
)
def test_function_conversion(item: Item, required: str, expected: Item) -> None:
    (result,) = converted([item], required)
    assert (type(result), result) == (type(expected), expected)


@pytest.mark.parametrize(
    ("sequence", "required", "given", "raised"),
    [
        ([1.0], "xs:float", "XPTY0004", "XPTY0004"),
        ([1, "a"], "xs:integer*", "XTTE0570", "XTTE0570"),
        ([], "item()", "XPTY0004", "XPTY0004"),
        ([Untyped("a")], "xs:integer", "XPTY0004", "FORG0001"),
        ([Untyped("a")], "xs:integer", "XTTE0570", "XTTE0570"),
        ([Untyped("a")], "xs:QName", "XPTY0004", "XPTY0117"),
        ([make_map([])], "xs:string", "XPTY0004", "FOTY0013"),
    ],
)
def test_failed_conversion(sequence: Seq, required: str, given: str, raised: str) -> None:
    with pytest.raises(DynamicError, match=raised):
        converted(sequence, required, given)


def test_function_coercion_converts_arguments_and_checks_the_result() -> None:
    anything = sequence_type("item()*")
    identity = FunctionItem(None, FunctionType((anything,), anything), lambda items: items)
    (coerced,) = converted([identity], "function(xs:integer*) as xs:integer")
    assert list(coerced.call([Untyped("7")])) == [7]
    with pytest.raises(DynamicError, match="XPTY0004"):
        coerced.call([1, 2])


def test_arrays_atomize_in_order() -> None:
    assert atomize([0, Array([[1, Array([[ELEMENT]])], [3]]), 4]) == [0, 1, "2", 3, 4]


def test_effective_boolean_value() -> None:
    assert all(map(effective_boolean, [[ELEMENT, 0], ["false"], [Decimal("0.1")]]))
    assert not any(map(effective_boolean, [[], [""], [float("nan")], [Float(0)]]))
    for sequence in ([1, 2], [QName("", "a")], [Array([])]):
        with pytest.raises(DynamicError, match="FORG0006"):
            effective_boolean(sequence)


def test_a_type_from_a_schema() -> None:
    class Size(Short):
        pass

    short = ATOMIC_TYPES["short"]
    size = AtomicType("Q{u}size", short, Size, caster=lambda value, namespaces: Size(cast(value, short)))
    value = cast(" 42 ", size)
    assert value == 42
    assert size.matches(value) and item_type("xs:int").matches(value) and not size.matches(Short(42))
