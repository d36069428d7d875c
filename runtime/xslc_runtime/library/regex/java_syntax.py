"""Parses Java's regular expressions, which Saxon's ;j flag selects.

The meanings are those of java.util.regex in the mode UNIX_LINES, as Saxon uses it. A construct that is not
implemented is refused by name.
"""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from xslc_runtime.library.regex.character_sets import (
    END,
    Alphabet,
    Ranges,
    complement,
    difference,
    property_set,
    union,
    with_ascii_cases,
)
from xslc_runtime.library.regex.parser import DIGITS, Parser
from xslc_runtime.library.regex.syntax_tree import (
    END_OF_TEXT,
    START,
    Assertion,
    AtomicGroup,
    BackReference,
    Characters,
    Choice,
    Concatenation,
    Group,
    Lookaround,
    Repeat,
    Term,
    lengths,
    one_of,
    subterms,
)
from xslc_runtime.model.errors import DynamicError


def _spans(ends: str) -> Ranges:
    """The ranges whose first and last characters are listed in turn."""
    return union((ord(first), ord(last) + 1) for first, last in zip(ends[::2], ends[1::2], strict=True))


_CHARACTER_ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "f": "\f", "a": "\a", "e": "\x1b"}
_CLASS_ESCAPES = {
    "d": _spans("09"),
    "s": _spans("\t\r  "),
    "w": _spans("09AZ__az"),
    "h": _spans("\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000"),
    "v": _spans("\n\r\x85\x85\u2028\u2029"),
}
_POSIX_CLASSES = {
    "Lower": "az",
    "Upper": "AZ",
    "ASCII": "\0\x7f",
    "Alpha": "AZaz",
    "Digit": "09",
    "Alnum": "09AZaz",
    "Punct": "!/:@[`{~",
    "Graph": "!~",
    "Print": " ~",
    "Blank": "\t\t  ",
    "Cntrl": "\0\x1f\x7f\x7f",
    "XDigit": "09AFaf",
    "Space": "\t\r  ",
}
_CASED_CATEGORIES = ("Lu", "Ll", "Lt")
_END_OR_LAST_NEWLINE = Assertion("$")
_ESCAPED_TERMS: dict[str, Term] = {
    "A": START,
    "z": END_OF_TEXT,
    "Z": _END_OR_LAST_NEWLINE,
    "b": Assertion(r"(?a:\b)"),
    "B": Assertion(r"(?!(?a:\b))"),
    "R": Choice(
        [Concatenation([one_of(_spans("\r\r")), one_of(_spans("\n\n"))]), one_of(_CLASS_ESCAPES["v"])]
    ),
}
_NUMERIC_ESCAPE = re.compile(
    r"0(?P<octal>[0-3][0-7]{2}|[0-7]{1,2})|x(?:\{(?P<long>[0-9a-fA-F]+)\}|(?P<short>[0-9a-fA-F]{2}))"
    r"|(?P<units>u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|u[0-9a-fA-F]{4})"
)
_QUOTATION = re.compile(r"(?s)\\Q(.*?)(?:\\E|\Z)|\\.")
_IGNORED = re.compile(r"(?:[ \t-\r]|#[^\n]*)*")
# A lookbehind becomes one for each length that it can have, since Python's must have a fixed length.
_MOST_LOOKBEHINDS = 64


