"""Schema awareness (XSLT 3.15, 25.4). xmlschema validates; these modules turn its verdicts into types.

Only `loading` and `assessment` import xmlschema, and no ordinary stylesheet imports any of this.
"""

from __future__ import annotations

from functools import lru_cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from xslc_runtime.errors import StaticError
from xslc_runtime.packing import unpack_bytes

if TYPE_CHECKING:
    from xslc_runtime.schemas.loading import Schema


def has_extra() -> bool:
    return find_spec("xmlschema") is not None


def require_extra(code: str, asker: str) -> None:
    if not has_extra():
        raise StaticError(code, f"{asker} needs the schema extra: pip install 'xslc[schema]'")


@lru_cache(maxsize=32)
def build_schema(documents: tuple[bytes, ...]) -> Schema:
    """The schema in documents that `documents.Gatherer` has linked."""
    require_extra("XTSE1650", "a stylesheet that uses a schema")
    from xslc_runtime.schemas.loading import Schema

    return Schema(documents)


def load_schema(*packed: str) -> Schema:
    """The schema that a generated module carries. Its types can be named once it is loaded."""
    return build_schema(tuple(map(unpack_bytes, packed)))
