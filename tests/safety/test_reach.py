"""The access rules from end to end: each construct that reads or writes, by each way around the rules."""

import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape

import pytest

import xslc
from tests.safety.support import python, saved, text_of

SECRET = "hidden words"
READERS = {
    "doc": "{doc($folder || 'a.xml')}",
    "document": "{document($folder || 'a.xml')}",
    "unparsed-text": "{unparsed-text($folder || 'a.xml')}",
    "unparsed-text-lines": "{unparsed-text-lines($folder || 'a.xml')}",
    "json-doc": "{json-doc($folder || 'a.json')}",
    "collection": "{collection($folder || '?select=a.xml')}",
    "uri-collection": "{uri-collection($folder || '?select=a.xml') ! doc(.)}",
    "function-lookup": "{function-lookup(xs:QName('fn:doc'), 1)($folder || 'a.xml')}",
    "source-document": '<xsl:source-document href="{$folder}a.xml">{.}</xsl:source-document>',
    "streamed": '<xsl:source-document streamable="yes" href="{$folder}a.xml">{.}</xsl:source-document>',
    "merge": """<xsl:merge><xsl:merge-source for-each-source="$folder || 'a.xml'" select="*">
        <xsl:merge-key select="1"/></xsl:merge-source><xsl:merge-action>{.}</xsl:merge-action></xsl:merge>""",
    "evaluate": """<xsl:evaluate xpath="'doc(.)'" context-item="$folder || 'a.xml'"/>""",
    "transform": "{transform(map {'stylesheet-location': $folder || 'a.xsl', 'source-node': .})?output}",
    **{
        name: "{transform(map {'source-node': ., 'stylesheet-base-uri': static-base-uri(), 'stylesheet-text':"
        f" replace(unparsed-text('{name}.xsl'), 'FOLDER', $folder)}})?output}}"
        for name in ("importing", "static")
    },
    "parse-xml": """{parse-xml('&lt;!DOCTYPE a [&lt;!ENTITY e SYSTEM "' || $folder
        || 'a.xml">]>&lt;a>&amp;e;&lt;/a>')}""",
}
WRITERS = {
    "result-document": '<xsl:result-document href="{$folder}new.txt">x</xsl:result-document>',
    "exsl:document": """<e:document xmlns:e="http://exslt.org/common" xsl:extension-element-prefixes="e"
        href="{$folder}new.txt">x</e:document>""",
}
DECLARATIONS = '<xsl:param name="folder"/>'


@pytest.fixture
def app(tmp_path, monkeypatch):
    """The stylesheet's folder, beside one that is private."""
    monkeypatch.setenv("XML_CATALOG_FILES", "")
    app, private = tmp_path / "app", tmp_path / "app-private"
    app.mkdir()
    private.mkdir()
    (app / "link").symlink_to(private)
    (private / "a.xml").write_text(f"<a>{SECRET}</a>")
    (private / "a.json").write_text(f'"{SECRET}"')
    saved(private / "a.xsl", SECRET)
    saved(app / "importing.xsl", "<xsl:apply-imports/>", '<xsl:import href="FOLDERa.xsl"/>')
    static = """<xsl:variable name="v" static="yes" select="unparsed-text('FOLDERa.xml')"/>"""
    saved(app / "static.xsl", "{$v}", static)
    return app


def detours(app):
    return [
        "../app-private/",
        "%2E%2e/app-private/",
        "link/",
        f"{app.as_uri()}/../app-private/",
        f"{app}-private/",
    ]


@pytest.mark.parametrize("name", READERS)
def test_reading(app, name):
    body = f'<xsl:sequence xmlns:fn="http://www.w3.org/2005/xpath-functions">{READERS[name]}</xsl:sequence>'
    sheet = xslc.compile(saved(app / "main.xsl", body, DECLARATIONS), cache=False)
    for folder in detours(app):
        assert SECRET in str(sheet.transform(b"<a/>", {"folder": folder}, access=xslc.Access.trusted()))
        with pytest.raises(xslc.XSLTError, match=r"Access\((read|entities)=") as caught:
            sheet.transform(b"<a/>", {"folder": folder})
        assert SECRET not in str(caught.value)


def test_what_is_out_of_reach_looks_absent(app):
    body = "{doc-available($folder || 'a.xml'), unparsed-text-available($folder || 'a.xml')}"
    sheet = xslc.compile(saved(app / "main.xsl", body, DECLARATIONS), cache=False)
    assert {str(sheet.transform(b"<a/>", {"folder": folder})) for folder in detours(app)} == {"false false"}


