import copy
import io
import multiprocessing
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

import xslc
from tests.precompiling.support import LAYERED, XSL, lay_out, python, sheet
from xslc.build import cache
from xslc_runtime.interface import pickling

FILES = LAYERED | {
    "main.xsl": sheet(
        "{$word} {count(document('')//xsl:import)} {doc('codes.xml')} {$s} {6 idiv $n}",
        '<xsl:import href="lib/middle.xsl"/><xsl:param name="n" select="2"/>'
        '<xsl:param name="s" static="yes" select="0"/>',
    ),
    "codes.xml": "<a>code</a>",
}
LOAD = """
import pickle, sys
sheet = pickle.load(open("sheet.pickle", "rb"))
print(sheet.transform(), "xslc.compiler" in sys.modules)
try:
    sheet.transform(params={"n": 0})
except Exception as error:
    print(error.code, error.uri.rpartition("/")[2], error.line)
"""


def again(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("origin", ["compiled", "cached", "module", "another Python"])
def test_a_stylesheet_crosses_to_a_process_that_has_no_files(here, command, monkeypatch, origin):
    folder = lay_out(here / "xsl", FILES)
    if origin == "module":
        command("compile", "xsl/main.xsl", "-o", "xsl/made.py", "--static-param", "s=7")
        python("import made, pickle; pickle.dump(made.STYLESHEET, open('../sheet.pickle', 'wb'))", folder)
    else:
        if origin == "another Python":
            monkeypatch.setattr(pickling, "interpreter", lambda: ("cpython-399", 1))
        for _ in "12":
            cache._memory.clear()
            compiled = xslc.compile("xsl/main.xsl", {"s": 7}, cache=origin == "cached")
        (here / "sheet.pickle").write_bytes(pickle.dumps(compiled))
    shutil.rmtree(folder)
    assert python(LOAD, here).stdout == f"one 1 code 7 3 {origin == 'another Python'}\nFOAR0001 main.xsl 2\n"


def test_a_pickle_keeps_the_access_rules_and_takes_nothing_past_them(here):
    lay_out(here, {"main.xsl": sheet("{doc-available('codes.xml')}"), "codes.xml": "<a/>"})
    assert str(again(xslc.compile("main.xsl", access=xslc.Access(read=False))).transform()) == "false"
    assert str(copy.deepcopy(xslc.compile("main.xsl")).transform()) == "true"


def test_a_pickle_carries_the_dtd_of_a_named_document(here):
    files = {
        "main.xsl": sheet("{doc('list.xml')/*/@kind}"),
        "list.xml": '<!DOCTYPE list SYSTEM "list.dtd"><list/>',
        "list.dtd": '<!ATTLIST list kind CDATA "defaulted">',
    }
    lay_out(here, files)
    stored = pickle.dumps(xslc.compile("main.xsl"))
    for name in files:
        (here / name).unlink()
    assert str(pickle.loads(stored).transform()) == "defaulted"


def test_a_pickle_finds_its_catalog_from_any_folder_and_warns_if_it_is_gone(here, monkeypatch):
    entry = '<uri name="urn:codes" uri="codes.xml"/>'
    files = {
        "catalog.xml": f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>',
        "codes.xml": "<a/>",
        "sub/main.xsl": sheet("{doc-available('urn:codes')}"),
    }
    lay_out(here, files)
    stored = pickle.dumps(xslc.compile("sub/main.xsl", catalogs="catalog.xml"))
    monkeypatch.chdir("sub")
    assert str(pickle.loads(stored).transform()) == "true"
    (here / "catalog.xml").unlink()
    with pytest.warns(UserWarning, match="without its catalog"):
        assert str(pickle.loads(stored).transform()) == "false"


@pytest.mark.parametrize("form", [str.encode, io.StringIO, etree.fromstring])
@pytest.mark.parametrize("cache", [True, False])
def test_another_python_recompiles_a_pickle_whose_packages_had_no_paths(form, cache, monkeypatch):
    def package(name):
        declaration = f'<xsl:variable name="{name}" visibility="public">{name}</xsl:variable>'
        return form(f'<xsl:package name="urn:{name}" version="3.0" {XSL}>{declaration}</xsl:package>')

    main = sheet("{$a}{$b}", '<xsl:use-package name="urn:a"/><xsl:use-package name="urn:b"/>').encode()
    stored = pickle.dumps(xslc.compile(main, packages=[package("a"), package("b")], cache=cache))
    monkeypatch.setattr(pickling, "interpreter", lambda: ("another", 0))
    assert str(pickle.loads(stored).transform()) == "ab"


def test_a_result_pickles_with_its_documents_and_messages():
    body = 'é<xsl:message><b>hi</b></xsl:message><xsl:result-document href="b.txt">b</xsl:result-document>'
    result = again(xslc.compile(sheet(body, '<xsl:output encoding="latin1"/>').encode()).transform())
    assert (bytes(result), str(result.documents["b.txt"])) == (b"\xe9", "b")
    assert [(message, message.xml) for message in result.messages] == [("hi", "<b>hi</b>")]


@pytest.mark.parametrize(
    "body",
    [
        "{1 +}{$none}",
        '<xsl:message terminate="yes"><b>stop</b></xsl:message>',
        "{error(QName('urn:a', 'b'), 'why', (/, 1, true#0, map{1: [/*]}, current-date()))}",
        "{doc('file:///nowhere/a.xml')}",
    ],
)
def test_an_error_pickles(body):
    with pytest.raises(xslc.XSLTError) as caught:
        xslc.compile(sheet(body).encode()).transform(b"<a>text</a>")
    error, copied = caught.value, again(caught.value)
    assert (type(copied), str(copied), copied.code, copied.line) == (type(error), str(error), error.code, 2)
    assert len(getattr(copied, "errors", ())) == len(getattr(error, "errors", ()))


COUNTING = sheet(
    "{$total} {count(key('k', '1'))}",
    '<xsl:variable name="total" select="sum(//b)"/><xsl:key name="k" match="b" use="."/>',
).encode()
SOURCES = [b"<a>" + b"<b>1</b>" * count + b"</a>" for count in range(60)]
EXPECTED = [f"{count} {count}" for count in range(60)]


def test_threads_share_a_stylesheet_and_the_cache():
    with ThreadPoolExecutor(8) as pool:
        assert [*pool.map(lambda source: str(xslc.compile(COUNTING).transform(source)), SOURCES)] == EXPECTED


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()}))
def test_workers_share_a_stylesheet(method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [*map(str, pool.map(xslc.compile(COUNTING).transform, SOURCES))] == EXPECTED
