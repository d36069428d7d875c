"""What a transformation gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.input.access import DEFAULT, Access
from xslc_runtime.output.charsets import encode

if TYPE_CHECKING:
    from xslc_runtime.output.messages import Message
    from xslc_runtime.output.parameters import Parameters
    from xslc_runtime.output.result_files import Destination


class Result:
    """A serialized result. `str()`, `bytes()` and `write()` all obey xsl:output.

    documents:   the results of xsl:result-document by URI, which is relative if no base output URI is given
    messages:    the text of each xsl:message
    uri:         its own URI, if it has one
    absent:      whether the stylesheet put all its output into secondary results
    """

    def __init__(
        self, text: str, parameters: Parameters, uri: str | None = None, access: Access = DEFAULT
    ) -> None:
        self._text = text
        self._access = access
        # The serialization parameters, in the runtime's own form: no part of the interface.
        self.parameters = parameters
        self.uri = uri
        self.documents: dict[str, Result] = {}
        self.messages: list[Message] = []
        self.absent = False

    def __str__(self) -> str:
        return self._text

    def __bytes__(self) -> bytes:
        return encode(self._text, self.parameters)

    def __repr__(self) -> str:
        shown = self._text if len(self._text) <= 70 else self._text[:67] + "..."
        return f"<Result {shown!r}>"

    def write(self, destination: Destination) -> None:
        """Write the result to a path or a file object. If anything fails, files stay as they were.

        Secondary results go where the base output URI puts them, or else beside the path.
        """
        # A program that only reads its results is spared loading this.
        from xslc_runtime.output.result_files import write_result

        write_result(self, destination)
