"""Builds the native core. It is hatchling's build hook, and run by itself it builds in place.

The core is optional: if it cannot be built, the package is pure Python. XSLC_PURE=1 asks for that.
"""

from __future__ import annotations

import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SOURCES = Path(__file__).resolve().parent
_PACKAGE = _SOURCES.parent / "xslc_runtime" / "model"
# An lxml that was built against the system's libxml2 does not bring that library's headers.
_SYSTEM_HEADERS = [os.path.join(prefix, "include", "libxml2") for prefix in (sys.prefix, "/usr")]


def is_wanted() -> bool:
    """The core relies on CPython's global lock, and importing it would switch that back on."""
    if sys.implementation.name != "cpython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return False
    return os.environ.get("XSLC_PURE", "") in ("", "0")


def build(folder: Path) -> Path:
    """Compile the extension within a folder, and give the path of its file."""
    import lxml
    from setuptools import Distribution, Extension

    flags = [] if os.name == "nt" else ["-O2", "-g0", "-fvisibility=hidden"]
    flags += os.environ.get("XSLC_CFLAGS", "").split()
    extension = Extension(
        "xslc_runtime.model._native",
        sorted(map(str, _SOURCES.glob("*.c"))),
        include_dirs=[*lxml.get_include(), *_SYSTEM_HEADERS],
        extra_compile_args=flags,
        extra_link_args=[] if os.name == "nt" else flags,
    )
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib, command.build_temp = str(folder), str(folder / "objects")
    command.ensure_finalized()
    command.run()
    return Path(command.get_outputs()[0])


def remove_in_place() -> None:
    """A process that has the old file loaded must not see it change, and a failed build must not leave it."""
    (_PACKAGE / f"_native{sysconfig.get_config_var('EXT_SUFFIX')}").unlink(missing_ok=True)


def build_in_place() -> None:
    remove_in_place()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(build(Path(folder)), _PACKAGE)


class NativeCore(BuildHookInterface):
    _folder: tempfile.TemporaryDirectory[str] | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not is_wanted():
            return
        try:
            if version == "editable":
                return build_in_place()
            self._folder = tempfile.TemporaryDirectory()
            built = build(Path(self._folder.name))
        except Exception as error:
            # setuptools has no one class for a missing compiler, missing headers and a failed command.
            self.app.display_warning(f"The native core was not built, so xslc will be pure Python: {error}")
            return
        build_data["force_include"][str(built)] = f"xslc_runtime/model/{built.name}"
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._folder is not None:
            self._folder.cleanup()


if __name__ == "__main__":
    build_in_place()
