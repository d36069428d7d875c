"""The output methods, driven by events and by parsed documents."""

from __future__ import annotations

import json
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from xslc_runtime.library.functions.serialize import serialize as fn_serialize
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import Float, QName
from xslc_runtime.model.values.maps import make_map
from xslc_runtime.output.lxml_tree import LxmlReceiver, to_lxml
from xslc_runtime.output.parameters import OUTPUT_NAMESPACE, parameters_from_element, parse_parameter
from xslc_runtime.output.serialization import Encoder, encode, make_serializer, serialize

XHTML = "http://www.w3.org/1999/xhtml"
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
META = '<meta http-equiv="Content-Type" content="text/html; charset=UTF-8"'
BARE = {"omit-xml-declaration": True}
HTML = {"method": "html", "indent": False}
A, B = Tag("a"), Tag("b")


def parse(xml: str) -> Any:
    return wrap_document(etree.fromstring(xml).getroottree(), None)


def code_of(action: Callable[[], object]) -> str:
    with pytest.raises(DynamicError) as raised:
        action()
    return raised.value.code


def as_map(entries: dict[Any, Any]) -> Any:
    return make_map([(key, value if isinstance(value, list) else [value]) for key, value in entries.items()])


@pytest.mark.parametrize(
    ("parameters", "source", "expected"),
    [
        ({}, "<a/>", DECLARATION + "<a/>"),
        ({"standalone": False}, "<a/>", DECLARATION[:-2] + ' standalone="no"?><a/>'),
        (BARE, '<a b="&quot;&lt;&#10;&#13;">&amp;&gt;&#13;&#x85;é</a>',
         '<a b="&#34;&lt;&#xA;&#xD;">&amp;&gt;&#xD;&#x85;é</a>'),
        (BARE, '<a xmlns="u" xmlns:p="v"><p:b p:c="1" xml:lang="en"><c xmlns=""/></p:b></a>', None),
        (BARE, "<a>\x80<!--\x80--><?p \x80?>\x80</a>", "<a>&#x80;<!--\x80--><?p \x80?>&#x80;</a>"),
        (BARE | {"encoding": "latin1"}, '<é a="€">é€</é>', '<é a="&#x20ac;">é&#x20ac;</é>'),
        (BARE | {"encoding": "Shift_JIS"}, "<a>¥あ</a>", "<a>&#xa5;あ</a>"),
        (BARE | {"doctype-system": 'a"b', "doctype-public": "p"}, "<a/>",
         "<!DOCTYPE a\n  PUBLIC \"p\" 'a\"b'>\n<a/>"),
        (BARE | {"doctype-public": "p"}, "<a/>", None),
        (BARE | {"cdata-section-elements": ("a",), "encoding": "ascii"}, "<a>]]&gt;é<b>&lt;</b>z</a>",
         "<a><![CDATA[]]]]><![CDATA[>]]>&#xe9;<b>&lt;</b><![CDATA[z]]></a>"),
        (BARE | {"normalization-form": "NFC", "use-character-maps": {"^": "<e\u0301>", "]": '"'}},
         "<a b=\"]'\">e\u0301^&lt;</a>", "<a b='\"&#39;'>é<e\u0301>&lt;</a>"),
        ({"indent": True}, "<a> <b>t</b><!--c--><b> </b><b><!--c--></b><b>t<c/>u</b> </a>",
         DECLARATION + "\n<a>\n   <b>t</b>\n   <!--c-->\n   <b> </b>\n   <b><!--c--></b>\n"
         "   <b>t<c/>u</b>\n</a>\n"),
        (BARE | {"indent": True, "suppress-indentation": ("b",)},
         '<a><b><c> <d/></c></b><c xml:space="preserve"><d/></c><c><d/></c></a>',
         '<a>\n   <b><c> <d/></c></b>\n   <c xml:space="preserve"><d/></c>\n'
         '   <c>\n      <d/>\n   </c>\n</a>\n'),
        ({}, "<html><head/><body><p>a<b>c</b></p><pre><p/></pre><div><i/><i/></div></body></html>",
         f"<!DOCTYPE html>\n<html>\n   <head>\n      {META}>\n   </head>\n   <body>\n      <p>a<b>c</b></p>\n"
         "      <pre><p></p></pre>\n      <div><i></i><i></i></div>\n   </body>\n</html>"),
        ({"compatible": True, "indent": False}, "<?p d?><HTML><BR/><wbr/></HTML>",
         "<?p d><HTML><BR><wbr></wbr></HTML>"),
        (HTML, '<head><meta http-equiv=" content-type ">x<b/></meta><meta name="a"/></head>',
         f'<head>{META}><meta name="a"></head>'),
        (HTML, '<p><a href="a"/><a href="é &amp;" title="é&lt;&amp;{"/>\xa0<script>&lt;\xa0</script></p>',
         '<p><a href="a"></a><a href="%C3%A9 &amp;" title="é<&{"></a>&nbsp;<script><\xa0</script></p>'),
        (HTML, '<p><input checked="no"/><input checked="CHECKED"/><x xmlns="u"/></p>',
         '<p><input checked="no"><input checked><x xmlns="u"/></p>'),
        (HTML, f'<h:p xmlns:h="{XHTML}"><h:br/></h:p>', f'<p xmlns="{XHTML}"><br></p>'),
        (BARE | {"indent": False}, f'<html xmlns="{XHTML}"><head/><p/><br/></html>',
         f'<html xmlns="{XHTML}"><head>{META} /></head><p></p><br /></html>'),
        (BARE | {"compatible": True}, f'<html xmlns="{XHTML}"><head/></html>', None),
        (BARE | {"method": "xhtml", "html-version": "5.0", "indent": False}, "<html><wbr/></html>",
         "<!DOCTYPE html><html><wbr/></html>"),
        (HTML, '<head><meta CHARSET="x"/><noscript><meta charset="y"/></noscript></head>',
         f'<head>{META}><noscript><meta charset="y"></noscript></head>'),
        (HTML | {"version": "5"}, '<head><meta http-equiv="Content-Type"/><meta charset="x"/></head>',
         '<head><meta charset="UTF-8"></head>'),
        (BARE | {"method": "xhtml", "html-version": "5.0", "indent": False}, "<head/>",
         '<head><meta charset="UTF-8"/></head>'),
        (BARE, "<a><b><![CDATA[]]></b><b/><b/></a>", "<a><b/><b/><b/></a>"),
        ({"encoding": "windows-31j"}, "<a>①</a>", '<?xml version="1.0" encoding="windows-31j"?><a>①</a>'),
        ({"encoding": "ISO_8859-2:1987"}, "<a>ő€</a>",
         '<?xml version="1.0" encoding="ISO-8859-2"?><a>ő&#x20ac;</a>'),
        (BARE | {"version": "1.1"}, '<a b="&#x85;">&#x2028;&#x7F;</a>', None),
        ({"method": "text", "use-character-maps": {"b": "B"}}, "<a>&lt;<!--c--><b>b</b></a>", "<B"),
    ],
)  # fmt: skip
def test_document(parameters: dict[str, Any], source: str, expected: str | None) -> None:
    assert serialize([parse(source)], parameters) == (expected or source)


