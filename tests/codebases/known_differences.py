"""The differences from a referee that are documented, and so fail nothing."""

from __future__ import annotations

from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

LIST = Path(__file__).with_name("known-differences.txt")


class KnownDifference(NamedTuple):
    label: str
    # Text that the report of the difference holds, so that an entry excuses no other.
    sign: str
    reason: str


def read() -> list[KnownDifference]:
    lines = (line for line in LIST.read_text().splitlines() if line.strip() and not line.startswith("#"))
    return [KnownDifference(*map(str.strip, line.split(" | "))) for line in lines]


def reason_for(known: list[KnownDifference], label: str, difference: str) -> str | None:
    matching = (each for each in known if fnmatchcase(label, each.label) and each.sign in difference)
    return next((each.reason for each in matching), None)
