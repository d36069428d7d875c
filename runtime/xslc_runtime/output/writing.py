"""Writing files so that a failure leaves what was there."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from xslc_runtime.model.errors import DynamicError

WRITE_FAILED = "XSLC0003"


def write_files(files: Iterable[tuple[str, bytes]]) -> None:
    """Write each (path, content), making folders as needed. No file is replaced until all are on disk."""
    staged: list[tuple[str, str]] = []
    special: list[tuple[str, bytes]] = []
    made_folders: list[str] = []
    # Each path, and where its former file is kept, if it had one.
    replaced: list[tuple[str, str | None]] = []
    path = ""
    try:
        for path, content in files:
            if os.path.isdir(path) or path.endswith(("/", os.sep)):
                raise ValueError("it is a folder")
            if os.path.exists(path) and not os.path.isfile(path):
                # A device or a pipe, such as /dev/stdout, must not be replaced.
                special.append((path, content))
            else:
                _stage(os.path.realpath(path), content, staged, made_folders)
        for path, content in special:
            with open(path, "wb") as file:
                file.write(content)
        for temporary, path in staged:
            if len(staged) > 1:
                _keep(path, replaced)
            os.replace(temporary, path)
    except BaseException as error:
        for target, kept in reversed(replaced):
            with suppress(OSError):
                if kept is None:
                    os.remove(target)
                else:
                    os.replace(kept, target)
        for temporary, _ in staged:
            with suppress(OSError):
                os.remove(temporary)
        for folder in reversed(made_folders):
            with suppress(OSError):
                os.rmdir(folder)
        if not isinstance(error, OSError | ValueError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise DynamicError(WRITE_FAILED, f"cannot write {path}: {cause}") from error
    finally:
        for _, kept in replaced:
            if kept is not None:
                with suppress(OSError):
                    os.remove(kept)


def write_all(file: Any, content: bytes | str) -> None:
    """An unbuffered file, as standard output is under PYTHONUNBUFFERED, may take only part of a write."""
    if not isinstance(file, io.RawIOBase) or isinstance(content, str):
        file.write(content)
        return
    rest = memoryview(content)
    while rest:
        written = file.write(rest)
        if written is None:
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        rest = rest[written:]


def _beside(path: str) -> str:
    return os.path.join(os.path.dirname(path), f".xslc-{os.urandom(8).hex()}.tmp")


def _keep(path: str, replaced: list[tuple[str, str | None]]) -> None:
    """Make it possible to undo the replacement of one file, should that of a later one fail."""
    if not os.path.lexists(path):
        replaced.append((path, None))
    elif os.path.isfile(path):
        kept = _beside(path)
        replaced.append((path, kept))
        try:
            os.link(path, kept)
        except OSError:
            # Not every file system has hard links.
            os.rename(path, kept)


def _stage(path: str, content: bytes, staged: list[tuple[str, str]], made_folders: list[str]) -> None:
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise ValueError("it is read-only")
    make_folder(os.path.dirname(path), made_folders)
    temporary = _beside(path)
    staged.append((temporary, path))
    with open(temporary, "xb") as file:
        with suppress(FileNotFoundError):
            os.chmod(temporary, stat.S_IMODE(os.stat(path).st_mode))
        file.write(content)


def make_folder(folder: str, made: list[str]) -> None:
    if not os.path.isdir(folder) and folder != os.path.dirname(folder):
        make_folder(os.path.dirname(folder), made)
        # Another process may be making it too.
        with suppress(FileExistsError):
            os.mkdir(folder)
            made.append(folder)
