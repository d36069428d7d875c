"""The harness tells real differences from those that XSLT allows, and counts what it skips."""

import fnmatch
import shutil

import pytest

from tests.codebases import __main__ as command
from tests.codebases import catalog, known_differences
from tests.codebases.comparison import VERDICTS, differences
from tests.codebases.jobs import Job, Step

needs_xsltproc = pytest.mark.skipif(not shutil.which("xsltproc"), reason="xsltproc is not installed")


def agree(expected, actual, masks=()):
    return not list(differences({"result": expected.encode()}, {"result": actual.encode()}, masks))


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ('<a x="1" y="2"/>', "<a y='2'\n x='1'></a>"),
        ('<a id="d1e5" to="d1e5"><b id="d1e9"/></a>', '<a to="id1" id="id1"><b id="id2"/></a>'),
        ("see idm45 and idp7", "see id1 and id2"),
        ('<a href="file:/x"/>', '<a href="file:///x"/>'),
    ],
)
def test_what_a_processor_may_choose_is_no_difference(expected, actual):
    assert agree(expected, actual)


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ("<a><b/></a>", "<a> <b/></a>"),
        ("<a/>", '<a xmlns:unused="urn:u"/>'),
        ('<p:a xmlns:p="urn:u"/>', '<q:a xmlns:q="urn:u"/>'),
        ("<!DOCTYPE a><a/>", "<a/>"),
        ("<a/><!--c-->", "<a/>"),
        ("d1e5 d1e5", "id1 id2"),
    ],
)
def test_all_else_is_a_difference(expected, actual):
    assert not agree(expected, actual)


def test_a_mask_hides_only_what_it_matches():
    assert agree("at 10:15 a", "at 11:30 a", [r"\d\d:\d\d"])
    assert not agree("at 10:15 a", "at 11:30 b", [r"\d\d:\d\d"])


def test_a_missing_file_is_a_difference():
    assert list(differences({"a": b"", "b": b""}, {"a": b""})) == ["only the referee writes b"]


def test_each_verdict_is_a_difference_of_its_own():
    expected, actual = {VERDICTS: b"a: passed\nb: passed\nc: passed"}, {VERDICTS: b"a: failed\nb: passed"}
    assert len(list(differences(expected, actual))) == 2


def test_each_known_difference_names_a_job():
    names = [job.name for job in catalog.JOBS]
    assert all(fnmatch.filter(names, each.label.partition(":")[0]) for each in known_differences.read())


@needs_xsltproc
def test_a_run_counts_agreements_differences_and_skips(tmp_path, monkeypatch, capsys):
    root = tmp_path / catalog.CHECKOUTS["web"]
    root.mkdir()
    (root / "main.xsl").write_text(
        """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
        <xsl:template match="same"><o/></xsl:template>
        <xsl:template match="vendor">
          <o><xsl:value-of select="system-property('xsl:vendor')"/></o>
        </xsl:template>
        </xsl:stylesheet>"""
    )
    for name, content in {"a": "<same/>", "b": "<vendor/>", "c": "<broken>"}.items():
        (root / f"{name}.xml").write_text(content)
    job = Job("trial", ("web",), "xsltproc", ("{root}/*.xml",), (Step("{root}/main.xsl"),))
    monkeypatch.setattr(command, "JOBS", [job, Job("absent", ("tei",), "xsltproc", (), ())])
    arguments = [str(tmp_path), "--cache", str(tmp_path / "cache")]
    assert command.main(arguments) == 1
    report = capsys.readouterr().out
    assert "trial:b.xml: in result" in report
    assert "1 skipped because the referee fails, 1 agree, 1 DIFFER; 1 jobs skipped" in report

    known = [known_differences.KnownDifference("trial:b.xml", "<o>libxslt", "the vendor")]
    monkeypatch.setattr(known_differences, "read", lambda: known)
    monkeypatch.setattr(command.REFEREES["xsltproc"], "execute", None)
    assert command.main(arguments) == 0
    assert "1 agree, 1 differ as documented" in capsys.readouterr().out


@needs_xsltproc
@pytest.mark.skipif(not catalog.FOLDERS["yelp"].is_dir(), reason="yelp-xsl is not installed")
def test_mallard_pages(tmp_path, capsys):
    assert command.main(["--jobs", "yelp-html", "--cache", str(tmp_path)]) == 0
    assert "In all: 3 agree" in capsys.readouterr().out
