"""What a run may read, and how it finds things: folders, catalogs, the resolver, XInclude, the network."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from lxml import etree

from xslc import Access, Source, XSLTError
from xslc_runtime.input.collections import list_collection
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.input.stylesheet_reader import StylesheetReader

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A stylesheet's folder, beside another that a run should not see."""
    monkeypatch.setenv("XML_CATALOG_FILES", "")
    for name, text in {"app/codes.xml": "<a>codes</a>", "app-other/other.xml": "<a>other</a>"}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    return tmp_path


def resources(site, access=None, **more):
    return Resources(access, base_uri=(site / "app/main.xsl").as_uri(), **more)


def read(site, reference, access=None, **more):
    return resources(site, access, **more).document(f"{site.as_uri()}/app/{reference}").string()


def catalog(path, entries):
    path.write_text(f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>')
    return path


def test_the_folders_of_modules_and_of_the_source_are_readable(site):
    assert read(site, "codes.xml") == "codes"
    assert read(site, "../app-other/other.xml", modules=["../app-other/layer.xsl"]) == "other"
    run = resources(site)
    source = run.source(site / "app-other/other.xml")
    assert run.document(source.uri) is source
    assert run.text(source.uri) == "<a>other</a>"


@pytest.mark.parametrize(
    "reference",
    [
        "../app-other/other.xml",
        "%2e%2e/app-other/other.xml",
        "..%2Fapp-other%2Fother.xml",
        "link.xml",
        "../absent",
    ],
)
def test_nothing_else_is(site, reference):
    (site / "app/link.xml").symlink_to(site / "app-other/other.xml")
    uri = f"{site.as_uri()}/app/{reference}"
    within = StylesheetReader(within=resources(site))
    for attempt in (
        resources(site).document,
        resources(site).text,
        lambda uri: list_collection(uri, resources(site), print),
        within.module,
    ):
        with pytest.raises(XSLTError, match=r"not allowed.*Access\(read="):
            attempt(uri)


def test_access_widens_and_narrows(site):
    assert read(site, "../app-other/other.xml", Access(read=site / "app-other")) == "other"
    assert read(site, "../app-other/other.xml", Access.trusted()) == "other"
    with pytest.raises(XSLTError, match="not allowed"):
        read(site, "codes.xml", Access(read=False))
    with pytest.raises(XSLTError, match="max_size"):
        read(site, "codes.xml", Access(max_size=5))


def test_environment(monkeypatch):
    monkeypatch.setenv("XSLC_TEST", "seen")
    assert Resources().environment() == {}
    assert Resources(Access(environment={"A": "b"})).environment() == {"A": "b"}
    assert Resources(Access.trusted()).environment()["XSLC_TEST"] == "seen"


@pytest.mark.parametrize("name", ["part.txt", "part.ent"])
def test_external_entities_need_permission(site, name):
    (site / "app" / name).write_text("part")
    (site / "app/in.xml").write_text(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{name}">]><a>&e;</a>')
    with pytest.raises(XSLTError, match=r"Access\(entities=True\)"):
        read(site, "in.xml")
    assert read(site, "in.xml", Access(entities=True)) == "part"


def test_a_dtd_within_reach_is_read(site):
    (site / "app/a.dtd").write_text('<!ATTLIST a unit CDATA "cm">')
    (site / "app/in.xml").write_text('<!DOCTYPE a SYSTEM "a.dtd"><a/>')
    assert resources(site).source(site / "app/in.xml").elements()[0].get("unit") == "cm"


def test_carried_files_stand_in_for_missing_ones(site):
    carried = {"codes.xml": b"<a>old</a>", "lists/gone.xml": b"<a>packed</a>"}
    assert read(site, "codes.xml", carried=carried) == "codes"
    assert read(site, "lists/gone.xml", carried=carried) == "packed"
    assert Resources(carried={"": b"<a>itself</a>"}).document("").string() == "itself"


def test_what_is_read_is_stable(site):
    run, path = resources(site), site / "app/late.xml"
    with pytest.raises(XSLTError):
        run.document(path.as_uri())
    path.write_text("<a/>")
    with pytest.raises(XSLTError):
        run.document(path.as_uri())
    assert run.document(f"file:{site}/app/%63odes.xml") is run.document((site / "app/codes.xml").as_uri())


def test_resolver(site):
    answers = {
        "db:bytes": b"<a>1</a>",
        "db:tree": etree.XML("<a>2</a>"),
        "db:path": site / "app-other/other.xml",
    }
    run = resources(site, resolver=answers.get)
    assert [run.document(uri).string() for uri in answers] == ["1", "2", "other"]
    assert run.text("db:bytes") == "<a>1</a>"
    with pytest.raises(XSLTError) as caught:
        resources(site, resolver=answers.__getitem__).document("db:none")
    assert isinstance(caught.value.__cause__, KeyError)


def test_catalogs(site, monkeypatch):
    (site / "app-other/a.dtd").write_text('<!ENTITY % m SYSTEM "m.mod">%m;')
    (site / "app-other/m.mod").write_text('<!ENTITY e "mapped">')
    catalog(
        site / "inner.xml", '<rewriteURI uriStartString="http://x.invalid/r/" rewritePrefix="app-other/"/>'
    )
    outer = catalog(
        site / "outer.xml",
        '<group xml:base="app-other/"><public publicId="-//X//A" uri="a.dtd"/></group>'
        '<delegateURI uriStartString="http://x.invalid/" catalog="inner.xml"/>'
        '<nextCatalog catalog="outer.xml"/>',
    )
    monkeypatch.setenv("XML_CATALOG_FILES", str(outer))
    run = resources(site)
    assert run.document("http://x.invalid/r/other.xml").string() == "other"
    assert run.source(b'<!DOCTYPE a PUBLIC "-//X//A" "nowhere.dtd"><a>&e;</a>').string() == "mapped"
    assert (
        StylesheetReader().principal("http://x.invalid/r/other.xml")[1]
        == (site / "app-other/other.xml").as_uri()
    )
    with pytest.raises(XSLTError, match="--allow-network"):
        run.document("http://x.invalid/r/%2e%2e/inner.xml")


def test_xinclude(site):
    (site / "app/parts").mkdir()
    (site / "app/parts/t.txt").write_text("<text>")
    (site / "app/parts/p.xml").write_text(
        f'<p {XI}><q xml:id="n"/><xi:include href="t.txt" parse="text"/></p>'
    )
    (site / "app/in.xml").write_text(
        f'<a {XI}>1<xi:include href="parts/p.xml"/>2<xi:include href="parts/p.xml" xpointer="n"/>'
        '<xi:include href="absent.xml"><xi:fallback>3<xi:include href="codes.xml"'
        ' xpointer="xpointer(/a/text())"/></xi:fallback></xi:include>4</a>'
    )
    assert resources(site).source(site / "app/in.xml").string() == "1234"
    document = resources(site).source(Source(site / "app/in.xml", xinclude=True))
    assert document.string() == "1<text>23codes4"
    assert [node.base_uri() for node in document.elements()[0].elements()] == [
        (site / "app/parts/p.xml").as_uri()
    ] * 2


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [('href="../app-other/other.xml" parse="text"', "not allowed"), ('href="in.xml"', "includes itself")],
)
def test_xinclude_faults(site, attributes, cause):
    (site / "app/in.xml").write_text(f"<a {XI}><xi:include {attributes}/></a>")
    with pytest.raises(XSLTError, match=cause):
        resources(site).source(Source(site / "app/in.xml", xinclude=True))


@pytest.fixture
def server(site, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    done = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/slow":
                done.wait(60)
                return
            target = {
                "/moved": "/a",
                "/file": (site / "app-other/other.xml").as_uri(),
                "/host": f"http://localhost:{self.server.server_port}/a",
            }.get(self.path)
            self.send_response(302 if target else 200 if self.path == "/a" else 404)
            self.send_header("Location" if target else "Content-Type", target or "text/plain; charset=latin1")
            self.end_headers()
            self.wfile.write("café".encode("latin1"))

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{running.server_port}"
        done.set()
        running.shutdown()


def test_the_network(server):
    assert Resources(Access(network=True)).text(server + "/moved") == "café"
    for access, path, cause in [
        (Access.trusted(), "/a", "--allow-network"),
        (Access(network=True), "/absent", "404"),
        (Access(network=True), "/file", "only to http"),
        (Access(network="127.0.0.1"), "/host", r"Access\(network="),
        (Access(network=True, max_download=2), "/a", "max_download"),
        (Access(network=True, download_timeout=0.05), "/slow", "timeout"),
    ]:
        with pytest.raises(XSLTError, match=cause):
            Resources(access).text(server + path)
