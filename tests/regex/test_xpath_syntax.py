"""Regular expressions: where XPath's differ from Python's, and the functions that use them."""

from __future__ import annotations

import re
import subprocess
import sys
import unicodedata
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.regex.support import constant, found
from tests.stylesheets import run
from xslc_runtime.library.functions.analyze_string import analyze_string
from xslc_runtime.library.functions.regular_expressions import matches, replace, tokenize
from xslc_runtime.library.instructions.analyze_string import analyze
from xslc_runtime.library.regex.character_sets import END, UNICODE, property_set
from xslc_runtime.library.regex.compiled import Regex, compile_regex
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.rules.context import Package


@pytest.mark.parametrize(
    ("pattern", "flags", "accepted", "refused"),
    [
        (r"^\w+$", "", "a+é€", "a_b"),
        (r"^\w+$", "", "a+$", "é-"),
        (r"\s", "", "a\r", "\u00a0"),
        (r"^[\d-[3]]$", "", "٣", "3"),
        (r"^\i\c*$", "", "é-1", "1a"),
        (r"^[^\W\d]$", "", "é", "1"),
        (r"^\p{IsGreek}\P{L}$", "", "α1", "a1"),
        ("a$", "", "a", "a\n"),
        ("^$", "m", "a\n\nb", "a\n"),
        ("a.b", "", "a b", "a\rb"),
        ("a.b", "s", "a\rb", "ab"),
        (r"^(a)?b\1$", "", "b", "ab"),
        (r"^(a)\10$", "", "aa0", "a"),
        ("^" + "(a)" * 99 + r"(b)\100$", "", "a" * 99 + "bb", "a" * 99 + "b@"),
        (r"\p{Lu}", "i", "A", "a"),
        (r"^[x\p{Lu}]$", "i", "X", "a"),
        ("^[A-Z-[IO]]$", "i", "\u212a", "i"),
        ("^[^Q]$", "i", "r", "q"),
        (r"a b[ ]\ d #", "x", "ab 1#", "a b 1#"),
        ("a.[", "qi", "A.[", "ab["),
        (r"^\\u00e9[a&&~~]$", "", r"\u00e9&", "é&"),
        ("^a{0}b{1,}?c{0,0}$", "", "bb", "bc"),
        ("^*a", "", "ba", "b"),
    ],
)
def test_meaning(pattern: str, flags: str, accepted: str, refused: str) -> None:
    for regex in (compile_regex(pattern, flags), constant(pattern, flags)):
        assert matches(accepted, regex)
        assert not matches(refused, regex)


@pytest.mark.parametrize(
    "pattern",
    [
        *(
            "(",
            ")",
            "[",
            "[]",
            "[^]",
            "]",
            "}",
            "a{",
            "a{,1}",
            "a{2,1}",
            "a**",
            "a*+",
            "|*",
            "(?i)a",
            "(?=a)",
        ),
        *("\\", r"\b", r"\x41", r"\0", r"\1", r"(a\1)", r"[\1]", r"[a-\d]", "[z-a]", "[a-[b]c]", r"\p{Xx}"),
        *(r"\p{IsNowhere}", r"\pL", "(" * 5000 + ")" * 5000),
    ],
    ids=lambda pattern: pattern[:20],
)
def test_bad_patterns(pattern: str) -> None:
    with pytest.raises(DynamicError, match="FORX0002"):
        matches("", pattern)


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*"aK[]^-()|*?.$é", r"\w", r"\W", r"\1", r"\P{Ll}", "-[", "{2}"]), max_size=7),
    st.sampled_from(["", "i", "mx"]),
    st.text("aAk-_ \n", max_size=4),
)
def test_the_ascii_versions_agree_with_the_full_one(parts: list[str], flags: str, text: str) -> None:
    try:
        regex = constant("".join(parts), flags)
    except DynamicError as error:
        assert error.code == "FORX0002"
    else:
        expected = found(re.compile(regex.translated), text)
        for version in (regex, compile_regex(regex.pattern, flags)):
            assert found(version.for_text(text), text) == expected