@pytest.mark.parametrize(
    ("code", "parameters", "source"),
    [
        ("SESU0007", {"encoding": "rot13"}, "<a/>"),
        ("SESU0011", {"normalization-form": "NFX"}, "<a/>"),
        ("SESU0013", {"version": "2.0"}, "<a/>"),
        ("SESU0013", {"method": "html", "version": "0.0"}, "<a/>"),
        ("SEPM0009", BARE | {"standalone": True}, "<a/>"),
        ("SEPM0010", {"undeclare-prefixes": True}, "<a/>"),
        ("SERE0008", {"encoding": "ascii"}, "<é/>"),
        ("SERE0008", {"encoding": "ascii"}, "<a><!--é--></a>"),
        ("SERE0008", HTML | {"encoding": "ascii"}, "<script>é</script>"),
        ("SERE0008", {"method": "text", "encoding": "ascii"}, "<a>é</a>"),
        ("SERE0006", {"version": "1.1"}, "<a><!--\x80--></a>"),
        ("SERE0012", {"normalization-form": "fully-normalized"}, "<a>\u0301</a>"),
        ("SERE0014", HTML | {"version": "4.0"}, "<a>\x9f</a>"),
        ("SERE0015", HTML, "<a><?p >?></a>"),
        ("XSLC0001", {"method": "{u}mine"}, "<a/>"),
    ],
)
def test_error(code: str, parameters: dict[str, Any], source: str) -> None:
    assert code_of(lambda: serialize([parse(source)], parameters)) == code


def test_sequence_normalization() -> None:
    document = parse("<!--c--><a b='1'>x</a>")
    items = [1, Array([[2], [3]]), document, "", "z"]
    assert serialize(items, BARE) == '1 2 3<!--c--><a b="1">x</a> z'
    assert serialize(items, BARE | {"item-separator": "|"}) == '1|2|3|<!--c--><a b="1">x</a>||z'
    assert code_of(lambda: serialize(document.elements()[0].attributes(), {})) == "SENR0001"
    assert code_of(lambda: serialize([as_map({})], {})) == "SENR0001"
    assert code_of(lambda: serialize([document, document], {"standalone": True})) == "SEPM0004"
    assert code_of(lambda: serialize([document, "x"], {"doctype-system": "s"})) == "SEPM0004"


