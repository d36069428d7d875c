"""The way in to schemas. It checks that the schema extra is installed before anything imports it."""

from __future__ import annotations

from functools import lru_cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, cast

from xslc_runtime.model.errors import StaticError

if TYPE_CHECKING:
    from xslc_runtime.rules.context import Package
    from xslc_runtime.schemas.loading import Schema

# The key in a run's memo for the schema that its caller gave.
GIVEN_SCHEMA = "schema"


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


def load_schema(*documents: list[str]) -> Schema:
    """The schema whose documents a module carries, each in pieces. Once loaded, its types can be named."""
    return build_schema(tuple("".join(pieces).encode() for pieces in documents))


def imported_schema(package: Package) -> Schema | None:
    """A package's schema in full. The rules know it only by a protocol, but `load_schema` made it."""
    return cast("Schema | None", package.schema)
