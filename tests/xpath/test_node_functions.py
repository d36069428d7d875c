"""Functions on nodes, IDs, unparsed entities, copies and QNames, called directly."""

from types import SimpleNamespace

import pytest
from lxml import etree

from xslc_runtime.library.functions import copies, identifiers, nodes, qnames
from xslc_runtime.library.functions.deep_equal import deep_equal
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.source import wrap_document

TEXT = """<!DOCTYPE p:r [
<!-- <!ATTLIST b k ID #IMPLIED> -->
<!ATTLIST a k ID #IMPLIED to IDREFS #IMPLIED>
<!NOTATION gif SYSTEM "gif">
<!ENTITY logo PUBLIC "-//Logo" "logo.gif" NDATA gif>
]><p:r xmlns:p="urn:p" xml:lang="en-GB"><a k="x" to="y x"/><b k="z">t<!--c--></b>\
<a xml:id="y" xml:base="sub/" p:n="1"><c/></a></p:r>"""


@pytest.fixture
def run():
    return SimpleNamespace(memo={}, linkage=SimpleNamespace(streams=False, has_accumulators=True))


@pytest.fixture
def document():
    return wrap_document(etree.fromstring(TEXT), "file:///d/doc.xml")


def test_ids_come_from_the_dtd_and_xml_id(run, document):
    first, _, last = document.elements()[0].elements()
    assert list(identifiers.elements_by_id(run, ["y z", " x y"], document)) == [first, last]
    assert list(identifiers.idref(run, ["x", "y"], document)) == [first.attribute("to")]
    with pytest.raises(DynamicError, match="FODC0001"):
        identifiers.elements_by_id(run, ["y"], copies.copy_of(run, [last])[0])


def test_unparsed_entities_survive_copying(run, document):
    for node in (document, *copies.copy_of(run, [document]), *copies.snapshot(run, document.elements())):
        assert identifiers.unparsed_entity_uri(run, "logo", node) == "file:///d/logo.gif"
        assert identifiers.unparsed_entity_public_id(run, "logo", node) == "-//Logo"
        assert identifiers.unparsed_entity_uri(run, "none", node) == ""


def test_external_subset(run, tmp_path):
    subset = '<!ELEMENT r ANY><!ATTLIST r k ID #IMPLIED><!ENTITY e PUBLIC "pub" "e.gif" NDATA gif>'
    (tmp_path / "r.dtd").write_text(subset)
    path = tmp_path / "r.xml"
    path.write_text('<!DOCTYPE r SYSTEM "r.dtd"><r k="x"/>')
    document = wrap_document(etree.parse(path, etree.XMLParser(load_dtd=True)), path.as_uri())
    run.resources = SimpleNamespace(text=lambda uri, encoding: {(tmp_path / "r.dtd").as_uri(): subset}[uri])
    assert list(identifiers.elements_by_id(run, ["x"], document)) == list(document.elements())
    assert identifiers.unparsed_entity_uri(run, "e", document) == (tmp_path / "e.gif").as_uri()
    assert identifiers.unparsed_entity_public_id(run, "e", document) == "pub"


def test_paths(run, document):
    _, middle, last = document.elements()[0].elements()
    assert [
        nodes.path(run, node) for node in (document, middle.children()[1], last.attribute("{urn:p}n"))
    ] == [
        "/",
        "/Q{urn:p}r[1]/Q{}b[1]/comment()[1]",
        "/Q{urn:p}r[1]/Q{}a[2]/@Q{urn:p}n",
    ]


def test_a_snapshot_keeps_ancestors_but_no_siblings(run, document):
    last = document.elements()[0].elements()[2]
    for node in (*document.descendants(), *last.attributes(), *last.namespace_nodes()):
        (copy,) = copies.snapshot(run, [node])
        assert copy is not node and deep_equal([copy], [node])
        assert (copy.base_uri(), copy.namespaces()) == (node.base_uri(), node.namespaces())
        assert copy.root().kind == "document" and len(copy.parent.children()) <= 1
        assert nodes.lang("EN", copy) and not nodes.lang("e", copy)
    (copy,) = copies.copy_of(run, [last])
    assert copy.parent is None and copy.base_uri() == "file:///d/sub/"
    assert copies.original_of(run, copy.children()[0]) is last.children()[0]
    assert copies.snapshot(run, copy.children())[0].root().name == "a"


def test_innermost_and_outermost(document):
    _, first, middle, last, inner = document.descendants("*")
    assert list(nodes.innermost([inner, last, first, first])) == [first, inner]
    assert list(nodes.outermost([inner, last, middle])) == [middle, last]


def test_qnames(document):
    root = document.elements()[0]
    assert qnames.resolve_qname("p:a", root) == qnames.qname("urn:p", "a")
    assert qnames.in_scope_prefixes(root) == ["p", "xml"]
    with pytest.raises(DynamicError, match="FONS0004"):
        qnames.resolve_qname("q:a", root)
    with pytest.raises(DynamicError, match="FOCA0002"):
        qnames.qname("", "p:a")