class JavaParser(Parser):
    def __init__(self, pattern: str, flags: str, alphabet: Alphabet) -> None:
        if unknown := flags.strip("smixqdu"):
            message = f"'{unknown[0]}' is not one of the flags s, m, i, x, q, d and u, which go with ;j"
            raise DynamicError("FORX0001", message)
        quoted = _quoted(pattern) if "q" in flags else _QUOTATION.sub(_unfold_quotation, pattern)
        super().__init__(quoted, alphabet)
        self._set_flags(frozenset(flags))

    def _set_flags(self, flags: frozenset[str]) -> None:
        self._flags = flags
        self._skips_whitespace = "x" in flags

    def _skip_whitespace(self) -> None:
        if ignored := _IGNORED.match(self.pattern, self._position):
            self._position = ignored.end()

    def _unsupported(self, construct: str) -> DynamicError:
        return self._error(f"xslc does not support {construct} of Java's syntax")

    def _quantified(self, atom: Term) -> Term:
        repeat = super()._quantified(atom)
        if repeat is not atom and isinstance(repeat, Repeat) and repeat.is_greedy and self._accept("+"):
            return AtomicGroup(repeat)
        return repeat

    def _atom(self) -> Term:
        match character := self._next():
            case "(":
                return self._group()
            case ".":
                return one_of([(0, END)] if "s" in self._flags else complement(_spans("\n\n")))
            case "^":
                return Assertion(r"(?m:^)(?!\Z)") if "m" in self._flags else START
            case "$":
                return Assertion("(?m:$)") if "m" in self._flags else _END_OR_LAST_NEWLINE
            case "[":
                return one_of(self._character_class())
            case "\\":
                return self._escaped_atom()
            case _:
                return self._literal(character)

    def _literal(self, character: str) -> Characters:
        return one_of(self._listed(character, character))

    def _group(self) -> Term:
        """A change of flags lasts to the end of the group in which it stands."""
        outer = self._flags
        if not self._accept("?"):
            term: Term = self._capturing_group()
        elif self._accept(">"):
            term = AtomicGroup(self._bracketed())
        elif self._before("=", "!", "<=", "<!"):
            is_behind, is_negative = self._accept("<"), self._next() == "!"
            body = self._bracketed()
            term = self._lookbehind(body, is_negative) if is_behind else Lookaround(body, False, is_negative)
        elif self._before("<"):
            name = self._name("<", ">")
            if not (name.isascii() and name.isalnum() and name[0].isalpha()) or name in self.group_names:
                raise self._error(f"'{name}' cannot be the name of this group")
            self.group_names[name] = self.group_count + 1
            term = self._capturing_group()
        else:
            self._change_flags()
            if self._accept(")"):
                return Concatenation([])
            if not self._accept(":"):
                raise self._error("this is no kind of group, and no flag")
            term = self._bracketed()
        self._set_flags(outer)
        return term

    def _change_flags(self) -> None:
        is_setting = True
        while (letter := self._peek()) and letter in "idmsuxUc-":
            self._next()
            if letter == "-":
                is_setting = False
            elif letter in ("Uc" if is_setting else "d"):
                raise self._unsupported(f"the flag (?{'' if is_setting else '-'}{letter})")
            else:
                self._set_flags(self._flags | {letter} if is_setting else self._flags - {letter})

    def _lookbehind(self, body: Term, is_negative: bool) -> Term:
        if not all(
            isinstance(each, (Characters, Assertion, Concatenation, Choice, Repeat))
            for each in subterms(body)
        ):
            kind = (
                "a capturing group"
                if Group in map(type, subterms(body))
                else "a special group or a reference"
            )
            raise self._unsupported(f"{kind} within a lookbehind")
        tests: list[Term] = [Lookaround(each, True, is_negative) for each in self._fixed_lengths(body)]
        return Concatenation(tests) if is_negative else AtomicGroup(Choice(tests))

    def _fixed_lengths(self, term: Term) -> list[Term]:
        """Terms of one length each, which together match what this one does."""
        least, most = lengths(term)
        forms: list[Term]
        if least == most:
            return [term]
        if isinstance(term, Choice):
            forms = [form for branch in term.branches for form in self._fixed_lengths(branch)]
        elif isinstance(term, Concatenation):
            forms = [Concatenation([])]
            for item in term.items:
                endings = self._fixed_lengths(item)
                forms = self._few([Concatenation([form, ending]) for form in forms for ending in endings])
        elif isinstance(term, Repeat) and term.most <= _MOST_LOOKBEHINDS:
            counts = range(term.least, term.most + 1)
            forms = [
                form for count in counts for form in self._fixed_lengths(Concatenation([term.body] * count))
            ]
        else:
            raise self._unsupported("a lookbehind with no small bound on its length")
        return self._few(forms)

    def _few(self, forms: list[Term]) -> list[Term]:
        if len(forms) > _MOST_LOOKBEHINDS:
            raise self._unsupported(f"a lookbehind with more than {_MOST_LOOKBEHINDS} forms")
        return forms

    def _escaped_atom(self) -> Term:
        letter = self.pattern[self._position : self._position + 1]
        if letter in ("G", "X") or self._before("b{g}"):
            raise self._unsupported("\\" + ("b{g}" if letter == "b" else letter))
        if letter in _ESCAPED_TERMS:
            return _ESCAPED_TERMS[self._next()]
        if letter == "k":
            self._next()
            name = self._name("<", ">")
            number = self.group_names.get(name)
            if number is None or number in self._open_groups:
                raise self._error(f"\\k<{name}> refers to no group that is closed before it")
        elif letter in DIGITS and letter != "0":
            number = self._group_number()
        else:
            meaning = self._escape()
            return self._literal(meaning) if isinstance(meaning, str) else one_of(meaning)
        return BackReference(
            number, True, "" if "i" not in self._flags else "i" if "u" in self._flags else "ai"
        )

    def _escape(self) -> str | Ranges:
        """The character or the set that a backslash introduces."""
        if numeric := _NUMERIC_ESCAPE.match(self.pattern, self._position):
            self._position = numeric.end()
            return self._numbered_character(numeric)
        letter = self.pattern[self._position : self._position + 1]
        self._position += len(letter)
        if letter in ("p", "P") or letter.lower() in _CLASS_ESCAPES:
            ranges = self._property() if letter in "pP" else _CLASS_ESCAPES[letter.lower()]
            return complement(ranges) if letter.isupper() else ranges
        if letter == "c" and self._peek():
            return chr(ord(self._next()) ^ 64)
        if letter == "N":
            return self._named_character(self._name("{", "}"))
        if not letter or (letter.isascii() and letter.isalnum() and letter not in _CHARACTER_ESCAPES):
            raise self._error(f"'\\{letter}' is not an escape")
        return _CHARACTER_ESCAPES.get(letter, letter)

    def _numbered_character(self, escape: re.Match[str]) -> str:
        if units := escape["units"]:
            return bytes.fromhex(units[1:].replace("\\u", "")).decode("utf-16-be", "surrogatepass")
        code = int(escape["octal"], 8) if escape["octal"] else int(escape["long"] or escape["short"], 16)
        if code >= END:
            raise self._error("Unicode has no character with this number")
        return chr(code)

    def _named_character(self, name: str) -> str:
        try:
            return chr(ord(unicodedata.lookup(name)))
        except (KeyError, TypeError):
            raise self._error(f"no character is named '{name}'") from None

    def _property(self) -> Ranges:
        name = self._name("{", "}") if self._before("{") else self._next()
        if name in _POSIX_CLASSES:
            ranges = _spans(_POSIX_CLASSES[name])
            return with_ascii_cases(ranges) if "i" in self._flags else ranges
        self.uses_categories = True
        if block := re.fullmatch("(?:In|blk=|block=)(.+)", name):
            names = ["Is" + block[1]]
        else:
            category = re.sub("^(?:Is|gc=|general_category=)", "", name)
            is_cased = category == "LC" or (category in _CASED_CATEGORIES and "i" in self._flags)
            names = list(_CASED_CATEGORIES) if is_cased else [category]
        sets = [property_set(each, self.alphabet) for each in names]
        if None in sets:
            raise self._unsupported(f"the property \\p{{{name}}}")
        return union(span for ranges in sets for span in ranges or ())

    def _character_class(self) -> Ranges:
        """Read a class after its '['. && binds less tightly than juxtaposition, and ^ less tightly still."""
        self._deepen()
        is_negated = self._before("^") and self._accept("^")
        operands: list[Ranges] = [self._class_member()]
        while not self._accept("]"):
            if self._before("&&"):
                self._position += 2
                if self._peek() != "]":
                    operands.append(self._class_member())
            else:
                operands[-1] = operands[-1] + self._class_member()
        self._depth -= 1
        outside = union(span for operand in operands for span in complement(union(operand)))
        return outside if is_negated else difference([(0, END)], outside)

    def _class_member(self) -> Ranges:
        if self._accept("["):
            return self._character_class()
        first = last = self._class_character()
        if not isinstance(first, str):
            return first
        if self._peek() == "-" and not self._before("-]", "-["):
            self._next()
            last = self._class_character()
        if not isinstance(last, str) or last < first:
            raise self._error("a range must end with one character, no lower than its start")
        return self._listed(first, last)

    def _class_character(self) -> str | Ranges:
        character = self._next()
        if not character:
            raise self._error("a '[' is not closed")
        return self._escape() if character == "\\" else character

    def _listed(self, first: str, last: str) -> Ranges:
        """A range of characters, with their other cases if the flags ask for them."""
        ranges = _spans(first + last)
        if "i" not in self._flags:
            return ranges
        if "u" not in self._flags:
            return with_ascii_cases(ranges)
        variants = (family for family in _case_families() if any(first <= each <= last for each in family))
        return union(ranges + [(ord(each), ord(each) + 1) for family in variants for each in family])


def _quoted(text: str) -> str:
    return "".join(f"\\x{{{ord(character):x}}}" for character in text)


def _unfold_quotation(token: re.Match[str]) -> str:
    return token[0] if token[1] is None else _quoted(token[1])


@cache
def _case_families() -> list[set[str]]:
    """The sets of characters that differ only in case. None lies beyond the first two planes."""
    families: dict[str, set[str]] = {}
    for character in map(chr, range(0x20000)):
        upper = character.upper()
        folded = (upper if len(upper) == 1 else character).lower()[0]
        if folded != character:
            families.setdefault(folded, {folded}).add(character)
    return list(families.values())
