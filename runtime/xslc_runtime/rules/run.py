"""One run of a stylesheet: all the state that generated modules must not hold."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

from xslc_runtime.host.room import call_host
from xslc_runtime.model.catching import CAUGHT, as_dynamic
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq, Value
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import EXACT
from xslc_runtime.rules.modes import NO_PARAMS

if TYPE_CHECKING:
    from xslc_runtime.model.values.temporal import DateTime
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.resources import AvailableResources

Values = Mapping[str, Seq]


class BaseUris(dict[str, str]):
    """Absolute URIs, by location relative to the principal stylesheet module."""

    __slots__ = ("principal",)

    principal: str | None

    def __missing__(self, location: str) -> str:
        uri = self[location] = resolve_uri(location, self.principal)
        return uri


class Run:
    """The state of one transformation. Every generated function is given it, as `run`.

    `params` are the stylesheet parameters, and `context_item` is the global context item. `on_message` is
    called with each xsl:message, and `on_warning` with the text of each warning.
    """

    # Whether a document() that fails is an error even in XSLT 1.0, as it is in lxml.
    needs_documents = False

    def __init__(
        self,
        linkage: Linkage,
        resources: AvailableResources,
        *,
        params: Values = NO_PARAMS,
        context_item: Item | None = None,
        functions: Mapping[str, Callable[..., object]] = NO_PARAMS,
        base_output_uri: str | None = None,
        on_message: Callable[[Any], object] | None = None,
        on_warning: Callable[[str], None] | None = None,
    ) -> None:
        self.linkage = linkage
        self.resources = resources
        self.params = params
        self.context_item = context_item
        # For a stylesheet that streams: the source as it was given, until it is opened.
        self.unread_source: object = None
        self.functions = functions
        self.base_output_uri = base_output_uri
        self.on_message = on_message
        self.on_warning = on_warning
        self._globals: dict[str, Value] = {}
        self._computing: set[str] = set()
        self.bases = BaseUris()
        self.bases.principal = linkage.base_uri
        # Whatever a function or instruction keeps for the length of the run, under a key of its own.
        self.memo: dict[Hashable, Any] = {}
        # For each root, the values that depend only on its tree; see library.searches.once.
        self.searches: dict[Node | None, dict[Hashable, Any]] = {}

    def variable(self, name: str) -> Value:
        """A global variable, which is computed when it is first read."""
        if name in self._globals:
            return self._globals[name]
        if name in self._computing:
            error = DynamicError("XTDE0640", f"the value of ${name} depends on itself")
            error.catchable = False
            raise error
        self._computing.add(name)
        try:
            value = self._globals[name] = self.linkage.variables[name](self)
        except CAUGHT as raised:
            error = as_dynamic(raised, self)
            # Only an xsl:try within the variable itself may catch this (XSLT 8.3).
            error.of_global, error.catchable = error.catchable or error.of_global, False
            if error is raised:
                raise
            raise error.with_traceback(raised.__traceback__) from None
        finally:
            self._computing.discard(name)
        return value

    def now(self) -> DateTime:
        moment: DateTime | None = self.memo.get("now")
        if moment is None:
            from xslc_runtime.model.values.temporal import DateTimeStamp

            seconds, microseconds = divmod(time.time_ns() // 1000, 1_000_000)
            clock = time.gmtime(seconds)
            second = EXACT.scaleb(clock.tm_sec * 1_000_000 + microseconds, -6)
            moment = self.memo["now"] = DateTimeStamp(*clock[:5], second, 0)
        return moment

    @property
    def stylesheet_uri(self) -> str | None:
        return self.linkage.base_uri

    def base_uri(self, static: StaticContext) -> str | None:
        """The static base URI of an expression."""
        return None if static.location is None else self.bases[static.location]

    def node_id(self, node: Node) -> str:
        """The value of generate-id(). Nodes are numbered on request, so every run gives the same ids."""
        ids: dict[Node, str] | None = self.memo.get("ids")
        if ids is None:
            ids = self.memo["ids"] = {}
        return ids.get(node) or ids.setdefault(node, f"id{len(ids) + 1}")

    def trace(self, text: str) -> None:
        call_host(lambda: print(text, file=sys.stderr))

    def warn(self, text: str) -> None:
        call_host(self.on_warning or warnings.warn, text)

    def close(self) -> None:
        """Drop what the run holds, so that it is freed at once and not by the cycle collector."""
        self._globals.clear()
        self.memo.clear()
        self.searches.clear()
