"""Builds, installs and runs the sample projects, against a wheel of xslc itself. No index is asked."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.precompiling.support import ROOT, lay_out, python, sheet

BUILD = ["-m", "build", "--no-isolation", "--skip-dependency-check", "--outdir"]


@pytest.fixture(scope="module")
def installed_xslc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("xslc")
    python([*BUILD, str(folder), "--wheel"], ROOT)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return str(folder / "site")


def test_the_description_names_the_files_that_the_readme_links_to(installed_xslc):
    description = next(Path(installed_xslc).glob("*.dist-info/METADATA")).read_text(encoding="utf-8")
    assert "Usage (`docs/usage.md`)" in description
    assert re.findall(r"\]\((?!https?:|#)", description) == []


@pytest.mark.parametrize("backend", ["hatchling", "setuptools"])
def test_a_sample_project_is_built_by_way_of_its_sdist_and_runs(here, installed_xslc, backend):
    project = shutil.copytree(ROOT / "examples" / backend, here / "project")
    python([*BUILD, str(here)], project, PYTHONPATH=installed_xslc)
    lay_out(project, {"xsl/card.xsl": sheet("{1 +}")})
    failure = python([*BUILD, "dist", "--wheel"], project, fails=True, PYTHONPATH=installed_xslc)
    assert "card.xsl:2: XPST0003" in failure.stdout + failure.stderr
    assert "Traceback" not in failure.stdout + failure.stderr
    shutil.rmtree(project)
    wheel = next(here.glob("*.whl"))
    python(["-m", "pip", "install", "--no-index", "--no-deps", "--target", ".", wheel.name], here)
    script = (
        """from greetings import card; print(card.transform(b'<person name="Kim"/>', {"language": "fr"}))"""
    )
    assert python(script, here, PYTHONPATH=installed_xslc).stdout == "Bonjour, Kim!\n"
