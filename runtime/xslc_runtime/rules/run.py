"""One run of a stylesheet: all the state that generated modules must not hold, and the ways to start."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from xslc_runtime.host.frames import with_room
from xslc_runtime.host.settings import host_settings
from xslc_runtime.model.compatibility import with_compatibility
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.rules.catching import CAUGHT, as_dynamic
from xslc_runtime.rules.context import typed_nodes_exist
from xslc_runtime.rules.modes import NO_PARAMS, in_mode

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.model.values.temporal import DateTime
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.linkage import Linkage

INITIAL_TEMPLATE = "{http://www.w3.org/1999/XSL/Transform}initial-template"
_SMALL_SOURCE = 10_000
_FEW_GLOBALS = 200
Values = Mapping[str, Sequence[Any]]
Outcome = TypeVar("Outcome")


class BaseUris(dict[str, str]):
    """Absolute URIs, by location relative to the principal stylesheet module."""

    __slots__ = ("principal",)

    principal: str | None

    def __missing__(self, location: str) -> str:
        from xslc_runtime.model.uris import resolve_uri

        uri = self[location] = resolve_uri(location, self.principal)
        return uri


class Run:
    """`params` are sequences of items by name; `context_item` is the global context item, or None.

    `on_message` gets what instructions.messages makes, and `on_warning` the text of a warning.
    """

    # Whether a document() that fails is an error even in XSLT 1.0, as it is in lxml.
    needs_documents = False

    def __init__(
        self,
        linkage: Linkage,
        resources: Resources,
        *,
        params: Values = NO_PARAMS,
        context_item: Any = None,
        functions: Mapping[str, Callable[..., Any]] = NO_PARAMS,
        base_output_uri: str | None = None,
        on_message: Callable[[Any], None] | None = None,
        on_warning: Callable[[str], None] | None = None,
    ) -> None:
        self.linkage = linkage
        self.resources = resources
        self.params = params
        self.context_item = context_item
        # For a stylesheet that streams: the source as it was given, until it is opened.
        self.unread_source: Any = None
        self.functions = functions
        self.base_output_uri = base_output_uri
        self.on_message = on_message
        self.on_warning = on_warning
        self._globals: dict[str, Any] = {}
        self._computing: set[str] = set()
        self.bases = BaseUris()
        self.bases.principal = linkage.base_uri
        # Whatever a function or instruction keeps for the length of the run, under a key of its own.
        self.memo: dict[Any, Any] = {}
        # For each root, the values that depend only on its tree; see tree.searches.once.
        self.searches: dict[Any, dict[Any, Any]] = {}

    def variable(self, name: str) -> Any:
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
            error.catchable = False
            if error is raised:
                raise
            raise error.with_traceback(raised.__traceback__) from None
        finally:
            self._computing.discard(name)
        return value

    def now(self) -> DateTime:
        moment: DateTime | None = self.memo.get("now")
        if moment is None:
            import time

            from xslc_runtime.model.values.atomic import EXACT
            from xslc_runtime.model.values.temporal import DateTimeStamp

            seconds, microseconds = divmod(time.time_ns() // 1000, 1_000_000)
            clock = time.gmtime(seconds)
            second = EXACT.scaleb(clock.tm_sec * 1_000_000 + microseconds, -6)
            moment = self.memo["now"] = DateTimeStamp(*clock[:5], second, 0)
        return moment

    def base_uri(self, static: StaticContext) -> str | None:
        """The static base URI of an expression."""
        return None if static.location is None else self.bases[static.location]

    def node_id(self, node: Node) -> str:
        """Nodes are numbered as they are asked for, so every run gives the same ids."""
        ids: dict[Node, str] | None = self.memo.get("ids")
        if ids is None:
            ids = self.memo["ids"] = {}
        return ids.get(node) or ids.setdefault(node, f"id{len(ids) + 1}")

    def trace(self, text: str) -> None:
        print(text, file=sys.stderr)

    def warn(self, text: str) -> None:
        if self.on_warning is not None:
            self.on_warning(text)
        else:
            import warnings

            warnings.warn(text, stacklevel=2)

    def guarded(self, work: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Call generated code: with room to recurse, and with errors placed in the stylesheet."""
        with host_settings:
            try:
                return work(*arguments)
            except (RecursionError, MemoryError, SystemError) as error:
                from xslc_runtime.interface.reports.exhaustion import exhausted

                raise exhausted(error, self) from None
            except CAUGHT as error:
                from xslc_runtime.interface.reports.postmortem import explained

                raise explained(error, self) from error.__cause__

    def execute(
        self,
        out: Receiver,
        *,
        selection: Sequence[Any] | None = None,
        initial_mode: str | None = None,
        initial_template: str | None = None,
        params: Values = NO_PARAMS,
        tunnel: Values = NO_PARAMS,
    ) -> None:
        """Apply templates to `selection`, or call a template, pushing the result into `out`.

        With neither a template nor a selection, it is the global context item that is selected, and with
        none of those xsl:initial-template is called. `initial_mode` may be "#unnamed" or "#default".
        The caller finishes `out`. `params` and `tunnel` need Options.initial_parameters.
        """
        start = self._start, out, selection, initial_mode, initial_template, params, tunnel
        compatibility, module = self.linkage.package.compatibility, self.linkage.module
        # Making room costs as much as a tenth of the run of a small stylesheet on a small document.
        if 0 < self.resources.parsed_size < _SMALL_SOURCE and module and len(module[1]) < _FEW_GLOBALS:
            with_compatibility(compatibility, lambda: self.guarded(*start))
        else:
            with_room(lambda: with_compatibility(compatibility, lambda: self.guarded(*start)))

    def call_function(self, name: str, arguments: Sequence[Sequence[Any]]) -> Sequence[Any]:
        if typed_nodes_exist():
            from xslc_runtime.schemas.sources import admit

            arguments = admit(self, *arguments)
        found = self.linkage.package.functions.get((name, len(arguments)))
        if found is None or found[0] not in ("public", "final"):
            reason = 'does not have visibility="public"' if found else "is not in the stylesheet"
            raise DynamicError("XTDE0041", f"the function {name}#{len(arguments)} {reason}")
        self.guarded(self._prime)
        result: Sequence[Any] = self.guarded(found[2], self, *arguments)
        return result

    def close(self) -> None:
        """Drop what the run holds, so that it is freed at once and not by the cycle collector."""
        self._globals.clear()
        self.memo.clear()
        self.searches.clear()

    def _prime(self) -> None:
        linkage = self.linkage
        for name, required in linkage.parameters.items():
            if required and name not in self.params:
                raise DynamicError("XTDE0050", f"the stylesheet parameter ${name} is required")
        for name, (location, line) in linkage.extensions.items():
            if name not in self.functions:
                message = f"there is no function {name}: declare it, or pass one in `functions`"
                uri = None if location is None else self.bases[location]
                raise StaticError("XPST0017", message, uri, line)
        if linkage.context_use == "absent":
            self.context_item = None
        elif self.context_item is None:
            if linkage.context_use == "required":
                raise DynamicError("XTDE3086", "the stylesheet needs a source (a global context item)")
        elif linkage.context_type is not None:
            from xslc_runtime.model.values.conversion import treat
            from xslc_runtime.model.values.type_parser import sequence_type

            treat([self.context_item], sequence_type(linkage.context_type), "XTTE0590", "the source")

    def _start(
        self,
        out: Receiver,
        selection: Sequence[Any] | None,
        mode_name: str | None,
        template_name: str | None,
        params: Values,
        tunnel: Values,
    ) -> None:
        if typed_nodes_exist():
            from xslc_runtime.schemas.sources import admit

            selection = admit(self, selection or (), *params.values(), *tunnel.values())[0] or selection
        linkage = self.linkage
        if selection is None and self.context_item is not None:
            selection = (self.context_item,)
        self._prime()
        if template_name is None and selection is None and mode_name is None:
            if INITIAL_TEMPLATE not in linkage.templates:
                raise DynamicError("XTDE0044", "there is no source, and no template xsl:initial-template")
            template_name = INITIAL_TEMPLATE
        if template_name is not None:
            template = linkage.templates.get(template_name)
            if template is None:
                raise DynamicError("XTDE0040", f"there is no public template named {template_name}")
            one = None if self.context_item is None else 1
            return template(self.context_item, out, self, params, tunnel, one, one)
        if mode_name is None or mode_name == "#default":
            mode = linkage.default_mode
        else:
            mode = linkage.modes.get("" if mode_name == "#unnamed" else mode_name)
        if mode is None:
            raise DynamicError("XTDE0045", f"there is no public mode named {mode_name or '#default'}")
        if selection is None:
            raise DynamicError("XTDE0044", "an initial mode needs a source to apply templates to")
        if linkage.package.accumulators:
            from xslc_runtime.library.instructions.accumulators import restrict_accumulators

            for item in selection:
                if isinstance(item, Node):
                    restrict_accumulators(self, item.root(), mode.accumulators)
        mode.apply_to_items(selection, out, self, params, in_mode(tunnel, mode))
