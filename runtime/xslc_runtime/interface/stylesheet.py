"""A compiled stylesheet as users see it: it turns their arguments into a run, and its result into theirs."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Mapping, Sequence
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, Unpack

from xslc_runtime.host.room import call_host, with_room
from xslc_runtime.input.access import DEFAULT, Access, FilePath
from xslc_runtime.input.run_resources import LargeFile, Resources, resources_of
from xslc_runtime.interface import lazy
from xslc_runtime.interface.arguments import (
    Catalogs,
    Functions,
    Input,
    OnMessage,
    Params,
    RunOptions,
    Schemas,
    Settings,
    as_tuple,
    check_access,
    check_callbacks,
    check_mapping,
    expanded_name,
    output_uri,
)
from xslc_runtime.interface.invocation import frame_size, guarded, invoke, invoke_function
from xslc_runtime.interface.run_methods import starts_run
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.output.delivery import Delivery, ItemDelivery, LxmlDelivery, Output
from xslc_runtime.output.result import Result
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from _typeshed import SupportsWrite
    from lxml import etree

    from xslc_runtime.input.fetching import Resolver
    from xslc_runtime.interface.batch.channels import DaskClient
    from xslc_runtime.interface.batch.outcome import Outcome
    from xslc_runtime.output.writing import FileTransaction
    from xslc_runtime.rules.linkage import Linkage

# From this size on, a source file is streamed where it can be, though the stylesheet does not ask for it.
LARGE_SOURCE = 48_000_000


class Stylesheet:
    """A compiled stylesheet, from `xslc.compile` or a generated module. It is not made directly.

    Its runs are independent of each other, and threads can share it.
    """

    def __init__(self, linkage: Linkage) -> None:
        # For the rest of xslc, and no part of the interface.
        self.linkage = linkage
        self._access = DEFAULT
        self._resolver: Resolver | None = None
        self._catalogs: Sequence[FilePath] = ()

    def with_defaults(
        self, access: Access | None = None, resolver: Resolver | None = None, catalogs: Catalogs = ()
    ) -> Stylesheet:
        """The same stylesheet, using these wherever a run is not given its own."""
        check_access(access, resolver)
        other = Stylesheet(self.linkage)
        other._access = access or self._access
        other._resolver = resolver or self._resolver
        other._catalogs = as_tuple(catalogs) or self._catalogs
        return other

    def __reduce__(self) -> tuple[object, ...]:
        place = self.linkage.base_uri, self.linkage.modules
        return lazy.pickling.reduce_stylesheet(
            self, Resources(self._access, self._resolver, self._catalogs, *place).fetcher()
        )

    def __setstate__(self, state: Mapping[str, object]) -> None:
        vars(self).update(state)
        self._catalogs = tuple(lazy.pickling.catalogs_at_hand(self._catalogs))

    def __repr__(self) -> str:
        return f"<Stylesheet {self.linkage.base_uri or '(no URI)'}>"

    @starts_run(can_restart=True)
    def transform(
        self,
        source: Input | None = None,
        params: Params = None,
        initial_template: str | None = None,
        initial_mode: str | None = None,
        select: object = None,
        base_output_uri: FilePath | None = None,
        on_message: OnMessage | None = None,
        functions: Functions | None = None,
        access: Access | None = None,
        resolver: Resolver | None = None,
        *,
        catalogs: Catalogs = (),
        timeout: float | None = None,
        schema: Schemas = None,
    ) -> Result:
        """Run the stylesheet, and serialize what it makes. Nothing is written until `Result.write`.

        source:            a path, bytes, a file object, an lxml or ElementTree tree or element, an
                           xslc.Source, a node from an earlier result, or None
        params:            by "local" or "{uri}local"; each a plain Python value or an xslc.XPath
        initial_template:  the template to call
        initial_mode:      the mode in which templates are applied
        select:            what templates are applied to, if not the source; a value like a parameter's,
                           so an expression must be an xslc.XPath
        base_output_uri:   the path or URI against which xsl:result-document resolves its href
        on_message:        called with the text of each xsl:message, as it is sent
        functions:         Python functions for the stylesheet to call, by "{uri}local"
        timeout:           the seconds after which the run is stopped, with the error XSLC0004
        schema:            an XML Schema to validate the source against, given like a stylesheet; a list of
                           them; or True for those that the stylesheet imports
        access, resolver, catalogs:  as for xslc.compile

        Raises DynamicError.
        """
        given = source, params, base_output_uri, on_message, functions, access, resolver, catalogs, schema
        may_stream = initial_template is select is functions is None
        try:
            run: Run | None = self._start(*given, LARGE_SOURCE if may_stream else inf)
        except LargeFile:
            run = None
        if run is None:
            if variant := self._streamed_variant(source, params, initial_mode, access):
                mode = initial_mode and expanded_name(initial_mode)
                if streamed := lazy.automatic_streaming.streamed_result(variant._start(*given), mode):
                    return streamed
            run = self._start(*given)
        delivery = Delivery(run)

        def execute() -> Output:
            principal = self._execute(run, delivery, initial_template, initial_mode, select)
            # The nodes are freed while the collector is still held back, or it would search them all first.
            _release(run)
            return principal

        principal = with_room(execute, frame_size=partial(frame_size, self.linkage))
        result = Result(principal.value, principal.parameters, run.base_output_uri, resources_of(run).access)
        result.messages = delivery.messages
        result.absent = delivery.principal_absent
        for uri, output in delivery.documents.items():
            result.documents[uri] = Result(output.value, output.parameters, uri, resources_of(run).access)
        return result

    def _streamed_variant(
        self, source: Input | None, params: Params, mode: str | None, access: Access | None
    ) -> Stylesheet | None:
        """A version of the stylesheet that streams this source with the same result, if there is one."""
        max_size = (access or self._access).max_size
        variant = lazy.automatic_streaming.streamed_variant_for(self.linkage, source, params, max_size)
        if variant is None or not isinstance(mode, str | None):
            return None
        return Stylesheet(variant).with_defaults(self._access, self._resolver, self._catalogs)

    def transform_to_file(
        self,
        source: Input | None,
        target: FilePath | SupportsWrite[bytes] | SupportsWrite[str],
        params: Params = None,
        **options: Unpack[RunOptions],
    ) -> Result:
        """Transform, and write the result to a path or a file object, and any secondary results beside it.

        A stylesheet that declares anything streamable writes them as they are made, and keeps none.
        The keywords are those of `transform`.
        """
        if isinstance(target, str | os.PathLike):
            options["base_output_uri"] = options.get("base_output_uri") or target
        if self.linkage.streams:
            return self._stream_to(source, target, params, **options)
        result = self.transform(source, params, **options)
        result.write(target)
        return result

    def _stream_to(
        self,
        source: Input | None,
        target: FilePath | SupportsWrite[bytes] | SupportsWrite[str],
        params: Params,
        **options: Any,
    ) -> Result:
        # The files take their places once the time-out is over, so that it cannot come after they have.
        with lazy.writing.FileTransaction() as files:
            return self._stream(source, target, params, files, **options)

    @starts_run()
    def _stream(
        self,
        source: Input | None,
        target: FilePath | SupportsWrite[bytes] | SupportsWrite[str],
        params: Params,
        files: FileTransaction,
        initial_template: str | None = None,
        initial_mode: str | None = None,
        select: object = None,
        writes_absent: bool = True,
        **options: Unpack[Settings],
    ) -> Result:
        run = self._start(source, params, **options)
        delivery = lazy.output.FileDelivery(run, target, files, writes_absent)
        principal = self._execute(run, delivery, initial_template, initial_mode, select)
        result = lazy.output.written_result(run, delivery, principal)
        _release(run)
        return result

    def transform_many(
        self,
        sources: Iterable[Input],
        params: Params = None,
        *,
        executor: Executor | DaskClient | None = None,
        in_flight: int | None = None,
        **options: Unpack[RunOptions],
    ) -> Generator[Outcome, None, None]:
        """Yield an xslc.Outcome, with a result or an error, for each source in turn. Nothing is written.

        executor:   any of concurrent.futures, or a Dask client; with None, the work is done here
        in_flight:  the most sources taken and not yet yielded; by default at most 48 for each worker

        The other keywords are those of `transform`.
        """
        return lazy.scheduling.transform_many(self, sources, params, executor, in_flight, options)

    @starts_run(can_restart=True)
    def transform_to_tree(
        self, source: Input | None = None, params: Params = None, **options: Unpack[RunOptions]
    ) -> etree._ElementTree:
        """As `transform`, but gives the principal result as an lxml ElementTree, and no other result."""
        run, principal = self._deliver(LxmlDelivery, source, params, **options)
        if principal.value is None:
            raise DynamicError("SERE0003", "the principal result is empty; transform() gives the others")
        _release(run)
        tree: etree._ElementTree = principal.value
        return tree

    @starts_run()
    def transform_to_items(
        self, source: Input | None = None, params: Params = None, **options: Unpack[RunOptions]
    ) -> list[Any]:
        """As `transform`, but gives the raw principal result: Python's own values, and xslc.NodeItem."""
        # The run stays open, since a function item in the result may still read its variables.
        return lazy.python_values.from_sequence(
            self._deliver(ItemDelivery, source, params, **options)[1].value
        )

    @starts_run()
    def call_function(
        self,
        name: str,
        *arguments: object,
        source: Input | None = None,
        params: Params = None,
        **options: Unpack[Settings],
    ) -> list[Any]:
        """The items that a public xsl:function returns. It takes the keywords of `transform` that apply."""
        run = self._start(source, params, **options)
        if run.unread_source is not None:
            lazy.starting.load_source(run)
        values = [_argument_value(argument, run) for argument in arguments]
        return lazy.python_values.from_sequence(invoke_function(run, expanded_name(name), values))

    def _deliver(
        self,
        delivery_class: type[Delivery],
        source: Input | None,
        params: Params,
        initial_template: str | None = None,
        initial_mode: str | None = None,
        select: object = None,
        **options: Unpack[Settings],
    ) -> tuple[Run, Output]:
        run = self._start(source, params, **options)
        return run, self._execute(run, delivery_class(run), initial_template, initial_mode, select)

    def _start(
        self,
        source: Input | None,
        params: Params,
        base_output_uri: FilePath | None = None,
        on_message: OnMessage | None = None,
        functions: Functions | None = None,
        access: Access | None = None,
        resolver: Resolver | None = None,
        catalogs: Catalogs = (),
        schema: Schemas = None,
        _large: float = inf,
        **unknown: object,
    ) -> Run:
        for name in unknown:
            raise TypeError(f"unexpected keyword argument {name!r}; the stylesheet's parameters go in params")
        check_mapping("params", params)
        check_access(access, resolver)
        if on_message is not None or functions is not None:
            check_callbacks(on_message, functions)
        linkage = self.linkage
        resources = Resources(
            access or self._access,
            resolver or self._resolver,
            as_tuple(catalogs) if catalogs else self._catalogs,
            linkage.base_uri,
            linkage.modules,
            linkage.carried,
        )
        resources.keeps_element_content_space = linkage.package.compatibility == LIBXSLT
        validates = schema is not None and schema is not False
        is_read_now = source is not None and not (linkage.streams or validates)
        item = (
            resources.source(source, linkage.package.space_rules, "source", _large) if is_read_now else None
        )
        values: dict[str, Seq] = {}
        run = Run(
            linkage,
            resources,
            params=values,
            context_item=item,
            functions={expanded_name(name): call for name, call in functions.items()} if functions else {},
            base_output_uri=None if base_output_uri is None else output_uri(base_output_uri),
            on_message=None if on_message is None else lambda message: call_host(on_message, message),
        )
        if validates:
            lazy.sources.validate_source(run, source, schema)
        elif linkage.streams:
            run.unread_source = source
        if params:
            for name, value in params.items():
                values[expanded_name(name)] = _argument_value(value, run)
        return run

    def _execute(
        self, run: Run, delivery: Delivery, template: str | None, mode: str | None, select: object
    ) -> Output:
        if template is not None and (mode is not None or select is not None):
            raise DynamicError(
                "XTDE0047", "give an initial template, or a mode and a selection, but not both"
            )
        parameters = self.linkage.package.outputs.get("") or {}
        out = delivery.receiver(parameters, run.base_output_uri)
        mode, template = mode and expanded_name(mode), template and expanded_name(template)
        selection = None if select is None else _argument_value(select, run)
        if run.unread_source is None:
            invoke(run, out, selection=selection, initial_mode=mode, initial_template=template)
        else:
            with lazy.starting.initial_selection(run, mode, template is None and select is None) as streamed:
                invoke(
                    run, out, selection=streamed or selection, initial_mode=mode, initial_template=template
                )
        # The json and adaptive methods recurse over the result here.
        return guarded(run, delivery.finish, out, parameters)


def _argument_value(value: object, run: Run) -> Seq:
    """A Python value or an xslc.XPath, as a sequence of items."""
    if type(value) is int or (type(value) is str and value.isprintable()):
        return (value,)
    if hasattr(value, "evaluate_in"):
        if run.unread_source is not None:
            return lazy.starting.with_source_if_needed(run, lambda: value.evaluate_in(run, run.context_item))
        items: Seq = value.evaluate_in(run, run.context_item)
        return items
    return lazy.python_values.to_sequence(value, resources_of(run))


def _release(run: Run) -> None:
    """Free a finished run's documents at once, unless Python functions may have kept nodes of them."""
    if not run.functions:
        run.close()
        resources_of(run).release()
