"""Reads the table [tool.xslc] of a pyproject.toml."""

from __future__ import annotations

import os
import re
import tomllib
from difflib import get_close_matches
from typing import Any

from xslc.build.targets import Target, build_error, expanded
from xslc.options import DEFAULT_PHASE
from xslc_runtime.model.errors import StaticError

PROJECT_FILE = "pyproject.toml"
_SHARED = {"static-params": dict, "packages": list, "catalogs": list, "assertions": bool}
_KINDS: dict[type, str] = {dict: "a table", list: "a list of paths", str: "a string", bool: "true or false"}


def find_project(folder: str) -> str:
    """The nearest pyproject.toml, in this folder or above."""
    here = os.path.abspath(folder)
    while not os.path.isfile(os.path.join(here, PROJECT_FILE)):
        if here == os.path.dirname(here):
            raise build_error(f"there is no {PROJECT_FILE} in this folder or above", folder)
        here = os.path.dirname(here)
    return os.path.join(here, PROJECT_FILE)


def read_targets(path: str) -> list[Target]:
    return expanded(_Project(path).targets())


class _Project:
    def __init__(self, path: str) -> None:
        self.path = path
        try:
            with open(path, encoding="utf-8-sig") as file:
                self.text = file.read()
            tools = tomllib.loads(self.text).get("tool")
        except OSError as error:
            raise build_error(f"cannot read it: {error.strerror}", path) from None
        except ValueError as error:
            line = re.search(r"at line (\d+)", str(error))
            raise build_error(f"not valid TOML: {error}", path, int(line[1]) if line else None) from None
        self.table: Any = tools.get("xslc") if isinstance(tools, dict) else None

    def targets(self) -> list[Target]:
        if isinstance(self.table, dict):
            self._check(self.table, {**_SHARED, "modules": dict})
        if not isinstance(self.table, dict) or not self.table.get("modules"):
            example = '[tool.xslc.modules] with a line such as "shop/invoice.py" = "xsl/invoice.xsl"'
            raise self._fault(f"there is nothing to build; add {example}", "tool.xslc")
        return [self._target(module, entry) for module, entry in self.table["modules"].items()]

    def _target(self, module: str, entry: object) -> Target:
        entry = {"stylesheet": entry} if isinstance(entry, str) else entry
        if not isinstance(entry, dict) or "stylesheet" not in entry:
            message = f'{module} needs a path, or a table with "stylesheet"; a key with a dot goes in quotes'
            raise self._fault(message, module)
        self._check(entry, {**_SHARED, "stylesheet": str, "phase": str})
        stylesheet, settings = self._path(entry["stylesheet"]), {**self.table, **entry}
        if not os.path.exists(stylesheet):
            raise self._fault(f"there is no file or folder {entry['stylesheet']}", entry["stylesheet"])
        if not os.path.isdir(stylesheet) and not module.endswith(".py"):
            raise self._fault(f"the name of the module {module} must end in .py", module)
        return Target(
            stylesheet,
            self._path(module),
            {**self.table.get("static-params", {}), **entry.get("static-params", {})},
            [self._path(each) for each in settings.get("packages", ())],
            [self._path(each) for each in settings.get("catalogs", ())],
            phase=entry.get("phase", DEFAULT_PHASE),
            assertions=settings.get("assertions", True),
        )

    def _path(self, relative: str) -> str:
        return os.path.abspath(os.path.join(os.path.dirname(self.path), relative))

    def _check(self, table: dict[str, object], kinds: dict[str, type]) -> None:
        for key, value in table.items():
            if key not in kinds:
                choices = get_close_matches(key, kinds, 1) or kinds
                raise self._fault(f'[tool.xslc] has no "{key}"; did you mean {" or ".join(choices)}?', key)
            members = value if isinstance(value, list) else ()
            if not isinstance(value, kinds[key]) or not all(isinstance(each, str) for each in members):
                raise self._fault(f'"{key}" must be {_KINDS[kinds[key]]}', key)

    def _fault(self, message: str, near: str) -> StaticError:
        # tomllib keeps no line numbers.
        at = self.text.find(near, max(self.text.find("tool.xslc"), 0))
        return build_error(message, self.path, self.text.count("\n", 0, at) + 1 if at >= 0 else None)