@settings(max_examples=200, deadline=None)
@given(
    st.lists(st.sampled_from([*"aKé|+", r"\w", r"\W", r"[^\d]", r"\P{Ll}", r"[\p{L}-[α]]"]), max_size=3),
    st.sampled_from(["", "i"]),
    st.lists(st.text("ak éÉα٣“\u212a語\U0001d7ce\U000f0000", max_size=4), max_size=4),
)
def test_narrowed_versions_agree_with_the_full_one(parts: list[str], flags: str, texts: list[str]) -> None:
    pattern = "x?" + "".join(parts)
    try:
        full, narrowed = re.compile(constant(pattern, flags).translated), Regex(pattern, flags)
    except DynamicError as error:
        assert error.code == "FORX0002"
    else:
        assert all(found(narrowed.for_text(text), text) == found(full, text) for text in texts)


def test_a_computed_pattern_gets_whole_classes_only_after_much_use() -> None:
    regex = Regex(r"(^|\W)café(\W|$)", "i")
    assert matches("un “CAFÉ”", regex)
    assert len(regex.for_text("é").pattern) < 1000
    assert not matches("cafés " * 600_000, regex)
    assert len(regex.for_text("é").pattern) > 1000


def test_the_planes_that_are_not_scanned_have_their_true_categories() -> None:
    for name in ("Cn", "Co"):
        for start, end in property_set(name, UNICODE) or [(0, END)]:
            assert set(map(unicodedata.category, map(chr, range(start, end)))) == {name}


def test_replace() -> None:
    assert replace("abc", "(x)?(b)", r"{$1$2$3$21\$\\$0}") == r"a{bb1$\b}c"
    assert replace("a.b", ".", r"$1\n", "q") == r"a$1\nb"
    for replacement in ("$", "$x", "\\", r"\n"):
        with pytest.raises(DynamicError, match="FORX0004"):
            replace("", "a", replacement)
    with pytest.raises(DynamicError, match="FORX0003"):
        replace("a", "a*", "")


def test_tokenize() -> None:
    assert tokenize(",a;b,", "(,)|(;)") == ["", "a", "b", ""]
    assert tokenize(" a \n b ") == ["a", "b"]
    assert not tokenize("", ",")


def test_the_instruction_steps_over_empty_matches() -> None:
    assert analyze("ab", "a(x)?") == [("a", ("a", "")), ("b", None)]
    assert analyze("a", "|a") == [("", ("",)), ("a", None), ("", ("",))]
    with pytest.raises(DynamicError, match="XTDE1140"):
        analyze("", "(")
    with pytest.raises(DynamicError, match="XTDE1145"):
        analyze("", "a", "g")


def test_group_nesting_ignores_escaped_and_plain_brackets() -> None:
    assert compile_regex(r"(a(?:(b)\([(]))\2(c)").inner_groups == [[1, 3], [2], [], []]


def test_the_function_nests_groups() -> None:
    matched, rest = analyze_string(SimpleNamespace(package=Package()), "xab!", "x((a)(c)?b)").children()
    assert (matched.local_name(), rest.local_name(), rest.string()) == ("match", "non-match", "!")
    text, outer = matched.children()
    assert (text.string(), outer.get("nr"), outer.string()) == ("x", "1", "ab")
    assert [(group.get("nr"), group.string()) for group in outer.elements()] == [("2", "a")]


def test_the_function_gives_a_typed_result_only_where_a_schema_is_imported() -> None:
    pytest.importorskip("xmlschema")
    body = "{analyze-string('a', '(a)')//@nr/data() instance of xs:positiveInteger}"
    assert run(body) == "false"
    assert run(body, '<xsl:import-schema namespace="http://www.w3.org/2005/xpath-functions"/>') == "true"


def test_loading_the_blocks_leaves_the_decimal_context_alone() -> None:
    program = r"""
import decimal, xslc
decimal.setcontext(context := decimal.Context(prec=1, traps=[decimal.Inexact, decimal.InvalidOperation]))
assert xslc.XPath(r"matches('a', '\p{IsBasicLatin}')")() == [True] and not any(context.flags.values())
"""
    subprocess.run([sys.executable, "-c", program], check=True)
