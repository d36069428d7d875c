"""XPath regular expressions (F&O 5.6.1, on the grammar of XSD 1.1) rewritten for Python's re.

The two look alike, but differ in what they refuse and in the meaning of \\s, \\w, anchors, unmatched
groups and the flags. So every construct is read and written anew, and none is passed through.
"""

from __future__ import annotations

import re

from xslc_runtime.library.regex.character_sets import (
    UNICODE,
    Alphabet,
    Ranges,
    complement,
    difference,
    escape_set,
    property_set,
    python_character,
    python_class,
    union,
)
from xslc_runtime.model.errors import DynamicError

_SINGLE_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", **{sign: sign for sign in "\\|.?*+(){}$-[]^"}}
_DIGITS = frozenset("0123456789")
_WHITESPACE = frozenset(" \t\n\r")
_NOT_AFTER_LAST_NEWLINE = r"(?!(?<=\n)\Z)"
# Python's limits: the greatest count in a quantifier, and the last group that \N can name.
_MOST_REPEATS = 2**32 - 2
_LAST_NUMBERED_GROUP = 99


class _CharacterGroup:
    """What stands between brackets. The i flag applies to `listed`, but not to the escapes in `named`."""

    def __init__(self, negated: bool) -> None:
        self.negated = negated
        self.listed: Ranges = []
        self.named: Ranges = []


