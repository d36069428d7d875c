"""A compiled rule set as users see it. It runs as a stylesheet does, and gives a report for a result."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypedDict, Unpack, cast

from xslc_runtime import compiler_link
from xslc_runtime.host.room import with_room
from xslc_runtime.interface import lazy
from xslc_runtime.interface.arguments import Catalogs, Functions, Input, OnMessage, Params
from xslc_runtime.interface.invocation import frame_size
from xslc_runtime.interface.run_methods import starts_run
from xslc_runtime.interface.schematron.records import report_of
from xslc_runtime.interface.schematron.report import Report
from xslc_runtime.interface.schematron.svrl_reading import not_svrl, read_svrl
from xslc_runtime.interface.stylesheet import Stylesheet, _release
from xslc_runtime.library.instructions.schematron import ENTRY_TEMPLATE, Dispatcher, Log, Outline
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.output.delivery import ItemDelivery, LxmlDelivery

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from xslc_runtime.input.access import Access
    from xslc_runtime.input.fetching import Resolver
    from xslc_runtime.interface.batch.channels import DaskClient
    from xslc_runtime.interface.batch.outcome import Outcome
    from xslc_runtime.rules.run import Run


class ValidationOptions(TypedDict, total=False):
    """The keywords of `Schematron.validate`."""

    timeout: float | None
    functions: Functions | None
    on_message: OnMessage | None
    access: Access | None
    resolver: Resolver | None
    catalogs: Catalogs


class Schematron:
    """Compiled Schematron rules. Validations are independent, and threads can share the object.

    rules:  an ISO Schematron schema, or a stylesheet that writes SVRL: a path, bytes, a file object or a
            tree; or such a stylesheet that is already compiled
    phase:  the id of a phase, or "#ALL"; by default the schema's defaultPhase, or else all patterns
    access, resolver, catalogs, cache:  as for xslc.compile

    Raises StaticError.
    """

    def __init__(
        self,
        rules: Input | Stylesheet,
        phase: str | None = None,
        access: Access | None = None,
        resolver: Resolver | None = None,
        catalogs: Catalogs = None,
        cache: bool = True,
    ) -> None:
        if not isinstance(rules, Stylesheet):
            rules = compiler_link.compile_rules(rules, phase, access, resolver, catalogs, cache)
        # These two are for the rest of xslc, and no part of the interface.
        self.stylesheet: Stylesheet = rules.with_defaults(access, resolver, catalogs)
        self.linkage = rules.linkage
        self._outline = cast("Outline | None", self.linkage.outline)
        own = self._outline and self._outline["schema"].get("phase", "#ALL")
        if phase not in (None, "#DEFAULT", own):
            message = f"these rules are already compiled, so the phase '{phase}' cannot be chosen"
            raise StaticError("XSLC0002", message, self.linkage.base_uri)

    def __reduce__(self) -> tuple[object, ...]:
        return Schematron, (self.stylesheet,)

    def __repr__(self) -> str:
        return f"<Schematron {self.linkage.base_uri or '(no URI)'}>"

    @starts_run()
    def validate(
        self,
        source: Input | None,
        params: Params = None,
        *,
        timeout: float | None = None,
        functions: Functions | None = None,
        on_message: OnMessage | None = None,
        access: Access | None = None,
        resolver: Resolver | None = None,
        catalogs: Catalogs = (),
    ) -> Report:
        """Check one document. `params` sets the schema's own variables; all else is as for `transform`.

        Raises DynamicError if the document cannot be read, or a test raises an error.
        """
        if source is None:
            raise DynamicError("XSLC0002", "there is no document to validate")
        run = self.stylesheet._start(source, params, None, on_message, functions, access, resolver, catalogs)

        def execute() -> Report:
            report = self._transform(run) if self._outline is None else self._walk(run, self._outline)
            _release(run)
            return report

        return with_room(execute, frame_size=partial(frame_size, self.linkage))

    def validate_many(
        self,
        sources: Iterable[Input],
        params: Params = None,
        *,
        executor: Executor | DaskClient | None = None,
        in_flight: int | None = None,
        **options: Unpack[ValidationOptions],
    ) -> Generator[Outcome[Report], None, None]:
        """Yield an xslc.Outcome for each source in turn, with a report as its `result`, or an error.

        `executor` and `in_flight` are as for `transform_many`, and the other keywords those of `validate`.
        """
        for name in options.keys() - ValidationOptions.__annotations__.keys():
            raise TypeError(f"validate_many() got an unexpected keyword argument {name!r}")
        outcomes = lazy.scheduling.run_many(
            lazy.batches.ValidationJob(self.stylesheet, params, options), sources, executor, in_flight
        )
        return cast("Generator[Outcome[Report], None, None]", outcomes)

    @cached_property
    def _dispatchers(self) -> dict[int | None, Dispatcher]:
        assert self._outline is not None
        groups: dict[int | None, list[str]] = {None: []}
        for number, (mode, _, names_documents) in enumerate(self._outline["patterns"]):
            groups.setdefault(number if names_documents else None, []).append(mode)
        return {key: Dispatcher(self.linkage.modes[name] for name in names) for key, names in groups.items()}

    def _walk(self, run: Run, outline: Outline) -> Report:
        if run.unread_source is not None:
            lazy.starting.load_source(run)
        if not isinstance(run.context_item, Node):
            raise DynamicError("XPTY0004", "Schematron checks XML or HTML, and this source is neither")
        log = Log(run, self._dispatchers)
        self.stylesheet._execute(run, ItemDelivery(run), ENTRY_TEMPLATE, None, None)
        return report_of(log, outline, run)

    def _transform(self, run: Run) -> Report:
        try:
            tree = self.stylesheet._execute(run, LxmlDelivery(run), None, None, None).value
        except DynamicError as error:
            if error.code != "SERE0003":
                raise
            tree = None
        if tree is None:
            raise not_svrl(run)
        return read_svrl(tree, run)
