"""Lets the names in a document be freed with the document.

libxml2 keeps every name and namespace that it parses in a dictionary, which never shrinks. lxml gives all
parsers of a thread the same one, through an entry in the dict that CPython keeps for each thread's extension
modules. Where that entry is missing, lxml lets a parser keep its own dictionary, which is freed with the
parser and its trees. So the entry is taken out while one of our parsers runs. Were lxml to work otherwise,
nothing would be taken out, and parsing would go on as usual.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from lxml import etree

from xslc_runtime.host.threads import new_local

if TYPE_CHECKING:
    from ctypes import py_object

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_ENTRY = "_ParserDictionaryContext"
# Importing ctypes takes as long as parsing half a megabyte, so a process's first documents do without.
_FIRST_BYTES = 1 << 21
_first_bytes_left = _FIRST_BYTES
_this_thread = new_local()


class Dictionary:
    """The dictionary of one parser, which will be given at most `size` bytes (None if that is unknown)."""

    def __init__(self, size: int | None) -> None:
        global _first_bytes_left
        _first_bytes_left -= _FIRST_BYTES + 1 if size is None else max(size, _FIRST_BYTES // 2)
        self._thread_dict = dict if _first_bytes_left >= 0 else _thread_dict
        self._entry: object = None

    def call(
        self, function: Callable[_Arguments, _Result], *arguments: _Arguments.args, **named: _Arguments.kwargs
    ) -> _Result:
        """Call a function that runs the parser."""
        # This makes the entry, in a thread that has not used lxml yet.
        etree.get_default_parser()
        state = self._thread_dict()
        entry = self._entry = state.get(_ENTRY)
        if entry is None:
            return function(*arguments, **named)
        try:
            del state[_ENTRY]
            return function(*arguments, **named)
        finally:
            # With no call before this line, no time-out can come between.
            state[_ENTRY] = entry

    def call_back(
        self, function: Callable[_Arguments, _Result], *arguments: _Arguments.args, **named: _Arguments.kwargs
    ) -> _Result:
        """From within `call`, call code that may use lxml for itself."""
        if self._entry is None:
            return function(*arguments, **named)
        state = self._thread_dict()
        state[_ENTRY] = self._entry
        try:
            return function(*arguments, **named)
        finally:
            del state[_ENTRY]


def _thread_dict() -> dict[str, object]:
    try:
        reference = _this_thread.dict_reference
    except AttributeError:
        reference = _this_thread.dict_reference = _thread_dict_reference()
    state: dict[str, object] = {} if reference is None else reference.value
    return state


def _thread_dict_reference() -> py_object[dict[str, object]] | None:
    """A borrowed reference to the current thread's dict, or None without ctypes.

    It must not own the dict, which has to be freed with its thread.
    """
    try:
        import ctypes

        address = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_GetDict", ctypes.pythonapi))()
    except (ImportError, AttributeError):
        return None
    return ctypes.cast(address, ctypes.py_object)
