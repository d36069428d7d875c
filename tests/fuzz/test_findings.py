"""What fuzzing has found, and a little of the fuzzing itself, which needs no atheris."""

from contextlib import suppress
from random import Random

import pytest

import xslc
from tests.fuzz.admission import SEEDS, check_admission, mutate_document
from tests.fuzz.mutations import mutate_expression, mutate_stylesheet
from tests.fuzz.targets import TARGETS
from tests.safety.support import text_of


@pytest.mark.parametrize("empty", ["reverse(())", "tail(())", "sort(())", "subsequence((), 2)"])
def test_a_sequence_that_is_known_to_hold_no_item(empty):
    assert xslc.XPath(f"{empty} lt xs:hexBinary('00'), {empty} + 1, abs({empty}), -{empty}")() == []


def test_a_resolver_that_fails_on_a_schemas_namespace():
    stylesheet = text_of("", '<xsl:import-schema namespace="urn:absent"/>').encode()
    with pytest.raises(xslc.XSLTError, match="the resolver fails"):
        xslc.compile(stylesheet, resolver={}.__getitem__, cache=False)


@pytest.mark.parametrize(
    ("target", "mutate", "text"),
    [
        ("xpath", mutate_expression, "for $a in //a[@n > 1] return concat($a, 'x')"),
        ("pattern", mutate_expression, "doc/a[@n = 2] | text()[1]"),
        ("stylesheet", mutate_stylesheet, text_of('<xsl:for-each select="//a"><b n="{@n}"/></xsl:for-each>')),
    ],
    ids=["xpath", "pattern", "stylesheet"],
)
def test_mutants_run_or_raise_an_xslt_error(target, mutate, text):
    random, survivors = Random(1), 0
    for _ in range(40):
        with suppress(xslc.XSLTError):
            TARGETS[target](mutate(text, random))
            survivors += 1
    assert 0 < survivors < 40


def test_what_is_refused_in_utf_8_is_refused_in_every_encoding():
    assert [check_admission(seed) for seed in SEEDS] == [False] * (len(SEEDS) - 1) + [True]
    random = Random(1)
    verdicts = [check_admission(mutate_document(seed, random)) for seed in SEEDS for _ in range(6)]
    assert 0 < sum(verdicts) < len(verdicts)
