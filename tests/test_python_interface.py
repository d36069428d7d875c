"""Stylesheet and Result, over templates written by hand in the form that the compiler generates."""

import io
import pickle
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from xslc import Access, Stylesheet, XSLTError
from xslc_runtime.library.functions import documents, external_text, parse_xml
from xslc_runtime.library.instructions.messages import message
from xslc_runtime.library.instructions.result_documents import close_result, open_result
from xslc_runtime.library.python_values import ArrayItem, to_python, to_sequence
from xslc_runtime.model.builders import TreeBuilder
from xslc_runtime.model.tags import Tag
from xslc_runtime.rules.context import Package, StaticContext
from xslc_runtime.rules.linkage import Linkage

TEXT = {"": {"method": "text"}}


def running(body, folder=None, compatible=False, **declarations):
    """A stylesheet whose template `main` calls body(run, static, out)."""
    package = Package(**declarations)
    static = StaticContext(package, "", {"p": "urn:p"}, compatible=compatible)
    templates = {"main": lambda item, out, run, *rest: body(run, static, out)}
    base_uri = folder and (folder / "main.xsl").as_uri()
    return Stylesheet(Linkage(package=package, templates=templates, base_uri=base_uri))


def writing(*hrefs, principal="", format_name=None, **attributes):
    def body(run, static, out):
        if principal:
            out.text(principal)
        for href in hrefs:
            inner = open_result(run, static, out.final, href, format_name, attributes)
            inner.leaf(Tag("a"), "é")
            close_result(run, inner)

    return running(body, outputs=TEXT | {"{urn:p}f": {"omit-xml-declaration": True}})


def call(function, folder, *arguments, **declarations):
    def body(run, static, out):
        value = function(run, static, *arguments)
        out.items(value if isinstance(value, list | tuple) else [value])

    return running(body, folder, **declarations).transform_to_items(initial_template="main")


def code_of(function, *arguments, **keywords):
    with pytest.raises(XSLTError) as caught:
        function(*arguments, **keywords)
    return caught.value.code


def test_a_result_obeys_the_output_definition(tmp_path):
    sheet = running(lambda run, static, out: out.copy(run.context_item), outputs={"": {"encoding": "latin1"}})
    result = sheet.transform("<a>é€</a>".encode(), initial_template="main")
    assert b"<a>\xe9&#" in bytes(result) == str(result).encode("latin1")
    result.write(tmp_path / "new/out.xml")
    result.write(binary := io.BytesIO())
    result.write(text := io.StringIO())
    assert (tmp_path / "new/out.xml").read_bytes() == binary.getvalue() == text.getvalue().encode("latin1")
    assert bytes(pickle.loads(pickle.dumps(result))) == bytes(result)
    assert sheet.transform_to_tree(b"<a>1</a>", initial_template="main").getroot().text == "1"


def test_secondary_results_are_written_beside_the_principal_one(tmp_path):
    result = writing("./sub/a b.txt", principal="main").transform(initial_template="main")
    assert {uri: str(document) for uri, document in result.documents.items()} == {"sub/a b.txt": "é"}
    result.write(tmp_path / "out.txt")
    assert (tmp_path / "out.txt").read_text() == "main"
    assert (tmp_path / "sub/a b.txt").read_bytes() == "é".encode()


@pytest.mark.parametrize("href", ["../x.txt", "%2e%2e/x.txt", "link/x.txt"])
def test_results_stay_below_the_output_folder(tmp_path, href):
    (out := tmp_path / "out").mkdir()
    (out / "link").symlink_to(tmp_path)
    sheet = writing("ok.txt", href)
    with pytest.raises(XSLTError, match=r"Access\(write="):
        sheet.transform_to_file(None, out / "main.txt", initial_template="main")
    assert [path.name for path in out.iterdir()] == ["link"]
    sheet.transform_to_file(None, out / "main.txt", initial_template="main", access=Access(write=tmp_path))
    assert (tmp_path / "x.txt").exists()