class Translator:
    """Translates one pattern. If it `uses_categories`, the result is only right for text in the alphabet."""

    def __init__(self, pattern: str, flags: str, alphabet: Alphabet = UNICODE) -> None:
        if unknown := flags.strip("smixq"):
            raise DynamicError("FORX0001", f"'{unknown[0]}' is not one of the flags s, m, i, x and q")
        self._pattern = pattern
        self._flags = flags
        self._alphabet = alphabet
        self.uses_categories = False
        self._position = 0
        self._skips_whitespace = "x" in flags
        self._group_count = 0
        # The groups that are not yet closed, with 0 for each that does not capture.
        self._open_groups: list[int] = []

    def translate(self) -> tuple[str, int]:
        python_flags = re.IGNORECASE.value if "i" in self._flags else 0
        if "q" in self._flags:
            return "".join(map(python_character, self._pattern)), python_flags
        python_flags |= re.DOTALL.value if "s" in self._flags else 0
        python_flags |= re.MULTILINE.value if "m" in self._flags else 0
        parts: list[str] = []
        while character := self._next():
            if character == "|":
                parts.append("|")
            elif character == "(":
                parts.append(self._open_group())
            else:
                atom, quantifier = self._atom(character), self._quantifier()
                parts.append(
                    f"(?:{atom}){quantifier}" if quantifier and character in "^$" else atom + quantifier
                )
        if self._open_groups:
            raise self._error("a '(' is not closed")
        return "".join(parts), python_flags

    def _error(self, reason: str) -> DynamicError:
        return DynamicError(
            "FORX0002",
            f"in the regular expression '{self._pattern}', at character {self._position}: {reason}",
        )

    def _peek(self) -> str:
        while (character := self._pattern[self._position : self._position + 1]) in _WHITESPACE:
            if not self._skips_whitespace:
                break
            self._position += 1
        return character

    def _next(self) -> str:
        character = self._peek()
        self._position += len(character)
        return character

    def _accept(self, character: str) -> bool:
        return self._peek() == character and bool(self._next())

    def _before(self, *texts: str) -> bool:
        return self._pattern.startswith(texts, self._position)

    def _open_group(self) -> str:
        if self._accept("?"):
            if not self._accept(":"):
                raise self._error("only ':' may follow '(?'")
            self._open_groups.append(0)
            return "(?:"
        self._group_count += 1
        self._open_groups.append(self._group_count)
        return "(" if self._group_count <= _LAST_NUMBERED_GROUP else f"(?P<g{self._group_count}>"

    def _atom(self, character: str) -> str:
        if character == ")":
            if not self._open_groups:
                raise self._error("this ')' closes nothing")
            self._open_groups.pop()
            return ")"
        if character == ".":
            return "." if "s" in self._flags else r"[^\n\r]"
        if character in "^$":
            if "m" in self._flags:
                return character + _NOT_AFTER_LAST_NEWLINE
            return "^" if character == "^" else r"\Z"
        if character == "[":
            return self._class_expression()
        if character == "\\":
            return self._escaped_atom()
        if character in "?*+{":
            raise self._error(f"'{character}' has nothing to repeat")
        if character in "]}":
            raise self._error(f"'{character}' must be escaped")
        return python_character(character)

    def _quantifier(self) -> str:
        if self._peek() in ("?", "*", "+"):
            quantifier = self._next()
        elif self._accept("{"):
            least = self._count()
            most = self._count() if self._accept(",") else least
            if least is None or not self._accept("}"):
                raise self._error("a quantifier has the form {n}, {n,} or {n,m}")
            if most is not None and most < least:
                raise self._error("the quantifier's maximum is below its minimum")
            quantifier = f"{{{least}}}" if most == least else f"{{{least},{most or ''}}}"
        else:
            return ""
        return quantifier + "?" if self._accept("?") else quantifier

    def _count(self) -> int | None:
        count = None
        while self._peek() in _DIGITS:
            count = min((count or 0) * 10 + int(self._next()), _MOST_REPEATS)
        return count

    def _escaped_atom(self) -> str:
        if self._peek() in _DIGITS:
            return self._back_reference()
        if self._peek() in ("d", "D"):
            return "\\" + self._next()
        meaning = self._escape()
        return python_character(meaning) if isinstance(meaning, str) else self._exact_class(meaning)

    def _back_reference(self) -> str:
        number = int(self._next())
        while number and self._peek() in _DIGITS and number * 10 + int(self._peek()) <= self._group_count:
            number = number * 10 + int(self._next())
        if not 1 <= number <= self._group_count or number in self._open_groups:
            raise self._error(f"\\{number} refers to no group that is closed before it")
        reference = f"\\{number}" if number <= _LAST_NUMBERED_GROUP else f"(?P=g{number})"
        # A group that took no part in the match stands for the empty string; in Python it fails.
        return f"(?({number}){reference})"

    def _escape(self) -> str | Ranges:
        """The character or the set that a backslash introduces."""
        letter = self._next()
        if letter in _SINGLE_ESCAPES:
            return _SINGLE_ESCAPES[letter]
        if letter in ("p", "P"):
            ranges = self._property()
        elif letter and letter in "sicdwSICDW":
            ranges = escape_set(letter.lower(), self._alphabet)
            self.uses_categories |= letter in "dwDW"
        else:
            raise self._error(f"'\\{letter}' is not an escape")
        return complement(ranges) if letter.isupper() else ranges

    def _property(self) -> Ranges:
        name = ""
        opened = self._accept("{")
        while self._peek() not in ("}", ""):
            name += self._next()
        if not opened or not self._accept("}"):
            raise self._error("\\p needs a name in braces")
        ranges = property_set(name, self._alphabet)
        self.uses_categories = True
        if ranges is None:
            raise self._error(f"'{name}' is neither a Unicode category nor a block")
        return ranges

    def _class_expression(self) -> str:
        self._skips_whitespace = False
        groups = [self._character_group()]
        while self._before("-["):
            self._position += 2
            groups.append(self._character_group())
        for _ in groups:
            if not self._accept("]"):
                raise self._error("']' must follow a subtracted class")
        self._skips_whitespace = "x" in self._flags
        if "i" in self._flags:
            return self._case_blind_class(groups)
        ranges: Ranges = []
        for group in reversed(groups):
            members = union(group.listed + group.named)
            ranges = difference(complement(members) if group.negated else members, ranges)
        return python_class(ranges)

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

    def _exact_class(self, ranges: Ranges) -> str:
        return f"(?-i:{python_class(ranges)})" if "i" in self._flags else python_class(ranges)

    def _case_blind_class(self, groups: list[_CharacterGroup]) -> str:
        """Python knows the case variants, so negation and subtraction are left to lookaheads."""
        result = ""
        for group in reversed(groups):
            listed = "".join(
                python_character(chr(start))
                + (f"-{python_character(chr(end - 1))}" if end > start + 1 else "")
                for start, end in group.listed
            )
            if group.named or not listed:
                members = self._exact_class(union(group.named))
                # An atomic group, so that a character in both halves leaves nothing to backtrack into.
                members = f"(?>[{listed}]|{members})" if listed else members
                members = f"(?:(?!{members})[\\s\\S])" if group.negated else members
            else:
                members = f"[^{listed}]" if group.negated else f"[{listed}]"
            result = f"(?:(?!{result}){members})" if result else members
        return result
