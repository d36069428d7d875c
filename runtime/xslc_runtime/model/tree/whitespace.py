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
        # Of the rules for one name or wildcard the first counts, and its rank decides against the others.
        self._ranks = {rule[:2]: (rank, rule[2]) for rank, rule in reversed(list(enumerate(rules)))}

    def __missing__(self, name: str) -> bool:
        uri, local = split_name(name)
        rules = map(self._ranks.get, ((uri, local), (uri, None), (None, local), (None, None)))
        strip = min(filter(None, rules), default=(0, False))[1]
        learn(self, name, strip)
        return strip


stripped_names = lru_cache(maxsize=16)(StrippedNames)
