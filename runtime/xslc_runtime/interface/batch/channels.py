"""How a job and its sources reach the workers of each kind of executor."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Sequence
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any, Protocol

from xslc_runtime.interface import lazy
from xslc_runtime.interface.batch.pickling import pack_item, pack_job
from xslc_runtime.interface.batch.work import Job, Packed, TaskResult, WorkItem, key_of, transform_chunk
from xslc_runtime.model.errors import DynamicError


class DaskClient(Protocol):
    """The type of a Dask client, declared here so that Dask need not be imported."""

    def get_executor(self) -> object: ...


class Channel:
    """The channel to threads of this process, which share the job and the sources as they are."""

    # The time for which a task should work, so that what it costs to hand over is small beside that.
    task_seconds = 0.05

    def __init__(self, job: Job, executor: Executor) -> None:
        self.job = job
        self.executor = executor

    def open(self) -> None:
        pass

    def close(self) -> None:
        pass

    def workers(self) -> int:
        # The interface does not tell, but the standard pools and their imitators all have this.
        count = getattr(self.executor, "_max_workers", None)
        return count if isinstance(count, int) and count > 0 else os.cpu_count() or 1

    def pack(self, item: WorkItem) -> Packed:
        return item

    def submit(self, packed: Sequence[Packed], with_job: bool = False) -> Future[TaskResult | None]:
        return self.executor.submit(self.job.run, packed)


class PickleChannel(Channel):
    """The channel to other processes. A worker that lacks the job is sent it with its task."""

    carries_files = False

    def __init__(self, job: Job, executor: Executor) -> None:
        super().__init__(job, executor)
        self.pickled = pack_job(job)
        self.key = key_of(self.pickled)
        self.path: str | None = None
        self._max_size = (job.options.get("access") or job.stylesheet._access).max_size

    def pack(self, item: WorkItem) -> bytes:
        return pack_item(item, self.carries_files, self._max_size)

    def submit(self, packed: Sequence[Packed], with_job: bool = False) -> Future[TaskResult | None]:
        return self.executor.submit(
            transform_chunk, self.key, self.pickled if with_job else self.path, packed
        )


class FileChannel(PickleChannel):
    """Passes the job in a file that each worker reads once, as an executor cannot address one worker."""

    def open(self) -> None:
        with suppress(OSError):
            descriptor, self.path = tempfile.mkstemp(prefix="xslc-job-")
            with open(descriptor, "wb") as file:
                file.write(self.pickled)

    def close(self) -> None:
        if self.path:
            with suppress(OSError):
                os.remove(self.path)


def channel_for(job: Job, executor: Any) -> Channel:
    dask = sys.modules.get("distributed")
    if dask and isinstance(getattr(executor, "_client", executor), dask.Client):
        return lazy.dask_channel.DaskChannel(job, executor)
    if not hasattr(executor, "submit"):
        kind = type(executor).__name__
        raise DynamicError("XSLC0002", f"the executor must be one of concurrent.futures, not {kind}")
    # Since Python 3.14, there is a thread pool whose threads share no objects.
    isolated = isinstance(executor, getattr(futures, "InterpreterPoolExecutor", ()))
    if isinstance(executor, futures.ThreadPoolExecutor) and not isolated:
        return Channel(job, executor)
    return FileChannel(job, executor)
