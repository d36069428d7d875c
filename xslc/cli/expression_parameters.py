"""The values of -x, which are often texts that were meant for -p."""

from __future__ import annotations

import shlex

from xslc.cli.reporting import say
from xslc.xpath_api import XPath
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.values.atomic import is_ncname
from xslc_runtime.rules.run import Run


class ExpressionParameter(XPath):
    __slots__ = ("_hint", "_name")

    def __init__(self, name: str, text: str) -> None:
        self._name = name
        self._hint = f"-x takes an XPath expression; for a text, write -p {shlex.quote(f'{name}={text}')}"
        try:
            super().__init__(text)
        except XSLTError as error:
            error.hint = f"{error.hint}. {self._hint}" if error.hint else self._hint
            raise

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._name, self._text)

    def evaluate_in(self, run: Run, item: Item | None) -> Seq:
        is_word = is_ncname(self._text)
        try:
            value = super().evaluate_in(run, item)
        except XSLTError as error:
            error.hint = self._hint if is_word else error.hint
            raise
        if is_word and not value:
            say(f"warning: the source has no element {self._text}, so ${self._name} is empty; {self._hint}")
        return value
