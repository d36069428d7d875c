"""The README and the pages under docs/: their examples run and print what they show, and their links hold.

A page's `sh` and `python` blocks run in order, in one empty folder. What a block prints is shown in a `text`
block right below it, or in comments: on a Python line that prints, or on the last line of a shell block.
"""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import xslc
from xslc.cli.commands import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Its commands measure xslc, and take minutes.
NOT_RUN = ("performance.md",)
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
SHOWN_IN_COMMENTS = {"python": re.compile(r"print\(.*\)  # (.*)"), "sh": re.compile(r"  # (.*)\n\Z")}


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.DOTALL | re.MULTILINE)


def examples_of(page):
    # The README's first commands make an environment, and run these very tests.
    return [example for example in EXAMPLE.findall(text_of(page)) if "pip install" not in example[1]]


def printed(language, code, folder):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("COV")}
    environment["PATH"] = os.path.dirname(sys.executable) + os.pathsep + environment["PATH"]
    if language == "python":
        (folder / "example.py").write_text(code, encoding="utf-8")
    done = subprocess.run(
        ["sh", "-ec", code] if language == "sh" else [sys.executable, "example.py"],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"{code}\n{done.stdout}"
    return done.stdout.rstrip()


@pytest.mark.skipif(os.name != "posix", reason="the pages are written for a POSIX shell")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.name not in NOT_RUN and examples_of(page)], ids=lambda p: p.name
)
def test_the_examples_print_what_the_page_shows(page, tmp_path):
    for language, code, block in examples_of(page):
        shown = block.rstrip() or "\n".join(SHOWN_IN_COMMENTS[language].findall(code))
        found = printed(language, code, tmp_path)
        if shown:
            assert found == shown, code


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text_of(PAGES[0])] == []


def test_the_reference_names_every_export_and_command():
    usage = text_of(ROOT / "docs" / "usage.md")
    assert set(re.findall(r"\bxslc\.(\w+)", usage)) == set(xslc.__all__)
    assert set(re.findall(r"^\| `xslc (\w+)", usage, re.MULTILINE)) == set(COMMANDS)


@pytest.mark.parametrize("name", xslc.__all__)
def test_an_export_has_a_docstring(name):
    assert getattr(xslc, name).__doc__


@pytest.mark.parametrize("exported", [xslc.Stylesheet, xslc.Result, xslc.NodeItem, xslc.Message, xslc.XPath])
def test_no_method_is_public_by_accident(exported):
    usage = text_of(ROOT / "docs" / "usage.md")
    for name, member in vars(exported).items():
        if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, property)):
            assert member.__doc__, name
            assert re.search(rf"[`.]{name}\b", usage), name
