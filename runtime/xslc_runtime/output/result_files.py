"""Which files a result and its secondary results go to, within what the run may write."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

from xslc_runtime.input.access import Access, Refusal
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import path_to_uri, resolve_uri, scheme_of, uri_to_path
from xslc_runtime.output.writing import WRITE_FAILED, names_folder, two_results, write_all, write_files

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

    from xslc_runtime.output.result import Result

    FileObject = SupportsWrite[bytes] | SupportsWrite[str]
    Destination = str | os.PathLike[str] | FileObject


def write_result(result: Result, destination: Destination) -> None:
    if isinstance(destination, str | os.PathLike):
        return write_files(files_of(result, os.fspath(destination)))
    check_file_object(destination)
    content = str(result) if isinstance(destination, io.TextIOBase) else bytes(result)
    if result.uri and result.documents:
        write_files(_secondary_files(result, result.uri))
    write_all(destination, content)


def check_file_object(destination: object) -> None:
    if not hasattr(destination, "write"):
        kind = type(destination).__name__
        raise DynamicError("XSLC0002", f"a result is written to a path or a file object, not {kind}")


def files_of(result: Result, path: str) -> list[tuple[str, bytes]]:
    """What writing a result to a path comes to: each file, with its content."""
    files = [*_secondary_files(result, path_to_uri(path))] if result.documents else []
    if files and os.path.realpath(path) in dict(files):
        if not result.absent:
            raise DynamicError("XTDE1490", f"the principal result and another both go to {path}")
    elif not (result.absent and names_folder(path)):
        files.append((path, bytes(result)))
    return files


def _secondary_files(result: Result, destination: str) -> Iterator[tuple[str, bytes]]:
    if os.path.isdir(uri_to_path(destination) or "") and not destination.endswith("/"):
        destination += "/"
    bases = [uri_to_path(base or "") for base in (destination, result.uri)]
    folders = [os.path.dirname(base) for base in bases if base]
    taken = set()
    for uri, document in result.documents.items():
        path = writable_path(uri, destination, result._access, folders)
        if path in taken:
            raise two_results(path)
        taken.add(path)
        yield path, bytes(document)


def writable_path(uri: str, base: str, access: Access, folders: list[str]) -> str:
    """The real path for a secondary result. `folders` may be written to whatever the access."""
    path = uri_to_path(uri if scheme_of(uri) else resolve_uri(uri, base))
    if path is None or "\0" in path:
        raise DynamicError(WRITE_FAILED, f"cannot write {uri}: only local files can be written")
    path = os.path.realpath(path)
    if not access.allows_writing(path, folders):
        raise Refusal(
            WRITE_FAILED,
            f"writing {path} is not allowed: add its folder to Access(write=[...]), or use"
            " Access.trusted() (on the command line, leave out --sandbox)",
        )
    return path
