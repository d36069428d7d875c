"""xsltproc's arguments. Its options take one dash or two, which argparse cannot be made to do safely."""

from __future__ import annotations

import os
from collections.abc import Sequence

from xslc.migration.running import DEFAULT_MAX_DEPTH, StringParameter

# By name: the names of its values, and what it does.
OPTIONS = {
    "output": ("FILE", "(-o) write here; with a final /, the folder for exsl:document"),
    "param": ("NAME XPATH", "set a parameter to the value of an expression"),
    "stringparam": ("NAME TEXT", "set a parameter to a text"),
    "xinclude": ("", "expand XInclude elements in documents"),
    "xincludestyle": ("", "expand XInclude elements in the stylesheet"),
    "html": ("", "read the inputs as HTML"),
    "json": ("", "read the inputs as JSON"),
    "encoding": ("NAME", "read the inputs in this encoding"),
    "novalid": ("", "load no external DTD"),
    "nodtdattr": ("", "take no default attributes from the DTD"),
    "path": ("FOLDERS", "look in these for a file that is not found"),
    "catalogs": ("", "use the catalogs of SGML_CATALOG_FILES too"),
    "allow-network": ("", "allow reading http and https URLs"),
    "nonet": ("", "never use the network, which is the default"),
    "no-assertions": ("", "skip xsl:assert"),
    "noout": ("", "do not print the result"),
    "nowrite": ("", "write no file"),
    "nomkdir": ("", "make no folder"),
    "writesubtree": ("FOLDER", "write only below this folder"),
    "maxdepth": ("N", f"limit how deep templates nest, if N is below {DEFAULT_MAX_DEPTH}"),
    "timing": ("", "show how long each step takes"),
    "repeat": ("", "run each transformation 20 times"),
    "profile": ("", "show the calls and the time of each template"),
    "load-trace": ("", "show each file that is asked for"),
    "seed-rand": ("N", "seed math:random()"),
    "huge": ("", "accepted: large documents need no option"),
    "maxvars": ("N", "accepted: there is no such limit"),
    "maxparserdepth": ("N", "accepted: the parser's highest limit always holds"),
    "verbose": ("", "(-v) accepted: for a trace, use xslc run --trace"),
    "version": ("", "(-V) show the version"),
    "help": ("", "(-h) show this text"),
}
_SHORT = {"o": "output", "v": "verbose", "V": "version", "h": "help", "norman": "profile"}
NO_ARGUMENT, UNKNOWN_OPTION = 1, 3


class Misuse(Exception):
    """A wrong command line. The arguments are the exit status and the message."""


def usage() -> str:
    lines = [f"  --{f'{name} {values}':26}{summary}" for name, (values, summary) in OPTIONS.items()]
    return "\n".join(["usage: xslc proc [OPTION...] [STYLESHEET] FILE...", "", *lines])


class Arguments:
    """A parsed command line. `name in arguments` says whether an option is given."""

    def __init__(self, words: Sequence[str]) -> None:
        self.files: list[str] = []
        self.params: dict[str, str | StringParameter] = {}
        self._given: dict[str, list[str]] = {}
        remaining = list(reversed(words))
        while remaining:
            word = remaining.pop()
            if word == "-" or not word.startswith("-"):
                self.files.append(word)
                continue
            name = word[1:].removeprefix("-")
            name = _SHORT.get(name, name)
            if name not in OPTIONS:
                raise Misuse(UNKNOWN_OPTION, f"unknown option {word}")
            count = len(OPTIONS[name][0].split())
            if len(remaining) < count:
                raise Misuse(NO_ARGUMENT, f"{word} needs {OPTIONS[name][0]}")
            self._take(name, [remaining.pop() for _ in range(count)])

    def _take(self, name: str, values: list[str]) -> None:
        if name in ("param", "stringparam"):
            # Under an ASCII locale, the bytes of UTF-8 text arrive as surrogates.
            key, text = (os.fsencode(value).decode("utf-8", "surrogateescape") for value in values)
            self.params.setdefault(key, text if name == "param" else StringParameter(text))
        elif OPTIONS[name][0] == "N" and not (
            values[0].isascii() and values[0].isdigit() and len(values[0]) < 19
        ):
            raise Misuse(NO_ARGUMENT, f"--{name} needs a number, not '{values[0]}'")
        self._given.setdefault(name, []).extend(values)

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def value(self, name: str) -> str | None:
        return self._given[name][-1] if name in self._given else None

    def folders(self) -> list[str]:
        return split_paths(" ".join(self._given.get("path", ())))


def split_paths(text: str) -> list[str]:
    """Split a list of paths at spaces and as PATH is split, but not at the colon of a file URI."""
    return text.replace("file:/", "\0").replace(os.pathsep, " ").replace("\0", "file:/").split()
