"""Keeps in the cache what a command's runs compile for xsl:evaluate and dyn:evaluate.

Stylesheets such as PreTeXt's evaluate the same hundred expressions in every run. Loading the compiler for
them would take longer than all else on a cache hit.
"""

from __future__ import annotations

import marshal
from _blake2 import blake2b  # hashlib would load OpenSSL
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from xslc.build.entries import toolchain
from xslc.build.store import CacheFolder
from xslc.options import Options
from xslc_runtime.library.expression_images import MOST_KEPT, ExpressionImage, stored

if TYPE_CHECKING:
    from xslc_runtime.rules.linkage import Linkage

_DIGEST_SIZE = 20


@contextmanager
def caching_expressions(linkage: Linkage) -> Iterator[None]:
    """Load the top-level package's cached expressions before a `with` block, and save them after.

    Nothing is cached for a schema-aware package, since the code may depend on the schema.
    """
    package = linkage.package
    if package.schema_aware or package.schema is not None:
        yield
        return
    folder, key = CacheFolder(), _key_of(linkage)
    images = stored[package] = _decode(folder.read(key), key)
    known = len(images)
    try:
        yield
    finally:
        stored.pop(package, None)
    if len(images) > known:
        body = marshal.dumps(dict([*images.items()][-MOST_KEPT:]))
        folder.write(key, _digest(body, key) + body)


def _key_of(linkage: Linkage) -> str:
    """A digest of all that an expression can see of its stylesheet, which leaves out the templates."""
    package = linkage.package
    functions = {name: declared[:2] for name, declared in package.functions.items()}
    settings = package.compatibility, package.disabled_passes, Options().checked
    facts = toolchain(), linkage.base_uri, [*linkage.variables], functions, package.decimal_formats, settings
    return _digest(ascii(facts).encode(), "expressions").hex()


def _decode(content: bytes | None, key: str) -> dict[str, ExpressionImage]:
    if content is None or content[:_DIGEST_SIZE] != _digest(content[_DIGEST_SIZE:], key):
        return {}
    images: dict[str, ExpressionImage] = marshal.loads(content[_DIGEST_SIZE:])
    return images


def _digest(content: bytes, purpose: str) -> bytes:
    return blake2b(purpose.encode() + content, digest_size=_DIGEST_SIZE).digest()
