"""Makes the tags and names that the native reader has met, and keeps those that documents have in common.

The reader numbers the distinct names of a document. It spells each as parts with NUL between them:

    "S" and the outer scope's number, then the prefix and URI of each declaration    a scope of namespaces
    "E" and its scope's number, then the prefix, URI and local part of an element    a start tag
        and of each of its attributes that is in a namespace
    "N-1", then a prefix, a URI and a local part                                     any other name

Making a tag, finding its rule and working out how it is written take much of a small document's run. So a
name that comes again within a few documents is kept for good, for as long as there is space.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from sys import intern

from xslc_runtime.model.learned_names import lasting_names
from xslc_runtime.model.tags import Tag, join_name

# In bytes, roughly: the space for all that is kept, and what a name and a binding take beside their text.
_SPACE, _NAME_SIZE, _BINDING_SIZE = 8 << 20, 500, 100
_space_left = _SPACE
# For each of the latest documents that brought new spellings, the hashes of the first of them.
_latest: deque[set[int]] = deque(maxlen=8)
_MOST_NEW = 1000


class _Scope:
    """The namespaces in force at some place, and what has been kept of the spellings that refer to it."""

    __slots__ = ("bindings", "is_kept", "kept", "without_default")

    def __init__(self, bindings: dict[str, str], is_kept: bool) -> None:
        self.bindings = bindings
        self.without_default = bindings | {"": ""}
        self.is_kept = is_kept
        self.kept: dict[bytes, Tag | str | _Scope] = {}

    def make(self, spelling: bytes, keep: bool) -> Tag | str | _Scope:
        head, *parts = spelling.decode().split("\0")
        if head[0] == "S":
            declared = dict(zip(parts[::2], parts[1::2], strict=True))
            # The inner declarations come first, as lxml lists them.
            return _Scope(declared | self.bindings | declared, keep)
        prefix, uri, local = parts[:3]
        name = join_name(uri, local)
        if keep:
            name = intern(name)
            lasting_names.add(name if head[0] == "E" else "@" + name)
        if head[0] == "N":
            return name
        tag = Tag(name, prefix, self.bindings if uri else self.without_default)
        if len(parts) > 3:
            tag = tag.with_attributes(zip(map(join_name, parts[4::3], parts[5::3]), parts[3::3], strict=True))
        tag.static = keep
        return tag


_OUTERMOST = _Scope({}, True)


def names_for(spellings: Sequence[bytes]) -> list[object]:
    """What each spelling stands for."""
    # This is all that it takes where there are no namespaces, and no new names.
    names: list[object] = [*map(_OUTERMOST.kept.get, spellings)]
    if all(names):
        return names
    names.clear()
    scopes = {b"-1": _OUTERMOST}
    new: set[int] = set()
    for spelling in spellings:
        scope = scopes[spelling[1 : spelling.index(0)]]
        name = scope.kept.get(spelling) or _meet(scope, spelling, new)
        if type(name) is _Scope:
            scopes[b"%d" % len(names)] = name
        names.append(name)
    if new:
        _latest.append(new)
    return names


def _meet(scope: _Scope, spelling: bytes, new: set[int]) -> Tag | str | _Scope:
    global _space_left
    size = _NAME_SIZE + 4 * len(spelling) + _BINDING_SIZE * spelling.count(0)
    if spelling.startswith(b"S") or spelling.count(0) > 3:
        # It gets its own copy of the bindings.
        size += _BINDING_SIZE * len(scope.bindings)
    if size <= _space_left and len(new) < _MOST_NEW:
        # Another thread may be adding to the queue.
        if scope.is_kept and any(hash(spelling) in each for each in tuple(_latest)):
            _space_left -= size
            return scope.kept.setdefault(spelling, scope.make(spelling, True))
        new.add(hash(spelling))
    return scope.make(spelling, False)
