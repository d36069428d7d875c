"""A batch on a Dask cluster, whose workers need neither the stylesheet's files nor the sources."""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from distributed import Worker, WorkerPlugin

from xslc_runtime.interface.batch import work
from xslc_runtime.interface.batch.channels import PickleChannel

_RECOUNT_SECONDS = 5.0
_CHECK_SECONDS = 0.5


class JobPlugin(WorkerPlugin):
    """The scheduler gives a plugin to each worker once, also to one that joins later or is restarted."""

    def __init__(self, key: str, pickled_job: bytes) -> None:
        self.key = key
        self.pickled_job = pickled_job

    def setup(self, worker: Worker) -> None:
        work.delivered[self.key] = self.pickled_job

    def teardown(self, worker: Worker) -> None:
        work.forget(self.key)


class DaskChannel(PickleChannel):
    """Takes a Client, or what its get_executor() returns."""

    task_seconds = 0.2
    carries_files = True

    def __init__(self, job: work.Job, given: Any) -> None:
        self._client = getattr(given, "_client", given)
        super().__init__(job, given)
        # Dask would take equal tasks for one, and answer a second try with the failure of the first.
        self._placing = {**getattr(given, "_kwargs", {}), "pure": False}
        self._name = f"xslc-{os.urandom(8).hex()}"
        # Two batches of one job may overlap, and the end of one must not take the job from the other.
        self.key += self._name
        self._threads = 1
        self._count_again = 0.0

    def open(self) -> None:
        try:
            self._client.register_plugin(JobPlugin(self.key, self.pickled), name=self._name)
        except Exception as error:
            what = "the Dask cluster cannot take the stylesheet (is xslc installed on all of it?)"
            raise work.as_xslt_error(error, what) from error

    def close(self) -> None:
        # A scheduler that is gone has nothing to forget.
        if self._client.status == "running":
            with suppress(Exception):
                self._client.unregister_worker_plugin(self._name)

    def workers(self) -> int:
        """The cluster's number of threads. It is counted again at intervals, as it can change."""
        if time.monotonic() >= self._count_again and self._client.status == "running":
            with suppress(Exception):
                counts = self._client.nthreads(callback_timeout=_RECOUNT_SECONDS)
                self._threads = sum(counts.values()) or 1
            self._count_again = time.monotonic() + _RECOUNT_SECONDS
        return self._threads

    def submit(self, packed: Sequence[work.Packed], with_job: bool = False) -> Future[work.TaskResult | None]:
        self._check_connected()
        supply = self.pickled if with_job else None
        task = self._client.submit(work.transform_chunk, self.key, supply, tuple(packed), **self._placing)
        return asyncio.run_coroutine_threadsafe(self._result_of(task), self._client.loop.asyncio_loop)

    async def _result_of(self, task: Any) -> work.TaskResult | None:
        """The futures of Dask's own executor never end if the scheduler is lost as a result is fetched."""
        fetching: asyncio.Future[work.TaskResult | None] = asyncio.ensure_future(task)
        try:
            while not fetching.done():
                self._check_connected()
                await asyncio.wait([fetching], timeout=_CHECK_SECONDS)
            return fetching.result()
        finally:
            fetching.cancel()
            task.release()

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise ConnectionError("the Dask scheduler is lost")
