"""`xslc.XPath`: an expression on its own, or as the value of a parameter."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from xslc.dynamic import compile_xpath, expression_run
from xslc.ir.library import PREFIXES
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.interface.arguments import check_access, check_mapping, expanded_name
from xslc_runtime.interface.run_methods import starts_run
from xslc_runtime.library.python_values import from_sequence, to_sequence
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE
from xslc_runtime.model.values.conversion import at_most_one

if TYPE_CHECKING:
    from xslc_runtime.input.access import Access
    from xslc_runtime.input.fetching import Resolver
    from xslc_runtime.rules.run import Run, Values


class XPath:
    """A compiled XPath 3.1 expression. It keeps nothing between calls, so threads can share it.

    The prefixes xs, fn, map, array and math are predeclared. In `namespaces`, the prefix "" (or None, as
    in lxml's nsmap) gives the namespace of unprefixed element names. Raises StaticError.
    """

    __slots__ = ("_evaluate", "_namespaces", "_needs_room", "_text")

    def __init__(
        self, text: str, namespaces: Mapping[str, str] | Mapping[str | None, str] | None = None
    ) -> None:
        check_mapping("namespaces", namespaces, StaticError)
        bindings = tuple((prefix or "", uri) for prefix, uri in (namespaces or {}).items())
        if not all(isinstance(part, str) for pair in ((text,), *bindings) for part in pair):
            raise StaticError("XSLC0002", "an XPath expression, and each prefix and namespace, is a str")
        self._text = text
        self._namespaces = bindings
        self._evaluate = _compile(text, bindings)

    def __repr__(self) -> str:
        return f"XPath({self._text!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._text, dict(self._namespaces))

    @starts_run(can_restart=True)
    def __call__(
        self,
        context: object = None,
        variables: Mapping[str, object] | None = None,
        *,
        access: Access | None = None,
        resolver: Resolver | None = None,
        timeout: float | None = None,
    ) -> list[Any]:
        """The items of the result.

        context:    a document in any form that a source may have, an element, any other item, or None
        variables:  by "local" or "{uri}local"; each a plain Python value or an XPath
        timeout:    the seconds after which it is stopped, with the error XSLC0004
        access, resolver:  as for xslc.compile
        """
        check_mapping("variables", variables)
        check_access(access, resolver)
        resources = Resources(access, resolver)
        run = expression_run(resources, None)
        if isinstance(context, str | bytes | bytearray | memoryview | os.PathLike) or hasattr(
            context, "read"
        ):
            item = resources.source(context, role="context")
        else:
            item = at_most_one(to_sequence(context, resources), "XPTY0004", "the context")
        values = {
            expanded_name(name): value.evaluate_in(run, item)
            if isinstance(value, XPath)
            else to_sequence(value, resources)
            for name, value in (variables or {}).items()
        }
        try:
            return from_sequence(self._evaluate(run, item, values))
        except (OverflowError, MemoryError):
            raise DynamicError("XPDY0130", "the result is too long to be a list") from None

    def evaluate_in(self, run: Run, item: Item | None) -> Seq:
        """No part of the interface: the value within a run, whose documents and access it shares."""
        return self._evaluate(run, item, {})


@lru_cache(maxsize=256)
def _compile(text: str, bindings: tuple[tuple[str, str], ...]) -> Callable[[Run, Item | None, Values], Seq]:
    namespaces = {**PREFIXES, "xs": SCHEMA_NAMESPACE, **dict(bindings)}
    default = namespaces.pop("", "")
    return compile_xpath(text, namespaces=namespaces, variables=None, element_namespace=default)
