"""Runs jobs in forked workers, so that a job which hangs or kills its process costs only itself."""

from __future__ import annotations

import gc
import multiprocessing
import resource
import signal
import socket
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from types import FrameType
from typing import Any, Generic, NoReturn, TypeVar

T = TypeVar("T")

# The limit is on processor time, so that a busy machine fails nothing. A job that sleeps, or is stuck
# inside C, is ended by the clock after this many times as long.
_CLOCK_FACTOR = 6


class TimeLimit(BaseException):
    """Raised inside a job that has used up its time. Not an Exception, so that nothing swallows it."""


@dataclass(frozen=True)
class Limits:
    """What one job may use."""

    seconds: float
    megabytes: int


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a job whose worker died or had to be ended."""

    reason: str
    seconds: float = 0.0


def run_jobs(
    work: Callable[[int], T], jobs: Iterable[int], processes: int, limits: Limits
) -> Iterator[tuple[int, T | Lost]]:
    """Each job with its result, as they finish. The workers inherit all that the caller has loaded."""
    pending = iter(jobs)
    # Otherwise every collection in a worker walks, and so copies, the inherited heap.
    gc.freeze()
    busy: dict[Any, _Worker[T]] = {}

    def assign(worker: _Worker[T] | None) -> None:
        job = next(pending, None)
        if job is not None:
            worker = worker or _Worker(work, limits)
            worker.start(job)
            busy[worker.pipe] = worker
        elif worker:
            worker.stop()

    try:
        for _ in range(processes):
            assign(None)
        while busy:
            ready = wait([*busy], timeout=1)
            for worker in [*busy.values()]:
                if worker.pipe in ready or time.monotonic() > worker.deadline:
                    job, result = worker.job, worker.collect(worker.pipe in ready)
                    del busy[worker.pipe]
                    assign(None if worker.pipe.closed else worker)
                    yield job, result
    finally:
        for worker in busy.values():
            worker.stop()
        gc.unfreeze()


class _Worker(Generic[T]):
    def __init__(self, work: Callable[[int], T], limits: Limits) -> None:
        context = multiprocessing.get_context("fork")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, theirs, self.pipe, limits), daemon=True)
        self.process.start()
        theirs.close()
        self.patience = limits.seconds * _CLOCK_FACTOR
        self.job = 0
        self.deadline = 0.0

    def start(self, job: int) -> None:
        self.job, self.deadline = job, time.monotonic() + self.patience
        self.pipe.send(job)

    def collect(self, ready: bool) -> T | Lost:
        if not ready:
            self.stop()
            return Lost("over the time limit", self.patience)
        try:
            result: T | Lost
            result, interrupted = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join(5)
            self.stop()
            return Lost(f"the worker died with status {self.process.exitcode}")
        if interrupted:
            # An exception at an arbitrary place may have left a cache or a lock in any state.
            self.stop()
        return result

    def stop(self) -> None:
        self.pipe.close()
        self.process.kill()
        self.process.join()


def _serve(work: Callable[[int], Any], pipe: Connection, parents_end: Connection, limits: Limits) -> None:
    interrupted = False

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True
        raise TimeLimit

    parents_end.close()
    _cap_memory(limits.megabytes)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGPROF, interrupt)
    for name in ("getaddrinfo", "gethostbyname", "create_connection"):
        setattr(socket, name, _refuse_network)
    for name in ("connect", "connect_ex", "sendto"):
        setattr(socket.socket, name, _refuse_network)
    while True:
        try:
            job = pipe.recv()
        except (EOFError, OSError):
            return
        try:
            signal.setitimer(signal.ITIMER_PROF, limits.seconds)
            result = work(job)
            signal.setitimer(signal.ITIMER_PROF, 0)
        except TimeLimit:
            result = Lost("over the time limit", limits.seconds)
        pipe.send((result, interrupted))


def _cap_memory(megabytes: int) -> None:
    # macOS has no /proc, and a process that is already held to less refuses the limit.
    with suppress(ValueError, OSError), open("/proc/self/statm") as sizes:
        # A parent that has loaded Saxon passes on many gigabytes of reserved addresses.
        limit = int(sizes.read().split()[0]) * resource.getpagesize() + (megabytes << 20)
        # Only the soft limit, which the referee's process lifts again.
        resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))


def _refuse_network(*arguments: object, **options: object) -> NoReturn:
    raise OSError("tests may not use the network")
