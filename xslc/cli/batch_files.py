"""The files of a batch: which are read, where the result of each goes, and that none replaces another."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.output.protected_files import Identity, identity_of
from xslc_runtime.output.result import Result
from xslc_runtime.output.result_files import files_of
from xslc_runtime.output.writing import write_files


class SourceList:
    """The sources that some files and folders stand for, each once, in an order that never varies."""

    def __init__(self, words: Sequence[str], patterns: Sequence[str], out_dir: str) -> None:
        self._patterns = [pattern.lower() for pattern in patterns]
        self._out_dir = out_dir
        self._out_identity = identity_of(out_dir)
        self.unreadable: dict[str, XSLTError] = {}
        # Several arguments keep their places below the deepest folder that holds them all.
        places = [os.path.abspath(word if os.path.isdir(word) else os.path.dirname(word)) for word in words]
        self._root = os.path.commonpath(places)
        found: dict[str, str] = {}
        for word in words:
            for path in self._walk(word) if os.path.isdir(word) else [word]:
                found.setdefault(os.path.abspath(path), path)
        self.sources = [*found.values()]

    def _walk(self, top: str) -> Iterator[str]:
        for folder, folders, names in os.walk(top, onerror=self._note):
            # What an earlier batch wrote is no source.
            folders[:] = sorted(name for name in folders if self._is_entered(folder, name))
            for name in sorted(names):
                if name[0] != "." and any(fnmatchcase(name.lower(), pattern) for pattern in self._patterns):
                    yield os.path.join(folder, name)

    def _is_entered(self, folder: str, name: str) -> bool:
        if name[0] == ".":
            return False
        return self._out_identity is None or identity_of(os.path.join(folder, name)) != self._out_identity

    def _note(self, error: OSError) -> None:
        self.unreadable[error.filename] = DynamicError(
            "FODC0002", f"cannot list the folder: {error.strerror}"
        )

    def target(self, source: str, suffix: str) -> str:
        mirrored = os.path.relpath(source, self._root).removesuffix(".gz")
        return os.path.join(self._out_dir, os.path.splitext(mirrored)[0] + suffix)


class BatchWriter:
    """Writes the results of a batch, but never over one of its inputs or one of its earlier results."""

    def __init__(self, inputs: Sequence[str]) -> None:
        self._inputs = {identity_of(path) for path in inputs} - {None}
        self._writers: dict[Identity | None, str] = {}

    def write(self, result: Result, target: str, source: str) -> None:
        """All the files of one result, or none."""
        # A principal result that is absent gets no file.
        files = files_of(result, os.path.join(os.path.dirname(target), "") if result.absent else target)
        for path, _ in files:
            identity = identity_of(path)
            if identity in self._inputs:
                raise DynamicError(
                    "XTDE1500", f"its result would replace the input {path}; give another --out-dir"
                )
            if identity is not None and identity in self._writers:
                earlier = self._writers[identity]
                raise DynamicError("XTDE1490", f"its result would replace {path}, a result of {earlier}")
        write_files(files)
        for path, _ in files:
            self._writers[identity_of(path)] = source
