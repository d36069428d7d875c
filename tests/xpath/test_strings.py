"""String functions, URI escaping and collations."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import Any, cast

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xslc_runtime.library.functions import strings, uris
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values import collations
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION, Untyped
from xslc_runtime.model.values.collations import UCA_COLLATION, Collation, find_collation, sort_collation
from xslc_runtime.model.values.languages import load_icu
from xslc_runtime.model.values.uca import make_uca_collation

POSITIONS = st.integers(-12, 24).map(lambda n: n / 2) | st.sampled_from(
    [math.nan, math.inf, -math.inf, 1e300]
)


@given(POSITIONS, st.none() | POSITIONS)
def test_substring_follows_its_definition(start: float, length: float | None) -> None:
    def rounded(number: float) -> float:
        return math.floor(number + 0.5) if math.isfinite(number) else number

    end = math.inf if length is None else rounded(start) + rounded(length)
    kept = [letter for place, letter in enumerate("ab𝄞defg", 1) if rounded(start) <= place < end]
    assert strings.substring("ab𝄞defg", start, length) == "".join(kept)


def test_only_xml_whitespace_is_normalized() -> None:
    assert strings.normalize_space("\t a\u00a0 \r\n b\u2003") == "a\u00a0 b\u2003"
    assert strings.contains_token(["x  red", "blue"], " red ")
    assert not strings.contains_token(["x\u00a0red"], "red")


def test_translate_takes_the_first_mapping_and_drops_the_rest() -> None:
    assert strings.translate("abcabc", "abac", "xy") == "xyxy"
    assert strings.translate("a-b", "-", "") == "ab"


def test_results_are_plain_strings() -> None:
    text = Untyped("abc")
    results = [
        strings.concat(text, None),
        strings.string_join([text]),
        strings.substring(text, 1),
        strings.substring_after(text, ""),
        strings.normalize_space(text),
        strings.normalize_unicode(text),
        strings.translate(text, "x", "y"),
    ]
    assert [(type(result), result) for result in results] == [(str, "abc")] * len(results)
    assert strings.string_join(["a", 1, True], "-") == "a-1-true"


@pytest.mark.parametrize("code", [0, -1, 0xD800, 0xFFFE, 0x110000])
def test_codepoints_must_be_xml_characters(code: int) -> None:
    with pytest.raises(DynamicError, match="FOCH0001"):
        strings.codepoints_to_string([65, code])


def test_uri_escapes() -> None:
    assert uris.encode_for_uri("a/é ~%") == "a%2F%C3%A9%20~%25"
    assert uris.iri_to_uri("a/é {%}") == "a/%C3%A9%20%7B%%7D"
    assert uris.escape_html_uri("a/é {%}") == "a/%C3%A9 {%}"


def test_resolve_uri_checks_its_base() -> None:
    unused = cast(Any, None)
    assert uris.resolve_uri(unused, unused, "../c", "file:///a/b/d") == "file:///a/c"
    for base in ("a/b", "urn:x:y", "file:///a#b"):
        with pytest.raises(DynamicError, match="FORG0002"):
            uris.resolve_uri(unused, unused, "c", base)


@pytest.fixture
def without_icu(monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    monkeypatch.setitem(sys.modules, "icu", None)
    load_icu.cache_clear()
    with pytest.warns(UserWarning, match=r"xslc\[icu\]") as warnings:
        yield
    load_icu.cache_clear()
    assert len(warnings) == 1


@pytest.fixture(params=["icu", "simplified"])
def either_engine(request: pytest.FixtureRequest) -> None:
    if request.param == "icu":
        pytest.importorskip("icu")
    else:
        request.getfixturevalue("without_icu")


def uca(query: str) -> Collation:
    return make_uca_collation(f"{UCA_COLLATION}?{query}", query)


@pytest.mark.usefixtures("either_engine")
@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("", "_x -x 10 9 a A á Á à ab B Straße strasze z"),
        ("caseFirst=upper", "A a B b"),
        ("numeric=yes", "f2 f9 f10 f100"),
        ("", "cote coté côte côté"),
        ("backwards=yes", "cote côte coté côté"),
        ("alternate=shifted;strength=4", "aa a-b ab a-c"),
        ("alternate=blanked;strength=identical", "a-b ab"),
        ("strength=primary;caseLevel=yes", "á A"),
        ("nonsense=1;strength=9", "a A b"),
    ],
)
def test_uca_order(query: str, words: str) -> None:
    keys = list(map(uca(query).key, words.split()))
    assert keys == sorted(set(keys))


@pytest.mark.usefixtures("either_engine")
def test_uca_equality_and_substrings() -> None:
    assert uca("strength=primary").compare("Résumé", "resume") == 0
    assert uca("strength=secondary").compare("Résumé", "résumé") == 0
    assert uca("alternate=shifted;maxVariable=space").compare("a-b", "ab") != 0
    loose = uca("strength=primary;alternate=blanked")
    assert loose.substring_before("die Stra-ße, links", "STRASSE") == "die "
    assert loose.substring_after("die Stra-ße, links", "STRASSE") == ", links"
    assert loose.starts_with("--Été", "et") and loose.ends_with("Été!", "te")
    assert not loose.starts_with("Été", "te") and not loose.ends_with("Été", "et")
    assert not uca("numeric=yes").contains("part 100", "part 10")


def test_icu_tailorings() -> None:
    pytest.importorskip("icu")
    assert sorted("zäa", key=sort_collation(None, "sv", None, CODEPOINT_COLLATION, None).key) == list("azä")
    assert sorted("a1α", key=uca("reorder=Grek,Latn,digit;fallback=no").key) == list("αa1")
    with pytest.raises(DynamicError, match="FOCH0002"):
        uca("fallback=no;strength=9")


@pytest.mark.usefixtures("without_icu")
def test_an_exact_collation_needs_icu() -> None:
    with pytest.raises(DynamicError, match=r"xslc\[icu\]"):
        uca("fallback=no")


def test_finding_collations(monkeypatch: pytest.MonkeyPatch) -> None:
    blind = find_collation("html-ascii-case-insensitive", CODEPOINT_COLLATION)
    assert blind.substring_after("Größe: XL", "E: x") == "L"
    assert blind.compare("É", "é") != 0
    with pytest.raises(DynamicError, match="XTDE1035"):
        sort_collation("urn:own", None, None, CODEPOINT_COLLATION, None)
    with pytest.raises(DynamicError, match="XTDE0030"):
        sort_collation(None, "no language", None, CODEPOINT_COLLATION, None)
    monkeypatch.setattr(collations, "_REGISTERED", {})
    collations.register_collation("urn:own", blind)
    assert find_collation("urn:own") is blind


@pytest.mark.parametrize(
    ("query", "left", "right", "order"),
    [
        ("ignore-case=yes", "ab", "AB", 0),
        ("ignore-case=yes", "ab", "áb", -1),
        ("lang=de;ignore-modifiers=yes", "ab", "Áb", 0),
        ("alphanumeric=yes", "a9", "a10", -1),
        ("case-order=upper-first", "A", "a", -1),
    ],
)
def test_saxons_collation_uris_are_read_as_uca_ones(query, left, right, order):
    assert find_collation(f"http://saxon.sf.net/collation?{query}").compare(left, right) == order


def test_a_saxon_collation_that_needs_java_is_refused():
    with pytest.raises(DynamicError, match="class=Own is not supported"):
        find_collation("http://saxon.sf.net/collation?class=Own")
