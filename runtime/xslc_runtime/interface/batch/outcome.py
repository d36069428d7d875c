"""What a batch gives back for each source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xslc_runtime.model.errors import XSLTError
    from xslc_runtime.output.messages import Message
    from xslc_runtime.output.result import Result


@dataclass(slots=True)
class Outcome:
    """What became of one source. It has a result or an error, never both.

    source:    the very object that was given
    messages:  the text of each xsl:message, those before an error too
    """

    source: Any
    result: Result | None = None
    error: XSLTError | None = None
    messages: Sequence[Message] = ()
