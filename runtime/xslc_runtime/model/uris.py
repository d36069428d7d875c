"""URI references (RFC 3986), and their relation to file paths. Nothing here touches a file."""

from __future__ import annotations

import os
from functools import lru_cache

from xslc_runtime.model.errors import DynamicError

_SCHEME_CHARACTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-."
_PATH_BYTES = _SCHEME_CHARACTERS.encode() + b"/_~!$&'()*,;=:@"
_HEX_DIGITS = b"0123456789abcdefABCDEF"
# A stylesheet may ask for the same few documents at every node, so the answers for short URIs are kept.
_LONGEST_KEPT = 1000

# Scheme, authority, path, query and fragment. An absent part is None, which differs from an empty one.
Parts = tuple[str | None, str | None, str, str | None, str | None]


def scheme_of(reference: str) -> str | None:
    """The scheme in lower case, or None for a relative reference."""
    scheme, colon, _ = reference.partition(":")
    if colon and scheme[:1].isalpha() and not scheme.strip(_SCHEME_CHARACTERS):
        return scheme.lower()
    return None


def split_uri(reference: str) -> Parts:
    rest, has_fragment, fragment = reference.partition("#")
    rest, has_query, query = rest.partition("?")
    scheme = authority = None
    if scheme_of(rest):
        scheme, _, rest = rest.partition(":")
    if rest.startswith("//"):
        authority, slash, rest = rest[2:].partition("/")
        rest = slash + rest
    return scheme, authority, rest, query if has_query else None, fragment if has_fragment else None


def join_uri(
    scheme: str | None, authority: str | None, path: str, query: str | None, fragment: str | None
) -> str:
    return (
        ("" if scheme is None else scheme + ":")
        + ("" if authority is None else "//" + authority)
        + path
        + ("" if query is None else "?" + query)
        + ("" if fragment is None else "#" + fragment)
    )


def resolve_uri(reference: str, base: str | None) -> str:
    """The reference made absolute (RFC 3986, 5.2). It stays relative if the base is absent or relative."""
    if not base:
        return reference
    return (_resolved if len(reference) + len(base) > _LONGEST_KEPT else _recently_resolved)(reference, base)


def _resolved(reference: str, base: str) -> str:
    scheme, authority, path, query, fragment = split_uri(reference)
    if scheme is None:
        scheme, base_authority, base_path, base_query, _ = split_uri(base)
        if authority is None:
            authority = base_authority
            if not path:
                return join_uri(
                    scheme, authority, base_path, base_query if query is None else query, fragment
                )
            if path[0] != "/":
                folder = base_path[: base_path.rfind("/") + 1]
                path = (folder or ("" if authority is None else "/")) + path
    return join_uri(scheme, authority, _without_dots(path, keep_parents=scheme is None), query, fragment)


_recently_resolved = lru_cache(maxsize=256)(_resolved)


def _without_dots(path: str, keep_parents: bool) -> str:
    if "/." not in path and path[:1] != ".":
        return path
    root = "/" if path[0] == "/" else ""
    segments = path[len(root) :].split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            if kept and kept[-1] != "..":
                kept.pop()
            elif keep_parents and not root:
                kept.append(segment)
        elif segment != ".":
            kept.append(segment)
    if segments[-1] in (".", ".."):
        kept.append("")
    return root + "/".join(kept) or ("./" if keep_parents else "")


def relative_uri(uri: str, base: str | None) -> str:
    """A relative reference that resolves against `base` to `uri`, or `uri` itself if there is none."""
    if not base:
        return uri
    scheme, authority, path, query, fragment = split_uri(uri)
    base_scheme, base_authority, base_path, _, _ = split_uri(base)
    if (scheme, authority) != (base_scheme, base_authority) or path[:1] != "/" or base_path[:1] != "/":
        return uri
    *folders, name = path.split("/")
    base_folders = base_path.split("/")[:-1]
    shared = 0
    while shared < min(len(folders), len(base_folders)) and folders[shared] == base_folders[shared]:
        shared += 1
    steps = [*[".."] * (len(base_folders) - shared), *folders[shared:], name]
    if not steps[0] or ":" in steps[0]:
        steps.insert(0, ".")
    return join_uri(None, None, "/".join(steps), query, fragment)


