"""SIGTERM makes the command clean up as Ctrl-C does. The library leaves the signal to its host."""

import signal
import subprocess
import sys

import pytest

from xslc.cli.main import main

STYLESHEET = """
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:mode streamable="yes" on-no-match="shallow-copy"/>
  <xsl:template match="mark"><xsl:message>begun</xsl:message></xsl:template>
</xsl:stylesheet>"""
RECORDS = "<record>some text</record>" * 10_000

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")


@pytest.mark.parametrize("is_ignored", [False, True])
def test_a_terminated_run_leaves_the_folder_as_it_was(tmp_path, is_ignored):
    (tmp_path / "s.xsl").write_text(STYLESHEET)
    (out := tmp_path / "out").mkdir()
    (out / "r.xml").write_text("old")
    with subprocess.Popen(
        [sys.executable, "-m", "xslc", "run", "--no-cache", tmp_path / "s.xsl", "-", "-o", out / "r.xml"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGTERM, signal.SIG_IGN if is_ignored else signal.SIG_DFL),
    ) as process:
        try:
            process.stdin.write(f"<all>{RECORDS}<mark/>{RECORDS}")
            process.stdin.flush()
            assert process.stderr.readline() == "begun\n"
            assert any(out.glob(".xslc-*.tmp"))
            process.terminate()
            if is_ignored:
                process.stdin.write("</all>")
                process.stdin.close()
            assert process.wait(60) == (0 if is_ignored else -signal.SIGTERM)
            assert process.stderr.read() == ""
        finally:
            process.kill()
    assert [each.name for each in out.iterdir()] == ["r.xml"]
    assert ((out / "r.xml").read_text() == "old") != is_ignored


def test_a_host_keeps_its_handlers(tmp_path, monkeypatch):
    (tmp_path / "s.xsl").write_text(STYLESHEET)
    (tmp_path / "in.xml").write_text("<all/>")
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("_signal.signal", lambda *_: pytest.fail("a handler was set"))
        assert main(["run", "--no-cache", "s.xsl", "in.xml", "-o", "r.xml"]) == 0
