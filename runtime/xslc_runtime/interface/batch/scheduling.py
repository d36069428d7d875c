"""The caller's side of a batch: it submits a bounded number of tasks, and yields each source's outcome."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from xslc_runtime.input.access import MEGABYTE
from xslc_runtime.input.inputs import Source, is_tree
from xslc_runtime.interface.arguments import Input, OnMessage, Params, RunOptions
from xslc_runtime.interface.batch.channels import Channel, DaskClient, channel_for
from xslc_runtime.interface.batch.outcome import Outcome
from xslc_runtime.interface.batch.work import Job, Packed, TaskResult, WorkItem, as_xslt_error
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import DynamicError, XSLTError

Outcomes = Generator[Outcome, None, None]

_TASKS_PER_WORKER = 3
_LONGEST_CHUNK = 16


def transform_many(
    stylesheet: Stylesheet,
    sources: Iterable[Input],
    params: Params,
    executor: Executor | DaskClient | None,
    in_flight: int | None,
    options: RunOptions,
) -> Outcomes:
    """Start a batch. Bad arguments are refused by this call, and not at the first outcome."""
    for name in options.keys() - RunOptions.__annotations__.keys():
        raise TypeError(f"transform_many() got an unexpected keyword argument {name!r}")
    return run_many(Job(stylesheet, params, options), sources, executor, in_flight)


def run_many(
    job: Job, sources: Iterable[Input], executor: Executor | DaskClient | None, in_flight: int | None
) -> Outcomes:
    if (
        isinstance(sources, str | bytes | os.PathLike | Source)
        or is_tree(sources)
        or hasattr(sources, "read")
    ):
        raise DynamicError("XSLC0002", "the sources are a list or another iterable; this is a single source")
    if in_flight is not None and in_flight < 1:
        raise DynamicError("XSLC0002", f"in_flight must be at least 1, not {in_flight}")
    options = dict(job.options)
    on_message = options.pop("on_message", None)
    job = replace(job, options=options)
    items = map(WorkItem, sources)
    if executor is None:
        outcomes = run_here(job, items)
    else:
        outcomes = run_through(channel_for(job, executor), items, in_flight)
    return _reporting_messages(outcomes, on_message) if on_message else outcomes


def _reporting_messages(outcomes: Outcomes, on_message: OnMessage) -> Outcomes:
    with closing(outcomes):
        for outcome in outcomes:
            for message in outcome.messages:
                on_message(message)
            yield outcome


def run_here(job: Job, items: Iterable[WorkItem]) -> Outcomes:
    for item in items:
        outcome = job.outcome(item)
        outcome.source = item.source
        yield outcome


def run_through(channel: Channel, items: Iterable[WorkItem], in_flight: int | None = None) -> Outcomes:
    """The outcomes in the order of the sources. Closing this withdraws the tasks that have not begun."""
    scheduler = _Scheduler(channel, iter(items), in_flight)
    try:
        channel.open()
        yield from scheduler.outcomes()
    finally:
        for task in scheduler.tasks:
            task.future.cancel()
        channel.close()


@dataclass(slots=True)
class _Task:
    sources: list[Input | None]
    # For each source, what is sent, or the reason why nothing can be.
    packed: Sequence[Packed | XSLTError]
    future: Future[TaskResult | None]


class _Scheduler:
    def __init__(self, channel: Channel, items: Iterator[WorkItem], in_flight: int | None) -> None:
        self.tasks: deque[_Task] = deque()
        self._channel = channel
        self._items = items
        self._in_flight = in_flight
        # Sources go singly until it is known how long one takes.
        self._chunk_length = 1
        self._exhausted = False
        self._listing_error: Exception | None = None

    def outcomes(self) -> Iterator[Outcome]:
        while True:
            self._fill()
            if not self.tasks:
                break
            task = self.tasks[0]
            made = iter(self._collect(task))
            self.tasks.popleft()
            for source, packed in zip(task.sources, task.packed, strict=True):
                outcome = Outcome(None, error=packed) if isinstance(packed, XSLTError) else next(made)
                outcome.source = source
                yield outcome
        if self._listing_error:
            raise self._listing_error

    def _fill(self) -> None:
        for task in self.tasks:
            if _lacked_job(task.future):
                task.future = self._submit(task.packed, with_job=True)
        room, length = _TASKS_PER_WORKER * self._channel.workers(), self._chunk_length
        if self._in_flight:
            room = min(room, self._in_flight)
            length = min(length, self._in_flight // room)
        while len(self.tasks) < room and not self._exhausted:
            if self._in_flight and sum(len(task.sources) for task in self.tasks) + length > self._in_flight:
                break
            sources, packed = self._take(length)
            if sources:
                self.tasks.append(_Task(sources, packed, self._submit(packed)))

    def _take(self, length: int) -> tuple[list[Input | None], list[Packed | XSLTError]]:
        sources: list[Input | None] = []
        packed: list[Packed | XSLTError] = []
        size = 0
        while len(sources) < length and size < MEGABYTE:
            try:
                item = next(self._items)
            except Exception as error:
                # The sources that were taken before an error still get their outcomes.
                self._exhausted = True
                self._listing_error = None if isinstance(error, StopIteration) else error
                break
            sources.append(item.source)
            try:
                packed.append(sent := self._channel.pack(item))
                size += len(sent)
            except Exception as error:
                packed.append(as_xslt_error(error, "the source cannot be sent"))
        return sources, packed

    def _submit(
        self, packed: Sequence[Packed | XSLTError], with_job: bool = False
    ) -> Future[TaskResult | None]:
        try:
            return self._channel.submit(_sendable(packed), with_job)
        except Exception as error:
            refused: Future[TaskResult | None] = Future()
            refused.set_exception(error)
            return refused

    def _collect(self, task: _Task) -> list[Outcome]:
        try:
            result = task.future.result() or self._submit(task.packed, with_job=True).result()
        except Exception:
            # A worker died, perhaps of one of these sources. Each runs again with nothing beside it, so
            # that only that one fails. Nothing was written, so a second run does no harm.
            for other in self.tasks:
                with suppress(CancelledError):
                    other.future.exception()
            return [self._alone(packed) for packed in _sendable(task.packed)]
        assert result is not None
        if result.outcomes:
            fitting = self._channel.task_seconds * len(result.outcomes) / max(result.seconds, 1e-6)
            self._chunk_length = max(1, min(int(fitting), 4 * self._chunk_length, _LONGEST_CHUNK))
        return result.outcomes

    def _alone(self, packed: Packed) -> Outcome:
        try:
            result = self._submit([packed]).result() or self._submit([packed], with_job=True).result()
        except Exception as error:
            return Outcome(None, error=as_xslt_error(error, "no worker could finish this source"))
        assert result is not None
        return result.outcomes[0]


def _sendable(packed: Sequence[Packed | XSLTError]) -> list[Packed]:
    return [each for each in packed if not isinstance(each, XSLTError)]


def _lacked_job(future: Future[TaskResult | None]) -> bool:
    return future.done() and not future.cancelled() and not future.exception() and future.result() is None
