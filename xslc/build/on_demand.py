"""Links a large stylesheet whose functions are generated when they are first called.

A run of DocBook enters a twentieth of its functions. So the first part of such a module holds only the tables
that name them, and each function starts as a stub. A stub has its own part compiled, and takes on that code.

The cache gets the parts that a process has needed. A later process that needs more compiles the stylesheet
again, from the copy that the entry carries, and leaves the whole module in the cache.
"""

from __future__ import annotations

import atexit
import os
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakSet

from lxml import etree

from xslc_runtime import formats
from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.host.forking import fork_safe_lock
from xslc_runtime.host.room import end_trial, with_room
from xslc_runtime.input.inputs import Source
from xslc_runtime.interface import lazy
from xslc_runtime.interface.images import COMPLETION, Image, link
from xslc_runtime.model.errors import StaticError

if TYPE_CHECKING:
    from xslc.compiler import Generated
    from xslc_runtime.interface.stylesheet import Stylesheet

# The global of an image that is not whole, which holds its `Parts` as a plain tuple.
PARTS = "__parts__"
# Its line is the first of the module, for which the line table has no place.
_STUB = (lambda *arguments, first_call: first_call(arguments)).__code__.replace(co_firstlineno=1)

_lock = fork_safe_lock()
_unsaved: WeakSet[_GrowingModule] = WeakSet()


class Parts(NamedTuple):
    # The functions that the first part leaves out, and the other names that it defines.
    postponed: list[str]
    defined: list[str]
    # The later parts, in order.
    codes: list[CodeType]


def is_whole(image: Image) -> bool:
    return PARTS not in image[1]


def link_on_demand(
    image: Image,
    generated: Generated | None,
    save: Callable[[Image], None] | None,
    source: Source | None = None,
) -> Stylesheet:
    """Link an image that may lack some functions, which are then generated when first called.

    `generated` is the compilation that made the image, or None if the image came from the cache. `save`
    stores a more complete image in the cache. `source` is the stylesheet as the caller gave it.
    """
    if is_whole(image):
        return link(image)
    return _GrowingModule(image, generated, save, source and _copy_of_tree(source)).stylesheet


def _copy_of_tree(source: Source) -> Source | None:
    """Copy a stylesheet that is an lxml tree, which the caller may change; return None for any other.

    The text that an image carries for a tree has other line numbers, and lacks the elements around it.
    """
    element = source.content
    if not isinstance(element, etree._Element):
        return None
    top, tree = [element, *element.iterancestors()][-1], element.getroottree()
    copied = deepcopy(tree).getroot() if tree.getroot() is top else deepcopy(top)
    twin = next(twin for each, twin in zip(top.iter(), copied.iter(), strict=True) if each is element)
    return Source(twin, base_uri=source.base_uri, xinclude=source.xinclude)


class _GrowingModule:
    def __init__(
        self,
        image: Image,
        generated: Generated | None,
        save: Callable[[Image], None] | None,
        tree: Source | None,
    ) -> None:
        self._tree = tree
        self._code, self._given = image
        postponed, defined, codes = self._given[PARTS]
        self._parts = Parts(postponed, defined, list(codes))
        self._generated, self._save, self._process = generated, save, os.getpid()
        self._whole: Image | None = None
        names = self._names = {**self._given, COMPLETION: self.complete}
        self._stubs = {name: FunctionType(_STUB, names, name) for name in postponed}
        for name, stub in self._stubs.items():
            stub.__kwdefaults__ = {"first_call": partial(self._first_call, name)}
        names.update(self._stubs)
        exec(self._code, names)
        for code in codes:
            self._add(code)
        self.stylesheet: Stylesheet = names["STYLESHEET"]
        if generated is not None:
            names[lazy.tracebacks.TABLE_NAME] = generated.line_table
            if save is not None:
                _unsaved.add(self)

    def _add(self, code: CodeType) -> None:
        # Another thread must not see a function before the constants that follow it.
        defined: dict[str, Any] = {}
        exec(code, self._names, defined)
        self._names.update(defined)
        for name in defined.keys() & self._stubs.keys():
            stub, function = self._stubs[name], defined[name]
            # The tables of the modes hold the stub itself.
            stub.__defaults__ = function.__defaults__
            stub.__code__ = function.__code__
            del self._stubs[name]

    def _first_call(self, name: str, arguments: Sequence[object]) -> object:
        end_trial()
        with_room(self._generate, name)
        return CALL_BY_ARITY[len(arguments)](self._names[name], arguments)

    def _generate(self, name: str) -> None:
        with _lock:
            if name not in self._stubs:
                return
            if self._generated is None:
                self.complete()
                return
            # Whatever stops the compiler in mid-work, even a fork, leaves it unfit for more.
            generated, self._generated = self._generated, None
            code = generated.part([name])
            self._add(code)
            self._parts.codes.append(code)
            self._generated = generated

    def complete(self) -> Image:
        """Generate all the remaining functions, and give the module as one piece."""
        with _lock:
            if self._whole is None:
                generated, self._generated = self._generated or with_room(self._resumed), None
                self._add(generated.part(list(self._stubs)))
                self._finish(generated)
            assert self._whole is not None
            return self._whole

    def _finish(self, generated: Generated) -> None:
        self._whole, self._tree = generated.image, None
        generated.release()
        _unsaved.discard(self)
        if self._save is not None:
            self._save(self._whole)

    def _resumed(self) -> Generated:
        from xslc.build.upgrading import request_of
        from xslc.compiler import generate

        given, table = self._given, self._names[lazy.tracebacks.TABLE_NAME]
        text, options, reader = request_of(given["RECIPE"], given["PACKED"], given[formats.URI_NAME])
        generated = generate(self._tree or text, options, reader, on_demand=True)
        if generated.first_part[1].get(PARTS, ())[:2] != self._parts[:2]:
            raise StaticError("XSLC0002", "the stylesheet now compiles to other code; run xslc cache clear")
        if isinstance(table, str):
            table = self._names[lazy.tracebacks.TABLE_NAME] = lazy.line_tables.parse_table(table)
        generated.resume(self._names, table)
        return generated

    def save_at_exit(self) -> None:
        if self._generated is None or self._save is None or self._process != os.getpid():
            return
        if self._parts.codes:
            table = self._generated.line_table.as_text()
            self._save(
                (self._code, {**self._given, PARTS: tuple(self._parts), lazy.tracebacks.TABLE_NAME: table})
            )
        else:
            # One who compiles a stylesheet and never runs it means to fill the cache.
            self._finish(self._generated)


@atexit.register
def _save_all() -> None:
    with _lock:
        for module in list(_unsaved):
            module.save_at_exit()
