"""Starts the command, and turns every expected failure into a message and an exit status."""

from __future__ import annotations

# The interpreter has loaded this one already, unlike `signal`.
import _signal  # type: ignore[import-not-found]
import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from xslc.cli import progress
from xslc.cli.reporting import report, say
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.uris import working_folder_uri
from xslc_runtime.output.protected_files import protection

FAILED = 1
# For validate, to which 1 means that a document is invalid.
NOT_CHECKED = 2
INTERRUPTED = 130
PIPE_CLOSED = 141
TERMINATED = 143


class Terminated(KeyboardInterrupt):
    """SIGTERM. Whatever cleans up after Ctrl-C does so after this too."""


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else list(arguments)
    failed = NOT_CHECKED if words[:1] == ["validate"] else FAILED
    progress.start_clock()
    if arguments is None:
        # The process is ours, and looking for cycles among its modules, now and at exit, is wasted work.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        if arguments is None and _signal.getsignal(_signal.SIGTERM) == _signal.SIG_DFL:
            _signal.signal(_signal.SIGTERM, _terminate)
        with protection():
            status = _dispatch(words)
        sys.stdout.flush()
        return status
    except XSLTError as error:
        report(error)
    except Terminated:
        # Whoever sent the signal expects to see the process die of it.
        _signal.signal(_signal.SIGTERM, _signal.SIG_DFL)
        _signal.raise_signal(_signal.SIGTERM)
        return TERMINATED
    except KeyboardInterrupt:
        say("xslc: interrupted")
        return INTERRUPTED
    except MemoryError:
        say("xslc: out of memory")
    except OSError as error:
        if isinstance(error, FileNotFoundError) and working_folder_uri() is None:
            say("xslc: the working folder has been deleted; change to another")
            return failed
        say(f"xslc: {error.filename or 'cannot write the output'}: {error.strerror or error}")
        if error.filename is None:
            _discard_output()
        return PIPE_CLOSED if isinstance(error, BrokenPipeError) else failed
    finally:
        if _signal.getsignal(_signal.SIGTERM) is _terminate:
            _signal.signal(_signal.SIGTERM, _signal.SIG_DFL)
    return failed


def _terminate(number: int, frame: object) -> None:
    # timeout(1) sends it twice, and the second must not cut the cleaning short.
    _signal.signal(number, _signal.SIG_IGN)
    raise Terminated


def _dispatch(words: list[str]) -> int:
    # Only the chosen command is imported, so that each starts as fast as it can. proc needs no argparse.
    if words[:1] == ["proc"]:
        return int(import_module("xslc.cli.proc").main(words[1:]))
    return int(import_module("xslc.cli.commands").main(words))


def _discard_output() -> None:
    """Python flushes standard output as it exits, which would fail again, with a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
