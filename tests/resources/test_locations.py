"""Where a node is from: its URI, its fragment identifier and its line."""

import io
import os
import sys

import pytest
from lxml import etree

import xslc
from tests.safety.support import compiled, python, saved, text_of
from xslc_runtime.input.run_resources import Resources

FAR = "\n" * 70_000


def value(expression, readable, **variables):
    return xslc.XPath(expression)(None, variables, access=xslc.Access(read=readable, entities=True))


def test_doc_selects_by_a_fragment_identifier(tmp_path):
    (tmp_path / "a.xml").write_text('<a><b xml:id="i">t</b>u</a>')
    found = value(
        "doc($u || '#i') ! (name(), string(), .. is doc($u)/a)", tmp_path, u=f"{tmp_path.as_uri()}/a.xml"
    )
    assert found == ["b", "t", True]
    with pytest.raises(xslc.XSLTError, match="FODC0002.*ID of no element"):
        value("doc($u)", tmp_path, u=f"{tmp_path.as_uri()}/a.xml#absent")


@pytest.mark.parametrize("start", ["file:", "file://"])
def test_a_file_uri_keeps_its_spelling_and_both_name_one_document(tmp_path, start):
    (tmp_path / "a.xml").write_text("<a/>")
    path = tmp_path.as_uri().removeprefix("file://") + "/"
    expression = """doc($folder || 'a.xml') ! (document-uri(.), base-uri(*), resolve-uri('a.xml', $folder),
        uri-collection($folder), doc('file:' || $path || 'a.xml') is doc('file://' || $path || 'a.xml'))"""
    assert value(expression, tmp_path, folder=start + path, path=path) == [f"{start}{path}a.xml"] * 4 + [True]


def test_a_source_given_by_a_short_file_uri_is_the_document_at_its_uri(tmp_path):
    (tmp_path / "a.xml").write_text("<a/>")
    uri = (tmp_path / "a.xml").as_uri().replace("///", "/")
    assert xslc.XPath("doc(document-uri(/)) is /")(uri) == [True]


def test_a_processing_instruction_has_the_base_uri_of_its_entity(tmp_path):
    (tmp_path / "e.ent").write_text('<?xml version="1.0" encoding="UTF-8"?><?inner?>')
    (tmp_path / "a.xml").write_text('<!DOCTYPE a [<!ENTITY e SYSTEM "e.ent">]><a>&e;<?outer?></a>')
    found = value(
        "doc($u)/a/node()/tokenize(base-uri(), '/')[last()]", tmp_path, u=f"{tmp_path.as_uri()}/a.xml"
    )
    assert found == ["e.ent", "a.xml"]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (f"<r>{FAR}<a/><a>\n\n<a\n/></a>\n</r>", [1, 70_001, 70_001, 70_004]),
        (f"<r><a>{FAR}</a><a/></r>", [1, 1, 70_001]),
        (f"<r>{FAR}<!-- <a/> --><![CDATA[<a/>]]>\n<a b='>\n'>text\n</a></r>", [1, 70_003]),
        (f'<!DOCTYPE r [<!ENTITY e "<a/>">]><r>{FAR}&e;\n&e;\n<a/></r>', [1, 70_001, 70_002, 70_003]),
        (f'<r>{FAR}<a xml:id="same"/><a xml:id="same"/>\n<a/></r>', [1, 70_001, 70_001, 70_002]),
        (f"<r>{FAR}<a>{'x' * 1_100_000}\n</a></r>", [1, 70_001]),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_lines_past_65535_in_a_source(tmp_path, text, lines, encoding):
    (path := tmp_path / "a.xml").write_bytes(text.encode(encoding))
    for source in (path, path.read_bytes(), io.StringIO(text)):
        assert [node.line() for node in Resources().source(source).descendants("*")] == lines


@pytest.mark.parametrize(
    "record", ["<a>\n  <b/>\n</a>\n", "<a/>\n\n", "<a><b>x\ny é\n</b></a>", "<a/><b/>\n"]
)
def test_lines_past_65535_in_a_stream(record):
    sheet = compiled(
        "",
        '<xsl:mode streamable="yes"/><xsl:template match="a">{1 idiv count(@q)}</xsl:template>'
        '<xsl:template match="/" priority="1"><xsl:apply-templates/></xsl:template>',
    )
    with pytest.raises(xslc.XSLTError) as caught:
        sheet.transform(f"<r>{FAR}{record}<c/></r>".encode())
    assert caught.value.node.line == 70_001


def test_lines_past_65535_in_html():
    page = Resources().source(xslc.Source(f"<p>{FAR}<br><b>a\nb</b>\n<i>".encode(), format="html"))
    assert [node.line() for node in page.descendants("*")][-3:] == [70_001, 70_001, 70_003]


@pytest.mark.parametrize(
    "faulty", ['<xsl:value-of select="1 idiv count(q)"/>', "<xsl:unknown>\n\n</xsl:unknown>"]
)
def test_lines_past_65535_in_a_stylesheet(faulty):
    with pytest.raises(xslc.XSLTError) as caught:
        compiled(FAR + faulty).transform(b"<r/>")
    assert caught.value.line == 70_001 + text_of("").count("\n")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not delete a working folder")
def test_a_deleted_working_folder(tmp_path, monkeypatch):
    path = saved(tmp_path / "a.xsl", "{name(*)}")
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    os.rmdir(tmp_path / "gone")
    sheet = xslc.compile(path, cache=False)
    assert (
        str(sheet.transform(b"<a/>")) == str(xslc.XSLT(etree.parse(path))(etree.XML("<a/>"))).strip() == "a"
    )
    for attempt in (
        lambda: sheet.transform("a.xml"),
        lambda: xslc.compile("a.xsl"),
        lambda: xslc.Access(read="."),
        lambda: xslc.XPath("doc('a.xml')")(),
    ):
        with pytest.raises(xslc.XSLTError, match="working folder has been deleted"):
            attempt()
    for command in (["run", path, "a.xml"], ["build"]):
        done = python("-m", "xslc", *command, cwd=None)
        assert done.returncode == 1 and "working folder has been deleted" in done.stderr
