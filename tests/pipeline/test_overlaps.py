"""A step from many nodes gives what the steps from each of them give, and does less work."""

from random import Random

import pytest

from tests.differential.documents import make_document
from tests.stylesheets import stylesheet
from xslc.compiler import generate
from xslc.options import Options
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.library.functions.overlaps import all_ancestors, covering_origins

AXES = [
    *("descendant", "descendant-or-self", "ancestor", "ancestor-or-self"),
    *("following", "preceding", "following-sibling", "preceding-sibling"),
]
# Nested, with attributes and text, out of order, repeated, and from two trees.
ORIGINS = ["//a", "(//b, //@k)", "reverse(//text() | //c)", "(//b, //b)", "(//c, $copy//b)", "//none"]
SOURCES = [str(make_document(Random(seed), "small")).encode() for seed in range(12)]


def elements(source):
    return Resources(None, None).source(source).descendants("a")


@pytest.mark.parametrize("axis", AXES)
def test_no_node_is_lost_or_added(axis):
    checks = [
        f"""{{deep-equal({origins}/{axis}::{test} ! generate-id(),
            ((for $n in {origins} return $n ! {axis}::{test}) | ()) ! generate-id())}} """
        for origins in ORIGINS
        for test in ("node()", "a[@n]")
    ]
    text = stylesheet('<xsl:variable name="copy" select="copy-of()"/>' + "".join(checks))
    generated = generate(text.encode(), Options(checked=True), StylesheetReader())
    assert ("all_ancestors" if axis.startswith("ancestor") else "covering_origins") in generated.source
    sheet = generated.load()
    for source in SOURCES:
        assert str(sheet.transform(source)).split() == ["true"] * len(checks)


@pytest.mark.parametrize("axis", [axis for axis in AXES if not axis.startswith("ancestor")])
def test_one_starting_node_is_enough(axis):
    source = b"<r>" + (b"<a/>" * 50 if axis.endswith("sibling") else b"<a>" * 50 + b"</a>" * 50) + b"</r>"
    assert len(covering_origins(elements(source), axis)) == 1


@pytest.mark.parametrize(("path", "count"), [("//a//@k", "3"), ("//a//a[1]", "2"), ("//@k//@k", "0")])
def test_a_descent_before_a_step_that_needs_each_parent(path, count):
    generated = generate(stylesheet(f"{{count({path})}}").encode(), Options(checked=True), StylesheetReader())
    assert "covering_origins" in generated.source or count == "0"
    assert str(generated.load().transform(b'<a k="1"><a k="2"><b k="3"><a/></b></a><a/></a>')) == count


def test_each_ancestor_is_listed_once():
    assert len(all_ancestors(elements(b"<a>" * 50 + b"</a>" * 50), False)) == 50
