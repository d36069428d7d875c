from pathlib import Path

import pytest

from xslc.cli.main import main

# It takes one line, so the first line of a body is line 2.
HEAD = (
    '<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:f="urn:f"'
    ' xmlns:xs="http://www.w3.org/2001/XMLSchema" expand-text="yes" exclude-result-prefixes="#all">\n'
)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a stylesheet with this body, and a source, into the working folder."""
    monkeypatch.chdir(tmp_path)

    def write(body, source="<a/>", name="s.xsl"):
        Path(name).write_text(HEAD + body.lstrip("\n") + "\n</xsl:stylesheet>", encoding="utf-8")
        Path("in.xml").write_text(source, encoding="utf-8")

    return write


@pytest.fixture
def command(capfd):
    def command(*words, status=0):
        found = main(words)
        printed = capfd.readouterr()
        assert found == status, printed.err
        return printed

    return command
