"""The files that a command must not write over: its stylesheet, and all that the stylesheet is made from."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Identity = int | str


def identity_of(path: str) -> Identity | None:
    """What all the names of a file share, through links and where case is ignored. None if there is none."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode) and not stat.S_ISDIR(status.st_mode):
        return None
    # Some file systems do not number their files.
    return status.st_ino << 64 | status.st_dev if status.st_ino else os.path.normcase(os.path.realpath(path))


class Protection:
    def __init__(self) -> None:
        self.identities: set[Identity | None] = set()

    def check(self, path: str) -> None:
        if identity_of(path) in self.identities:
            raise ValueError("it is the stylesheet, or a file that the stylesheet is made from")


_PROTECTION: ContextVar[Protection | None] = ContextVar("protection", default=None)
current_protection = _PROTECTION.get


@contextmanager
def protection() -> Iterator[None]:
    """Within this, whatever writes files refuses those that have been given to `protect`."""
    token = _PROTECTION.set(Protection())
    try:
        yield
    finally:
        _PROTECTION.reset(token)


def protect(paths: Iterable[str]) -> None:
    if (current := current_protection()) is not None:
        current.identities.update(filter(None, map(identity_of, paths)))
