"""A long document is read in chunks, and nothing but time and memory shows it."""

import pytest

import xslc
from tests.native.chunks import compare_chunked
from tests.safety.support import compiled
from xslc_runtime.input import chunked, run_resources

FILLER = "<f>text</f>\n" * 12_000
REPORT = "{count(//node())} {count(//@*)} {//z/@*/concat('[', ., ']')} {id('i')/name()} {//z}"


@pytest.fixture
def outcomes(monkeypatch):
    """For each document that is tried in chunks, whether it was read so."""
    found, read = [], chunked.read_in_chunks
    monkeypatch.setattr(chunked, "read_in_chunks", lambda *given: found.append(read(*given)) or found[-1])
    return lambda: [each is not None for each in found]


def outcome(sheet, source, **options):
    try:
        return str(sheet.transform(source, **options))
    except xslc.XSLTError as error:
        return error.code, error.message, error.uri, error.line


def test_chunks_may_end_anywhere():
    assert sum(map(compare_chunked, range(100))) > 25


def attributes(name, count):
    return " ".join(f'{name}{number}="urn:{number}"' for number in range(count))


_ORDINARY = {
    "plain": "<z a='1'>é</z>",
    "equal IDs": "<z xml:id='i'/><y xml:id='i'/>",
    "ID that is no name": "<z xml:id='1'/>",
    "long text": f"<z>{'é' * 400_000}</z>",
    "many comments": "<!--c--><?p?>" * 50_000,
    "deepest": "<z>" * 2047 + "</z>" * 2047,
}
_UNUSUAL = {
    "spaced ID": "<z xml:id=' i '/>",
    "many attributes": f"<z {attributes('a', 1001)}/>",
    "too many attributes": f"<z {attributes('a', 10_001)}/>",
    "too many prefixes": f"<z {attributes('xmlns:a', 501)}/>",
    "long namespace": f"<z xmlns:a='urn:{'n' * 2000}'/>",
    "odd namespace": "<z xmlns:a='a b'/>",
    "too deep": "<z>" * 2049 + "</z>" * 2049,
    "unbound prefix": "<a:z/>",
    "unknown entity": "&nbsp;",
    "unclosed": "<z>",
    "two roots": "</r><r>",
    "bad byte": "\udce9",
}


@pytest.mark.parametrize("name", [*_ORDINARY, *_UNUSUAL])
def test_results_and_errors_are_those_of_the_whole_parse(name, tmp_path, monkeypatch, outcomes):
    path = tmp_path / "long.xml"
    path.write_bytes(f"<r>{FILLER}{(_ORDINARY | _UNUSUAL)[name]}</r>".encode(errors="surrogateescape"))
    sheet = compiled(REPORT)
    found = outcome(sheet, path)
    monkeypatch.setattr(run_resources, "LONG_DOCUMENT", 1 << 40)
    assert found == outcome(sheet, path)
    assert outcomes() == [name in _ORDINARY]


def test_bytes_and_other_documents_too(tmp_path, outcomes):
    path = tmp_path / "long.xml"
    path.write_text(f"<r>{FILLER}</r>")
    sheet = compiled("{count(/r/f), count(doc($u)/r/f), doc($u) is doc($u)}", '<xsl:param name="u"/>')
    found = outcome(sheet, path.read_bytes(), params={"u": path.as_uri()}, access=xslc.Access.trusted())
    assert (found, outcomes()) == ("12000 12000 true", [True, True])


def test_the_source_is_the_document_at_its_uri(tmp_path, outcomes):
    path = tmp_path / "long.xml"
    path.write_text(f"<r>{FILLER}</r>")
    assert (outcome(compiled("{doc(document-uri(.)) is .}"), path), outcomes()) == ("true", [True])


@pytest.mark.parametrize("as_file", [False, True])
def test_lines_past_the_last_that_libxml2_counts(as_file, tmp_path):
    path = tmp_path / "long.xml"
    path.write_text(f"<?xml version='1.0'?>\n<r>{FILLER * 6}<z/></r>")
    document = run_resources.Resources().source(path if as_file else path.read_bytes())
    root = document.first("r")
    assert [node.line() for node in (root, root.named("f")[9], root.first("z"))] == [2, 11, 72_002]


def test_a_file_that_has_grown_is_not_read_past_its_size(tmp_path):
    path = tmp_path / "long.xml"
    path.write_text(f"<r>{FILLER}</r>")
    assert chunked.read_in_chunks(path, len(FILLER), None, None, ()) is None
