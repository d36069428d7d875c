"""Redirects, and the charset that a server gives."""

import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import xslc
from tests.safety.support import text_of

ACCESS = xslc.Access(network=["127.0.0.1"], entities=True)


@pytest.fixture
def server(monkeypatch):
    """It has `url`, the paths `asked` for, and `answers`: by path, all that follows the protocol's name."""
    monkeypatch.setenv("no_proxy", "*")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.asked.append(self.path)
            self.wfile.write(b"HTTP/1.0 " + running.answers.get(self.path, b"200 OK\r\n\r\n<r/>"))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.url, running.asked, running.answers = f"http://127.0.0.1:{running.server_port}", [], {}
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


def served(server, path, charset, content):
    server.answers[path] = f"200 OK\r\nContent-Type: text/xml; charset={charset}\r\n\r\n".encode() + content
    return server.url + path


def value(expression, source=None, **variables):
    return xslc.XPath(expression)(source, variables, access=ACCESS)[0]


@pytest.mark.parametrize(
    "header",
    [
        "Location: /é".encode(),
        b"Location: /\xe9",
        b"Location: a b|{c}?d=%C3%A9#e",
        b"Location: ../..",
        b"URI: /a",
    ],
)
def test_a_redirect_leads_where_urllib_goes(server, header):
    server.answers["/folder/start"] = b"302 Found\r\n" + header + b"\r\n\r\n"
    urllib.request.urlopen(server.url + "/folder/start").close()
    assert value("name(doc($url)/*)", url=server.url + "/folder/start") == "r"
    assert server.asked[2:] == server.asked[:2]


def test_ten_redirects_are_followed_and_no_more(server):
    for number in range(11):
        server.answers[f"/{number}"] = b"301 Moved\r\nLocation: /%d\r\n\r\n" % (number + 1)
    assert (
        value("(doc-available($url || '/1'), doc-available($url || '/0')) => string-join()", url=server.url)
        == "truefalse"
    )


@pytest.mark.parametrize(
    ("charset", "content"),
    [
        ("koi8-r", "<a>да</a>".encode("koi8-r")),
        ("koi8-r", '<?xml version="1.0" encoding="latin1"?><a>да</a>'.encode("koi8-r")),
        ("utf-8", '<?xml version="1.0" encoding="latin1"?><a>да</a>'.encode()),
        ("koi8-r", "<a>да</a>".encode("utf-16")),
        ("binary", '<?xml version="1.0" encoding="koi8-r"?><a>да</a>'.encode("koi8-r")),
    ],
)
def test_xml_is_read_by_its_mark_then_its_charset_then_its_declaration(server, charset, content):
    url = served(server, "/a.xml", charset, content)
    included = f'<r><include xmlns="http://www.w3.org/2001/XInclude" href="{url}"/></r>'
    as_entity = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{url}">]><r>&e;</r>'
    sources = [url, xslc.Source(included.encode(), xinclude=True), as_entity.encode()]
    assert {value("string(doc($url))", url=url), *(value("string()", each) for each in sources)} == {"да"}


def test_modules_html_json_and_text_obey_the_charset(server):
    module = served(server, "/a.xsl", "koi8-r", text_of("да").encode("koi8-r"))
    assert str(xslc.compile(module, access=ACCESS, cache=False).transform(b"<a/>")) == "да"
    for format, text in {"html": "<meta charset=latin1><p>да", "json": '"да"', "text": "да"}.items():
        url = served(server, "/" + format, "koi8-r", text.encode("koi8-r"))
        assert value("string()", xslc.Source(url, format=format)) == "да"
