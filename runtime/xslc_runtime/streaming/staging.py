"""Files that are written while a run goes on, and take their places only when it has succeeded.

They wait under their own names in a hidden folder beside their place. So the file system is the list of
them, and a run may write more results than memory could list.
"""

from __future__ import annotations

import os
import shutil
import stat
from contextlib import suppress
from itertools import count
from typing import BinaryIO

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.writing import make_folder


class Staging:
    def __init__(self) -> None:
        # By real folder: where its finished files wait. Unfinished ones are numbered, one level up.
        self._waiting: dict[str, str] = {}
        self._made_folders: list[str] = []
        self._numbers = count()

    def _waiting_room(self, folder: str) -> str:
        room = self._waiting.get(folder)
        if room is None:
            make_folder(folder, self._made_folders)
            room = self._waiting[folder] = os.path.join(folder, f".xslc-{os.urandom(8).hex()}.tmp", "done")
            os.makedirs(room)
        return room

    def has(self, path: str) -> bool:
        folder, name = os.path.split(path)
        return folder in self._waiting and os.path.lexists(os.path.join(self._waiting[folder], name))

    def begin(self, path: str, is_whole: bool) -> BinaryIO:
        """A file for a real path. Unless all its content is at hand, it counts only after `finish`."""
        folder, name = os.path.split(path)
        mode = None
        with suppress(FileNotFoundError, NotADirectoryError):
            mode = os.stat(path).st_mode
            if stat.S_ISDIR(mode):
                raise ValueError("it is a folder")
            if not stat.S_ISREG(mode):
                # A device or a pipe, such as /dev/stdout, must not be replaced.
                return open(path, "wb")
            if not os.access(path, os.W_OK):
                raise ValueError("it is read-only")
        room = self._waiting_room(folder)
        place = os.path.join(room, name) if is_whole else f"{room}{next(self._numbers)}"
        try:
            file = open(place, "xb")  # noqa: SIM115
        except FileExistsError:
            raise two_results(path) from None
        if mode is not None:
            os.chmod(place, stat.S_IMODE(mode))
        return file

    def finish(self, path: str, file: BinaryIO) -> None:
        file.close()
        folder, name = os.path.split(path)
        if file.name != path and file.name != (place := os.path.join(self._waiting[folder], name)):
            if os.path.lexists(place):
                raise two_results(path)
            os.rename(file.name, place)

    def commit(self) -> None:
        for folder, room in self._waiting.items():
            # Entries may be missed when a folder changes while it is read.
            while _move_files(room, folder):
                pass
        self._made_folders.clear()

    def clean_up(self) -> None:
        for room in self._waiting.values():
            shutil.rmtree(os.path.dirname(room), ignore_errors=True)
        for folder in reversed(self._made_folders):
            with suppress(OSError):
                os.rmdir(folder)


def _move_files(source: str, target: str) -> bool:
    moved = False
    with os.scandir(source) as entries:
        for entry in entries:
            os.replace(entry.path, os.path.join(target, entry.name))
            moved = True
    return moved


def two_results(path: str) -> DynamicError:
    return DynamicError("XTDE1490", f"two results go to {path}")
