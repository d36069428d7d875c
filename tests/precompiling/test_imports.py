"""A command loads only what it needs, since loading is most of the time of a small job."""

from pathlib import Path

import pytest

from tests.precompiling.support import lay_out, python, sheet
from xslc.ir import library
from xslc.ir.expressions import Literal, Sequence
from xslc_runtime import rules

UNNEEDED = {
    "xslc.schematron",
    "xslc.streaming",
    "xslc_runtime.library.exslt.crypto",
    "xslc_runtime.library.functions.higher_order",
    "xslc_runtime.schemas.nodes",
    "hashlib",
    "tqdm",
}


def loaded(script, folder):
    lay_out(folder, {"a.xsl": sheet("{normalize-space()}{count(*)}"), "a.xml": "<a/>"})
    script = f"import sys, xslc; from xslc.cli.main import main; {script}; print('', *sys.modules)"
    return set(python(script, folder).stdout.split())


@pytest.mark.parametrize("script", ["main(['run', 'a.xsl', 'a.xml'])", "xslc.XPath('count(*)')"])
def test_a_first_compile(here, script):
    modules = loaded(script, here)
    assert "xslc.compiler" in modules
    assert not modules & UNNEEDED


def test_proc_on_a_cache_hit(here):
    script = "main(['proc', 'a.xsl', 'a.xml'])"
    assert "xslc.compiler" in loaded(script, here)
    assert not loaded(script, here) & {*UNNEEDED, "xslc.compiler", "argparse", "datetime", "json", "random"}


@pytest.mark.parametrize("has_source", [True, False])
def test_each_library_function_is_found_by_its_name(monkeypatch, has_source):
    if not has_source:
        monkeypatch.setattr(library, "_homes", dict)
    assert {name: library.declarations_of(name) for name in library.declarations()} == library.declarations()
    assert library.declarations_of("fn:no-such") == []


def test_a_node_class_works_as_a_dataclass():
    node = Sequence([Literal(1)], location=None)
    assert (repr(node), node.kinds) == ("Sequence(items=[Literal(value=1)])", 0)
    with pytest.raises(TypeError, match="Literal.__init__.* missing .* 'value'"):
        Literal()


def test_the_rules_core_stays_small():
    folder = Path(rules.__file__).parent
    assert sum(len(path.read_text().splitlines()) for path in folder.glob("*.py")) < 1000
