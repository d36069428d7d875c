"""Keeps a case that fails or hangs from ending the whole benchmark."""

from __future__ import annotations

import signal
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

SECONDS = 180


def attempt(function: Callable[..., T], *arguments: object) -> T | Exception:
    """The function's result or its error. Code inside C cannot be stopped, but ours is Python."""
    signal.signal(signal.SIGALRM, _give_up)
    signal.alarm(SECONDS)
    try:
        return function(*arguments)
    except Exception as error:
        return error
    finally:
        signal.alarm(0)


def _give_up(number: int, frame: FrameType | None) -> None:
    raise TimeoutError(f"no result after {SECONDS} seconds")
