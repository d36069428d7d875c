"""Makes the tags and names that the native reader has met, and keeps those that recur.

The reader numbers the distinct names of a document. It spells each as parts with NUL between them:

    "S" and the outer scope's number, then the prefix and URI of each declaration    a scope of namespaces
    "E" and its scope's number, then the prefix, URI and local part of an element    a start tag
        and of each of its attributes that is in a namespace
    "N-1", then a prefix, a URI and a local part                                     any other name
"""

from __future__ import annotations

from collections.abc import Sequence
from sys import intern

from xslc_runtime.model.learned_names import lasting_names
from xslc_runtime.model.recurring import BINDING_SIZE, NAME_SIZE, is_to_be_kept
from xslc_runtime.model.tags import Tag, join_name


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
    for spelling in spellings:
        scope = scopes[spelling[1 : spelling.index(0)]]
        name = scope.kept.get(spelling) or _meet(scope, spelling)
        if type(name) is _Scope:
            scopes[b"%d" % len(names)] = name
        names.append(name)
    return names


def _meet(scope: _Scope, spelling: bytes) -> Tag | str | _Scope:
    size = NAME_SIZE + 4 * len(spelling) + BINDING_SIZE * spelling.count(0)
    if spelling.startswith(b"S") or spelling.count(0) > 3:
        # It gets its own copy of the bindings.
        size += BINDING_SIZE * len(scope.bindings)
    # It is noted even if its scope is not kept yet, so that both are kept at the same time.
    if is_to_be_kept(spelling, size if scope.is_kept else 0) and scope.is_kept:
        return scope.kept.setdefault(spelling, scope.make(spelling, True))
    return scope.make(spelling, False)
