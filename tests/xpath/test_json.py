"""The JSON functions, with Python's json module as the referee."""

import json
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xslc_runtime.library.functions.json_input import json_to_xml, parse_json
from xslc_runtime.library.functions.json_output import xml_to_json
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map, make_map
from xslc_runtime.model.values.type_parser import item_type

RUN = SimpleNamespace(base_uri=lambda static: None)


def options(**values):
    return make_map((name, (value,)) for name, value in values.items())


def plain(item):
    if isinstance(item, Map):
        return {key: plain(*value or [None]) for key, value in item.entries()}
    return [plain(*member or [None]) for member in item.members] if isinstance(item, Array) else item


def json_values(texts):
    scalars = st.none() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False) | texts
    return st.recursive(scalars, lambda inner: st.lists(inner) | st.dictionaries(texts, inner), max_leaves=10)


@given(json_values(st.text('a"\\/\n\x7fé\U0001d11e')), st.booleans())
def test_parse_json_agrees_with_python(value, ascii_only):
    assert plain(parse_json(json.dumps(value, ensure_ascii=ascii_only, indent=1))) == value


@given(json_values(st.text('u"\\/\x00\n\x7f\uffff\U0001d11e')), st.booleans())
def test_escaped_xml_round_trips(value, indent):
    document = json_to_xml(RUN, None, json.dumps(value), options(escape=True))
    assert json.loads(xml_to_json(document, options(indent=indent))) == value


@pytest.mark.parametrize(
    "text", ["", "[", "[1,]", "[}", "{1:2}", "01", "1.", "1 2", '"\\x"', '"\n"', "[1]]", "NaN"]
)
def test_invalid_json(text):
    with pytest.raises(DynamicError, match="FOJS0001"):
        parse_json(text)


def test_options():
    fallback = FunctionItem(
        None, item_type("function(xs:string) as xs:string"), lambda text: [f"[{text[0]}]"]
    )
    assert parse_json(r'"\uDEAD\b"', options(fallback=fallback)) == r"[\uDEAD][\b]"
    assert parse_json(r'"\uDEAD"') == "\ufffd"
    assert plain(parse_json("{a: [01,],}", options(liberal=True))) == {"a": [1]}
    twice = '{"a":1,"a":[{}],"b":2}'
    assert plain(parse_json(twice, options(duplicates="use-last"))) == {"a": [{}], "b": 2}
    assert xml_to_json(json_to_xml(RUN, None, twice, options(duplicates="use-first"))) == '{"a":1,"b":2}'
    with pytest.raises(DynamicError, match="FOJS0003"):
        parse_json(twice, options(duplicates="reject"))
    with pytest.raises(DynamicError, match="FOJS0006"):
        xml_to_json(json_to_xml(RUN, None, twice))


def test_depth_is_no_limit():
    text = "[" * 5000 + "]" * 5000
    assert len(parse_json(text).members) == 1
    assert xml_to_json(json_to_xml(RUN, None, text)) == text
