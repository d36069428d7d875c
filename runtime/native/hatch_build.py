"""Builds the native core. It is hatchling's build hook, and run by itself it builds in place.

The core is optional: if it cannot be built, the package is pure Python. XSLC_PURE=1 asks for that.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SOURCES = Path(__file__).resolve().parent
_PACKAGE = _SOURCES.parent / "xslc_runtime" / "model"


def build(folder: Path) -> Path:
    """Compile the extension within a folder, and give the path of its file."""
    import lxml
    from setuptools import Distribution, Extension

    flags = [] if os.name == "nt" else ["-O2", "-g0", "-fvisibility=hidden"]
    extension = Extension(
        "xslc_runtime.model._native",
        sorted(map(str, _SOURCES.glob("*.c"))),
        include_dirs=lxml.get_include(),
        extra_compile_args=[*flags, *os.environ.get("XSLC_CFLAGS", "").split()],
    )
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib, command.build_temp = str(folder), str(folder / "objects")
    command.ensure_finalized()
    command.run()
    return Path(command.get_outputs()[0])


def build_in_place() -> None:
    with tempfile.TemporaryDirectory() as folder:
        built = build(Path(folder))
        # A process that has the old file loaded must not see it change.
        (_PACKAGE / built.name).unlink(missing_ok=True)
        shutil.copy(built, _PACKAGE)


class NativeCore(BuildHookInterface):
    _folder: str | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if os.environ.get("XSLC_PURE", "") not in ("", "0") or sys.implementation.name != "cpython":
            return
        try:
            if version == "editable":
                return build_in_place()
            self._folder = tempfile.mkdtemp()
            built = build(Path(self._folder))
        except Exception as error:
            # setuptools has no one class for a missing compiler, missing headers and a failed command.
            self.app.display_warning(f"The native core was not built, so xslc will be pure Python: {error}")
            return
        build_data["force_include"][str(built)] = f"xslc_runtime/model/{built.name}"
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._folder is not None:
            shutil.rmtree(self._folder)


if __name__ == "__main__":
    build_in_place()