def absolute_path(path: str | os.PathLike[str]) -> str:
    try:
        return os.path.abspath(path)
    except OSError:
        message = f"cannot locate '{os.fspath(path)}': the working folder has been deleted; change to another"
        raise DynamicError("FODC0002", message) from None


def path_to_uri(path: str | os.PathLike[str]) -> str:
    """The absolute file URI of a path. A final separator, the mark of a folder, is kept."""
    given = os.fspath(path)
    is_absolute = given[:1] == "/" == os.sep
    return _file_uri(given if is_absolute else absolute_path(given), given.endswith(("/", os.sep)))


@lru_cache(maxsize=64)
def _file_uri(path: str, is_folder: bool) -> str:
    absolute = os.path.normpath(path).replace(os.sep, "/")
    if is_folder and absolute[-1] != "/":
        absolute += "/"
    if os.name == "nt":
        return "file:" + ("" if absolute.startswith("//") else "///") + escape_path(absolute)
    return "file://" + escape_path(absolute)


def working_folder_uri() -> str | None:
    """The URI of the current folder, or None if that has been deleted."""
    try:
        return _file_uri(os.getcwd(), True)
    except OSError:
        return None


def escape_path(path: str) -> str:
    raw = os.fsencode(path)
    if not raw.translate(None, _PATH_BYTES):
        return path
    return "".join([chr(byte) if byte in _PATH_BYTES else f"%{byte:02X}" for byte in raw])


def unescape(text: str) -> bytes:
    """The bytes that percent-encoded text stands for. A stray percent sign stands for itself."""
    first, *pieces = text.encode("utf-8", "surrogateescape").split(b"%")
    unescaped = bytearray(first)
    for piece in pieces:
        if len(piece) > 1 and not piece[:2].strip(_HEX_DIGITS):
            unescaped += bytes([int(piece[:2], 16)]) + piece[2:]
        else:
            unescaped += b"%" + piece
    return bytes(unescaped)


def uri_to_path(uri: str) -> str | None:
    """The path that a file URI names on this machine; None for any other URI."""
    if uri[:5].lower() != "file:":
        return None
    _, authority, path, _, _ = split_uri(uri)
    if authority and authority.lower() != "localhost":
        return None
    path = os.fsdecode(unescape(path))
    if os.name == "nt":
        return (path[1:] if path[2:3] == ":" else path).replace("/", os.sep)
    return path


def canonical_uri(uri: str) -> str:
    """One spelling for the many that a file has (file:/a%7Eb, file:///a~b); other URIs as they are."""
    return (_file_spelling if len(uri) > _LONGEST_KEPT else _recent_file_spelling)(uri) or uri


def _file_spelling(uri: str) -> str | None:
    path = uri_to_path(uri)
    return path_to_uri(path) if path and "?" not in uri and "#" not in uri and os.path.isabs(path) else None


_recent_file_spelling = lru_cache(maxsize=256)(_file_spelling)


def spelled_like(model: str, uri: str) -> str:
    """A canonical URI in Java's spelling, file:/x, if the model is so. They can then be compared as text."""
    is_short = model.startswith("file:/") and not model.startswith("file://")
    return "file:" + uri[7:] if is_short and uri.startswith("file:///") else uri


def location_to_uri(location: str | os.PathLike[str]) -> str:
    """The URI for what a user gives as either a path or a URI."""
    text = os.fspath(location)
    scheme = ":" in text and scheme_of(text)
    if scheme and len(scheme) > 1 and isinstance(location, str) and not os.path.exists(text):
        return text
    return path_to_uri(text)


def is_uri_reference(text: str) -> bool:
    """Whether this is a reference, allowing the characters (spaces, accents) that XML lets people write."""
    if text.count("#") > 1:
        return False
    if scheme_of(text) is None and ":" in split_uri(text)[2].partition("/")[0]:
        return False
    escapes = text.encode("utf-8", "replace").split(b"%")[1:]
    return all(len(escape) > 1 and not escape[:2].strip(_HEX_DIGITS) for escape in escapes)
