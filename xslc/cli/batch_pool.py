"""The worker processes of `xslc run -j N`.

ProcessPoolExecutor loses all its work when one process dies, and can hang if that one was writing. Here
each process has its own pipes, so a death fails one task, and the next task starts a new process.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from xslc_runtime.interface.batch.channels import PickleChannel
from xslc_runtime.interface.batch.work import (
    FAILED,
    Job,
    TaskResult,
    WorkItem,
    as_xslt_error,
    transform_chunk,
)
from xslc_runtime.model.errors import DynamicError, XSLTError

# The key of the job, the pickled job if the worker lacks it, and the pickled work items.
_Task = tuple[str, bytes | None, Sequence[bytes]]

_START = "import sys; sys.path[:] = sys.argv[1:]; from xslc.cli.batch_pool import serve; serve()"


class PoolChannel(PickleChannel):
    """Each thread looks after one process, and sends it the job with its first task."""

    task_seconds = 0.1

    def __init__(self, job: Job, count: int) -> None:
        super().__init__(job, ThreadPoolExecutor(count))
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, packed: Sequence[WorkItem | bytes], with_job: bool = False) -> Future[TaskResult | None]:
        return self.executor.submit(self._exchange, packed)

    def close(self) -> None:
        # Workers write no files, so nothing is lost by ending them at once.
        with self._starting:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self.executor.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _reap(process)

    def _exchange(self, packed: Sequence[WorkItem | bytes]) -> TaskResult | None:
        process, is_new = self._own_process()
        assert process.stdin and process.stdout
        begun = False
        try:
            _send((self.key, self.pickled if is_new else None, packed), process.stdin)
            begun = pickle.load(process.stdout)
            answer: TaskResult | XSLTError | None = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            _reap(process)
            if not begun and not is_new:
                # It died while idle, which is no fault of this task.
                return self._exchange(packed)
            raise DynamicError(FAILED, f"the worker process {_ending(process.returncode)}") from None
        if isinstance(answer, XSLTError):
            _reap(process)
            raise answer
        return answer

    def _own_process(self) -> tuple[subprocess.Popen[bytes], bool]:
        with self._starting:
            if self._closed:
                raise DynamicError(FAILED, "the batch has ended")
            process = self._processes.get(threading.get_ident())
            if process and process.returncode is None:
                return process, False
            # In a session of its own, it leaves Ctrl-C to this process.
            process = self._processes[threading.get_ident()] = subprocess.Popen(
                [sys.executable, "-c", _START, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            return process, True


def _send(value: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(value))
    pipe.flush()


def _reap(process: subprocess.Popen[bytes]) -> None:
    for pipe in (process.stdin, process.stdout):
        if pipe:
            with suppress(OSError):
                pipe.close()
    process.wait()


def _ending(status: int) -> str:
    if status >= 0:
        return f"ended with status {status}"
    return f"died of signal {-status} ({signal.strsignal(-status)}); it may have run out of memory"


def serve() -> None:
    """The main function of a worker process, which answers tasks until its input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    tasks: SimpleQueue[_Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    try:
        while True:
            task = tasks.get()
            _send(True, answers)
            try:
                _send(transform_chunk(*task), answers)
            except Exception as error:
                _send(as_xslt_error(error, "the worker process failed"), answers)
    finally:
        os._exit(1)


def _listen(tasks: SimpleQueue[_Task]) -> None:
    """The pipe closes however the command ends, and that ends the worker even in the midst of a task."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
