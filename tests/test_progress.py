"""The status line of the commands, on a pseudo-terminal. A named pipe holds a run up."""

import os
import re
import signal
import subprocess
import sys

import pytest

from tests.precompiling.support import lay_out, part, sheet

pty = pytest.importorskip("pty")

SCRIPT = """
import sys
from xslc.cli import main, progress
progress.DELAY, progress.INTERVAL = float(sys.argv.pop(1)), 0.01
sys.exit(main.main())
"""
FILES = {
    "a.xsl": sheet("<xsl:message>hi</xsl:message>{name(*)}"),
    "streams.xsl": part('<xsl:mode streamable="yes"/><xsl:output method="text"/>'),
    "a.sch": '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern/></schema>',
    "a.xml": "<a>text</a>",
    "pyproject.toml": '[tool.xslc.modules]\n"a.py" = "a.xsl"',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(lay_out(tmp_path, FILES))
    monkeypatch.setenv("TERM", "xterm")


class Terminal:
    def __init__(self, words, delay=0):
        self.master, slave = pty.openpty()
        command = [sys.executable, "-c", SCRIPT, str(delay), *words.split()]
        self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=slave, stderr=slave)
        os.close(slave)
        self.received = ""

    def read_until(self, is_enough=lambda text: False):
        while not is_enough(self.received):
            try:
                data = os.read(self.master, 4096)
            except OSError:
                data = b""
            if not data:
                return
            self.received += data.decode()

    def finish(self):
        """The exit status, and what is left on the screen."""
        self.read_until()
        os.close(self.master)
        lines, column, saved = [""], 0, 0
        for token in re.findall(r"\x1b[78]|\x1b\[[?\d;]*[a-zA-Z]|.", self.received, re.DOTALL):
            if token == "\n":
                lines.append("")
            elif token == "\x1b7":
                saved = column
            elif token in ("\r", "\x1b8"):
                column = 0 if token == "\r" else saved
            elif token == "\x1b[K":
                lines[-1] = lines[-1][:column]
            elif len(token) == 1:
                lines[-1] = lines[-1][:column] + token + lines[-1][column + 1 :]
                column += 1
        return self.process.wait(), "\n".join(lines)


@pytest.mark.parametrize(
    ("words", "shown", "screen"),
    [
        ("run a.xsl a.xml", ["compiling a.xsl", "transforming a.xml"], "hi\na\n"),
        ("proc streams.xsl a.xml a.xml", ["compiling streams.xsl", "transforming a.xml"], "texttext"),
        ("run streams.xsl a.xml -o out", ["transforming a.xml"], ""),
        ("compile a.xsl -o b.py", ["compiling a.xsl"], ""),
        ("build", ["compiling a.xsl"], "wrote a.py\n"),
        ("check a.xsl", ["checking a.xsl"], ""),
        ("validate a.sch a.xml", ["compiling a.sch", "checking a.xml"], ""),
    ],
)
def test_the_line_is_shown_and_leaves_no_trace(words, shown, screen):
    terminal = Terminal(words)
    assert terminal.finish() == (0, screen)
    assert [each for each in shown if f"xslc: {each} (" in terminal.received] == shown


def test_a_short_command_shows_none():
    terminal = Terminal("run a.xsl a.xml", delay="inf")
    assert (terminal.finish()[0], terminal.received) == (0, "hi\r\na\r\n")


def test_a_result_that_streams_to_the_terminal_has_it_alone():
    terminal = Terminal("run streams.xsl a.xml")
    assert terminal.finish() == (0, "text\n")
    assert "transforming" not in terminal.received


def test_a_pipe_gets_none():
    done = subprocess.run([sys.executable, "-c", SCRIPT, "0", "run", "a.xsl", "a.xml"], capture_output=True)
    assert (done.stdout, done.stderr) == (b"a", b"hi\n")


def waiting():
    os.mkfifo("slow.xml")
    terminal = Terminal("run a.xsl slow.xml")
    terminal.read_until(lambda text: text.count("transforming slow.xml") > 2)
    return terminal


def test_the_line_is_redrawn_while_a_run_waits():
    terminal = waiting()
    with open("slow.xml", "w") as pipe:
        pipe.write("<late/>")
    assert terminal.finish() == (0, "hi\nlate\n")


def test_an_interrupt_erases_it():
    terminal = waiting()
    terminal.process.send_signal(signal.SIGINT)
    assert terminal.finish() == (130, "xslc: interrupted\n")
