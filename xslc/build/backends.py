"""What the plug-ins for build back ends share."""

from __future__ import annotations

import os
import sys

from xslc.build.building import Outcome, build
from xslc.build.project import PROJECT_FILE, read_targets
from xslc_runtime.model.errors import StaticError, XSLTError


def build_project(root: str) -> list[Outcome]:
    """Do what `xslc build` does. A fault ends the process with a message, since a traceback would bury it."""
    try:
        outcomes = list(build(read_targets(os.path.join(root, PROJECT_FILE))))
        errors = [outcome.error for outcome in outcomes if outcome.error]
    except XSLTError as error:
        errors = [error]
    if errors:
        faults = [each for e in errors for each in (e.errors if isinstance(e, StaticError) else [e])]
        raise SystemExit("\n".join(map(str, faults)))
    for outcome in outcomes:
        for note in outcome.notes:
            print(note, file=sys.stderr)
    return outcomes


def within_project(path: str, root: str) -> str | None:
    relative = os.path.relpath(path, root).replace(os.sep, "/")
    return None if relative.startswith("../") else relative
