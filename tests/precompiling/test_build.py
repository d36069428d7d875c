import os
import runpy
import shutil
import subprocess
import sys

import pytest

from tests.precompiling.support import LAYERED, edit_unnoticeably, lay_out, part, python, sheet

PROJECT = {
    **{f"xsl/{name}": text for name, text in LAYERED.items()},
    "xsl/flag.xsl": sheet("{$on} {doc('codes.xml')}", '<xsl:param name="on" static="yes" select="0"/>'),
    "xsl/codes.xml": "<a>old</a>",
    "pyproject.toml": """
[tool.xslc.modules]
"app/main.py" = "xsl/main.xsl"
"app/flag.py" = { stylesheet = "xsl/flag.xsl", static-params = { on = true } }
""",
}


def run(module):
    return str(runpy.run_path(module)["transform"]())


def test_only_what_changed_is_compiled(here, command, compilations):
    lay_out(here, PROJECT)
    assert command("build") == "wrote app/main.py\nwrote app/flag.py\n"
    shutil.copytree(here, here.parent / "checkout")
    assert command("build") == command("build", "--check", here.parent / "checkout/xsl") == ""
    assert len(compilations) == 2
    edit_unnoticeably(here / "xsl/lib/deep.xsl", "one", "two")
    assert command("build") == "wrote app/main.py\n"
    assert (run("app/main.py"), run("app/flag.py"), len(compilations)) == ("two", "true old", 3)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("xsl/codes.xml", "old", "new"),
        ("pyproject.toml", "true", '"true"'),
        ("app/flag.py", "def ", "def  "),
        ("app/flag.py", "\nRECIPE = {", "\nRECIPE = {{"),
    ],
)
def test_check_fails_on_a_stale_module_and_writes_nothing(here, command, file, old, new):
    lay_out(here, PROJECT)
    assert "app/main.py: missing" in command("build", "--check", status=1)
    command("build")
    lay_out(here, {file: (here / file).read_text().replace(old, new)})
    for _ in "12":
        assert command("build", "--check", status=1) == "app/flag.py: stale; run xslc build\n"
    command("build")
    command("build", "--check")


def test_a_file_that_appears_makes_a_module_stale(here, command):
    lay_out(here, PROJECT | {"xsl/main.xsl": sheet("<a xsl:use-when=\"doc-available('new.xml')\">new</a>")})
    command("build")
    lay_out(here, {"xsl/new.xml": "<a/>"})
    assert (command("build"), run("app/main.py")) == ("wrote app/main.py\n", "new")


def test_a_faulty_stylesheet_loses_no_module_and_stops_no_other(here, command):
    lay_out(here, PROJECT)
    command("build")
    lay_out(here, {"xsl/main.xsl": sheet("{1 +}"), "xsl/codes.xml": "<a>new</a>"})
    assert "xsl/main.xsl:2: XPST0003" in command("build", status=1)
    assert (run("app/main.py"), run("app/flag.py")) == ("one", "true new")


def test_a_file_that_xslc_did_not_write_is_kept(here, command):
    lay_out(here, PROJECT | {"app/main.py": "mine = 1"})
    assert "did not write" in command("build", status=1)
    assert (here / "app/main.py").read_text() == "mine = 1"
    with pytest.raises(SystemExit):
        command("compile", "xsl/main.xsl", "-o", "xsl/lib/deep.xsl")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[project]", "nothing to build"),
        ("[tool.xslc]\nmodules = ", "not valid TOML"),
        (
            "[tool.xslc]\nmodule = {}",
            'pyproject.toml:2: XSLC0002: [tool.xslc] has no "module"; did you mean modules',
        ),
        ("[tool.xslc]\npackages = [1]", "a list of paths"),
        ('[tool.xslc.modules]\na.py = "xsl/main.xsl"', "goes in quotes"),
        ('[tool.xslc.modules]\n\n"a.py" = "none.xsl"', "pyproject.toml:3: XSLC0002: there is no file"),
        ('[tool.xslc.modules]\na = "xsl/main.xsl"', "must end in .py"),
        ('[tool.xslc.modules]\n"a.py" = "xsl"', "goes to a folder"),
    ],
)
def test_a_faulty_project_is_explained(here, command, text, expected):
    lay_out(here, PROJECT | {"pyproject.toml": text})
    assert expected in command("build", status=1)


def test_a_folder_gives_a_module_for_each_stylesheet_that_stands_alone(here, command):
    files = {
        "xsl/my-report.xslt": sheet(
            "{$b}", '<xsl:include href="in/part.xsl"/><xsl:param name="a" select="1"/>'
        ),
        "xsl/in/part.xsl": part('<xsl:variable name="b" select="$a"/>'),
        "xsl/in/import.xsl": sheet("2"),
    }
    lay_out(here, files)
    assert command("compile", "xsl", "-o", "out") == "wrote out/my_report.py\nwrote out/in/import_.py\n"
    assert (run("out/my_report.py"), run("out/in/import_.py")) == ("1", "2")
    lay_out(here, {"xsl/bad.xsl": sheet("{$none}")})
    assert "bad.xsl:2: XPST0008" in command("compile", "xsl", status=1)
    lay_out(here, {"xsl/my_report.xsl": sheet("")})
    assert "would both become" in command("compile", "xsl", status=1)


def test_a_rebuilt_module_is_not_hidden_by_its_old_bytecode(here, command):
    lay_out(here, PROJECT)
    for word in ("one", "two"):
        edit_unnoticeably(here / "xsl/lib/deep.xsl", "one", word)
        command("build")
        os.utime("app/main.py", (1, 1))
        script = "import app.main; print(app.main.transform())"
        assert python(script, here, PYTHONDONTWRITEBYTECODE="").stdout == word + "\n"


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize("words", ["build", "compile xsl/main.xsl -o app/main.py"])
def test_make_follows_the_depfile(here, words):
    odd = {
        "xsl/lib/middle.xsl": part('<xsl:include href="a $%23.xsl"/>'),
        "xsl/lib/a $#.xsl": LAYERED["lib/deep.xsl"],
    }
    rule = f"app/main.py:\n\t{sys.executable} -m xslc {words} --depfile deps.d\n-include deps.d\n"
    lay_out(here, PROJECT | odd | {"Makefile": rule})

    def make(*flags):
        return subprocess.run(["make", *flags], capture_output=True, timeout=120).returncode

    assert (make(), make("-q")) == (0, 0)
    for path in here.rglob("*"):
        os.utime(path, (1000, 1000))
    os.utime("xsl/lib/a $#.xsl", (2000, 2000))
    assert (make("-q"), make(), make("-q")) == (1, 0, 0)
