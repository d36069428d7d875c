"""Writing files all or none: whatever goes wrong, the files that were there stay as they were."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import TYPE_CHECKING, Any, BinaryIO

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.protected_files import current_protection

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

WRITE_FAILED = "XSLC0003"

# The endings of the hidden folders beside a destination. They hold, under the destinations' own names:
_NEW = ".tmp"  # the finished files;
_REPLACED = "-replaced.tmp"  # during a commit, the files that these replace;
_ADDED = "-added.tmp"  # and an empty file for each that replaces none.
# One more holds, under numbers, the files that are still being written.
_UNFINISHED = "-unfinished.tmp"


@contextmanager
def writing(path: str) -> Iterator[None]:
    """Report a failure of the file system as our error, which xsl:try cannot catch."""
    try:
        yield
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        failure = DynamicError(WRITE_FAILED, f"cannot write {path}: {cause}")
        failure.catchable = False
        raise failure from error


def two_results(path: str) -> DynamicError:
    return DynamicError("XTDE1490", f"two results go to {path}")


def is_special(path: str) -> bool:
    """Whether it is a device or a pipe, such as /dev/stdout, which is written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def names_folder(path: str) -> bool:
    return path.endswith(("/", os.sep)) or os.path.isdir(path)


class FileTransaction:
    """Files that take their places together, if the `with` statement ends without an exception.

    Until then they wait in a hidden folder beside their place. The file system is thus the list of them, so a
    stream may write more results than memory could list.
    """

    def __init__(self) -> None:
        self._protection = current_protection()
        self._stem = f".xslc-{os.urandom(8).hex()}"
        self._folders: dict[str, None] = {}
        self._made_folders: list[str] = []
        # The files that are still open. One that is never closed, as xsl:try caught an error, is dropped.
        self._open: dict[BinaryIO, str | None] = {}
        self._numbers = count()
        self._finished = 0

    def __enter__(self) -> FileTransaction:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        is_done = False
        try:
            if kind is None:
                self._commit()
                is_done = True
        finally:
            try:
                self._tidy(is_done)
            except BaseException:
                # Ctrl-C or a time-out has cut it short.
                self._tidy(is_done)
                raise

    def write(self, path: str, content: bytes) -> None:
        """A whole file. `path` is a real path, or that of a special file."""
        with writing(path):
            file = self.open(path, is_whole=True)
            file.write(content)
            self.close(path, file)

    def open(self, path: str, is_whole: bool = False) -> BinaryIO:
        """A file for `path`, which counts once it has been given to `close`."""
        try:
            status = os.stat(path)
        except (FileNotFoundError, NotADirectoryError):
            status = None
        if status is not None:
            if stat.S_ISDIR(status.st_mode):
                raise ValueError("it is a folder")
            if not stat.S_ISREG(status.st_mode):
                return self._opened(path, "wb", None)
            if not os.access(path, os.W_OK):
                raise ValueError("it is read-only")
            if self._protection is not None:
                self._protection.check(path)
        folder = os.path.dirname(path)
        if folder not in self._folders:
            _make_folder(folder, self._made_folders)
            self._folders[folder] = None
            os.mkdir(self._hidden(folder, _NEW))
        if self.has(path):
            raise two_results(path)
        place = self._waiting(path)
        if not is_whole:
            os.makedirs(self._hidden(folder, _UNFINISHED), exist_ok=True)
            place = os.path.join(self._hidden(folder, _UNFINISHED), str(next(self._numbers)))
        file = self._opened(place, "xb", place)
        if status is not None:
            os.chmod(place, stat.S_IMODE(status.st_mode))
        return file

    def close(self, path: str, file: BinaryIO) -> None:
        file.close()
        place = self._open[file]
        if place is not None:
            if place != self._waiting(path):
                if self.has(path):
                    raise two_results(path)
                os.rename(place, self._waiting(path))
            self._finished += 1
        del self._open[file]

    def has(self, path: str) -> bool:
        return os.path.lexists(self._waiting(path))

    def _opened(self, path: str, mode: str, temporary: str | None) -> BinaryIO:
        file = io.BufferedWriter(io.FileIO(path, mode))
        self._open[file] = temporary
        return file

    def _hidden(self, folder: str, ending: str) -> str:
        return os.path.join(folder, self._stem + ending)

    def _waiting(self, path: str) -> str:
        folder, name = os.path.split(path)
        return os.path.join(self._hidden(folder, _NEW), name)

    def _commit(self) -> None:
        self._drop_unfinished()
        for folder in self._folders:
            for new, path in self._entries(folder, _NEW):
                with writing(path):
                    # One file alone is replaced in one step, which needs no undoing.
                    if self._finished > 1:
                        self._prepare_undo(path)
                    os.replace(new, path)

    def _prepare_undo(self, path: str) -> None:
        folder, name = os.path.split(path)
        if os.path.isdir(path):
            raise ValueError("it is a folder")
        exists = os.path.lexists(path)
        records = self._hidden(folder, _REPLACED if exists else _ADDED)
        os.makedirs(records, exist_ok=True)
        record = os.path.join(records, name)
        if not exists:
            return io.FileIO(record, "xb").close()
        try:
            os.link(path, record)
        except OSError:
            # Not every file system has hard links.
            os.rename(path, record)

    def _entries(self, folder: str, ending: str) -> Iterator[tuple[str, str]]:
        """Each file of a hidden folder, which the caller takes away, and the path that it stands for."""
        hidden = self._hidden(folder, ending)
        # A listing may miss entries while the folder changes, so it is read until no more are taken.
        is_shrinking = os.path.isdir(hidden)
        while is_shrinking:
            is_shrinking = False
            with os.scandir(hidden) as entries:
                for entry in entries:
                    yield entry.path, os.path.join(folder, entry.name)
                    is_shrinking = is_shrinking or not os.path.lexists(entry.path)

    def _drop_unfinished(self) -> None:
        for file, place in self._open.items():
            with suppress(OSError):
                file.close()
            if place is not None:
                with suppress(OSError):
                    os.remove(place)
        self._open.clear()

    def _tidy(self, is_done: bool) -> None:
        """Undo what is not done, and remove the hidden folders, but for a file that cannot be put back."""
        self._drop_unfinished()
        for folder in self._folders:
            self._empty(folder, _UNFINISHED, _discard)
            self._empty(folder, _NEW, _discard)
            self._empty(folder, _ADDED, _discard if is_done else _undo_addition)
            self._empty(folder, _REPLACED, _discard if is_done else _undo_replacement)
        for folder in () if is_done else reversed(self._made_folders):
            with suppress(OSError):
                os.rmdir(folder)

    def _empty(self, folder: str, ending: str, take: Callable[[str, str], None]) -> None:
        with suppress(OSError):
            for record, path in self._entries(folder, ending):
                with suppress(OSError):
                    take(record, path)
            os.rmdir(self._hidden(folder, ending))


