"""Saxon's flags after a semicolon, of which ;j selects Java's syntax. Saxon-HE gives the same values."""

import pytest

import xslc
from tests.regex.support import constant
from xslc_runtime.library.functions.regular_expressions import matches, replace, tokenize
from xslc_runtime.library.regex.compiled import compile_regex
from xslc_runtime.model.errors import DynamicError

MEANINGS = [
    (r"\bcat\b", "", "a cat.", "concat"),
    (r"\Bcat", "", "concat", "a cat"),
    (r"^\w+$", "", "a_1", "é"),
    (r"\Aa$", "", "a\n", "a\r"),
    (r"a\z", "", "a", "a\n"),
    (r"\n^", "m", "a\nb", "a\n"),
    ("a.", "", "a\r", "a\n"),
    ("(?s)a.", "", "a\n", "a"),
    ("aé", "i", "Aé", "aÉ"),
    ("[à-é]k", "iu", "É\u212a", "Ek"),
    ("(a(?i)b)c", "", "aBc", "aBC"),
    ("a(?-i:b)", "i", "Ab", "AB"),
    ("[^a]", "i", "b", "A"),
    ("a b #c\n[ d]", "x", "abd", "ab "),
    (r"^(a)?b\1", "", "aba", "b"),
    (r"(?i)(?<first>a)\k<first>", "", "aA", "ab"),
    (r"a(?=b)(?!bc)", "", "abd", "abc"),
    (r"(?<=^a{1,2}|bcd)x(?<!ax|y)", "", "bcdx", "aax"),
    (r"^a*+a|^(?>b+)c", "", "bbc", "aaa"),
    (r"[a-z&&[^aeiou]&&[^x]]", "", "b", "ax"),
    (r"[^a[b]]", "", "c", "ab"),
    (r"[]a][\w-a]", "", "]-", "]+"),
    (r"\Qa.\E+]}", "", "a..]}", "ab]}"),
    (r"\x41\u00e9\x{1F600}\uD83D\uDE00\0101\cI\#\N{DIGIT ONE}", "", "Aé😀😀A\t#1", "A"),
    (r"^\p{Alpha}\p{Punct}\pL\p{IsLu}\P{InGreek}\h\R$", "", "a!éÉb\xa0\r\n", "é!éÉb \n"),
    (r"\p{Lu}", "i", "a", "1"),
    ("a.", "q", "a.", "ab"),
]


@pytest.mark.parametrize(("pattern", "flags", "accepted", "refused"), MEANINGS)
def test_meaning(pattern, flags, accepted, refused):
    for regex in (compile_regex(pattern, flags + ";j"), constant(pattern, flags + ";j")):
        assert matches(accepted, regex)
        assert not matches(refused, regex)


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        (r"\G", r"does not support \G"),
        (r"\X", r"does not support \X"),
        (r"(?U)a", "does not support the flag (?U)"),
        (r"\p{javaLowerCase}", r"does not support the property \p{javaLowerCase}"),
        (r"\p{IsGreek}x|\p{IsLatin}", r"does not support the property \p{IsGreek}"),
        (r"(?<=a+)b", "does not support a lookbehind with no small bound"),
        (r"(?<=(a))b", "does not support a capturing group within a lookbehind"),
        (r"\y", "is not an escape"),
        (r"\x{110000}", "no character"),
        (r"\k<a>", "refers to no group"),
        ("[a", "not closed"),
        ("(?", "no kind of group"),
        ("(?=", "not closed"),
        ("[" * 500, "nested"),
    ],
)
def test_what_cannot_be_done_is_named(pattern, reason):
    with pytest.raises(DynamicError, match="FORX0002") as caught:
        matches("", pattern, ";j")
    assert reason in caught.value.message


def test_replacements_have_the_syntax_of_java():
    assert replace("ab", "(?<x>a)", r"${x}\{\n$1", ";j") == "a{nab"
    with pytest.raises(DynamicError, match="FORX0004"):
        replace("ab", "(?<x>a)", "${y}", ";j")


def test_empty_matches_within_a_text():
    assert tokenize("AbCd", "(?=[A-Z])", ";j") == ["", "Ab", "Cd"]
    assert replace("ab", "(?=a)|a", "-", ";j") == "-ab"


def test_the_other_flags():
    assert xslc.XPath(r"matches('a', '\ba', '!') and matches('A', 'a', 'i;gn')")() == [True]
    assert matches("a", r"\p{IsNowhere}", ";k")
    with pytest.raises(DynamicError, match="FORX0002"):
        matches("a", r"\p{IsNowhere}", ";kK")
    with pytest.raises(DynamicError, match="FORX0001.*'z' is not one of Saxon's flags"):
        matches("a", "a", ";z")
