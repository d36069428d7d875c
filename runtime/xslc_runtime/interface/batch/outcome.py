"""What a batch gives back for each source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    import typing_extensions

    from xslc_runtime.model.errors import XSLTError
    from xslc_runtime.output.messages import Message
    from xslc_runtime.output.result import Result

    # typing.TypeVar takes a default only from Python 3.13 on.
    Product = typing_extensions.TypeVar("Product", default=Result)
else:
    Product = TypeVar("Product")


@dataclass(slots=True)
class Outcome(Generic[Product]):
    """What became of one source. It has a result or an error, never both.

    source:    the very object that was given
    result:    an xslc.Result, or from `validate_many` an xslc.Report
    messages:  the text of each xsl:message, those before an error too
    """

    source: Any
    result: Product | None = None
    error: XSLTError | None = None
    messages: Sequence[Message] = ()
