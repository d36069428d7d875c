"""The part of parsing that XPath's and Java's regular expressions share: branches, groups and quantifiers."""

from __future__ import annotations

import re

from xslc_runtime.library.regex.character_sets import Alphabet
from xslc_runtime.library.regex.syntax_tree import UNBOUNDED, Choice, Concatenation, Group, Repeat, Term
from xslc_runtime.model.errors import DynamicError

DIGITS = frozenset("0123456789")
# Both this package and Python's re walk a pattern by recursion.
_DEEPEST_NESTING = 150
# Most of a pattern is text to which no quantifier applies, and reading that in one step is much quicker.
_PLAIN_TEXT = re.compile(r"[^][\\|.?*+(){}^$]+(?![?*+{])")
_SIGNS = {"?": (0, 1), "*": (0, UNBOUNDED), "+": (1, UNBOUNDED)}


class Parser:
    """Reads one pattern. If it `uses_categories`, its tree is only right for text in the alphabet."""

    def __init__(self, pattern: str, alphabet: Alphabet) -> None:
        self.pattern = pattern
        self.alphabet = alphabet
        self.uses_categories = False
        # What must precede the Python source of the tree, or of any part of it.
        self.python_flags = ""
        self.group_count = 0
        self.group_names: dict[str, int] = {}
        self._position = 0
        self._skips_whitespace = False
        self._depth = 0
        self._open_groups: list[int] = []

    def parse(self) -> Term:
        term = self._choice()
        if self._next():
            raise self._error("this ')' closes nothing")
        return term

    def _atom(self) -> Term:
        """Read what a quantifier can apply to."""
        raise NotImplementedError

    def _literal(self, character: str) -> Term:
        raise NotImplementedError

    def _skip_whitespace(self) -> None:
        """Move past what the x flag ignores."""
        raise NotImplementedError

    def _error(self, reason: str) -> DynamicError:
        place = f"in the regular expression '{self.pattern}', at character {self._position}"
        return DynamicError("FORX0002", f"{place}: {reason}")

    def _peek(self) -> str:
        if self._skips_whitespace:
            self._skip_whitespace()
        return self.pattern[self._position : self._position + 1]

    def _next(self) -> str:
        character = self._peek()
        self._position += len(character)
        return character

    def _accept(self, character: str) -> bool:
        return self._peek() == character and bool(self._next())

    def _before(self, *texts: str) -> bool:
        return self.pattern.startswith(texts, self._position)

    def _name(self, opening: str, closing: str) -> str:
        """Read a name between delimiters, such as the {Lu} of \\p{Lu}."""
        name, is_opened = "", self._accept(opening)
        while is_opened and self._peek() not in (closing, ""):
            name += self._next()
        if not is_opened or not self._accept(closing):
            raise self._error(f"a name between '{opening}' and '{closing}' is needed here")
        return name

    def _choice(self) -> Term:
        branches = [self._branch()]
        while self._accept("|"):
            branches.append(self._branch())
        return branches[0] if len(branches) == 1 else Choice(branches)

    def _branch(self) -> Term:
        items: list[Term] = []
        while (character := self._peek()) not in ("", "|", ")"):
            if character in "?*+{":
                raise self._error(f"'{self._next()}' has nothing to repeat")
            if not self._skips_whitespace and (plain := _PLAIN_TEXT.match(self.pattern, self._position)):
                items += map(self._literal, plain[0])
                self._position = plain.end()
            else:
                items.append(self._quantified(self._atom()))
        return items[0] if len(items) == 1 else Concatenation(items)

    def _deepen(self) -> None:
        self._depth += 1
        if self._depth > _DEEPEST_NESTING:
            raise self._error(f"brackets are nested more than {_DEEPEST_NESTING} deep")

    def _bracketed(self) -> Term:
        """Read the rest of a group whose opening has been read."""
        self._deepen()
        body = self._choice()
        if not self._accept(")"):
            raise self._error("a '(' is not closed")
        self._depth -= 1
        return body

    def _capturing_group(self) -> Group:
        self.group_count += 1
        self._open_groups.append(self.group_count)
        return Group(self._bracketed(), self._open_groups.pop())

    def _group_number(self) -> int:
        """Read the digits of a back-reference, for as long as they name a group that has been opened."""
        number = int(self._next())
        while number and self._peek() in DIGITS and number * 10 + int(self._peek()) <= self.group_count:
            number = number * 10 + int(self._next())
        if not 1 <= number <= self.group_count or number in self._open_groups:
            raise self._error(f"\\{number} refers to no group that is closed before it")
        return number

    def _quantified(self, atom: Term) -> Term:
        counts = self._counts()
        return Repeat(atom, *counts, is_greedy=not self._accept("?")) if counts else atom

    def _counts(self) -> tuple[int, int] | None:
        character = self._peek()
        if character != "{":
            return _SIGNS[self._next()] if character in _SIGNS else None
        self._next()
        least = self._count()
        most = self._count() if self._accept(",") else least
        if least is None or not self._accept("}"):
            raise self._error("a quantifier has the form {n}, {n,} or {n,m}")
        if most is not None and most < least:
            raise self._error("the quantifier's maximum is below its minimum")
        return least, UNBOUNDED if most is None else most

    def _count(self) -> int | None:
        count = None
        while self._peek() in DIGITS:
            count = min((count or 0) * 10 + int(self._next()), UNBOUNDED)
        return count
