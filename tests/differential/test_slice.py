"""A seeded slice of the differential test, and tests of the tool itself."""

from collections import Counter

import pytest
from lxml import etree

from tests.differential.comparison import Verdict, compare
from tests.differential.processors import optimized, referees_named
from tests.differential.samples import GRAMMAR, make_sample
from tests.differential.shrinking import shrink
from xslc import DynamicError


def text_of(sample):
    return "".join([*map(sample.text, sample.modules), *map(str, sample.documents)])


@pytest.mark.parametrize(
    ("referee", "number"), [*(("saxon", n) for n in range(6)), *(("unoptimized", n) for n in range(6, 9))]
)
def test_xslc_agrees(referee, number, monkeypatch):
    if referee == "saxon":
        pytest.importorskip("saxonche")
    is_checked = number % 3 == 0
    monkeypatch.setenv("XSLC_CHECKED", str(int(is_checked)))
    sample = make_sample(f"1-{number}", 50, ("small", "small", "wide"))
    comparison = compare(sample, referees_named(referee), optimized)
    found = [f"{each.probe.mode}: {each.detail}" for each in comparison.differences]
    assert not found, (
        f"python -m tests.differential --against {referee} --only {number}" + " --checked" * is_checked
    )
    assert comparison.verdicts[Verdict.AGREED] >= 40


def test_a_seed_decides_the_sample():
    first, other, again = (text_of(make_sample(seed, 3, ["small"])) for seed in "aba")
    assert first == again != other


def test_every_kind_of_the_grammar_is_reached():
    samples = [make_sample(str(seed), 50) for seed in range(20)]
    parts = [
        part for each in samples for part in (*each.modules.values(), *(p.declarations for p in each.probes))
    ]
    assert GRAMMAR.keys() - {each.kind for part in parts for each in (part, *part.descendants())} == set()


def test_the_large_document_passes_the_largest_thresholds():
    text = str(make_sample("1", 1, ["large"]).documents[0])
    names = Counter(element.tag for element in etree.fromstring(text).iter(etree.Element))
    assert len(text) > 30_000 and names.total() > 3000 and len(names) > 2000


def giving(outcome):
    """A stand-in for a processor."""

    def transform(source, mode):
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    return lambda path: transform


ERROR = DynamicError("FOAR0001", "division by zero")


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        ("<a/>", ["<b/>", "<a></a>"], Verdict.AGREED),
        ("<a/>", ["<b/>", ERROR], Verdict.DIFFERED),
        ("<a/>", [ERROR, ERROR], Verdict.UNJUDGED),
        (ERROR, [ERROR, "<a/>"], Verdict.DIFFERED),
        (ERROR, [ERROR, ERROR], Verdict.BOTH_FAIL),
        (KeyError(), [ERROR, ERROR], Verdict.DIFFERED),
    ],
)
def test_verdicts(ours, theirs, verdict):
    comparison = compare(make_sample("1", 1, ["small"]), [*map(giving, theirs)], giving(ours))
    assert comparison.verdicts == {verdict: 1}


def test_a_probe_that_does_not_compile_spoils_no_other():
    sample = make_sample("1", 9, ["small"])

    def refusing(path):
        if etree.parse(path).find(f"*[@mode='{sample.probes[4].mode}']") is not None:
            raise ERROR
        return giving("<a/>")(path)

    comparison = compare(sample, [giving("<a/>")], refusing)
    assert [each.probe for each in comparison.differences] == [sample.probes[4]]
    assert comparison.verdicts[Verdict.AGREED] == 8


def test_a_difference_is_shrunk():
    def sorts(path):
        return giving(str(etree.parse(path).find(".//{*}sort") is not None))(path)

    samples = (make_sample(str(seed), 1, ["wide"]) for seed in range(50))
    sample = next(sample for sample in samples if "<xsl:sort" in sample.text())
    before = text_of(sample)
    (difference,) = compare(sample, [sorts], giving("False")).differences
    small, difference = shrink(sample, difference, [sorts], giving("False"), 60)
    assert text_of(sample) == before
    assert len(text_of(small)) < len(before) / 2
    assert "<xsl:sort" in small.text()
    assert (difference.expected, difference.actual) == ("True", "False")
