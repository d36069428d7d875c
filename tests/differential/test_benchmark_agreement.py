"""The benchmark's comparison of outputs must forgive what is free, and nothing else."""

import pytest

from benchmarks.agreement import first_difference


@pytest.mark.parametrize(
    ("expected", "actual", "indented"),
    [
        ('<?xml version="1.0"?>\n<a x="1" y="&gt;"/>\n', "<a y='>' x='1'></a>", False),
        ("<a>\n  <b>x</b>\n</a>", "<a><b>x</b></a>", True),
        ('<a id="d1e5"><b to="#d1e5"/></a>', '<a id="id1"><b to="#id1"/></a>', False),
        ('<html><head><meta charset="UTF-8"></head>\n<p>&eacute;<br>', "<html><head></head><p>é<br>", False),
    ],
)
def test_same(expected, actual, indented):
    assert first_difference(expected, actual, indented) is None


@pytest.mark.parametrize(
    ("expected", "actual", "indented"),
    [
        ("<a> <b/></a>", "<a><b/></a>", False),
        ("<a>x y</a>", "<a>xy</a>", True),
        ('<a xmlns="urn:a"/>', "<a/>", True),
        ("<a><!--x--></a>", "<a><!--y--></a>", True),
        ('<a id="d1e5"><b to="#d1e5"/></a>', '<a id="id1"><b to="#id2"/></a>', False),
        ("1 < 2", "1 < 3", False),
        ("<a/>", "", False),
    ],
)
def test_different(expected, actual, indented):
    assert first_difference(expected, actual, indented)