def _discard(record: str, path: str) -> None:
    os.remove(record)


def _undo_addition(record: str, path: str) -> None:
    with suppress(FileNotFoundError):
        os.remove(path)
    os.remove(record)


def _undo_replacement(record: str, path: str) -> None:
    os.replace(record, path)
    # If the file had not been replaced yet, both were names of it, and both are still there.
    with suppress(FileNotFoundError):
        os.remove(record)


def _make_folder(folder: str, made: list[str]) -> None:
    if not os.path.isdir(folder) and folder != os.path.dirname(folder):
        _make_folder(os.path.dirname(folder), made)
        # Another process may be making it too.
        with suppress(FileExistsError):
            os.mkdir(folder)
            made.append(folder)


def write_files(files: Iterable[tuple[str, bytes]]) -> None:
    """Write each (path, content), making folders as needed. Of two for one file, the later counts."""
    regular, special = {}, []
    for path, content in files:
        with writing(path):
            if names_folder(path):
                raise ValueError("it is a folder")
            if is_special(path):
                special.append((path, content))
            else:
                regular[os.path.realpath(path)] = content
    with FileTransaction() as transaction:
        # What goes to a device cannot be taken back, so that comes last.
        for path, content in (*regular.items(), *special):
            transaction.write(path, content)


def write_all(file: SupportsWrite[Any], content: bytes | str) -> None:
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
