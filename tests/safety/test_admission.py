"""The limits on a document hold in every encoding, through entities, for HTML and when streaming."""

import gc
import threading
from functools import cache
from io import BytesIO

import pytest
from lxml import etree

import xslc
from tests.safety.support import compiled
from xslc_runtime.input import admission, parsing
from xslc_runtime.input.html_input import parse_html
from xslc_runtime.streaming.parser import ChunkParser

pytestmark = pytest.mark.filterwarnings("ignore:the source is read into memory")

ENCODINGS = ["UTF-8", "UTF-16", "UTF-32", "UTF-7", "ISO-2022-JP", "Shift_JIS", "GB18030", "IBM037"]
# In UTF-16 and in ISO-2022-JP, one of these holds the byte of "<".
WITH_BRACKET_BYTE = "\u683c\u6b21"


@cache
def counter(streamable):
    mode = f'<xsl:mode streamable="{streamable}"/>'
    return compiled("{count(descendant::*)}", mode)


def saved_as(text, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    if encoding == "UTF-7":
        return declaration.encode() + text.encode(encoding).replace(b"<", b"+ADw-")
    return (declaration + text).encode(encoding, "xmlcharrefreplace")


def attributes(count, value=""):
    return "".join(f' a{number}="{value * (number % 50 == 0)}"' for number in range(count))


def prefixes(count):
    return "".join(f' xmlns:p{number}="u"' for number in range(count))


def nested_prefixes(count):
    return "".join(f'<a xmlns:p{number}="u">' for number in range(count)) + "</a>" * count


def attribute_list(count):
    return "<!ATTLIST z " + "".join(f"a{number} ID #IMPLIED " for number in range(count)) + ">"


def entity_levels(count):
    """libxml2 parses the inner entity where it is not deep, and then only copies it."""
    inner, outer = "<a>" * 1500 + "</a>" * 1500, "<a>" * (count - 1501) + "&i;" + "</a>" * (count - 1501)
    return f'<!DOCTYPE r [<!ENTITY i "{inner}"><!ENTITY o "{outer}">]><r>&i;&o;</r>'


def in_entity(content):
    return f"<!DOCTYPE r [<!ENTITY e '{content.replace('<', '&#60;')}'>]><r>&e;</r>"


# For each limit: a document that goes as far as a number, the number allowed, and words of the refusal.
LIMITS = {
    "attributes": (lambda n: f"<r><a{attributes(n, WITH_BRACKET_BYTE)}/></r>", 10_000, "10000 attributes"),
    "attributes in an entity": (lambda n: in_entity(f"<a{attributes(n)}/>"), 10_000, "10000 attributes"),
    "attributes by default": (
        lambda n: f'<!DOCTYPE r [<!ATTLIST a b CDATA "">]><r><a{attributes(n - 1)}/></r>',
        10_000,
        "10000 attributes",
    ),
    "depth through entities": (entity_levels, 2048, "nested more than 2048"),
    "prefixes": (lambda n: f"<r><a{prefixes(n)}/><a{prefixes(n)}/></r>", 500, "500 namespaces"),
    "nested prefixes": (nested_prefixes, 500, "500 namespaces"),
    "prefixes in an entity": (lambda n: in_entity(nested_prefixes(n)), 500, "500 namespaces"),
    "namespace name": (lambda n: f'<r xmlns="{"u" * n}">{"<a/>" * 2000}</r>', 1000, "namespace name"),
    "spaced namespace name": (
        lambda n: f'<r xmlns="{("u é" * n)[:n]}">{"<a/>" * 2000}</r>',
        1000,
        "namespace name",
    ),
    "names in a long namespace": (
        lambda n: f'<r xmlns="{"u" * 10_000}">{"<a/>" * (n - 1)}</r>',
        100,
        "namespace name",
    ),
    "declared attributes": (
        lambda n: f"<!DOCTYPE r [{attribute_list(n)}]><r/>",
        1000,
        "declares more than 1000",
    ),
    "attributes declared in a parameter entity": (
        lambda n: f'<!DOCTYPE r [<!ENTITY % p "&#60;&#x21;{attribute_list(n)[2:]}">%p;]><r/>',
        1000,
        "declares more than 1000",
    ),
}


@pytest.mark.parametrize("streamable", ["no", "yes"])
@pytest.mark.parametrize("limit", LIMITS)
def test_each_limit_is_exact_and_holds_in_every_encoding(limit, streamable):
    document, most, words = LIMITS[limit]
    assert int(str(counter(streamable).transform(saved_as(document(most), "UTF-16")))) > 0
    for encoding in ENCODINGS:
        with pytest.raises(xslc.XSLTError, match=words) as caught:
            counter(streamable).transform(saved_as(document(most + 1), encoding))
        assert caught.value.code == "FODC0002"


@pytest.mark.parametrize("streamable", ["no", "yes"])
def test_depth(streamable):
    assert str(counter(streamable).transform(b"<a>" * 2048 + b"</a>" * 2048)) == "2048"
    with pytest.raises(xslc.XSLTError, match="nested more than 2048"):
        counter(streamable).transform(b"<a>" * 2050 + b"</a>" * 2050)


@pytest.mark.parametrize("streamable", ["no", "yes"])
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("entity_encoding", ["UTF-8", "UTF-16", "UTF-7", "IBM037"])
def test_an_external_entity_is_refused_in_every_encoding(tmp_path, streamable, encoding, entity_encoding):
    (tmp_path / "private.ent").write_bytes(saved_as("<secret/>", entity_encoding))
    upload = saved_as(
        f'<!DOCTYPE r [<!ENTITY e SYSTEM "{tmp_path.as_uri()}/private.ent">]><r>&e;</r>', encoding
    )
    with pytest.raises(xslc.XSLTError, match="external entity is not read"):
        counter(streamable).transform(upload, access=xslc.Access(read=tmp_path))
    allowed = xslc.Access(read=tmp_path, entities=True)
    assert str(counter(streamable).transform(upload, access=allowed)) == "2"


@pytest.mark.parametrize("value", ["", "<", ">"])
def test_crowded_html_is_refused_before_its_tree_is_built(monkeypatch, value):
    def page(count):
        return xslc.Source(f"<p{attributes(count, value)}>".encode(), format="html")

    assert str(counter("no").transform(page(10_000))) == "3"
    targets, parse = [], etree.fromstring
    monkeypatch.setattr(
        etree,
        "fromstring",
        lambda text, parser, **more: targets.append(parser.target) or parse(text, parser, **more),
    )
    with pytest.raises(xslc.XSLTError, match="10000 attributes"):
        counter("no").transform(page(10_001))
    assert targets and None not in targets


@pytest.mark.parametrize("way", ["whole", "streamed", "html"])
@pytest.mark.parametrize("around", ["{}", "<r>{}</r>"])
def test_many_attributes_are_listed_without_a_search_for_each(way, around):
    text = around.format(f"<a{attributes(5000, 'v')}/>").encode()
    if way == "streamed":
        parser = ChunkParser(BytesIO(text).read, None, None, None)
        assert parser.start(None)
        while not parser.is_finished:
            parser.feed()
    root = (
        parser.root if way == "streamed" else (parse_html if way == "html" else parsing.parse_xml)(text, None)
    )
    element = next(root.iter("a"))
    assert type(element).items is not etree._Element.items
    assert element.items() == etree._Element.items(element)


def test_included_parts_keep_the_limits_together(tmp_path):
    include = '<include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/>'
    for outer, part, words in [
        ("<a>" * 1500 + include + "</a>" * 1500, "<a>" * 1500 + "</a>" * 1500, "nested"),
        (
            f"<a{prefixes(300)}>{include}</a>",
            "<a" + "".join(f' xmlns:q{n}="v{n}"' for n in range(300)) + "/>",
            "namespaces",
        ),
    ]:
        (tmp_path / "part.xml").write_text(part)
        (tmp_path / "main.xml").write_text(outer)
        with pytest.raises(xslc.XSLTError, match=words):
            counter("no").transform(xslc.Source(tmp_path / "main.xml", xinclude=True))


def test_an_ordinary_document_is_not_walked(monkeypatch):
    for check in ("check_attributes", "check_depth", "check_namespaces"):
        monkeypatch.setattr(admission, check, None)
    monkeypatch.setattr(parsing, "_parse_unusual", None)
    parsing.Dictionary(None)
    records = "".join(f'<p:a n="{number}">{"some words, " * 200}</p:a>\n' for number in range(200))
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- c --><r xmlns:p="u"{prefixes(100)}>{records}</r>'
    assert len(parsing.parse_xml(text.encode())) == 200


@pytest.mark.parametrize(
    "kind", ["whole", "large", "with a DTD", "streamed", "HTML", "ill-formed", "XInclude", "to a tree"]
)
def test_names_do_not_enter_the_dictionary_that_lxml_keeps(kind):
    parsing.Dictionary(None)
    sheet = compiled('<xsl:copy-of select="."/>', f'<xsl:mode streamable="{int(kind == "streamed")}"/>')
    names = "".join(f"<name-{abs(hash(kind))}-{n}/>" for n in range(20_000 if kind == "large" else 500))
    names += '<include xmlns="http://www.w3.org/2001/XInclude" xpointer="element(/1/1)"/>'
    text = "<!DOCTYPE r>" * (kind == "with a DTD") + f"<r>{names}" + "</r>" * (kind != "ill-formed")
    vars(parsing._idle).clear()
    before = etree.memory_debugger.dict_size()
    try:
        source = xslc.Source(
            text.encode(), format="html" if kind == "HTML" else "xml", xinclude=kind == "XInclude"
        )
        sheet.transform_to_tree(source) if kind == "to a tree" else sheet.transform(source)
    except xslc.XSLTError:
        assert kind == "ill-formed"
    assert etree.memory_debugger.dict_size() < before + 20


def test_the_hosts_own_parse_goes_on_around_a_run_and_within_its_resolver():
    parsing.Dictionary(None)
    host = etree.XMLParser()

    def resolver(uri):
        host.feed(b"<during/></host>")
        trees.append(host.close())
        return b'<!ENTITY e "<a/>">'

    trees = []
    host.feed(b"<host><before/>")
    assert (
        str(counter("no").transform(b'<!DOCTYPE r SYSTEM "urn:r.dtd"><r>&e;</r>', resolver=resolver)) == "2"
    )
    assert [len(list(trees[0].iter(name))) for name in ("before", "during")] == [1, 1]


def test_a_tree_outlives_its_parser_and_its_thread():
    parsing.Dictionary(None)
    trees = []
    thread = threading.Thread(target=lambda: trees.append(parsing.parse_xml(b"<r><only-here/></r>")))
    thread.start()
    thread.join()
    gc.collect()
    assert [element.tag for element in trees[0].iter("only-here")] == ["only-here"]
