"""Splits an expression into tokens. It is the parser that tells keywords from names, and reports errors."""

from __future__ import annotations

import re
from functools import lru_cache

from xslc_runtime.model.values.atomic import is_ncname

# The kinds of token; the first six are the groups of _TOKEN.
NAME, WILDCARD, NUMBER, STRING, SYMBOL, INVALID, END = 2, 1, 3, 4, 5, 6, 7

# Any character beyond ASCII passes for a name character, and such names are checked afterwards:
# the exact classes take longer to compile than most stylesheets take to parse.
_NAME_START = r"[^\x00-@\[-^`{-\x7f]"
_NCNAME = rf"{_NAME_START}[^\x00-,/:-@\[-^`{{-\x7f]*+"
_TOKEN = re.compile(
    rf"""[ \t\r\n]*+(?:
      (\*:{_NCNAME} | {_NCNAME}:\* | Q\{{[^{{}}]*\}}\*)
    | (Q\{{[^{{}}]*\}}{_NCNAME} | {_NCNAME}(?::{_NCNAME})?)
    | ((?:[0-9]++(?:\.[0-9]*+)?+ | \.[0-9]++)(?:[eE][+-]?[0-9]++)?+)(?!{_NAME_START}|\.)
    | ("(?:[^"]++|"")*+" | '(?:[^']++|'')*+')
    | (\(: | // | :: | := | \.\. | != | <= | >= | << | >> | => | \|\| | [-()\[\]{{}}@,/|+*=<>$?!\#:.])
    | ([0-9][\w.]* | .)
    )""",
    re.VERBOSE | re.DOTALL,
)
_COMMENT_DELIMITER = re.compile(r"\(:|:\)")

Tokens = tuple[list[int], list[str], list[int]]


@lru_cache(maxsize=1024)
def tokenize(text: str, start: int = 0, enclosed: bool = False) -> Tokens:
    """The kind, text and offset of each token, the last being END. Callers share the lists.

    An `enclosed` expression ends at the first right curly bracket that it did not open.
    """
    kinds: list[int] = []
    words: list[str] = []
    offsets: list[int] = []
    end = len(text)
    depth = 0
    match = _TOKEN.match
    while found := match(text, start):
        kind = found.lastindex or INVALID
        word = found[kind]
        offset, start = found.span(kind)
        if kind == SYMBOL:
            if word == "(:":
                start = _end_of_comment(text, start)
                if start >= 0:
                    continue
                kind, start = INVALID, end
            elif enclosed and word in "{}":
                depth += 1 if word == "{" else -1
                if depth < 0:
                    end = offset
                    break
        elif kind <= NAME and not word.isascii() and not _is_name(word):
            kind = INVALID
        kinds.append(kind)
        words.append(word)
        offsets.append(offset)
    # Twice, so that the parser can always look one token ahead.
    kinds += (END, END)
    words += ("", "")
    offsets += (end, end)
    return kinds, words, offsets


def _end_of_comment(text: str, start: int) -> int:
    depth = 1
    for delimiter in _COMMENT_DELIMITER.finditer(text, start):
        depth += 1 if delimiter[0] == "(:" else -1
        if depth == 0:
            return delimiter.end()
    return -1


def _is_name(word: str) -> bool:
    return all(part == "*" or is_ncname(part) for part in word.rpartition("}")[2].split(":"))


def string_value(word: str) -> str:
    """The value of a STRING token."""
    quote = word[0]
    return word[1:-1].replace(quote + quote, quote)
