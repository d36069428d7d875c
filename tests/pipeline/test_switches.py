"""Passes can be switched off, the IR can be printed after any step, and a wrong result can be bisected."""

import subprocess
import sys
from pathlib import Path

import pytest

import xslc
from tests.bisect import first_culprit
from tests.stylesheets import run, stylesheet
from xslc import pipeline
from xslc.cli.main import main
from xslc.pipeline import PASSES, STEPS

REQUIRED = {step.name for step in STEPS if step.is_required}


@pytest.fixture
def steps_run(monkeypatch):
    """For each program that is compiled, the names of the steps that run on it."""
    names = {}

    def recording(step):
        def run_step(program):
            names.setdefault(program, set()).add(step.name)
            step.run(program)

        return step._replace(run=run_step)

    monkeypatch.setattr(pipeline, "STEPS", tuple(map(recording, STEPS)))
    return names.values()


@pytest.mark.parametrize(
    ("setting", "left_out"), [("", ()), ("all", PASSES), ("sorts, constants", ("sorts", "constants"))]
)
@pytest.mark.parametrize(
    "body",
    [
        """<xsl:evaluate xpath="'1 + 2 + count(//none)'" context-item="."/>""",
        '<xsl:value-of select="3" use-when="count((1, 2)) = 2"/>',
        '<xsl:value-of _select="{1 + count((1, 2))}"/>',
    ],
)
def test_the_setting_reaches_all_that_is_compiled(monkeypatch, steps_run, body, setting, left_out):
    monkeypatch.setenv("XSLC_DISABLE_PASSES", setting)
    assert run(body) == "3"
    assert len(steps_run) > 1
    assert all(names == REQUIRED | set(PASSES) - set(left_out) for names in steps_run)


def test_the_setting_reaches_xpath(monkeypatch, steps_run):
    monkeypatch.setenv("XSLC_DISABLE_PASSES", "all")
    assert xslc.XPath("40 + 2 + count(())")() == [42]
    assert steps_run and all(names == REQUIRED for names in steps_run)


def test_the_cache_keeps_the_settings_apart(monkeypatch, steps_run, tmp_path):
    path = tmp_path / "cached.xsl"
    path.write_text(stylesheet("{1 + 1}"))
    for name, value in [("XSLC_DISABLE_PASSES", ""), ("XSLC_DISABLE_PASSES", "all"), ("XSLC_CHECKED", "1")]:
        monkeypatch.setenv(name, value)
        xslc.compile(path)
        xslc.compile(path)
    assert len(steps_run) == 3


@pytest.mark.parametrize("name", ["sortz", "types"])
def test_only_a_pass_can_be_switched_off(monkeypatch, name):
    monkeypatch.setenv("XSLC_DISABLE_PASSES", name)
    assert run("text") == "XSLC0002"


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "sum.xsl"
    path.write_text(stylesheet('<xsl:sequence select="40 + 2"/>'))
    return str(path)


def test_the_ir_is_printed_after_a_step_or_after_the_last(path, capsys):
    assert main(["compile", path, "--dump-ir", "--after", "types"]) == 0
    assert "Arithmetic(operator='+', type=xs:integer, left=40, right=2)" in capsys.readouterr().out
    assert main(["compile", path, "--dump-ir"]) == 0
    assert capsys.readouterr().out.endswith(":\n  42\n")


def test_an_unknown_step_lists_the_steps(path, capsys):
    assert main(["compile", path, "--dump-ir", "--after", "typez"]) != 0
    assert ", ".join(step.name for step in STEPS) in capsys.readouterr().err


@pytest.mark.parametrize("words", [["--after", "types"], ["--dump-ir", "-o", "sum.py"]])
def test_options_that_do_not_go_together(path, words, capsys):
    with pytest.raises(SystemExit):
        main(["compile", path, *words])
    assert "--dump-ir" in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize("culprit", [*PASSES, None])
def test_bisecting_finds_any_pass(culprit):
    assert first_culprit(lambda disabled: culprit in disabled) == culprit


def test_bisecting_a_command(path):
    command = [
        sys.executable,
        "-m",
        "tests.bisect",
        sys.executable,
        "-m",
        "xslc",
        "compile",
        path,
        "--dump-ir",
    ]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, "The pass constants changes the result.\n")
