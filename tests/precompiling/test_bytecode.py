"""`xslc compile` and `xslc build` leave bytecode that Python takes, and only for the module as it is."""

import shutil
import sys
from importlib.util import cache_from_source
from pathlib import Path

import pytest

from tests.precompiling.support import edit_unnoticeably, lay_out, python, sheet

PROJECT = {"a.xsl": sheet("one"), "pyproject.toml": '[tool.xslc.modules]\n"a.py" = "a.xsl"'}
BYTECODE = Path(cache_from_source("a.py"))
SCRIPT = """
import sys
compiled = []
sys.addaudithook(lambda event, given: event == "compile" and compiled.append(str(given[1])))
import a
print(a.transform(), "from source" if a.__file__ in compiled else "from bytecode")
"""


@pytest.fixture(autouse=True)
def project(here, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    lay_out(here, PROJECT)


def imported(folder):
    return python(SCRIPT, folder, PYTHONDONTWRITEBYTECODE="1").stdout.strip()


@pytest.mark.parametrize("words", ["compile a.xsl -o a.py", "compile .", "build"])
def test_a_copy_of_the_folder_needs_no_compiling(here, command, words):
    command(*words.split())
    copy = shutil.copytree(here, here.parent / "copy", copy_function=shutil.copyfile)
    assert imported(copy) == "one from bytecode"
    assert str(here).encode() not in BYTECODE.read_bytes()


def test_bytecode_is_not_taken_for_a_changed_module(here, command):
    command("build")
    quote = "'" if "'one'" in (here / "a.py").read_text() else '"'
    edit_unnoticeably(here / "a.py", f"{quote}one{quote}", f"{quote}two{quote}")
    assert imported(here) == "two from source"


def test_build_adds_what_a_checkout_lacks_and_check_adds_nothing(here, command):
    command("build")
    shutil.rmtree(BYTECODE.parent)
    command("build", "--check")
    assert not BYTECODE.parent.exists()
    assert command("build") == ""
    written = BYTECODE.stat().st_ino
    command("build")
    assert (BYTECODE.stat().st_ino, imported(here)) == (written, "one from bytecode")


def test_a_folder_that_cannot_be_written_is_no_error(here, command):
    (here / "__pycache__").write_text("a file")
    command("build")
    assert imported(here) == "one from source"


def test_a_file_that_is_no_module_gets_none(here, command):
    command("compile", "a.xsl", "-o", "a.txt")
    assert not BYTECODE.parent.exists()
