"""Writing files so that a failure leaves what was there."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from xslc_runtime.errors import DynamicError

WRITE_FAILED = "XSLC0003"


def write_files(files: Iterable[tuple[str, bytes]]) -> None:
    """Write each (path, content), making folders as needed. No file is replaced until all are on disk."""
    staged: list[tuple[str, str]] = []
    special: list[tuple[str, bytes]] = []
    made_folders: list[str] = []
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
            os.replace(temporary, path)
    except BaseException as error:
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


def _stage(path: str, content: bytes, staged: list[tuple[str, str]], made_folders: list[str]) -> None:
    folder = os.path.dirname(path)
    _make_folder(folder, made_folders)
    temporary = os.path.join(folder, f".xslc-{os.urandom(8).hex()}.tmp")
    staged.append((temporary, path))
    with open(temporary, "xb") as file:
        with suppress(FileNotFoundError):
            os.chmod(temporary, stat.S_IMODE(os.stat(path).st_mode))
        file.write(content)


def _make_folder(folder: str, made: list[str]) -> None:
    if not os.path.isdir(folder) and folder != os.path.dirname(folder):
        _make_folder(os.path.dirname(folder), made)
        # Another process may be making it too.
        with suppress(FileExistsError):
            os.mkdir(folder)
            made.append(folder)
