"""Spares a run on a small document the set-up that only pays on a large one."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from lxml import etree

from xslc_runtime.host.room import NeedsRoom, is_worth_a_trial, on_trial
from xslc_runtime.input.inputs import SMALL_SOURCE, is_small_tree

Parameters = ParamSpec("Parameters")
Outcome = TypeVar("Outcome")

# Set on a stylesheet or an expression that has failed a trial, so that it wastes no other.
_FAILED = "_needs_room"


def tried_without_room(method: Callable[Parameters, Outcome]) -> Callable[Parameters, Outcome]:
    """Marks a method that runs on its first argument, and has no effect before it calls the host's code."""
    if sys.version_info >= (3, 12):
        return method

    @wraps(method)
    def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Outcome:
        if is_worth_a_trial() and not hasattr(arguments[0], _FAILED) and _is_small(*arguments[1:2]):
            try:
                return on_trial(lambda: method(*arguments, **keywords))
            except NeedsRoom:
                setattr(arguments[0], _FAILED, True)
        return method(*arguments, **keywords)

    return call


def _is_small(source: object = None) -> bool:
    """Of the sources that can be read twice."""
    if isinstance(source, etree._ElementTree):
        source = source.getroot()
    if isinstance(source, bytes):
        return len(source) < SMALL_SOURCE
    return isinstance(source, etree._Element) and is_small_tree(source)
