"""XSLT 22.2: xsl:assert can be switched off wherever a stylesheet is compiled."""

import pickle

import pytest

import xslc
from tests.precompiling.support import lay_out, sheet
from xslc.insight.compiling import recompile_watched


@pytest.fixture(autouse=True)
def files(here):
    lay_out(here, {"a.xsl": sheet('<xsl:assert test="false()"/>passed'), "a.xml": "<a/>"})


def test_the_cache_a_pickle_and_a_recipe_keep_the_choice():
    unchecked = xslc.compile("a.xsl", assertions=False)
    for each in (unchecked, pickle.loads(pickle.dumps(unchecked)), recompile_watched(unchecked)):
        assert str(each.transform()) == "passed"
    with pytest.raises(xslc.DynamicError, match="XTMM9001"):
        xslc.compile("a.xsl").transform()


@pytest.mark.parametrize(
    ("words", "status"), [("run", 1), ("run --profile", 1), ("explain", 1), ("proc", 10)]
)
def test_commands_that_run(command, words, status):
    command(*words.split(), "a.xsl", "a.xml", status=status)
    command(*words.split(), "--no-assertions", "a.xsl", "a.xml")


@pytest.mark.parametrize("given", ["a.xsl", "."])
def test_compile(command, given):
    command("compile", given, "-o", ".", "--no-assertions")
    assert command("run", "a.py") == "passed"
    with pytest.raises(SystemExit):
        command("run", "a.py", "--no-assertions")


def test_build_sees_the_setting_change(here, command):
    for setting, status in (("false", 0), ("true", 1)):
        project = f'[tool.xslc]\nassertions = {setting}\n[tool.xslc.modules]\n"a.py" = "a.xsl"'
        lay_out(here, {"pyproject.toml": project})
        assert command("build") == "wrote a.py\n"
        command("run", "a.py", status=status)
