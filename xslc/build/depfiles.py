"""Dependency files, in the form that make and ninja both read."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence

from xslc_runtime.output.protected_files import protect, protection
from xslc_runtime.output.writing import write_files


def write_depfile(path: str, inputs_by_module: Mapping[str, Sequence[str]]) -> None:
    lines = [
        " \\\n  ".join([_escaped(module) + ":", *map(_escaped, inputs)])
        for module, inputs in inputs_by_module.items()
    ]
    # An empty rule for each input, or make would stop when one is deleted.
    every = dict.fromkeys(each for inputs in inputs_by_module.values() for each in inputs)
    lines += [_escaped(each) + ":" for each in every]
    with protection():
        protect([*inputs_by_module, *every])
        write_files([(path, os.fsencode("".join(line + "\n" for line in lines)))])


def shortened(path: str) -> str:
    """Relative, if it is below the current folder."""
    return path.removeprefix(os.path.join(os.getcwd(), ""))


def _escaped(path: str) -> str:
    text = shortened(path).replace(os.sep, "/").replace("$", "$$")
    return re.sub(r"[ #]|:(?!/)", r"\\\g<0>", text)
