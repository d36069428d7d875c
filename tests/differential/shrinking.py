"""Makes a sample smaller for as long as it still shows its difference.

A part is replaced only by one of its own kind, so the sample stays within what the grammar can say.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator

from tests.differential.expansion import Part
from tests.differential.samples import Sample

_SIMPLEST = {
    "int": ["1"],
    "num": ["1"],
    "str": ["'x'"],
    "bool": ["true()", "false()"],
    "ints": ["1"],
    "strs": ["'x'"],
    "any": ["1"],
    "nodes": [".", "*", "$root"],
    "pattern": ["*"],
    "step-pattern": ["*"],
}
_REMOVABLE = (
    *("rule", "global", "variable", "param", "with", "body", "instruction", "invocation", "result"),
    *(
        "attributes",
        "sorting",
        "predicate",
        "priority",
        "space",
        "sweep",
        "settings",
        "element",
        "content",
        "facts",
    ),
)
_ATTRIBUTES = ("n", "k", "link", "v")


def shrink(sample: Sample, still_differs: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    progress = True
    while progress:
        progress = False
        # Breadth first, so that large parts go before their insides are worked on.
        pending = deque([*sample.modules.values(), *sample.documents])
        while pending:
            part = pending.popleft()
            original = part.pieces
            for pieces in [*_smaller(part)]:
                if time.monotonic() > deadline:
                    return
                part.pieces = pieces
                if still_differs():
                    progress = True
                    break
                part.pieces = original
            pending.extend(piece for piece in part.pieces if isinstance(piece, Part))


def _smaller(part: Part) -> Iterator[list[str | Part]]:
    text = str(part)
    if text and (part.kind.startswith(_REMOVABLE) or part.kind in _ATTRIBUTES):
        yield []
    simplest = _SIMPLEST.get(part.kind, [])
    if text not in simplest:
        yield from ([simple] for simple in simplest if len(simple) < len(text))
    inner = [other for other in part.descendants() if other.kind == part.kind]
    for other in inner[:6]:
        if 0 < len(str(other)) < len(text):
            yield other.pieces
