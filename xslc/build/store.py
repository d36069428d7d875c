"""Where cache entries are kept. No failure here is an error: it only means compiling again."""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress

DEFAULT_MEGABYTES = 256
MOST_ENTRIES = 2000
_ENTRY = ".xslc-entry"
_UNFINISHED = ".xslc-unfinished"
_HOUR = 3600
_READING = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)


class Store:
    """One file, which holds the entry written last. It is trusted as Python trusts its own bytecode."""

    def __init__(self, path: str) -> None:
        self.path = path

    def read(self, key: str) -> bytes | None:
        with suppress(OSError), open(self.path, "rb") as file:
            return file.read()
        return None

    def write(self, key: str, content: bytes) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                os.makedirs(os.path.dirname(self.path), exist_ok=True)
                _replace(self.path, content, 0o644)


class CacheFolder(Store):
    """The user's cache. Entries are code, so it is used only if nobody else can write to it."""

    def __init__(self) -> None:
        super().__init__(os.path.abspath(os.environ.get("XSLC_CACHE_DIR") or default_folder()))

    @property
    def limit(self) -> int:
        """In bytes."""
        try:
            return int(float(os.environ["XSLC_CACHE_MB"]) * (1 << 20))
        except (KeyError, ValueError, OverflowError):
            return DEFAULT_MEGABYTES << 20

    def is_trusted(self) -> bool:
        """Raises OSError if the folder is not there."""
        return _is_private(os.stat(self.path))

    def read(self, key: str) -> bytes | None:
        path = os.path.join(self.path, key + _ENTRY)
        with suppress(OSError):
            if not self.is_trusted():
                return None
            # The open file is checked too, in case the folder has been swapped for another since.
            with open(os.open(path, _READING | getattr(os, "O_NOFOLLOW", 0)), "rb", buffering=0) as file:
                status = os.fstat(file.fileno())
                if not _is_private(status):
                    return None
                if status.st_mtime < time.time() - 60:
                    with suppress(OSError):
                        os.utime(path)
                return file.readall()
        return None

    def write(self, key: str, content: bytes) -> None:
        with suppress(OSError):
            os.makedirs(self.path, 0o700, exist_ok=True)
            if self.is_trusted() and len(content) <= self.limit:
                _replace(os.path.join(self.path, key + _ENTRY), content, 0o600)
                self._trim()

    def files(self, ending: str = _ENTRY) -> list[tuple[float, int, str]]:
        """The time of last use, size and path of each entry, latest first. Other files are never touched."""
        found = []
        with suppress(FileNotFoundError), os.scandir(self.path) as listing:
            for file in listing:
                if file.name.endswith(ending):
                    with suppress(OSError):
                        status = file.stat(follow_symlinks=False)
                        found.append((status.st_mtime, status.st_size, file.path))
        return sorted(found, reverse=True)

    def clear(self) -> None:
        """Remove all entries. Raises OSError."""
        for _, _, path in self.files() + self.files(_UNFINISHED):
            with suppress(FileNotFoundError):
                os.remove(path)

    def _trim(self) -> None:
        # What a killed process left half written.
        surplus = [path for used, _, path in self.files(_UNFINISHED) if used < time.time() - _HOUR]
        room = self.limit
        for count, (_, size, path) in enumerate(self.files()):
            room -= size
            if room < 0 or count >= MOST_ENTRIES:
                surplus.append(path)
        for path in surplus:
            with suppress(OSError):
                os.remove(path)


def default_folder() -> str:
    base = os.environ.get("XDG_CACHE_HOME", "").strip() or os.path.expanduser("~/.cache")
    if sys.platform == "linux" and os.path.isabs(base):
        # What platformdirs says, without the time that it takes to import.
        return os.path.join(base, "xslc")
    from platformdirs import user_cache_dir

    return user_cache_dir("xslc", appauthor=False)


def _is_private(status: os.stat_result) -> bool:
    # Windows has no such bits; a user's own folders are private there.
    return not hasattr(os, "geteuid") or (status.st_uid in (0, os.geteuid()) and not status.st_mode & 0o022)


def _replace(path: str, content: bytes, mode: int) -> None:
    """Write a file atomically, so that a reader sees either the old content or the new."""
    temporary = f"{path}.{os.urandom(8).hex()}{_UNFINISHED}"
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
        os.replace(temporary, path)
    except BaseException:
        with suppress(OSError):
            os.remove(temporary)
        raise
