"""A status line on a terminal, which says what a command that takes long is doing, and for how long.

The line is drawn to the right of the cursor, which stays where it was. So erasing it touches no other text,
not even a result whose last line is unfinished. A thread redraws it. That thread imports nothing, not even
tqdm: an import makes many system calls, and after each it would wait for the thread that is busy.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import TextIO, cast

from xslc_runtime.host.forking import fork_safe_lock
from xslc_runtime.host.threads import new_lock, start_thread

# Seconds from the start of the command until the line is shown, and between two drawings.
DELAY = 2.0
INTERVAL = 0.5
_ERASE = "\x1b[K"
# Save the cursor, and let a long line be cut off rather than wrapped; then undo both.
_DRAW = "\x1b7\x1b[?7l{}" + _ERASE + "\x1b[?7h\x1b8"
_STACK_SIZE = 1 << 20

_drawing = fork_safe_lock()
_started = time.monotonic()


def start_clock() -> None:
    global _started
    _started = time.monotonic()


@contextmanager
def working(activity: str, path: str) -> Iterator[None]:
    """Show the status line during a `with` block. A `path` of - is standard input.

    Within the block, write to the terminal only through `sys.stderr`.
    """
    if (
        not _is_terminal(sys.stderr)
        or os.environ.get("TERM") == "dumb"
        or (path == "-" and _is_terminal(sys.stdin))
    ):
        yield
        return
    name = "standard input" if path == "-" else os.path.basename(path)
    line = _StatusLine(sys.stderr, f"xslc: {activity} {name if name.isprintable() else ascii(name)}")
    try:
        line.open()
        with redirect_stderr(cast(TextIO, line)):
            yield
    finally:
        line.end()


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


class _StatusLine:
    """Replaces standard error, and erases the status line before anything else is written."""

    def __init__(self, stream: TextIO, text: str) -> None:
        self._stream = stream
        self._text = text
        self._process = os.getpid()
        self._is_shown = False
        self._has_ended = False
        self._asleep = new_lock()
        self._asleep.acquire()

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with _drawing:
            self._erase()
            count = self._stream.write(text)
            self._stream.flush()
        return count

    def open(self) -> None:
        self._draw()
        # The work goes on without a line if the system has no thread for it.
        with suppress(RuntimeError):
            start_thread(self._redraw, _STACK_SIZE)

    def end(self) -> None:
        self._has_ended = True
        self._asleep.release()
        with _drawing:
            self._erase()

    def _redraw(self) -> None:
        if hasattr(_signal, "pthread_sigmask"):
            # Ctrl-C and time-outs must reach the main thread, even while it waits for input.
            _signal.pthread_sigmask(_signal.SIG_BLOCK, _signal.valid_signals())
        while not self._asleep.acquire(timeout=INTERVAL):
            self._draw()

    def _draw(self) -> None:
        seconds = time.monotonic() - _started
        with _drawing:
            if seconds >= DELAY and not self._has_ended and not self._is_in_background():
                self._is_shown = True
                self._send(_DRAW.format(f"{self._text} ({int(seconds)} s)"))

    def _erase(self) -> None:
        # The child of a fork leaves the line to its parent.
        if self._is_shown and os.getpid() == self._process:
            self._send(_ERASE)
            self._is_shown = False

    def _send(self, text: str) -> None:
        # Not through the stream's buffer, whose lock a fork or the interpreter's exit could find held.
        with suppress(OSError, ValueError):
            os.write(self._stream.fileno(), text.encode(self._stream.encoding, "replace"))

    def _is_in_background(self) -> bool:
        try:
            return hasattr(os, "tcgetpgrp") and os.tcgetpgrp(self._stream.fileno()) != os.getpgrp()
        except (OSError, ValueError):
            # The terminal is not the one that controls this process.
            return False
