"""What became of a case."""

from __future__ import annotations

import os
import traceback
from dataclasses import dataclass
from enum import IntEnum


class Status(IntEnum):
    """Ordered so that the best of several alternatives is the greatest."""

    SKIPPED = 0
    FAILED = 1
    WRONG_CODE = 2
    PASSED = 3


@dataclass(frozen=True)
class Verdict:
    status: Status
    reason: str = ""
    details: str = ""
    seconds: float = 0.0
    # See Transformation.streaming.
    streaming: str = ""
    # For each assertion that Saxon could not judge, the reason.
    unrefereed: tuple[str, ...] = ()


PASS = Verdict(Status.PASSED)


def failure(reason: str, details: str = "") -> Verdict:
    return Verdict(Status.FAILED, reason, details)


def one_line(text: str, width: int = 100) -> str:
    text = text.replace("\n", "\\n").replace("\r", "\\r").replace("\t", "\\t")
    return text if len(text) <= width else text[: width - 3] + "..."


def describe_crash(error: BaseException) -> str:
    """The exception and the innermost place, in one line."""
    steps = [*traceback.walk_tb(error.__traceback__)]
    place = ""
    if steps:
        frame, line = steps[-1]
        place = f" at {os.sep.join(frame.f_code.co_filename.split(os.sep)[-2:])}:{line}"
    return f"{type(error).__name__}{place}: {one_line(str(error), 140)}"


def format_traceback(error: BaseException) -> str:
    return "".join(traceback.format_exception(error, limit=-14))