def test_a_failed_write_leaves_files_as_they_were(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    (tmp_path / "file").write_text("")
    with pytest.raises(XSLTError, match="cannot write"):
        writing("a.txt", "new/b.txt", "file/c.txt").transform(initial_template="main").write(tmp_path / "out")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old", "file": ""}


def test_a_result_document_with_no_href_is_the_principal_result():
    sheet = writing(None, format_name="p:f", encoding="ascii")
    result = sheet.transform(initial_template="main", base_output_uri="file:///out/a.xml")
    assert (str(result).lower(), result.documents) in [("<a>&#233;</a>", {}), ("<a>&#xe9;</a>", {})]
    assert sheet.transform_to_tree(initial_template="main").getroot().text == "é"
    assert [str(item) for item in sheet.transform_to_items(initial_template="main")] == ["<a>é</a>"]


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        (writing("a", "./a"), "XTDE1490"),
        (writing("", principal="x"), "XTDE1490"),
        (writing("a", format_name="p:none"), "XTDE1460"),
        (writing("a", indent="perhaps"), "XTDE0030"),
        (
            running(lambda run, static, out: open_result(run, static, TreeBuilder().final, "a", None, {})),
            "XTDE1480",
        ),
    ],
)
def test_result_document_errors(sheet, code):
    assert code_of(sheet.transform, initial_template="main") == code


def test_a_run_cannot_read_what_it_writes(tmp_path):
    (tmp_path / "a.xml").write_text("<a/>")

    def body(run, static, out):
        documents.doc(run, static, "a.xml")
        open_result(run, static, out, "a.xml", None, {})

    sheet = running(body, tmp_path)
    assert code_of(sheet.transform, initial_template="main", base_output_uri=tmp_path) == "XTDE1500"


def test_messages():
    def sending(terminate, code=None):
        def body(run, static, out):
            content = TreeBuilder()
            content.leaf(Tag("m"), "1 < 2")
            message(run, static, content.finish(), terminate, code)

        return running(body)

    seen = []
    result = sending("no").transform(initial_template="main", on_message=seen.append)
    assert seen == result.messages == pickle.loads(pickle.dumps(result)).messages == ["1 < 2"]
    assert seen[0].xml == "<m>1 &lt; 2</m>"
    with pytest.raises(XSLTError, match="XTMM9000: 1 < 2"):
        sending(" yes ", "not a name").transform(initial_template="main")
    assert code_of(sending("1", "p:stop").transform, initial_template="main") == "{urn:p}stop"
    assert code_of(sending("YES").transform, initial_template="main") == "XTDE0030"


atomics = (
    st.text(st.characters(min_codepoint=32, max_codepoint=0xD7FF))
    | st.integers()
    | st.booleans()
    | st.floats(allow_nan=False)
    | st.decimals(allow_nan=False, allow_infinity=False)
    | st.dates()
    | st.times()
    | st.datetimes(timezones=st.none() | st.just(UTC))
    | st.timedeltas()
    | st.binary()
)
items = st.recursive(
    atomics,
    lambda inner: st.dictionaries(st.integers(), inner | st.none()) | st.lists(inner).map(ArrayItem),
    max_leaves=6,
)


@settings(max_examples=200)
@given(items | st.none() | st.lists(items, min_size=2, max_size=3))
def test_python_values_survive_a_round_trip(value):
    back = to_python(to_sequence(value))
    assert (back, type(back)) == (value, type(value))


def test_python_values_as_xpath_sees_them():
    moments = to_sequence([date(2024, 2, 29), [time(1, 2, 3, 500000), None], timedelta(hours=-25)])
    assert [str(moment) for moment in moments] == ["2024-02-29", "01:02:03.5", "-P1DT1H"]
    assert str(to_sequence(datetime(2024, 1, 1, tzinfo=UTC))[0]) == "2024-01-01T00:00:00Z"
    assert type(to_sequence(etree.XML("<a>x</a>").xpath("text()"))[0]) is str
    endless = []
    endless.append(endless)
    bad = [object(), "\0", Decimal("NaN"), {None: 1}, endless]
    assert [code_of(to_sequence, value) for value in bad] == [
        "XSLC0002",
        "FOCH0001",
        "FOCA0002",
        "XPTY0004",
        "XSLC0002",
    ]


def test_nodes_go_out_and_come_back():
    echo = running(lambda run, static, out: out.items([run.context_item, *run.params["{u}v"]]))
    tree = etree.ElementTree(etree.XML('<a><b k="1">x</b></a>'))
    document, inner = echo.transform_to_items(tree, {"Q{u}v": tree.getroot()[0]}, initial_template="main")
    assert (str(inner), repr(inner), inner.attributes) == ('<b k="1">x</b>', "<element b>", {"k": "1"})
    assert inner.parent.parent == document
    assert inner.to_lxml().text == "x"
    echo.transform(document, {"{u}v": inner}, initial_template="main")
    assert echo.transform_to_items(document, {"{u}v": inner}, initial_template="main") == [document, inner]
    assert code_of(echo.transform, params={"p:v": 1}) == "XSLC0002"


