import importlib
import sys

import pytest

import xslc
from tests.precompiling.support import LAYERED, edit_unnoticeably, lay_out, python, sheet


@pytest.fixture
def hooked(here, monkeypatch):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.syspath_prepend(here)
    xslc.install_import_hook()
    yield here
    for name in [name for name in sys.modules if name.startswith("reports")]:
        del sys.modules[name]


def test_reload_sees_an_edit_to_an_import(hooked):
    lay_out(hooked / "reports", LAYERED)
    module = importlib.import_module("reports.main")
    before = module.transform
    edit_unnoticeably(hooked / "reports/lib/deep.xsl", "one", "two")
    assert (str(importlib.reload(module).transform()), str(before())) == ("two", "one")
    assert module.__file__ == str(hooked / "reports/main.xsl")
    assert "Modes: #unnamed" in module.__doc__


def imported(folder, dont_write_bytecode=""):
    """The result, and whether the compiler was loaded."""
    script = """
import sys, xslc
xslc.install_import_hook()
import reports.invoice
print(reports.invoice.transform(), "xslc.compiler" in sys.modules)
"""
    environment = {"PYTHONDONTWRITEBYTECODE": dont_write_bytecode, "PYTHONPYCACHEPREFIX": ""}
    return python(script, folder, **environment).stdout.strip()


def test_bytecode_goes_to_pycache_and_spares_the_compiler(here):
    lay_out(here, {"reports/__init__.py": "", "reports/invoice.xslt": sheet("one")})
    assert [imported(here), imported(here), imported(here, "1")] == ["one True", "one False", "one False"]
    assert len([*here.glob("reports/__pycache__/invoice.*.pyc")]) == 1
    assert not (here.parent / "cache").exists()
    edit_unnoticeably(here / "reports/invoice.xslt", ">one", ">two")
    assert [imported(here, "1"), imported(here, "1")] == ["two True", "two False"]


def test_the_cache_serves_where_python_writes_no_bytecode(here):
    lay_out(here, {"reports/invoice.xslt": sheet("one")})
    assert [imported(here, "1"), imported(here, "1")] == ["one True", "one False"]
    assert not (here / "reports/__pycache__").exists()


def test_the_cache_serves_where_pycache_cannot_be_made(here):
    lay_out(here, {"reports/invoice.xslt": sheet("one"), "reports/__pycache__": "a file"})
    assert [imported(here), imported(here)] == ["one True", "one False"]


def test_python_modules_come_first_and_plain_folders_last(hooked):
    files = {"a.py": "mine = 1", "a.xsl": sheet("a"), "b.xsl": sheet("b"), "b/part.xsl": ""}
    lay_out(hooked / "reports", files)
    count = len(sys.meta_path)
    xslc.install_import_hook()
    assert len(sys.meta_path) == count
    assert importlib.import_module("reports.a").mine == 1
    assert str(importlib.import_module("reports.b").transform()) == "b"
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("reports.c")


def test_a_faulty_stylesheet_raises_its_error(hooked):
    lay_out(hooked, {"reports/bad.xsl": sheet("{1 +}")})
    with pytest.raises(xslc.StaticError, match="bad.xsl:2: XPST0003"):
        importlib.import_module("reports.bad")
    assert "reports.bad" not in sys.modules
