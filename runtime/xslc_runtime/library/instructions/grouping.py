"""xsl:for-each-group (XSLT 14): generated code computes keys or matches, and this forms the groups."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomics, Item, Seq
from xslc_runtime.model.values.hashing import uniform_keys
from xslc_runtime.model.values.sameness import equality_keys

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation

# The grouping key, empty where a pattern forms the groups, and the members.
Group = tuple[Atomics, list[Item]]


def group_by_single(items: Seq, keys: Atomics) -> list[Group]:
    """A quicker `group_by` for one key an item, where the keys are all strings, integers or booleans."""
    identities = uniform_keys(keys) if keys and isinstance(keys[0], int) else keys
    groups: dict[Hashable, Group] = {}
    for item, key, identity in zip(items, keys, identities, strict=True):
        group = groups.get(identity)
        if group is None:
            groups[identity] = ((key,), [item])
        else:
            group[1].append(item)
    return list(groups.values())


def group_by(
    items: Seq, keys: Sequence[Atomics], collation: Collation | None, composite: bool
) -> list[Group]:
    identities = iter(_identities(keys, collation))
    groups: dict[Hashable, Group] = {}
    for item, key in zip(items, keys, strict=True):
        if composite or len(key) == 1:
            identity = tuple(islice(identities, len(key))) if composite else next(identities)
            group = groups.get(identity)
            if group is None:
                groups[identity] = (key, [item])
            else:
                group[1].append(item)
            continue
        joined = set()
        for value in key:
            identity = next(identities)
            if identity not in joined:
                joined.add(identity)
                groups.setdefault(identity, ((value,), []))[1].append(item)
    return list(groups.values())


def group_adjacent(
    items: Seq, keys: Sequence[Atomics], collation: Collation | None, composite: bool
) -> list[Group]:
    identities = iter(_identities(keys, collation))
    groups: list[Group] = []
    previous = None
    for item, key in zip(items, keys, strict=True):
        if len(key) != 1 and not composite:
            raise DynamicError("XTTE1100", f"group-adjacent must give one value, but gives {len(key)}")
        identity = tuple(islice(identities, len(key)))
        if identity == previous:
            groups[-1][1].append(item)
        else:
            groups.append((key, [item]))
            previous = identity
    return groups


def group_adjacent_single(items: Seq, keys: Atomics) -> list[Group]:
    """A quicker `group_adjacent` for one key an item, on the same terms as `group_by_single`."""
    groups: list[Group] = []
    previous, members = None, list[Item]()
    for item, key in zip(items, keys, strict=True):
        if key == previous:
            members.append(item)
        else:
            previous, members = key, [item]
            groups.append(((key,), members))
    return groups


def group_starting_with(items: Seq, flags: Sequence[bool]) -> list[Group]:
    groups: list[Group] = []
    for item, starts in zip(items, flags, strict=True):
        if starts or not groups:
            groups.append(((), [item]))
        else:
            groups[-1][1].append(item)
    return groups


def group_ending_with(items: Seq, flags: Sequence[bool]) -> list[Group]:
    return group_starting_with(items, [True, *flags][:-1])


def _identities(keys: Sequence[Atomics], collation: Collation | None) -> Sequence[Hashable]:
    """A hashable key for each value of each grouping key, in turn."""
    return equality_keys([value for key in keys for value in key], collation)
