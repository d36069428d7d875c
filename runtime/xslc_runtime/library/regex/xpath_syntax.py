"""Parses XPath's regular expressions (F&O 5.6.1, on the grammar of XSD 1.1).

They look like Python's, but differ in what they refuse and in the meaning of \\s, \\w, anchors, unmatched
groups and the flags. So every construct is read and written anew, and none is passed through.
"""

from __future__ import annotations

from functools import lru_cache

from xslc_runtime.library.regex.character_sets import (
    END,
    Alphabet,
    Ranges,
    complement,
    difference,
    escape_set,
    property_set,
    python_character,
    python_class,
    union,
    with_ascii_cases,
)
from xslc_runtime.library.regex.parser import DIGITS, Parser
from xslc_runtime.library.regex.syntax_tree import (
    END_OF_TEXT,
    LINE_START,
    START,
    Assertion,
    BackReference,
    Characters,
    Concatenation,
    Term,
    one_of,
)
from xslc_runtime.model.errors import DynamicError

_SINGLE_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", **{sign: sign for sign in "\\|.?*+(){}$-[]^"}}
_LINE_END = Assertion(r"(?m:$)(?!(?<=\n)\Z)")
_ANY = one_of([(0, END)])
_ANY_BUT_LINE_ENDS = one_of(complement([(0xA, 0xB), (0xD, 0xE)]))
# The digits of ASCII and of Arabic, which stands for all other scripts.
_SOME_DIGITS = [(0x30, 0x3A), (0x660, 0x66A)]


class _CharacterGroup:
    """What stands between brackets. The i flag applies to `listed`, but not to the escapes in `named`."""

    def __init__(self, is_negated: bool) -> None:
        self.is_negated = is_negated
        self.listed: Ranges = []
        self.named: Ranges = []


