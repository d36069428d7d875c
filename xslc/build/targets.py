"""What is to be built: a module for a stylesheet, or one for each stylesheet in a folder."""

from __future__ import annotations

import keyword
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from xslc.options import DEFAULT_PHASE
from xslc_runtime.input.access import Access
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.uris import path_to_uri

EXTENSIONS = (".xsl", ".xslt")


@dataclass(frozen=True)
class Target:
    stylesheet: str
    module: str
    static_params: Mapping[str, object] = field(default_factory=dict)
    packages: Sequence[str] = ()
    catalogs: Sequence[str] = ()
    access: Access = field(default_factory=Access.trusted)
    # One that was found in a folder may turn out to be only a part of another.
    is_from_folder: bool = False
    phase: str = DEFAULT_PHASE
    streaming: str = "fallback"
    assertions: bool = True


def build_error(message: str, path: str, line: int | None = None) -> StaticError:
    return StaticError("XSLC0002", message, path_to_uri(path), line)


def expanded(targets: Sequence[Target]) -> list[Target]:
    """The targets, with each folder replaced by the stylesheets in and below it."""
    by_module: dict[str, Target] = {}
    for given in targets:
        for target in _in_folder(given) if os.path.isdir(given.stylesheet) else [given]:
            other = by_module.setdefault(os.path.normcase(os.path.abspath(target.module)), target)
            if other is not target:
                message = f"this and {other.stylesheet} would both become {target.module}; rename one"
                raise build_error(message, target.stylesheet)
    return list(by_module.values())


def _in_folder(target: Target) -> list[Target]:
    if target.module.endswith(".py"):
        raise build_error(
            f"a folder of stylesheets goes to a folder, not to {target.module}", target.stylesheet
        )
    found = []
    for folder, folders, names in os.walk(target.stylesheet):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            path = os.path.join(folder, name)
            is_stylesheet = name.lower().endswith(EXTENSIONS)
            if not name.startswith(".") and (is_stylesheet or _is_schema(path, names)):
                phase = DEFAULT_PHASE if is_stylesheet else target.phase
                below = os.path.relpath(folder, target.stylesheet)
                module = os.path.normpath(os.path.join(target.module, below, module_file(name)))
                found.append(
                    replace(target, stylesheet=path, module=module, is_from_folder=True, phase=phase)
                )
    if not found:
        raise build_error("there is no .xsl, .xslt or .sch file in this folder", target.stylesheet)
    return found


def _is_schema(path: str, siblings: Sequence[str]) -> bool:
    """Whether this is a Schematron schema to compile.

    It is skipped if there is a stylesheet of the same name, which was most likely generated from it.
    """
    taken = (module_file(name) for name in siblings if name.lower().endswith(EXTENSIONS))
    return path.lower().endswith(".sch") and module_file(path) not in taken


def module_file(stylesheet: str) -> str:
    """A file name that `import` finds."""
    name = re.sub(r"\W", "_", os.path.splitext(os.path.basename(stylesheet))[0])
    return (name + "_" if keyword.iskeyword(name) else name if name.isidentifier() else "_" + name) + ".py"
