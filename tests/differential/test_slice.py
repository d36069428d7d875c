"""A quick slice of the differential test, and checks of the tool itself."""

import pytest
from lxml import etree

from benchmarks.processors import compiler
from tests.differential.comparison import compare, reduce, referees_named, save
from tests.differential.samples import MAIN, make_sample


def text_of(sample):
    return "".join(map(str, [*sample.modules.values(), *sample.documents]))


@pytest.mark.parametrize("number", range(12))
@pytest.mark.parametrize("referee", ["saxon", "unoptimized"])
def test_xslc_agrees(referee, number):
    if referee == "saxon":
        pytest.importorskip("saxonche")
    difference = compare(make_sample(f"1-{number}", 5), referees_named(referee), compiler("xslc"))
    assert difference is None, f"python -m tests.differential --against {referee} --only {number}"


def test_a_seed_decides_the_sample():
    first, other, again = (text_of(make_sample(seed, 2)) for seed in "aba")
    assert first == again != other


def test_a_difference_is_found_shrunk_and_saved(tmp_path):
    def counting(name):
        """A stand-in for a processor, which tells whether the stylesheet has such an element."""
        return lambda path: lambda source: str(etree.parse(path).find(f".//{{*}}{name}") is not None)

    samples = (make_sample(str(seed), 2) for seed in range(50))
    sample = next(sample for sample in samples if "<xsl:sort" in str(sample.modules[MAIN]))
    size = len(text_of(sample))
    referees, subject = [counting("sort")], counting("nothing")
    assert compare(sample, [subject, *referees], subject) is None
    difference = reduce(sample, compare(sample, referees, subject), referees, subject, 60)
    save(sample, difference, tmp_path)
    assert len(text_of(sample)) < size / 2
    assert "<xsl:sort" in (tmp_path / MAIN).read_text(encoding="utf-8")
    assert (tmp_path / "expected.txt").read_text() == "True\n"
    assert (tmp_path / "actual.txt").read_text() == "False\n"
