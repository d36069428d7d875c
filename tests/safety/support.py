"""Small stylesheets, and processes for what could crash or must start clean."""

import subprocess
import sys
from pathlib import Path

import pytest

import xslc

ROOT = Path(__file__).parents[2]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits, devices or signals")

ENDLESS = """<xsl:template name="spin"><xsl:param name="n" select="0"/>
  <xsl:call-template name="spin"><xsl:with-param name="n" select="$n + 1"/></xsl:call-template>
</xsl:template>"""
SPIN = '<xsl:call-template name="spin"/>'
ENDLESS_MATCH = {"text": "a" * 301 + "b", "pattern": r"^(a*)(a*)(a*)(a*)(a*)(a*)\1\2\3\4\5\6b"}


def text_of(body, declarations=""):
    return f"""<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
      xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f" exclude-result-prefixes="#all"
      expand-text="yes"><xsl:output omit-xml-declaration="yes"/>{declarations}
      <xsl:template match="/">{body}</xsl:template></xsl:stylesheet>"""


def compiled(body, declarations=""):
    return xslc.compile(text_of(body, declarations).encode(), cache=False)


def saved(path, body, declarations=""):
    path.write_text(text_of(body, declarations), encoding="utf-8")
    return path


def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": ROOT, **options}
    return subprocess.run([sys.executable, *map(str, arguments)], encoding="utf-8", timeout=300, **options)


def script_output(script, **options):
    """The lines that a script prints, which has this module's names and xslc to hand."""
    done = python("-c", f"import xslc\nfrom tests.safety.support import *\n{script}", **options)
    assert (done.returncode, done.stderr) == (0, ""), (done.returncode, done.stderr)
    return done.stdout.splitlines()
