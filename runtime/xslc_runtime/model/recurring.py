"""Decides which of the names that documents bring are kept for good.

Making a tag, finding its rule and working out how it is written take much of a small document's run. So what
comes again within a few runs is kept, for as long as there is space. What comes only once leaves nothing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable

# In bytes, roughly: the space for all that is kept, and what a name and a binding take beside their text.
_space_left = 8 << 20
NAME_SIZE, BINDING_SIZE = 500, 100
# The hashes of the first things that are new in the runs under way, and in the latest runs that had any.
_new: set[int] = set()
_latest: deque[set[int]] = deque(maxlen=8)
_MOST_NEW = 2000


def is_to_be_kept(description: Hashable, size: int) -> bool:
    """Note something that has been met and is not kept yet. If the answer is yes, its space is taken."""
    global _space_left
    if size > _space_left:
        return False
    fingerprint = hash(description)
    # Another thread may be adding to the queue.
    for earlier in tuple(_latest):
        if fingerprint in earlier:
            _space_left -= size
            return True
    if len(_new) < _MOST_NEW:
        _new.add(fingerprint)
    return False


def note_end_of_run() -> None:
    global _new
    if _new:
        _latest.append(_new)
        _new = set()
