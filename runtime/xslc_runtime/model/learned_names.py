"""Tables that outlast a run, and that must not keep the names and values which documents brought."""

from __future__ import annotations

from collections.abc import MutableMapping
from contextlib import suppress
from typing import Any, TypeVar

from xslc_runtime.model.core import native
from xslc_runtime.model.recurring import note_end_of_run

Key = TypeVar("Key")
Value = TypeVar("Value")

# At this many, all are forgotten, so that memory stays bounded while a stream brings new names.
_MOST_NAMES = 20_000
_learned: list[tuple[MutableMapping[Any, Any], object]] = []
# The tags that are never forgotten: those with no name, and those that tree/vocabulary.py keeps.
lasting_names: set[object] = {"", "#document", "#text", "#comment"}


def learn(table: MutableMapping[Key, Value], name: Key, value: Value) -> None:
    """Add an entry until some run ends. Any other that still needs it works it out again."""
    if len(_learned) > _MOST_NAMES:
        forget_names()
    table[name] = value
    if name not in lasting_names:
        _learned.append((table, name))


def forget_names() -> None:
    note_end_of_run()
    if native is not None:
        native.forget_names()
    if _learned:
        with suppress(IndexError):
            # Another thread may be emptying the list too.
            while True:
                table, name = _learned.pop()
                table.pop(name, None)
