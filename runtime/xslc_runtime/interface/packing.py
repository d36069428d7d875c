"""Text and files as compressed ASCII, the form in which a generated module carries them."""

from __future__ import annotations

import zlib
from binascii import a2b_base64, b2a_base64
from collections.abc import Iterator, Mapping
from typing import Any

LARGEST_CARRIED = 32 << 20
_CHECKSUM = "# Checksum, by which xslc build sees an edit: "


def with_checksum(source: str) -> str:
    return f"{source}{_CHECKSUM}{zlib.crc32(source.encode()):08x}\n"


def has_valid_checksum(source: str) -> bool:
    return with_checksum(source.rpartition(_CHECKSUM)[0]) == source


def pack_bytes(content: bytes) -> str:
    return b2a_base64(zlib.compress(content, 9), newline=False).decode("ascii")


def unpack_bytes(packed: str) -> bytes:
    return zlib.decompress(a2b_base64(packed))


def unpack_text(packed: str) -> str:
    return unpack_bytes(packed).decode("utf-8")


class PackedFiles(Mapping[str, bytes]):
    """Files by location, each unpacked when it is asked for. Those given as bytes are not packed."""

    def __init__(self, packed: Mapping[str, str | bytes]) -> None:
        self._names: Mapping[str, Any] = {"PACKED": packed}

    @classmethod
    def of_module(cls, namespace: Mapping[str, Any]) -> PackedFiles:
        """The files of a module that is still being executed. Its PACKED is read later, when needed."""
        files = cls({})
        files._names = namespace
        return files

    @property
    def packed(self) -> Mapping[str, str | bytes]:
        packed: Mapping[str, str | bytes] = self._names["PACKED"]
        return packed

    def __getitem__(self, location: str) -> bytes:
        content = self.packed[location]
        return unpack_bytes(content) if isinstance(content, str) else content

    def __contains__(self, location: object) -> bool:
        return location in self.packed

    def __iter__(self) -> Iterator[str]:
        return iter(self.packed)

    def __len__(self) -> int:
        return len(self.packed)