class XPathParser(Parser):
    """Parses XPath's syntax.

    With `allows_unknown_blocks`, a block that Unicode does not have matches every character.
    """

    def __init__(self, pattern: str, flags: str, alphabet: Alphabet, allows_unknown_blocks: bool) -> None:
        if unknown := flags.strip("smixq"):
            raise DynamicError("FORX0001", f"'{unknown[0]}' is not one of the flags s, m, i, x and q")
        super().__init__(pattern, alphabet)
        self._flags = flags
        self._allows_unknown_blocks = allows_unknown_blocks
        self._skips_whitespace = "x" in flags
        self._ignores_case = "i" in flags
        self.python_flags = "(?i)" if self._ignores_case else ""

    def parse(self) -> Term:
        if "q" in self._flags:
            return Concatenation([self._literal(character) for character in self.pattern])
        return super().parse()

    def _skip_whitespace(self) -> None:
        while self._before(" ", "\t", "\n", "\r"):
            self._position += 1

    def _atom(self) -> Term:
        match character := self._next():
            case "(":
                if not self._accept("?"):
                    return self._capturing_group()
                if not self._accept(":"):
                    raise self._error("only ':' may follow '(?'")
                return self._bracketed()
            case ".":
                return _ANY if "s" in self._flags else _ANY_BUT_LINE_ENDS
            case "^":
                return LINE_START if "m" in self._flags else START
            case "$":
                return _LINE_END if "m" in self._flags else END_OF_TEXT
            case "[":
                return self._class_expression()
            case "\\":
                return self._escaped_atom()
            case "]" | "}":
                raise self._error(f"'{character}' must be escaped")
            case _:
                return self._literal(character)

    def _literal(self, character: str) -> Characters:
        return _one_character(character, self._ignores_case)

    def _escaped_atom(self) -> Term:
        if self._peek() in DIGITS:
            return BackReference(self._group_number())
        if self._peek() in ("d", "D"):
            return self._digits(self._next())
        meaning = self._escape()
        return self._literal(meaning) if isinstance(meaning, str) else self._cased(meaning)

    def _digits(self, letter: str) -> Characters:
        """Python's \\d is XPath's. Finding its ranges is slow, so that is done only if they might matter."""
        tells_scripts_apart = not self.pattern.isascii() or "{Is" in self.pattern
        ranges = escape_set("d", self.alphabet) if tells_scripts_apart else _SOME_DIGITS
        self.uses_categories |= tells_scripts_apart
        return Characters("\\" + letter, ranges if letter == "d" else complement(ranges), is_exact=False)

    def _escape(self) -> str | Ranges:
        """The character or the set that a backslash introduces."""
        letter = self._next()
        if letter in _SINGLE_ESCAPES:
            return _SINGLE_ESCAPES[letter]
        if letter in ("p", "P"):
            ranges = self._property()
        elif letter and letter in "sicdwSICDW":
            ranges = escape_set(letter.lower(), self.alphabet)
            self.uses_categories |= letter in "dwDW"
        else:
            raise self._error(f"'\\{letter}' is not an escape")
        return complement(ranges) if letter.isupper() else ranges

    def _property(self) -> Ranges:
        name = self._name("{", "}")
        ranges = property_set(name, self.alphabet)
        self.uses_categories = True
        if ranges is not None:
            return ranges
        if self._allows_unknown_blocks and name.startswith("Is"):
            return _ANY.ranges
        raise self._error(f"'{name}' is neither a Unicode category nor a block")

    def _class_expression(self) -> Characters:
        self._skips_whitespace = False
        groups = [self._character_group()]
        while self._before("-["):
            self._position += 2
            groups.append(self._character_group())
        for _ in groups:
            if not self._accept("]"):
                raise self._error("']' must follow a subtracted class")
        self._skips_whitespace = "x" in self._flags
        ranges: Ranges = []
        for group in reversed(groups):
            members = union((_with_cases(group.listed) if self._ignores_case else group.listed) + group.named)
            ranges = difference(complement(members) if group.is_negated else members, ranges)
        if self._ignores_case:
            return Characters(self._case_blind_source(groups), ranges, is_exact=False)
        return one_of(ranges)

    def _character_group(self) -> _CharacterGroup:
        group = _CharacterGroup(self._accept("^"))
        if self._before("]", "-["):
            raise self._error("the character class is empty")
        while not self._before("]", "-["):
            is_hyphen = self._before("-")
            first = self._class_member()
            if not isinstance(first, str):
                group.named += first
                continue
            last: str | Ranges = first
            if self._before("-") and not self._before("-[", "-]", "--["):
                self._position += 1
                if is_hyphen or self._before("-"):
                    raise self._error("a hyphen at either end of a range must be escaped")
                last = self._class_member()
            if not isinstance(last, str) or last < first:
                raise self._error("a range must end with one character, no lower than its start")
            group.listed.append((ord(first), ord(last) + 1))
        return group

    def _class_member(self) -> str | Ranges:
        character = self._next()
        if not character:
            raise self._error("a '[' is not closed")
        if character == "[":
            raise self._error("'[' must be escaped within a character class")
        return self._escape() if character == "\\" else character

    def _cased(self, ranges: Ranges) -> Characters:
        """A set to which the i flag does not apply."""
        if self._ignores_case:
            return Characters(f"(?-i:{python_class(ranges)})", ranges, is_exact=False)
        return one_of(ranges)

    def _case_blind_source(self, groups: list[_CharacterGroup]) -> str:
        """Python knows the case variants, so negation and subtraction are left to lookaheads."""
        result = ""
        for group in reversed(groups):
            listed = "".join(
                python_character(chr(start))
                + (f"-{python_character(chr(end - 1))}" if end > start + 1 else "")
                for start, end in group.listed
            )
            if group.named or not listed:
                members = self._cased(union(group.named)).source
                # An atomic group, so that a character in both halves leaves nothing to backtrack into.
                members = f"(?>[{listed}]|{members})" if listed else members
                members = f"(?:(?!{members})[\\s\\S])" if group.is_negated else members
            else:
                members = f"[^{listed}]" if group.is_negated else f"[{listed}]"
            result = f"(?:(?!{result}){members})" if result else members
        return result


@lru_cache(maxsize=512)
def _one_character(character: str, ignores_case: bool) -> Characters:
    ranges = [(ord(character), ord(character) + 1)]
    if ignores_case:
        return Characters(python_character(character), _with_cases(ranges), is_exact=False)
    return one_of(ranges)


def _with_cases(ranges: Ranges) -> Ranges:
    """Roughly what the ranges match when case is ignored. Beyond ASCII only their ends are looked at."""
    ends = "".join(chr(start) + chr(end - 1) for start, end in ranges if end > 0x80)
    return with_ascii_cases(ranges + [(code, code + 1) for code in map(ord, ends.swapcase())])