def test_control_characters_need_xml_1_1() -> None:
    assert serialize(["\x01"], BARE | {"version": "1.1"}) == "&#x1;"
    assert code_of(lambda: serialize(["\x01"], BARE)) == "SERE0006"


def test_text_before_the_first_element_decides_the_method() -> None:
    for text, method in ((" ", "html"), ("x", "xml")):
        out = make_serializer({})
        out.text(text)
        out.leaf(Tag("html"), "")
        out.finish()
        assert out.parameters["method"] == method


def test_disabled_escaping_and_split_text_in_cdata() -> None:
    out = make_serializer(BARE | {"cdata-section-elements": ("a",), "encoding": "ascii"})
    out.open(A)
    out.text("]]")
    out.text(">")
    out.raw_text("<hr/>é\r")
    out.end()
    assert out.finish() == "<a><![CDATA[]]]]><![CDATA[>]]><hr/>&#xe9;\r</a>"


@pytest.mark.parametrize(("undeclare", "child"), [(True, '<b xmlns:p=""/>'), (False, "<b/>")])
def test_namespaces_that_are_not_inherited(undeclare: bool, child: str) -> None:
    out = make_serializer(BARE | {"version": "1.1", "undeclare-prefixes": undeclare})
    out.open(Tag("a", "", {"p": "u"}, inherit=False))
    out.leaf(B, "")
    out.end()
    assert out.finish() == f'<a xmlns:p="u">{child}</a>'


def test_encoding() -> None:
    assert encode("a", {}) == b"a"
    assert encode("a", {"byte-order-mark": True}) == b"\xef\xbb\xbfa"
    assert encode("a", {"encoding": "UTF-16", "byte-order-mark": False}) == b"\0a"
    encoder = Encoder({"encoding": "UTF-16"})
    assert encoder.encode("a") + encoder.encode("b", final=True) == b"\xfe\xff\0a\0b"


def test_json() -> None:
    value = as_map({"a/": Array([[1], [Decimal("1.50")], [], [True]]), 2: parse("<a>é</a>"), "e": as_map({})})
    written = serialize([value], {"method": "json", "encoding": "ascii"})
    assert written == '{"a\\/":[1,1.5,null,true],"2":"<a>\\u00E9<\\/a>","e":{}}'
    indented = serialize([value], {"method": "json", "indent": True})
    assert indented.replace("\\/", "/") == json.dumps(json.loads(written), indent=2, ensure_ascii=False)
    faulty = {"SERE0020": [float("nan")], "SERE0022": [as_map({1: 1, "1": 1})], "SERE0023": [1, 2]}
    for code, items in faulty.items():
        assert code_of(lambda items=items: serialize(items, {"method": "json"})) == code


def test_json_writes_whole_doubles_as_integers() -> None:
    numbers = Array([[1234567.0], [-1.7e12], [-0.0], [1234567.5], [1e21]])
    assert serialize([numbers], {"method": "json"}) == "[1234567,-1700000000000,-0,1.2345675E6,1.0E21]"


def test_adaptive() -> None:
    out = make_serializer(BARE | {"method": "adaptive", "item-separator": " "})
    out.items(['a"', 1200.0, -0.0, 0.015, Float(1), QName("u", "n"), as_map({True: [1, Array([[]])]})])
    out.leaf(A, "")
    out.attribute("b", "<")
    expected = '"a""" 1.2e3 -0.0e0 1.5e-2 xs:float("1") Q{u}n map{true():(1,[()])} <a/> b="&lt;"'
    assert out.finish() == expected


def test_parse_parameter() -> None:
    namespaces = {"": "d", "p": "u"}
    assert parse_parameter("indent", " 1 ", namespaces, "X") is True
    assert parse_parameter("cdata-section-elements", "a p:b", namespaces, "X") == ("{d}a", "{u}b")
    assert parse_parameter("use-character-maps", "a Q{v}b", namespaces, "X") == ("a", "{v}b")
    assert parse_parameter("html-version", "05", namespaces, "X") == "5.0"
    assert parse_parameter("item-separator", "#absent", namespaces, "X") is None
    for name in ("indent", "method", "standalone", "html-version", "doctype-public"):
        assert code_of(lambda name=name: parse_parameter(name, "é", namespaces, "X")) == "X"


def parameter_element(content: str) -> Any:
    name = "o:serialization-parameters"
    return parse(f'<{name} xmlns:o="{OUTPUT_NAMESPACE}">{content}</{name}>').elements()[0]


