"""What a release stored still opens, with its sources gone. releases.py made the files."""

import datetime
import json
import pickle
import runpy
import shutil
from decimal import Decimal
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

import xslc
from tests.formats.releases import EVERY_ATOMIC, SOURCE

RELEASE = Path(__file__).parent / "release_0_1"
EXPECTED = json.loads((RELEASE / "expected.json").read_text())
MODULES = sorted(path.stem for path in RELEASE.glob("*.py"))
# The release left out of these pickles the DTD of a carried document, and the recipe for compiling again.
INCOMPLETE = {"document_type", "package_as_bytes"}


def load(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def check(stylesheet, name):
    """The stylesheet gives what it gave, and so does a new pickle of it."""
    for each in (stylesheet, pickle.loads(pickle.dumps(stylesheet))):
        assert str(each.transform(SOURCE)) == EXPECTED[name]


def require_extras(name):
    if name == "schemas" and not find_spec("xmlschema"):
        pytest.skip("needs the schema extra")


@pytest.mark.parametrize("name", MODULES)
def test_a_module_opens(name, tmp_path):
    require_extras(name)
    path = shutil.copy(RELEASE / f"{name}.py", tmp_path)
    with pytest.warns(UserWarning, match="has format 1"):
        module = runpy.run_path(path)
    assert str(module["transform"](SOURCE)) == EXPECTED[name]
    check(module["STYLESHEET"], name)


@pytest.mark.filterwarnings("ignore:.*without its catalog")
@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - INCOMPLETE))
def test_a_pickled_stylesheet_opens(name):
    require_extras(name)
    check(load(name), name)


def test_a_pickle_that_cannot_be_recompiled_says_what_to_do():
    with pytest.raises(xslc.StaticError, match="XSLC0002: .* compile it again"):
        load("package_as_bytes")


@pytest.fixture(scope="module")
def objects():
    return load("objects")


def test_a_pickled_result_opens(objects, tmp_path):
    result = objects["result"]
    assert type(result) is xslc.Result and bytes(result) == "blåbær".encode()
    (message,) = result.messages
    assert type(message) is xslc.Message
    assert (message, message.code, message.terminate) == ("hello", "{urn:f}note", False)
    assert message.xml.startswith("<b")
    result.write(tmp_path / "out.txt")
    assert (tmp_path / "more.txt").read_text("utf-16") == "more"


def test_pickled_outcomes_open(objects):
    good, bad = objects["outcomes"]
    assert type(good) is xslc.Outcome and str(good.result) == "blåbær" and good.messages == ["hello"]
    assert xslc.XPath("string(base-uri())")(good.source) == ["file:///orders/one.xml"]
    assert bad.result is None and bad.error.code == "FODC0002"


def test_pickled_errors_keep_their_codes_places_and_values(objects):
    error = objects["dynamic_error"]
    assert type(error) is xslc.DynamicError
    assert (error.code, error.message, error.line, error.node.path) == ("{urn:f}bad", "why", 1, "/")
    assert error.calls[0].line == error.excerpt.line == 1
    shown = "serialize(({}), map{{'method': 'adaptive'}})"
    given = xslc.XPath(shown.format("$value"))(variables={"value": error.value})
    assert given == xslc.XPath(shown.format(f"{EVERY_ATOMIC}, map{{1: [2]}}, ''"))()
    assert sorted(each.code for each in objects["static_error"].errors) == ["XPST0003", "XTSE0010"]
    assert isinstance(objects["refusal"], xslc.DynamicError) and objects["refusal"].code == "FODC0002"


def test_pickled_arguments_open(objects):
    assert objects["xpath"](b"<line xmlns='urn:p'/>") == [1]
    assert objects["items"][:3] == [[1, 2], {"a": Decimal("0.5")}, datetime.date(2024, 2, 29)]
    today = xslc.Access(read="/orders", network="example.org", environment={"A": "b"})
    assert {name: getattr(objects["access"], name) for name in vars(today)} == vars(today)


@pytest.mark.parametrize(
    "name",
    [
        *(
            f"xslc.{name}"
            for name in ["XSLT", "Access", "ArrayItem", "DynamicError", "Message", "NodeItem", "Outcome"]
        ),
        *(f"xslc.{name}" for name in ["Result", "Source", "StaticError", "Stylesheet", "XPath", "XSLTError"]),
        *("xslc.compile", "xslc.install_import_hook", "xslc.__version__"),
        *("xslc.build.setuptools.BuildPy", "xslc.build.hatch.hatch_register_build_hook"),
        *("xslc.coverage.coverage_init", "xslc.cli.main.main", "xslc_runtime.formats.upgrade"),
    ],
)
def test_a_documented_name_can_be_imported(name):
    module, _, attribute = name.rpartition(".")
    assert hasattr(import_module(module), attribute)
