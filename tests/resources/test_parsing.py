"""XML as people save it, and the message for each form that XML forbids."""

import io
from xml.etree import ElementTree

import pytest
from lxml import etree

from xslc import Access, Source, StaticError, XSLTError
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.input.stylesheet_reader import StylesheetReader


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\r\n<a>é</a>'


@pytest.mark.parametrize(
    "content",
    [
        declared("UTF-8").encode("utf-8-sig"),
        declared("UTF-16").encode("utf-16"),
        declared("UTF-16").encode("utf-16-be"),
        declared("windows-1252").encode("cp1252"),
        declared("cp437").encode("cp437"),
        declared("UTF-16"),
        '<?xml version="1.1"?><a>é</a>'.encode(),
        '<!DOCTYPE a SYSTEM "http://example.invalid/a.dtd"><a>é</a>'.encode(),
        '<!DOCTYPE a [<!ELEMENT a ANY><!ELEMENT a ANY><!ENTITY e "é">]><a>&e;</a>'.encode(),
        '<a xml:id="1">é<b xml:id="1" xmlns="not a URI"/></a>'.encode(),
    ],
)
def test_ordinary_files_give_the_clean_result(content):
    assert parse_xml(content).text == "é"


@pytest.mark.parametrize(
    ("content", "line", "remedy"),
    [
        (b'\n<?xml version="1.0"?><a/>', 2, "blank lines"),
        (b"<a>\n\n&nbsp;</a>", 3, "&#160;"),
        (b"<a>\xe9</a>", 1, "save it as UTF-8"),
        (declared("UTF-16").encode(), 1, "cannot be read as UTF-16"),
        (b"<a>R & D</a>", 1, "&amp;"),
        (b"", 1, "empty"),
        (b'{"a": 1}', 1, "JSON"),
        (b"<!DOCTYPE a>\n<p:a/>", 2, "xmlns:p"),
        (b'<a xml:id="1">\n<b></a>', 2, "mismatch"),
        (b"<a>" * 3000, 1, "nested"),
    ],
)
def test_errors_name_the_place_and_the_remedy(content, line, remedy):
    with pytest.raises(XSLTError) as caught:
        parse_xml(content, "file:///in.xml")
    assert (caught.value.code, caught.value.uri, caught.value.line) == ("FODC0002", "file:///in.xml", line)
    assert remedy in caught.value.message


def test_deep_documents_and_huge_text():
    assert len([*parse_xml(b"<a>" * 2000 + b"</a>" * 2000).iter()]) == 2000
    assert len(parse_xml(b"<a>" + b"x" * 11_000_000 + b"</a>").text) == 11_000_000


def test_an_entity_bomb_is_refused():
    levels = "".join(f'<!ENTITY e{level} "{f"&e{level - 1};" * 10}">' for level in range(1, 11))
    with pytest.raises(XSLTError, match="entities expand"):
        parse_xml(f'<!DOCTYPE a [<!ENTITY e0 "text">{levels}]><a>&e10;</a>'.encode())


def test_entities_see_the_namespaces_around_their_reference():
    root = parse_xml(
        b"<!DOCTYPE a [<!ENTITY e \"<b k='1' p:k='2'><p:c/><d xmlns=''/></b>\">]>"
        b'<a xmlns="u" xmlns:p="v">&e;</a>'
    )
    assert [element.tag for element in root.iter()] == ["{u}a", "{u}b", "{v}c", "d"]
    assert root[0].items() == [("k", "1"), ("{v}k", "2")]


def test_entities_with_spaces_and_accents_in_their_names(tmp_path):
    (tmp_path / "première partie.xml").write_text("<b/>")
    (tmp_path / "a.xml").write_bytes(
        '<!DOCTYPE a [<!ENTITY e SYSTEM "première partie.xml">]><a xmlns="u">&e;</a>'.encode()
    )
    document = Resources(Access.trusted()).source(tmp_path / "a.xml")
    assert [element.tag for element in document.descendants("*")] == ["{u}a", "{u}b"]


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "é 1%.xml"
    path.write_bytes(content := "<a>é</a>".encode())
    inner = ElementTree.fromstring("<r><a>é</a>tail</r>")[0]
    trees = [etree.parse(path.open("rb")), etree.fromstring(content), ElementTree.parse(path), inner]
    for given in [
        path,
        str(path),
        path.as_uri(),
        content,
        io.BytesIO(content),
        io.StringIO(declared("latin1")),
        *trees,
    ]:
        assert Resources().source(given).string() == "é"
        assert StylesheetReader().principal(given if not hasattr(given, "read") else content)[0].text == "é"


def test_html_json_and_text_as_sources():
    assert Resources().source(Source("<p>é<br>b".encode(), format="html")).string() == "éb"
    assert Resources().source(Source('{"k": "é"}'.encode("utf-16"), format="json")).lookup("k") == ("é",)
    assert Resources().source(Source(b"\xef\xbb\xbfa", format="text")) == "a"


@pytest.mark.parametrize(("given", "advice"), [("<a/>", "encode"), (7, "not int"), ("absent.xml", "No such")])
def test_what_is_not_a_source(given, advice):
    with pytest.raises(XSLTError, match=advice):
        Resources().source(given)


def test_the_reader_records_all_it_reads(tmp_path):
    (tmp_path / "names.ent").write_text('<!ENTITY e "x">')
    (tmp_path / "a.xsl").write_text('<!DOCTYPE a [<!ENTITY % n SYSTEM "names.ent">%n;]><a>&e;</a>')
    (tmp_path / "b.xsl").write_text("<b>\n</c>")
    (tmp_path / "c.xml").write_text("<c/>")
    reader = StylesheetReader()
    root, uri = reader.principal(tmp_path / "a.xsl")
    reader.resources.document((tmp_path / "c.xml").as_uri())
    assert (root.text, uri) == ("x", (tmp_path / "a.xsl").as_uri())
    files = [tmp_path / name for name in ("a.xsl", "names.ent", "c.xml")]
    assert reader.files == {file.as_uri(): file.read_bytes() for file in files}
    with pytest.raises(StaticError) as caught:
        reader.module((tmp_path / "b.xsl").as_uri())
    assert (caught.value.code, caught.value.line) == ("XTSE0165", 2)


def test_an_undeclared_prefix_is_found_after_many_tolerated_faults():
    repeats = b'<a xml:id="same"/>' * 300
    assert len(parse_xml(b"<r>%s</r>" % repeats)) == 300
    with pytest.raises(XSLTError, match="prefix"):
        parse_xml(b"<r>%s<x:c/></r>" % repeats)


@pytest.mark.parametrize("prolog", ["", "<?xml version='1.0'?>\n<!-- <r> --><?pi <r>?>"])
@pytest.mark.parametrize("size", [1, 40_000])
def test_a_doctype_and_spaced_ids_are_found_in_long_texts_too(prolog, size):
    content = f'<a xml:id=" i "/>{"t" * size}'
    assert parse_xml(f"{prolog}<r>{content}</r>".encode())[0].values() == ["i"]
    doctype = '<!DOCTYPE r [<!ENTITY e "<p:b/>">]>'
    root = parse_xml(f'{prolog}{doctype}<r xmlns:p="urn:p">{content}&e;</r>'.encode())
    assert (root[0].values(), root[1].tag) == (["i"], "{urn:p}b")
