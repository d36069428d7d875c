"""Downloads over http and https, within a time and a size. Loaded only where the network is allowed."""

from __future__ import annotations

import string
import time
from http.client import HTTPException, HTTPResponse
from urllib import request
from urllib.parse import quote, urlsplit

from xslc_runtime.host.room import call_host
from xslc_runtime.host.timers import NoTimer, TimedOut, within
from xslc_runtime.input.access import Access, Refusal
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import resolve_uri

# These are as in urllib.
_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 10


def download(uri: str, access: Access) -> tuple[bytes, str, str | None]:
    """The content, its final URI, and the encoding that the server names."""
    try:
        # A socket's own time-out starts afresh with each byte that a slow server sends.
        # Sockets count as the host's code, since under gevent its other greenlets run while they wait.
        return call_host(within, access.download_timeout, lambda: _download(uri, access))
    except TimedOut:
        raise _too_slow(uri, access) from None
    except NoTimer as refusal:
        raise _failure(uri, f"its time-out needs a thread: {refusal}") from None


def _download(uri: str, access: Access) -> tuple[bytes, str, str | None]:
    # With these handlers alone, nothing follows a redirect unchecked or opens a file: URL.
    opener = request.OpenerDirector()
    for handler in (request.ProxyHandler(), request.HTTPHandler(), request.HTTPSHandler()):
        opener.add_handler(handler)
    deadline = time.monotonic() + access.download_timeout
    try:
        escaped = quote(uri, safe="%/:?#[]@!$&'()*+,;=")
        for _ in range(1 + _MOST_REDIRECTS):
            _check(uri, access)
            with opener.open(escaped, timeout=_time_left(deadline)) as response:
                location = response.headers.get("Location", response.headers.get("URI"))
                if response.status in _REDIRECTS and location is not None:
                    # http.client has read the header's bytes as Latin-1.
                    uri = escaped = resolve_uri(
                        quote(location.strip(" \t"), string.punctuation, "latin-1"), escaped
                    )
                elif response.status // 100 == 2:
                    return _body(response, uri, access), uri, response.headers.get_content_charset()
                else:
                    raise _failure(uri, f"the server answers {response.status} {response.reason}")
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            raise _too_slow(uri, access) from None
        raise _failure(uri, str(cause)) from None
    raise _failure(uri, "it redirects without end")


def _check(uri: str, access: Access) -> None:
    parts = urlsplit(uri)
    if parts.scheme not in ("http", "https"):
        raise _failure(uri, "a redirect may lead only to http or https")
    if not access.allows_host(parts.hostname or ""):
        raise Refusal("FODC0002", f"{uri} is not read: add its host to Access(network=[...])")


def _time_left(deadline: float) -> float:
    left = deadline - time.monotonic()
    if left <= 0:
        raise TimeoutError
    return left


def _body(response: HTTPResponse, uri: str, access: Access) -> bytes:
    body = bytearray()
    while piece := response.read1(1 << 16):
        body += piece
        if len(body) > access.max_download:
            limit = access.max_download
            raise _failure(uri, f"it is larger than {limit} bytes; Access(max_download=...) allows more")
    if response.length:
        raise _failure(uri, "the connection closed before the end")
    return bytes(body)


def _too_slow(uri: str, access: Access) -> DynamicError:
    seconds = access.download_timeout
    return _failure(uri, f"it takes more than {seconds:g} s; Access(download_timeout=...) allows more")


def _failure(uri: str, cause: str) -> DynamicError:
    return DynamicError("FODC0002", f"cannot download {uri}: {cause}")