def test_parameters_from_element() -> None:
    mapping = '<o:character-map character="a" map-string="b"/>'
    element = parameter_element(
        f'<o:indent value="yes"/><x xmlns="u"/><o:use-character-maps>{mapping}</o:use-character-maps>'
    )
    assert parameters_from_element(element) == {"indent": True, "use-character-maps": {"a": "b"}}
    for code, content in {
        "SEPM0017": '<o:indent value="maybe"/>',
        "SEPM0018": f"<o:use-character-maps>{mapping * 2}</o:use-character-maps>",
        "SEPM0019": '<o:indent value="no"/>' * 2,
    }.items():
        assert code_of(lambda content=content: parameters_from_element(parameter_element(content))) == code


def test_fn_serialize() -> None:
    html = [parse("<html><br/></html>")]
    assert fn_serialize(html) == "<html><br/></html>"
    assert fn_serialize(html, as_map({"method": "html"})) == "<!DOCTYPE html><html><br></html>"
    assert fn_serialize([1, 2], parameter_element('<o:item-separator value=", "/>')) == "1, 2"
    assert fn_serialize(["a"], as_map({"use-character-maps": as_map({"a": "<"}), "indent": []})) == "<"
    assert code_of(lambda: fn_serialize(html, as_map({"indent": "yes"}))) == "XPTY0004"
    assert code_of(lambda: fn_serialize(html, as_map({"method": "pdf"}))) == "SEPM0016"
    assert code_of(lambda: fn_serialize(html, "xml")) == "XPTY0004"


def test_lxml_trees() -> None:
    source = '<!--c--><a xmlns:p="u"><p:b c="1">t</p:b></a>'
    assert etree.tostring(to_lxml(parse(source)), encoding="unicode") == source
    assert to_lxml(parse(source).elements()[0].elements()[0]).tag == "{u}b"
    for items in ([], ["text"], [parse("<a/>")] * 2):
        out = LxmlReceiver()
        out.items(items)
        assert code_of(out.finish) == "SERE0003"


TEXTS = st.text(" \n\r\t<>&\"']é\x85\u2028\U0001f600a", max_size=5)
ATTRIBUTES = st.dictionaries(st.sampled_from(["x", "href"]), TEXTS)
NAMES = st.sampled_from(["a", "b", "p", "{u}a", "{v}c"])
TREES = st.recursive(TEXTS, lambda child: st.tuples(NAMES, ATTRIBUTES, st.lists(child, max_size=4)))
TAGS = {name: Tag(name) for name in ("a", "b", "p", "{u}a")} | {"{v}c": Tag("{v}c", "v")}


def send(tree: Any, out: Receiver) -> None:
    if isinstance(tree, str):
        return out.text(tree)
    name, attributes, children = tree
    if len(children) == 1 and isinstance(children[0], str):
        return out.leaf(TAGS[name], children[0], dict(attributes))
    out.open(TAGS[name], dict(attributes))
    for child in children:
        send(child, out)
    out.end()


def merged(tree: Any, strip: bool) -> Any:
    """The tree with one string before, between and after its child elements."""
    name, attributes, children = tree
    content = [""]
    for child in children:
        if isinstance(child, str):
            content[-1] += child
        else:
            content += [merged(child, strip), ""]
    if strip and len(content) > 1:
        content[::2] = [text if text.strip(" \t\r\n") else "" for text in content[::2]]
    return name, attributes, content


def from_lxml(element: Any) -> Any:
    children = [part for child in element for part in (from_lxml(child), child.tail or "")]
    return element.tag, dict(element.attrib), [element.text or "", *children]


@settings(max_examples=150)
@given(
    st.lists(TREES, max_size=4),
    st.booleans(),
    st.sampled_from(["UTF-8", "UTF-16", "US-ASCII"]),
    st.sampled_from([(), ("a", "{u}a")]),
)
def test_xml_survives_parsing(children: list[Any], indent: bool, encoding: str, cdata: tuple[str]) -> None:
    tree = ("b", {}, children)
    parameters = {"indent": indent, "encoding": encoding, "cdata-section-elements": cdata}
    out = make_serializer(parameters)
    send(tree, out)
    parsed = etree.fromstring(encode(out.finish(), parameters))
    assert merged(from_lxml(parsed), indent) == merged(tree, indent)


@pytest.mark.parametrize("parameters", [{}, {"indent": True}, {"method": "html"}, {"method": "text"}])
def test_a_sink_gets_the_same_text_in_pieces(parameters: dict[str, Any]) -> None:
    tree = ("p", {}, [("p", {"x": "é"}, [" ", ("b", {}, []), "\r", ("p", {}, ["t"]), " "])] * 3000)
    pieces: list[str] = []
    whole, streamed = make_serializer(parameters), make_serializer(parameters, sink=pieces.append)
    send(tree, whole)
    send(tree, streamed)
    assert streamed.finish() == ""
    assert len(pieces) > 3
    assert "".join(pieces) == whole.finish()
