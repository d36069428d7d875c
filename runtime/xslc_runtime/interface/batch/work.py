"""The worker's side of a batch. A task names its job by a key, so that the job need travel only once."""

from __future__ import annotations

import hashlib
import pickle
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc_runtime.host.forking import fork_safe_lock
from xslc_runtime.interface.batch.outcome import Outcome
from xslc_runtime.model.errors import DynamicError, XSLTError

if TYPE_CHECKING:
    from xslc_runtime.interface.arguments import Input, Params
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.output.messages import Message

FAILED = "XSLC0003"
# A pool outlives its batches, and does not tell its workers when one ends.
_JOBS_KEPT = 8


class WorkItem(NamedTuple):
    """One source, and the base output URI if it has one of its own."""

    source: Input | None
    base_output_uri: str | None = None


# A work item as it travels: itself to a thread, and pickled to another process.
Packed = WorkItem | bytes


class TaskResult(NamedTuple):
    """A task's outcomes, without their sources, and the time that they took."""

    outcomes: list[Outcome]
    seconds: float


@dataclass(frozen=True)
class Job:
    """All that is the same for every source."""

    stylesheet: Stylesheet
    params: Params
    options: Mapping[str, Any]

    def run(self, items: Sequence[Packed]) -> TaskResult:
        ready = [pickle.loads(item) if isinstance(item, bytes) else item for item in items]
        start = time.perf_counter()
        outcomes = [self.outcome(item) for item in ready]
        return TaskResult(outcomes, time.perf_counter() - start)

    def produce(self, source: Input | None, options: dict[str, Any]) -> Any:
        return self.stylesheet.transform(source, self.params, **options)

    def outcome(self, item: WorkItem) -> Outcome:
        messages: list[Message] = []
        options = {**self.options, "on_message": messages.append}
        if item.base_output_uri:
            options["base_output_uri"] = item.base_output_uri
        try:
            result = self.produce(item.source, options)
        except Exception as error:
            return Outcome(None, None, as_xslt_error(error, "the transformation failed"), messages)
        return Outcome(None, result, None, messages)


def as_xslt_error(error: BaseException, what: str) -> XSLTError:
    """Wrap any other exception, so that an outcome's error is always an XSLTError, which pickles."""
    if isinstance(error, XSLTError):
        return error
    wrapped = DynamicError(FAILED, f"{what}: {type(error).__name__}: {error}".removesuffix(": "))
    wrapped.__cause__ = error
    return wrapped


# Pickled jobs that were handed to this process ahead of their tasks, by key.
delivered: dict[str, bytes] = {}
_loaded: dict[str, Job] = {}
_loading = fork_safe_lock()


def key_of(pickled_job: bytes) -> str:
    return hashlib.sha256(pickled_job).hexdigest()


def forget(key: str) -> None:
    with _loading:
        delivered.pop(key, None)
        _loaded.pop(key, None)


def transform_chunk(key: str, supply: bytes | str | None, items: Sequence[Packed]) -> TaskResult | None:
    """Run pickled work items. `supply` is the pickled job, or the path of a file that may hold it.

    Returns None if this worker lacks the job. The caller then sends the task again, with the job.
    """
    with _loading:
        job = _loaded.pop(key, None)
        if job is None:
            pickled = delivered.get(key) or (_read(supply, key) if isinstance(supply, str) else supply)
            if pickled is None:
                return None
            job = pickle.loads(pickled)
        _loaded[key] = job
        if len(_loaded) > _JOBS_KEPT:
            del _loaded[next(iter(_loaded))]
    return job.run(items)


def _read(path: str, key: str) -> bytes | None:
    # On another machine the file is absent, or is someone else's.
    with suppress(OSError), open(path, "rb") as file:
        content = file.read()
        return content if key_of(content) == key else None
    return None