def test_call_function():
    double = ("public", "", lambda run, numbers: [number * 2 for number in numbers])
    sheet = running(None, functions={("{u}double", 1): double})
    assert sheet.call_function("{u}double", [1, 2]) == [2, 4]


def test_document(tmp_path):
    (tmp_path / "a.xml").write_text('<a> <b xml:id="n">1</b> </a>')
    found = call(documents.document, tmp_path, ["a.xml#n", "a.xml", "./a.xml", "a.xml#none"])
    assert [node.string_value for node in found] == [" 1 ", "1"]
    assert call(documents.doc, tmp_path, "a.xml", space_rules=((None, None, True),))[0].string_value == "1"
    bad = ["a.xml#1 2", "absent.xml", "%zz", 7]
    codes = [code_of(call, documents.document, tmp_path, [uri]) for uri in bad]
    assert codes == ["XTDE1160", "FODC0002", "FODC0005", "XPTY0004"]
    assert code_of(call, documents.document, None, ["a.xml"]) == "XTDE1162"
    with pytest.warns(UserWarning, match="absent.xml"):
        assert call(documents.document, tmp_path, ["absent.xml"], compatible=True) == []
    assert code_of(call, documents.document, tmp_path, ["../outside.xml"], compatible=True) == "FODC0002"


def test_availability(tmp_path):
    (tmp_path / "cut.xml").write_text("<a><b></a>")
    (tmp_path / "text.xml").write_text("text")
    assert call(documents.doc_available, tmp_path, "cut.xml") == [False]
    assert call(documents.stream_available, tmp_path, "cut.xml") == [True]
    assert call(documents.stream_available, tmp_path, "text.xml") == [False]


def test_collections(tmp_path):
    (tmp_path / "in/deep").mkdir(parents=True)
    for name, text in {"b.xml": "<b/>", "a.json": "[1]", "c.txt": "c", "deep/d.xml": "<d/>"}.items():
        (tmp_path / "in" / name).write_text(text)
    (tmp_path / "list.xml").write_text('<collection><doc href="in/deep/d.xml"/></collection>')
    assert [*map(str, call(documents.collection, tmp_path, "in"))] == ["[1.0]", "<b/>", "c"]
    assert [*map(str, call(documents.collection, tmp_path, "in?select=*.xml;recurse=yes"))] == [
        "<b/>",
        "<d/>",
    ]
    assert call(documents.uri_collection, tmp_path, "list.xml") == [(tmp_path / "in/deep/d.xml").as_uri()]
    assert code_of(call, documents.collection, tmp_path) == "FODC0002"


def test_unparsed_text(tmp_path):
    (tmp_path / "wide.txt").write_bytes("a\r\n\rb\u2028é\n".encode("utf-16"))
    (tmp_path / "legacy.txt").write_bytes(b"\xe9")
    (tmp_path / "binary.txt").write_bytes(b"\x01")
    assert call(external_text.unparsed_text_lines, tmp_path, "wide.txt") == ["a", "", "b\u2028é"]
    assert call(external_text.unparsed_text, tmp_path, "legacy.txt", "windows-1252") == ["é"]
    bad = [["legacy.txt"], ["legacy.txt", "hex"], ["binary.txt"], ["absent"], ["wide.txt#a"]]
    codes = [code_of(call, external_text.unparsed_text, tmp_path, *arguments) for arguments in bad]
    assert codes == ["FOUT1200", "FOUT1190", "FOUT1190", "FOUT1170", "FOUT1170"]


def test_parse_xml(tmp_path):
    assert (
        str(call(parse_xml.parse_xml, tmp_path, '<?xml version="1.0" encoding="utf-16"?><é/>')[0]) == "<é/>"
    )
    assert (
        str(call(parse_xml.parse_xml_fragment, tmp_path, '<?xml encoding="x"?> a<b/><c/>')[0]) == " a<b/><c/>"
    )
    for text in ["<a>", "</fragment><fragment>", '<?xml version="1.0"?><a/>', "<!DOCTYPE a><a/>"]:
        assert code_of(call, parse_xml.parse_xml_fragment, tmp_path, text) == "FODC0006"
