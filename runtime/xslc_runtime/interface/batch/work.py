"""The worker's side of a batch. A task names its job by a key, so that the job need travel only once."""

from __future__ import annotations

import hashlib
import pickle
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc_runtime.interface.batch.outcome import Outcome
from xslc_runtime.model.errors import DynamicError, XSLTError

if TYPE_CHECKING:
    from xslc_runtime.interface.arguments import Input
    from xslc_runtime.interface.stylesheet import Params, Stylesheet
    from xslc_runtime.output.messages import Message

FAILED = "XSLC0003"
# A pool outlives its batches, and does not tell its workers when one ends.
_JOBS_KEPT = 8


class Order(NamedTuple):
    """One source, and the base output URI if it has one of its own."""

    source: Input | None
    base_output_uri: str | None = None


# An order as it travels: itself to a thread, and pickled to another process.
Packed = Order | bytes


class Report(NamedTuple):
    """A task's outcomes, without their sources, and the time that they took."""

    outcomes: list[Outcome]
    seconds: float


@dataclass(frozen=True)
class Job:
    """All that is the same for every source."""

    stylesheet: Stylesheet
    params: Params
    options: Mapping[str, Any]

    def run(self, orders: Sequence[Packed]) -> Report:
        ready = [pickle.loads(order) if isinstance(order, bytes) else order for order in orders]
        start = time.perf_counter()
        outcomes = [self.outcome(order) for order in ready]
        return Report(outcomes, time.perf_counter() - start)

    def outcome(self, order: Order) -> Outcome:
        messages: list[Message] = []
        options = {**self.options, "on_message": messages.append}
        if order.base_output_uri:
            options["base_output_uri"] = order.base_output_uri
        try:
            result = self.stylesheet.transform(order.source, self.params, **options)
        except Exception as error:
            return Outcome(None, None, as_xslt_error(error, "the transformation failed"), messages)
        return Outcome(None, result, None, messages)


def as_xslt_error(error: BaseException, what: str) -> XSLTError:
    """Callers have one kind of error to look at, and it is a kind that pickles."""
    if isinstance(error, XSLTError):
        return error
    wrapped = DynamicError(FAILED, f"{what}: {type(error).__name__}: {error}".removesuffix(": "))
    wrapped.__cause__ = error
    return wrapped


# Pickled jobs that were handed to this process ahead of their tasks, by key.
delivered: dict[str, bytes] = {}
_loaded: dict[str, Job] = {}
_loading = Lock()


def key_of(pickled_job: bytes) -> str:
    return hashlib.sha256(pickled_job).hexdigest()


def forget(key: str) -> None:
    with _loading:
        delivered.pop(key, None)
        _loaded.pop(key, None)


def transform_chunk(key: str, supply: bytes | str | None, orders: Sequence[Packed]) -> Report | None:
    """Run pickled orders. `supply` is the pickled job, or a file that may hold it. None asks for the job."""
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
    return job.run(orders)


def _read(path: str, key: str) -> bytes | None:
    # On another machine the file is absent, or is someone else's.
    with suppress(OSError), open(path, "rb") as file:
        content = file.read()
        return content if key_of(content) == key else None
    return None
