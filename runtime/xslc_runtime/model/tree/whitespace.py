"""xsl:strip-space and xsl:preserve-space, applied as nodes are made so that no caller's tree changes."""

from __future__ import annotations

from functools import lru_cache

from xslc_runtime.model.learned_names import learn
from xslc_runtime.model.tags import split_name

# (uri, local, strip), where None is a wildcard.
SpaceRule = tuple[str | None, str | None, bool]


class StrippedNames(dict[str, bool]):
    """Whether elements of a name lose their white space, worked out once a name."""

    def __init__(self, rules: tuple[SpaceRule, ...]) -> None:
        self.rules = rules

    def __missing__(self, name: str) -> bool:
        uri, local = split_name(name)
        matching = (rule[2] for rule in self.rules if rule[0] in (None, uri) and rule[1] in (None, local))
        strip = next(matching, False)
        learn(self, name, strip)
        return strip


stripped_names = lru_cache(maxsize=16)(StrippedNames)