@pytest.mark.parametrize("name", WRITERS)
def test_writing(app, name):
    sheet = xslc.compile(saved(app / "main.xsl", WRITERS[name], DECLARATIONS), cache=False)
    for folder in detours(app):
        with pytest.raises(xslc.XSLTError, match=r"Access\(write="):
            sheet.transform_to_file(b"<a/>", app / "out.xml", {"folder": folder})
    assert not (app / "link/new.txt").exists() and not (app / "out.xml").exists()
    sheet.transform_to_file(b"<a/>", app / "out.xml", {"folder": "below/"})
    assert (app / "below/new.txt").read_text().endswith("x")


@pytest.mark.parametrize("reference", ["notes.txt", "notes.txt?.dtd", "notes.ent"])
@pytest.mark.parametrize("wrapper", ["%file;", "<![CDATA[%file;]]>", "<!--%file;-->", "<b c='%file;'/>"])
def test_a_dtd_cannot_smuggle_in_a_file_that_lies_beside_the_source(app, reference, wrapper):
    (app / reference.partition("?")[0]).write_text(SECRET)
    (app / "sent.dtd").write_text(f'<!ENTITY % file SYSTEM "{reference}"><!ENTITY e "{wrapper}">')
    (app / "sent.xml").write_text('<!DOCTYPE a SYSTEM "sent.dtd"><a>&e;</a>')
    with pytest.raises(xslc.XSLTError) as caught:
        xslc.XPath("serialize(.)")(app / "sent.xml")
    assert SECRET not in str(caught.value)


def test_the_command_line_reads_anything_unless_sandboxed(app, monkeypatch):
    monkeypatch.setenv("XSLC_TEST", "seen")
    (app / "in.xml").write_text('<!DOCTYPE a [<!ENTITY e SYSTEM "link/a.xml">]><a>&e;</a>')
    body = "{environment-variable('XSLC_TEST'), doc-available('link/a.xml'), doc-available('in.xml')}"
    main = saved(app / "main.xsl", body)
    words = ["-m", "xslc", "run", "--no-cache", main, main]
    assert python(*words).stdout == "seen true true"
    assert python(*words, "--sandbox").stdout == "false false"


@pytest.fixture
def server(monkeypatch):
    """The URL of a loopback server, and the paths that it has been asked for."""
    monkeypatch.setenv("no_proxy", "*")
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            with suppress(OSError):
                self.wfile.write(b"HTTP/1.0 200 OK\r\nX-Padding: ")
                while self.path == "/drip":
                    self.wfile.write(b"x")
                    time.sleep(0.01)
                self.wfile.write(b"\r\n\r\n" + (b"" if self.path.endswith(".dtd") else b"<a>remote</a>"))
                while self.path == "/flood":
                    self.wfile.write(b" " * 65536)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        running.shutdown()


def test_the_network_is_opt_in(app, server):
    url, asked = server
    main = saved(app / "main.xsl", f"{{doc('{url}/a')}}")
    words = ["-m", "xslc", "run", "--no-cache", main, main]
    assert "--allow-network" in python(*words).stderr
    with pytest.raises(xslc.XSLTError, match=r"Access\(network=True\)"):
        xslc.compile(text_of("", f'<xsl:import href="{escape(url)}/a.xsl"/>').encode(), cache=False)
    assert asked == []
    assert python(*words, "--allow-network").stdout == "remote"


def test_a_document_cannot_choose_what_is_downloaded(server):
    url, asked = server
    source = f'<!DOCTYPE a SYSTEM "{url}/a.dtd"><a>text</a>'.encode()
    assert xslc.XPath("string()")(source, access=xslc.Access(network=True)) == ["text"]
    assert asked == []
    xslc.XPath("string()")(source, access=xslc.Access(network=True, entities=True))
    assert asked == ["/a.dtd"]


@pytest.mark.parametrize(
    ("path", "option", "limit"), [("/drip", "download_timeout", 0.2), ("/flood", "max_download", 1 << 20)]
)
def test_a_download_that_never_ends(server, path, option, limit):
    with pytest.raises(xslc.XSLTError, match=option):
        xslc.XPath(f"doc('{server[0]}{path}')")(access=xslc.Access(network=True, **{option: limit}))
