"""What a transformation gives back."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from xslc_runtime.input.access import DEFAULT, Access, Refusal
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import path_to_uri, resolve_uri, scheme_of, uri_to_path
from xslc_runtime.output.charsets import encode

if TYPE_CHECKING:
    from xslc_runtime.output.messages import Message
    from xslc_runtime.output.parameters import Parameters


class Result:
    """A serialized result. `str()`, `bytes()` and `write()` all obey xsl:output.

    documents:   the results of xsl:result-document by URI, which is relative if no base output URI is given
    messages:    the text of each xsl:message
    uri:         its own URI, if it has one
    absent:      whether the stylesheet put all its output into secondary results
    """

    def __init__(
        self, text: str, parameters: Parameters, uri: str | None = None, access: Access = DEFAULT
    ) -> None:
        self._text = text
        self._access = access
        # The serialization parameters, in the runtime's own form: no part of the interface.
        self.parameters = parameters
        self.uri = uri
        self.documents: dict[str, Result] = {}
        self.messages: list[Message] = []
        self.absent = False

    def __str__(self) -> str:
        return self._text

    def __bytes__(self) -> bytes:
        return encode(self._text, self.parameters)

    def __repr__(self) -> str:
        shown = self._text if len(self._text) <= 70 else self._text[:67] + "..."
        return f"<Result {shown!r}>"

    def write(self, destination: Any) -> None:
        """Write the result to a path or a file object. If anything fails, files stay as they were.

        Secondary results go where the base output URI puts them, or else beside the path.
        """
        from xslc_runtime.output.writing import write_all, write_files

        if isinstance(destination, str | os.PathLike):
            write_files(self._files(os.fspath(destination)))
        elif hasattr(destination, "write"):
            content = self._text if isinstance(destination, io.TextIOBase) else bytes(self)
            if self.uri:
                write_files([*self._secondary_files(self.uri)])
            write_all(destination, content)
        else:
            kind = type(destination).__name__
            raise DynamicError("XSLC0002", f"a result is written to a path or a file object, not {kind}")

    def _files(self, path: str) -> list[tuple[str, bytes]]:
        """What writing to a path comes to: each file, with its content."""
        files = [*self._secondary_files(path_to_uri(path))] if self.documents else []
        is_folder = path.endswith(("/", os.sep)) or os.path.isdir(path)
        if any(os.path.realpath(path) == taken for taken, _ in files):
            if not self.absent:
                raise DynamicError("XTDE1490", f"the principal result and another both go to {path}")
        elif not (self.absent and is_folder):
            files.append((path, bytes(self)))
        return files

    def _secondary_files(self, destination: str) -> Iterator[tuple[str, bytes]]:
        if os.path.isdir(uri_to_path(destination) or "") and not destination.endswith("/"):
            destination += "/"
        bases = [uri_to_path(base or "") for base in (destination, self.uri)]
        folders = [os.path.dirname(base) for base in bases if base]
        taken = set()
        for uri, document in self.documents.items():
            path = writable_path(uri, destination, self._access, folders)
            if path in taken:
                raise DynamicError("XTDE1490", f"two results go to {path}")
            taken.add(path)
            yield path, bytes(document)


def writable_path(uri: str, base: str, access: Access, folders: list[str]) -> str:
    """The real path for a secondary result. `folders` may be written to whatever the access."""
    path = uri_to_path(uri if scheme_of(uri) else resolve_uri(uri, base))
    if path is None or "\0" in path:
        raise DynamicError("XSLC0003", f"cannot write {uri}: only local files can be written")
    path = os.path.realpath(path)
    if not access.allows_writing(path, folders):
        raise Refusal(
            "XSLC0003",
            f"writing {path} is not allowed: add its folder to Access(write=[...]), or use"
            " Access.trusted() (on the command line, leave out --sandbox)",
        )
    return path
