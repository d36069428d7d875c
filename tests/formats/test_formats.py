import ast
import difflib
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.formats.fingerprint import fingerprint
from tests.precompiling.support import python
from xslc_runtime import formats
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.rules.modes import Mode

HERE = Path(__file__).parent
EXPECTED = (HERE / "sample/expected.xml").read_text().strip()
CURRENT = HERE / f"format_{formats.CURRENT}"
RUN = f"""
import pickle, sys, frozen
print(frozen.transform({str(HERE / "sample/input.xml")!r}, {{"reader": "Kim"}}))
"""


@pytest.mark.parametrize("number", range(formats.CURRENT + 1))
def test_a_module_of_each_format_runs_without_its_files(number, tmp_path):
    (tmp_path / "frozen.py").write_bytes((HERE / f"format_{number}/module.py").read_bytes())
    done = python(RUN, tmp_path)
    assert done.stdout.strip() == EXPECTED
    assert done.stderr.count("Warning") == (number != formats.CURRENT)


def test_the_runtime_offers_just_what_the_current_format_links_against():
    # In a process of its own, since other tests add to the library.
    now = python(["-m", "tests.formats", "--show"], HERE.parent.parent).stdout.splitlines()
    changes = difflib.unified_diff((CURRENT / "linkage.txt").read_text().splitlines(), now, n=0, lineterm="")
    shown = "\n".join(line for line in changes if not line.startswith("@@"))
    assert not shown, f"raise CURRENT in xslc_runtime/formats.py, and run python -m tests.formats\n{shown}"


@pytest.mark.parametrize(("kind", "method"), [(Node, "children"), (Receiver, "text"), (Mode, "__init__")])
def test_the_fingerprint_sees_a_changed_method(kind, method, monkeypatch):
    before = fingerprint()
    monkeypatch.setattr(kind, method, lambda self, another: None)
    assert fingerprint() != before


def test_a_module_touches_nothing_before_its_format_is_checked():
    docstring, first, *middle, last = ast.parse((CURRENT / "module.py").read_text()).body
    assert ast.unparse(first) == "from xslc_runtime import formats"
    assert ast.unparse(last) == "if not formats.links(FORMAT):\n    formats.upgrade(globals())"
    refusing = SimpleNamespace(links=lambda number: False)
    exec(compile(ast.Module(middle, []), "module", "exec"), {"__builtins__": {}, "formats": refusing})


def unlinkable(tmp_path, number):
    """As a runtime sees the module after all that it links against has gone."""
    text = (CURRENT / "module.py").read_text().replace("from xslc_runtime.", "from xslc_runtime.gone.")
    text = re.sub(r"(?m)^FORMAT = \d+", f"FORMAT = {number}", text)
    (tmp_path / "frozen.py").write_text(text.replace('"optimize": True', '"optimize": True, "other": 1'))


def test_an_upgrade_is_cached_and_ignores_the_files_around_it(tmp_path):
    unlinkable(tmp_path, 0)
    (tmp_path / "main.xsl").write_text("<not-this/>")
    (tmp_path / "local.xml").write_text("<came-later/>")
    forbid = "import xslc.compiler; xslc.compiler.generate = None\n"
    again = "print(pickle.loads(pickle.dumps(frozen.STYLESHEET)).call_function)"
    for script in (RUN, forbid + RUN + again):
        done = python(script, tmp_path)
        assert done.stdout.startswith(EXPECTED)
        assert done.stderr.count("recompiled") == 1


def test_a_later_format_with_an_unknown_option_names_the_version_that_it_needs(tmp_path):
    unlinkable(tmp_path, formats.CURRENT + 1)
    assert re.search("XSLC0001: .* needs xslc .* option other", python(RUN, tmp_path, fails=True).stderr)
