"""From a URI to bytes. Every read that a stylesheet or a document asks for passes through here.

The order is: the resolver, a local file, the catalogs, the copy packed in the module, the network.
Catalogs that the user names come before the local file.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from xslc_runtime.host.room import call_host
from xslc_runtime.input.access import Access, FilePath, Refusal, is_below
from xslc_runtime.input.decoding import decode_xml, marked_as_utf8
from xslc_runtime.input.inputs import as_bytes, content_of, read_file, refuse_markup
from xslc_runtime.model.errors import DynamicError, XSLTError, display_path
from xslc_runtime.model.uris import (
    canonical_uri,
    location_to_uri,
    path_to_uri,
    resolve_uri,
    scheme_of,
    uri_to_path,
    working_folder_uri,
)

if TYPE_CHECKING:
    from xslc_runtime.input.catalogs import Catalogs
    from xslc_runtime.input.journal import Journal

# Takes a URI. Returns what is there (a path, bytes, a file object or a tree), or None to leave it to xslc.
Resolver = Callable[[str], Any]

_DTD_ENDINGS = (".dtd", ".ent", ".mod")


class Fetched:
    __slots__ = ("content", "encoding", "uri")

    def __init__(self, content: bytes, uri: str, encoding: str | None = None) -> None:
        self.content = content
        # Where it was found, which differs from what was asked for after a mapping or a redirect.
        self.uri = uri
        # The charset that a server gave it.
        self.encoding = encoding

    def as_xml(self) -> bytes:
        """The content as XML that tells its own encoding, whatever the server had to say of that."""
        if self.encoding is None:
            return self.content
        return marked_as_utf8(decode_xml(self.content, self.uri, self.encoding))


class Fetcher:
    """Reads for one run or one compilation. Each failure is an XSLTError, FODC0002."""

    def __init__(
        self,
        access: Access,
        resolver: Resolver | None = None,
        catalogs: Sequence[FilePath] = (),
        base_uri: str | None = None,
        modules: Collection[str] = (),
        carried: Mapping[str, bytes] | None = None,
    ) -> None:
        self.access = access
        self.resolver = resolver
        self.base_uri = base_uri
        self.carried = carried or {}
        # If set, it gets all that is read, by the URI asked for.
        self.record: dict[str, bytes] | None = None
        self.journal: Journal | None = None
        self._locations: dict[str, str] | None = None
        self._given_catalogs = catalogs
        self._catalogs: Catalogs | None = None
        self._mapped_dtd_folders: set[str] = set()
        self._folders: set[str] = set()
        for location in {"", *[module[: module.rfind("/") + 1] for module in modules]}:
            self.grant_folder_of(resolve_uri(location, base_uri))

    def grant_folder_of(self, uri: str) -> None:
        path = uri_to_path(uri)
        if path:
            self._folders.add(os.path.dirname(path))
            if self.journal:
                self.journal.events.append(uri)

    def fetch(self, uri: str, trusted: bool = False, public_id: str | None = None) -> Fetched:
        """Read the resource at a URI.

        `trusted` is for what the user or a stylesheet module names: it may be any local file.
        """
        fetched = None
        try:
            fetched = self._ask_resolver(uri) or self._find(uri, trusted, public_id)
        finally:
            if self.journal:
                self.journal.events.append((uri, trusted, public_id, fetched))
        if self.record is not None:
            self.record[uri] = fetched.content
        return fetched

    def resolve(self, uri: str) -> Any:
        """The resolver's answer as it gives it, or None."""
        try:
            return None if self.resolver is None else call_host(self.resolver, uri)
        except XSLTError:
            raise
        except Exception as error:
            raise DynamicError("FODC0002", f"the resolver fails on {uri}: {error!r}") from error

    def _ask_resolver(self, uri: str) -> Fetched | None:
        answer = self.resolve(uri)
        if answer is None:
            return None
        if isinstance(answer, str | os.PathLike):
            refuse_markup(os.fspath(answer), "resolver's answer")
            return self._find(location_to_uri(answer), True, None)
        content, own_uri = content_of(answer, "resolver's answer", self.access.max_size)
        return Fetched(as_bytes(content), own_uri or uri)

    def _find(self, uri: str, trusted: bool, public_id: str | None) -> Fetched:
        location = self.location_of(uri)
        # The stylesheet sees the text that it was compiled from, whatever has become of its files.
        if location is not None and (uri == (self.base_uri or "") or uri.endswith((".xsl", ".xslt"))):
            return Fetched(self.carried[location], uri)
        path = self.path_of(uri)
        exists = path is not None and os.path.exists(path)
        if public_id or self._given_catalogs or not exists:
            mapped = self.catalogs().locate(uri, public_id)
            if mapped:
                return self._read_mapped(mapped)
        if path and exists and (trusted or self.may_read(path)):
            return Fetched(read_file(path, self.access.max_size), uri)
        if location is not None:
            return Fetched(self.carried[location], uri)
        if path is None:
            return self._download(uri)
        # The refusal comes first, so that no error tells which files exist out of reach.
        if not trusted:
            self.check_readable(path)
        return Fetched(read_file(path, self.access.max_size), uri)

    def location_of(self, uri: str) -> str | None:
        """The location under which the module carries this URI, or None if it does not."""
        if self._locations is None:
            self._locations = {canonical_uri(resolve_uri(each, self.base_uri)): each for each in self.carried}
        return self._locations.get(canonical_uri(uri)) if self._locations else None

    def path_of(self, uri: str) -> str | None:
        """The local path of a URI, if it has one. A relative URI starts from the current folder."""
        if not scheme_of(uri):
            # With no working folder, path_to_uri raises the error.
            uri = resolve_uri(uri, working_folder_uri() or path_to_uri(uri))
        return uri_to_path(uri)

    def _read_mapped(self, uri: str) -> Fetched:
        path = uri_to_path(uri)
        if path is None:
            return self._download(uri)
        if path.endswith(_DTD_ENDINGS):
            self._mapped_dtd_folders.add(os.path.dirname(path))
        return Fetched(read_file(path, self.access.max_size), uri)

    def _download(self, uri: str) -> Fetched:
        if scheme_of(uri) not in ("http", "https"):
            raise DynamicError(
                "FODC0002", f"cannot read {uri}: map it to a file with a catalog or a resolver"
            )
        if not self.access.network:
            raise Refusal(
                "FODC0002",
                f"{uri} is not read, as the network is off: allow it with --allow-network or"
                " Access(network=True), or map it to a file with a catalog",
            )
        from xslc_runtime.input.network import download

        return Fetched(*download(uri, self.access))

    def catalogs(self) -> Catalogs:
        if self._catalogs is None:
            from xslc_runtime.input.catalogs import Catalogs

            self._catalogs = Catalogs(self._given_catalogs)
        return self._catalogs

    def may_read(self, path: str) -> bool:
        if self.access.read is True:
            return True
        return "\0" not in path and self.access.allows_reading(os.path.realpath(path), self._folders)

    def check_readable(self, path: str) -> None:
        if not self.may_read(path):
            raise Refusal(
                "FODC0002",
                f"reading {path} is not allowed: add its folder to Access(read=[...]), or use"
                " Access.trusted() (on the command line, leave out --sandbox, or give validate --trusted)",
            )

    def load_trusted_entity(self, uri: str, public_id: str | None) -> tuple[bytes, str, XSLTError | None]:
        """The entity loader for stylesheet modules."""
        fetched = self.fetch(uri, True, public_id)
        return fetched.as_xml(), fetched.uri, None

    def load_entity(self, uri: str, public_id: str | None) -> tuple[bytes, str, XSLTError | None]:
        """The entity loader for documents. Without `Access.entities`, it reads only the parts of a DTD."""
        refusal = None
        # It is the file's own name that counts, which a query would disguise.
        named = self.path_of(uri)
        is_dtd = (named or uri).endswith(_DTD_ENDINGS)
        if not self.access.entities:
            refusal = Refusal(
                "FODC0002",
                f"{display_path(uri)} is external to the document: allow it with Access(entities=True)"
                " (on the command line, leave out --sandbox, or give validate --trusted)",
            )
            if not (is_dtd and named) and not self.catalogs().locate(uri, public_id):
                # A document does not get to choose what is downloaded, even where the network is on.
                answer = self._ask_resolver(uri) if is_dtd else None
                if answer is None:
                    raise refusal
                return answer.content, answer.uri, refusal
        # A DTD that a catalog maps brings its own modules along.
        path = os.path.abspath(uri_to_path(uri) or os.sep)
        is_module = is_dtd and any(is_below(path, folder) for folder in self._mapped_dtd_folders)
        fetched = self.fetch(uri, is_module, public_id)
        return fetched.as_xml(), fetched.uri, refusal
