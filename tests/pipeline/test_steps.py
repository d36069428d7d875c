"""Each step gives the IR that its cases show, and no pass changes what they write."""

import pytest

from tests.pipeline.pairs import STEP_NAMES, files, read_pairs
from xslc.compiler import generate
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader

PAIRS = [pair for path in files() for pair in read_pairs(path)]
SOURCE = b"""<r n="2"><a n="1" k="x">one<b n="2">two</b><a n="2"><b k="x"/><c>3</c></a><c>4</c></a>
<a n="3" k="y" ref="x"><b/><b n="1"/><!--note--></a><b n="2" ref="y"/></r>"""

each_pair = pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: f"{pair.step}: {pair.title}")


def test_each_step_has_a_case_that_it_changes():
    assert {pair.step for pair in PAIRS if pair.expected is not None} == set(STEP_NAMES)


@each_pair
def test_the_printed_ir(pair):
    if pair.expected is None:
        assert pair.changes() == ""
    else:
        assert pair.changes() == pair.expected, "if this is meant, run python -m tests.pipeline.pairs"
        assert pair.expected, "the step no longer changes this stylesheet"


@each_pair
def test_the_result_is_that_of_the_unoptimized_module(pair):
    results = {
        str(generate(pair.stylesheet, options, StylesheetReader()).load().transform(SOURCE))
        for options in (Options(optimize=False, checked=True), Options(checked=True), Options())
    }
    assert len(results) == 1
