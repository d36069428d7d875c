"""What a case gave, in the forms that assertions ask for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from xslc_runtime.model.errors import XSLTError
from xslc_runtime.output.serialization import serialize

PLAIN_XML = {"method": "xml", "omit-xml-declaration": True, "indent": False}
T = TypeVar("T")


def once(work: Callable[[], T]) -> Callable[[], T]:
    """Does the work when first called, and from then on gives the same value or raises the same error."""
    done: list[Any] = []

    def recall() -> T:
        if not done:
            try:
                done.extend((work(), None, None))
            except Exception as error:
                done.extend((None, error, error.__traceback__))
        value: T
        value, raised, traceback = done
        if raised:
            raise raised.with_traceback(traceback)
        return value

    return recall


class Outcome:
    """A known sequence. Subclasses work theirs out when asked, and raise the error that the case gives."""

    def __init__(self, items: Sequence[Any] = ()) -> None:
        self._items = items

    def items(self) -> Sequence[Any]:
        return self._items

    def serialized(self) -> str:
        return serialize(self.items(), PLAIN_XML)

    def finish(self) -> None:
        """Does all that the case asks for, so as to raise any error."""
        self.items()

    def messages(self) -> list[Outcome]:
        return []

    def warnings(self) -> list[str]:
        return []

    def document(self, href: str) -> Outcome | None:
        return None

    def __str__(self) -> str:
        try:
            return show(self.items())
        except XSLTError as error:
            return str(error)


def show(items: Sequence[Any]) -> str:
    shown = [serialize([item], {"method": "adaptive", "omit-xml-declaration": True}) for item in items[:50]]
    return shown[0] if len(items) == 1 else f"({', '.join(shown)}{', ...' * (len(items) > 50)})"
