"""What the commands say about common slips."""

from pathlib import Path

import pytest

from xslc.cli.main import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.xsl").write_text(
        """<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
        <xsl:param name="p"/><xsl:template match="/" name="main"><xsl:value-of select="$p"/></xsl:template>
        </xsl:stylesheet>"""
    )
    Path("in.xml").write_text("<a>text</a>")
    Path("in.html").write_text("<p>a<br>")
    Path("in.json").write_text('"text"')


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("run s.xsl in.xml -x p=NOK", "-p p=NOK"),
        ("run s.xsl -t main -x p=NOK", "-p p=NOK"),
        ("run s.xsl in.xml -x p=50%", "-p p=50%"),
        ("run in.xml s.xsl", "comes first, as in: s.xsl in.xml"),
        ("proc in.xml s.xsl", "comes first, as in: s.xsl in.xml"),
        ("run s.xsl in.html", "use --html"),
        ("run s.xsl in.json", "use --json"),
    ],
)
def test_a_slip_gets_a_hint(command, hint, capsys):
    main(command.split())
    assert hint in capsys.readouterr().err


def test_a_name_that_selects_something_gets_none(capsys):
    assert main(["run", "s.xsl", "in.xml", "-x", "p=a"]) == 0
    assert capsys.readouterr().err == ""
