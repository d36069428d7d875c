"""The lines of elements past line 65,535, for which libxml2 has no room and gives a guess."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from io import BytesIO
from typing import Protocol

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.tree.lxml_reading import LAST_LINE as LAST_LINE


def last_node(root: etree._Element) -> etree._Element:
    """The last element, comment or processing instruction at or below the root."""
    while (last := next(reversed(root), None)) is not None:
        root = last
    return root


def may_be_long(root: etree._Element) -> bool:
    """Whether some element may be past LAST_LINE. libxml2's guess is far off only with no text near."""
    last = last_node(root)
    has_text = last.tail or (last.text and isinstance(last.tag, str))
    return not has_text or (last.sourceline or 0) >= LAST_LINE


class FeedParser(Protocol):
    def feed(self, data: bytes, /) -> None: ...

    def close(self) -> object: ...


class LineRecorder:
    """A parser target that builds no tree, and notes on which line each start tag ends."""

    def __init__(self) -> None:
        self.line = 0
        self.lines: list[int] = []

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self.lines.append(self.line)

    def close(self) -> None:
        pass


class EstimatedLines:
    """For a text that cannot be parsed again. libxml2 gives the line where the next text node ends."""

    def of(self, element: etree._Element) -> int | None:
        line = element.sourceline
        if line is None or line <= LAST_LINE:
            return line
        text = element.text
        while not text:
            following = next(iter(element), None)
            if following is None and not (text := element.tail):
                following = element.getnext()
            if following is None:
                break
            element, text = following, following.text
        return max(LAST_LINE, line - (text or "").count("\n"))


class ExactLines(EstimatedLines):
    """Parses the document again, a line at a time, when a line is first asked for."""

    def __init__(
        self,
        content: bytes | Callable[[], bytes],
        new_parser: Callable[[LineRecorder, Dictionary], FeedParser],
    ) -> None:
        self._content = content
        self._new_parser = new_parser
        self._all: list[int] | None = None
        self._lines: dict[etree._Element, int] | None = None

    def forget(self, content: bytes, read_again: Callable[[], bytes]) -> None:
        """If the kept text is `content`, free it, and use `read_again` when it is needed."""
        if self._content is content:
            self._content = read_again

    def all_lines(self) -> Sequence[int]:
        """The line of each element, in document order."""
        if self._all is None:
            recorder, dictionary = LineRecorder(), Dictionary(None)
            with suppress(etree.XMLSyntaxError, XSLTError):
                dictionary.call(self._record, self._new_parser(recorder, dictionary), recorder)
            self._all = recorder.lines
        return self._all

    def of(self, element: etree._Element) -> int | None:
        if self._lines is None:
            elements, lines = list(element.getroottree().iter(etree.Element)), self.all_lines()
            # The numbers differ if the tree or the file has been changed since, as by XInclude.
            pairs = zip(elements, lines, strict=True) if len(elements) == len(lines) else ()
            self._lines = {each: line for each, line in pairs if line >= LAST_LINE}
        return self._lines.get(element) or super().of(element)

    def _record(self, parser: FeedParser, recorder: LineRecorder) -> None:
        for text in BytesIO(self._content if isinstance(self._content, bytes) else self._content()):
            recorder.line += 1
            parser.feed(text)
        parser.close()
