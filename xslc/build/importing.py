"""The import hook: `import reports.invoice` loads reports/invoice.xsl."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import cache_from_source
from types import ModuleType

from xslc.build.cache import fill_module
from xslc.build.store import CacheFolder, Store

_EXTENSIONS = (".xsl", ".xslt", ".sch")


def install_import_hook() -> None:
    """Let `import` load NAME.xsl, NAME.xslt and NAME.sch, wherever it finds no Python module of that name.

    Such a module offers what one from `xslc compile` does. Calling this again changes nothing.
    """
    if not any(isinstance(finder, StylesheetFinder) for finder in sys.meta_path):
        at = sys.meta_path.index(PathFinder) if PathFinder in sys.meta_path else len(sys.meta_path)
        sys.meta_path.insert(at, StylesheetFinder())


class StylesheetFinder:
    """Finds stylesheets. Python's own finder comes later, as it takes any folder for a namespace package."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        usual = PathFinder.find_spec(name, path, target)
        if usual is not None and usual.origin is not None:
            return usual
        for folder in sys.path if path is None else path:
            for extension in _EXTENSIONS if isinstance(folder, str) else ():
                file = os.path.join(folder, name.rpartition(".")[2] + extension)
                if os.path.isfile(file) and not self._is_claimed(name, path, target):
                    return StylesheetLoader(os.path.abspath(file)).specification(name)
        return None

    def _is_claimed(self, name: str, path: Sequence[str] | None, target: ModuleType | None) -> bool:
        """Whether a later finder, such as that of an editable install, has the module."""
        later = [each for each in sys.meta_path[sys.meta_path.index(self) + 1 :] if each is not PathFinder]
        return any(hasattr(each, "find_spec") and each.find_spec(name, path, target) for each in later)


class StylesheetLoader(Loader):
    def __init__(self, file: str) -> None:
        self.file = file
        # Such as __pycache__/invoice.xsl.cpython-311.pyc, which no Python module's is called.
        self.cached = cache_from_source(file + ".py")

    def specification(self, name: str) -> ModuleSpec:
        specification = ModuleSpec(name, self, origin=self.file)
        specification.has_location = True
        specification.cached = self.cached
        return specification

    def exec_module(self, module: ModuleType) -> None:
        fill_module(module, self.file, BytecodeStore(self.cached))


class BytecodeStore(Store):
    """A file in __pycache__, or the user's cache where Python may not or cannot write there."""

    def read(self, key: str) -> bytes | None:
        # The cache has an entry only if the file was of no use, so it comes first.
        return (None if self._is_writable() else CacheFolder().read(key)) or super().read(key)

    def write(self, key: str, content: bytes) -> None:
        if self._is_writable():
            super().write(key, content)
        else:
            CacheFolder().write(key, content)

    def _is_writable(self) -> bool:
        folder = os.path.dirname(self.path)
        while not os.path.lexists(folder) and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
        return not sys.dont_write_bytecode and os.path.isdir(folder) and os.access(folder, os.W_OK)
