"""What the tests of regular expressions share."""

import re

from xslc_runtime.library.regex.compiled import Regex, translate_regex


def constant(pattern, flags=""):
    """A Regex as a generated module holds it."""
    return Regex(pattern, flags, *translate_regex(pattern, flags))


def found(matcher, text):
    """The spans of every match and its groups. After an empty match, a character is stepped over."""
    matches = _stepping(matcher, text) if isinstance(matcher, re.Pattern) else matcher.finditer(text)
    return [[match.span(group) for group in range(matcher.groups + 1)] for match in matches]


def _stepping(compiled, text):
    position = 0
    while position <= len(text) and (match := compiled.search(text, position)):
        yield match
        position = max(match.end(), match.start() + 1)
