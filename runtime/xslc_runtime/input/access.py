"""What a run may read and write."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import absolute_path

FilePath = str | os.PathLike[str]
MEGABYTE = 1 << 20


class Refusal(DynamicError):
    """The access rules forbid something. The message names the option that allows it."""


class Access:
    """What a run may read and write. `Access()` is safe for documents that strangers send.

    A run may always read below the folders of the stylesheet's modules and of a source given by path,
    and what catalogs and the resolver supply; and write below the output folder that it is given.

    read:          further folders or files to read; True for any local file; False for none at all
    write:         likewise, for secondary results
    network:       True for any http or https URL, or the names of the hosts allowed
    environment:   True to see the environment variables, or a mapping to see in their place
    entities:      whether a document's external entities are expanded, from wherever it may read
    max_size:      the size of the largest file or source, in bytes; None for no limit
    max_download:  the size of the largest download, in bytes
    download_timeout:  the seconds that one download may take
    """

    def __init__(
        self,
        *,
        read: bool | FilePath | Iterable[FilePath] = (),
        write: bool | FilePath | Iterable[FilePath] = (),
        network: bool | str | Iterable[str] = False,
        environment: bool | Mapping[str, str] = False,
        entities: bool = False,
        max_size: int | None = 256 * MEGABYTE,
        max_download: int = 64 * MEGABYTE,
        download_timeout: float = 30.0,
    ) -> None:
        self.read = _folders(read)
        self.write = _folders(write)
        hosts = [network] if isinstance(network, str) else network or False
        self.network = hosts if isinstance(hosts, bool) else tuple([host.lower() for host in hosts])
        for host in () if isinstance(self.network, bool) else self.network:
            if "/" in host:
                raise DynamicError("XSLC0002", f"network takes the names of hosts, not a URL such as {host}")
        if not isinstance(environment, bool | Mapping):
            raise DynamicError(
                "XSLC0002", "environment must be True, False or a dict of the variables to show"
            )
        if not (isinstance(max_size, int | float | None) and isinstance(max_download, int | float)):
            raise DynamicError("XSLC0002", "max_size and max_download are numbers of bytes")
        self.environment = environment if isinstance(environment, bool) else dict(environment)
        self.entities = entities
        self.max_size = max_size
        self.max_download = max_download
        self.download_timeout = download_timeout

    @classmethod
    def trusted(cls, network: bool | str | Iterable[str] = False) -> Access:
        """Every local file, entity and environment variable, as on the command line."""
        return cls(read=True, write=True, network=network, environment=True, entities=True, max_size=None)

    def allows_reading(self, path: str, granted: Iterable[str] = ()) -> bool:
        """Whether a real path may be read, given the folders that the run is granted."""
        return _allows(self.read, path, granted)

    def allows_writing(self, path: str, granted: Iterable[str] = ()) -> bool:
        return _allows(self.write, path, granted)

    def allows_host(self, host: str) -> bool:
        return self.network if isinstance(self.network, bool) else host.lower() in self.network

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Access) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.read, self.write, self.network, self.entities))

    def __repr__(self) -> str:
        changed = [
            f"{name}={value!r}" for name, value in vars(self).items() if value != getattr(DEFAULT, name)
        ]
        return f"Access({', '.join(changed)})"


def _folders(given: bool | FilePath | Iterable[FilePath]) -> bool | tuple[str, ...]:
    if isinstance(given, bool):
        return given
    if not isinstance(given, Iterable | os.PathLike):
        raise DynamicError("XSLC0002", f"read and write take True, False or folders, not {given!r}")
    paths = [given] if isinstance(given, str | os.PathLike) else given
    return tuple([absolute_path(path) for path in paths])


def _allows(rule: bool | tuple[str, ...], path: str, granted: Iterable[str]) -> bool:
    if isinstance(rule, bool):
        return rule
    return any(is_below(path, os.path.realpath(folder)) for folder in (*granted, *rule))


def is_below(path: str, folder: str) -> bool:
    path, folder = os.path.normcase(path), os.path.normcase(folder)
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


DEFAULT = Access()
