"""Makes a sample smaller for as long as it still shows its difference.

A part is replaced only by one of its own kind, so the sample stays within what the grammar can say.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator, Sequence
from copy import deepcopy

from tests.differential.comparison import Difference, compare
from tests.differential.expansion import Part
from tests.differential.processors import Processor
from tests.differential.samples import Sample

_SIMPLEST = {
    "int": ["1"],
    "num": ["1"],
    "str": ["'x'"],
    "bool": ["true()", "false()"],
    "ints": ["1"],
    "strs": ["'x'"],
    "any": ["1"],
    "typed": ["1"],
    "nodes": [".", "*", "$root"],
    "pattern": ["*"],
    "step-pattern": ["*"],
}
# The beginnings of the names of the kinds that may be left out.
_REMOVABLE = (
    *("rule", "global", "variable", "param", "with", "body", "instruction", "invocation", "result"),
    *("attributes", "sorting", "predicate", "priority", "space", "sweep", "settings", "version"),
    *("observation", "element", "content", "facts", "row", "more"),
)
_ATTRIBUTES = ("n", "k", "link", "v", "m")


def shrink(
    sample: Sample, difference: Difference, referees: Sequence[Processor], subject: Processor, seconds: float
) -> tuple[Sample, Difference]:
    """A small sample with the one probe and the one document, and the difference that it shows."""
    deadline = time.process_time() + seconds
    whole = Sample(sample.modules, sample.probes, [sample.documents[difference.document]])
    small = deepcopy(Sample(sample.modules, [difference.probe], whole.documents))

    def still_differs() -> bool:
        nonlocal difference
        found = compare(small, referees, subject).differences
        if found and (found[0].symptom, bool(found[0].expected)) == (
            difference.symptom,
            bool(difference.expected),
        ):
            difference = found[0]
            return True
        return False

    if not still_differs():
        # The other probes play a part, as when they call the same function with other types.
        return whole, difference
    progress = True
    while progress:
        progress = False
        # Breadth first, so that large parts go before their insides are worked on. Later declarations
        # go before the earlier ones that they use.
        pending = deque([*small.modules.values(), small.probes[0].declarations, *small.documents])
        while pending:
            part = pending.popleft()
            original = part.pieces
            for pieces in [*_smaller(part)]:
                if time.process_time() > deadline:
                    return small, difference
                part.pieces = pieces
                if still_differs():
                    progress = True
                    break
                part.pieces = original
            pending.extend(piece for piece in reversed(part.pieces) if isinstance(piece, Part))
    return small, difference


def _smaller(part: Part) -> Iterator[list[str | Part]]:
    text = str(part)
    if text and (part.kind.startswith(_REMOVABLE) or part.kind in _ATTRIBUTES):
        yield []
    simplest = _SIMPLEST.get(part.kind, [])
    if text not in simplest:
        yield from ([simple] for simple in simplest if len(simple) < len(text))
    inner = [other for other in part.descendants() if other.kind == part.kind != "rows"]
    for other in inner[:6]:
        if 0 < len(str(other)) < len(text):
            yield other.pieces
