import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'


def sheet(body, declarations=""):
    """A stylesheet whose result is text."""
    return (
        f'<xsl:stylesheet version="3.0" {XSL} expand-text="yes">{declarations}<xsl:output method="text"/>\n'
        f'<xsl:template match="/" name="xsl:initial-template">{body}</xsl:template></xsl:stylesheet>'
    )


def part(declarations):
    return f'<xsl:stylesheet version="3.0" {XSL}>{declarations}</xsl:stylesheet>'


def variable(name, text):
    return f'<xsl:variable name="{name}" select="\'{text}\'"/>'


LAYERED = {
    "main.xsl": sheet("{$word}", '<xsl:import href="lib/middle.xsl"/>'),
    "lib/middle.xsl": part('<xsl:include href="deep.xsl"/>'),
    "lib/deep.xsl": part(variable("word", "one")),
}


def lay_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def edit_unnoticeably(path, old, new):
    """The size and the time stamp stay."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size


def python(script, folder, fails=False, **environment):
    command = [sys.executable, *(["-c", script] if isinstance(script, str) else script)]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
    assert bool(done.returncode) == fails, done.stdout + done.stderr
    return done
