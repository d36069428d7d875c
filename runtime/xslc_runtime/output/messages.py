"""What an xsl:message sends."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.output.serialization import serialize

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node


class Message(str):
    """The text of an xsl:message. `code` is its error code, and `terminate` whether it ends the run."""

    code = "XTMM9000"
    terminate = False
    # The document node, which does not survive pickling.
    _content: Node | None = None
    _xml: str | None = None

    @property
    def xml(self) -> str:
        """The content with any markup."""
        parameters = {"method": "xml", "omit-xml-declaration": True}
        return self._xml or serialize((self._content or str(self),), parameters)

    def __reduce__(self) -> tuple[object, ...]:
        return Message, (str(self),), {**vars(self), "_content": None, "_xml": self.xml}
