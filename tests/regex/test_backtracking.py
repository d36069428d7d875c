"""No pattern makes matching hang, and the means to that end change no match and no group."""

import random
import re
import sys
import threading

import pytest

import xslc
from tests.regex.support import constant, found
from xslc_runtime.library.functions.regular_expressions import matches, replace, tokenize
from xslc_runtime.library.regex import memoizing
from xslc_runtime.library.regex.character_sets import ASCII
from xslc_runtime.library.regex.compiled import compile_regex
from xslc_runtime.library.regex.java_syntax import JavaParser
from xslc_runtime.library.regex.syntax_tree import python_source
from xslc_runtime.library.regex.translator import Translation
from xslc_runtime.library.regex.xpath_syntax import XPathParser
from xslc_runtime.model.errors import DynamicError

ATOMS = [*"aab. ", r"\s", r"\d", r"\w", "[ab]", "[^a]", "A", "^", "$", r"\1", r"\2"]
QUANTIFIERS = ["", "", "", "", "*", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,2}?", "{2,}"]
BRACKETS = ["(", "(", "(?:"]
JAVA_ATOMS = [*ATOMS, r"\b", "(?<=a|bb)", "(?<!b)"]
JAVA_BRACKETS = [*BRACKETS, "(?=", "(?!", "(?>", "(?i:"]


def random_pattern(rng, atoms, brackets, depth=2):
    def piece():
        if depth and rng.random() < 0.35:
            atom = rng.choice(brackets) + random_pattern(rng, atoms, brackets, depth - 1) + ")"
        else:
            atom = rng.choice(atoms)
        return atom + rng.choice(QUANTIFIERS)

    if depth < 2 and rng.random() < 0.25:
        return "|".join(rng.choices(atoms[:11], k=rng.randint(2, 3)))
    branches = rng.choice([1, 1, 2, 3])
    return "|".join("".join(piece() for _ in range(rng.choice([0, 1, 1, 2, 2, 3]))) for _ in range(branches))


def compare_with_plain_translation(seed, flags):
    rng = random.Random(seed)
    is_java = flags.endswith(";j")
    pattern = random_pattern(rng, *((JAVA_ATOMS, JAVA_BRACKETS) if is_java else (ATOMS, BRACKETS)))
    try:
        translation = Translation(pattern, flags, b"")
    except DynamicError:
        return 0
    parser = JavaParser(pattern, flags[:-2], ASCII) if is_java else XPathParser(pattern, flags, ASCII, False)
    plain = re.compile(parser.python_flags + python_source(parser.parse()))
    for _ in range(6):
        text = "".join(rng.choices("aaabbA 1\n", k=rng.randrange(7)))
        expected = found(plain, text)
        assert found(re.compile(translation.source), text) == expected, (pattern, text)
        assert found(translation.memoizing_matcher, text) == expected, (pattern, text)
    return 1


@pytest.mark.parametrize("flags", ["", "i", "sm", ";j"])
@pytest.mark.parametrize("misses", [0, 64], ids=["memoizing", "first path"])
def test_all_matchers_keep_the_matches_and_groups_of_the_plain_translation(flags, misses, monkeypatch):
    monkeypatch.setattr(memoizing, "_MOST_MISSES", misses)
    monkeypatch.setattr(memoizing, "_PAGE", 3)
    assert sum(compare_with_plain_translation(seed, flags) for seed in range(400)) > 200


def calls_made(work):
    count = 0

    def profile(frame, event, argument):
        nonlocal count
        count += 1

    before = sys.getprofile()
    sys.setprofile(profile)
    try:
        work()
    finally:
        sys.setprofile(before)
    return count


@pytest.mark.parametrize(
    ("pattern", "start", "repeated", "end"),
    [
        (r"BEGIN(.|\s)*END", "BEGIN END", " w", ""),
        (r"([^;,]*)([;,])", ";", "a", ""),
        (r"\s+$", "", " ", "x"),
        (r"^\s*(.*?)\s*$", "a", " ", "a"),
        (r"\s*,\s*", ",x", " ", "x"),
        (r"^(.*)-(.*)-(.*)!$", "", "a-", "!x"),
        (r"<!--.*?-->", "", "<!--", "x>"),
        (r'^"(\\.|[^"])*"$', '"', r"\a", '"x'),
        (r"^(\w+\s*)*$", "", "ab ", "!"),
        (r"(a+)+b", "", "a", "-b"),
        (r"(\w+)\s+\1", "", "a", "- "),
        (r"^(')(\w+\s*)*\1", "'", "ab ", ""),
        ("a?" * 30 + "b", "", "a", "-b"),
    ],
)
def test_work_is_linear_where_re_would_take_long(pattern, start, repeated, end):
    short, long = (start + repeated * count + end for count in (1100, 4400))
    matcher = constant(pattern).for_text(short)
    assert isinstance(matcher, memoizing.MemoizingMatcher)
    found(matcher, short)
    assert calls_made(lambda: found(matcher, long)) < 5 * calls_made(lambda: found(matcher, short))


@pytest.mark.parametrize(
    "pattern",
    [
        r"\s+",
        r"^(.|\s)*x",
        r"^(\w|\d)+$",
        r'"[^"]*"',
        r"&#\d+;",
        r"(\w+\s*)+",
        r"^(\d+(,|$))+",
        r"(^|\s)\w+!",
    ],
)
def test_a_linear_pattern_always_goes_to_re(pattern):
    assert Translation(pattern, "").safe_length is None


def test_ordinary_text_goes_to_re_however_long():
    assert isinstance(constant(r"\s+$").for_text("some words, " * 10_000), re.Pattern)


def test_a_text_that_lacks_a_required_character_is_refused_at_once():
    assert not matches("a" * 200, r"(a+)+\1b")


def test_ambiguity_beyond_ascii_is_seen():
    assert not matches("語" * 80 + "-x", compile_regex(r"(\p{Lo}+)+x"))
    assert not matches("٣" * 80 + "-x", compile_regex(r"^(\d٣|٣\d)+x"))


def test_the_functions_work_with_the_memoizing_matcher():
    field = "a" * 3000
    assert replace(f"{field};b,c", r"([^;,]*)([;,])(x)?", "$2[$1$3]") == f";[{field}],[b]c"
    assert replace(f"{field};b", r"[^;]*;", "-") == "-b"
    assert tokenize(" " * 3000 + "a , b", r"\s*(,)\s*") == [" " * 3000 + "a", "b"]


def test_a_time_out_stops_a_match_in_a_worker_thread():
    endless = xslc.XPath(r"matches(., '^(a*)(a*)(a*)(a*)(a*)(a*)\1\2\3\4\5\6b')")
    codes = []

    def work():
        try:
            endless(b"<r>" + b"a" * 300 + b"-b</r>", timeout=0.1)
        except xslc.XSLTError as error:
            codes.append(error.code)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    worker.join(60)
    assert codes == ["XSLC0004"]
