"""The bytecode of stored modules.

Where PYTHONDONTWRITEBYTECODE is set, or the folder is read-only, Python would compile a large module anew at
each start. Bytecode that is checked by a hash of the source (PEP 552) stays valid when files are copied, and
is never taken for a module that has changed.
"""

from __future__ import annotations

import os
import py_compile
from contextlib import suppress
from importlib.util import MAGIC_NUMBER, cache_from_source, source_hash
from pathlib import Path

_CHECKED_HASH = (0b11).to_bytes(4, "little")


def write_bytecode(module: str) -> None:
    """Bring a module's bytecode up to date. A failure is no error, since the module works without."""
    if not (module.endswith(".py") and os.path.isfile(module)):
        return
    with suppress(OSError, py_compile.PyCompileError):
        if not _has_bytecode(module):
            # Python puts the real path in place of `dfile` as it loads the code.
            py_compile.compile(
                module,
                dfile=os.path.basename(module),
                doraise=True,
                invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH,
            )


def _has_bytecode(module: str) -> bool:
    header = MAGIC_NUMBER + _CHECKED_HASH + source_hash(Path(module).read_bytes())
    with suppress(OSError), open(cache_from_source(module), "rb") as file:
        return file.read(len(header)) == header
    return False


def remove_bytecode(module: str) -> None:
    """Remove a module's bytecode for every version of Python.

    Python checks the bytecode that it wrote itself only by size and time in seconds, so it may miss a change.
    """
    path = Path(module)
    with suppress(OSError):
        for cached in (path.parent / "__pycache__").iterdir():
            if cached.suffix == ".pyc" and cached.name.partition(".")[0] + ".py" == path.name:
                cached.unlink()
