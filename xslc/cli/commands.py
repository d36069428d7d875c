"""Picks the subcommand and parses its arguments. proc, which parses its own, is only listed here."""

from __future__ import annotations

import argparse
from importlib import import_module

from xslc.version import __version__

COMMANDS = {
    "run": "transform documents with a stylesheet or a compiled module",
    "validate": "check documents against Schematron rules",
    "compile": "turn a stylesheet or a Schematron schema, or a folder of them, into Python modules",
    "build": "bring the modules that pyproject.toml lists up to date",
    "cache": "show or clear the cache of compiled stylesheets",
    "proc": "transform documents, with the arguments of xsltproc",
    "check": "report all the static errors in stylesheets, and warn of likely mistakes",
    "explain": "show the order in which rules are tried, and which rule ran for a node and why",
}


def main(words: list[str]) -> int:
    if not words or words[0] not in COMMANDS:
        overview = argparse.ArgumentParser(
            prog="xslc",
            description="An XSLT 3.0 compiler.",
            epilog="xslc COMMAND --help lists a command's options.",
            allow_abbrev=False,
            # So that the version stays on one line.
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if words and words[0].lower().endswith((".xsl", ".xslt")):
            overview.error(f"a command comes first, as in: xslc run {' '.join(words)}")
        if words and words[0].lower().endswith(".sch"):
            overview.error(f"a command comes first, as in: xslc validate {' '.join(words)}")
        core = import_module("xslc_runtime.model.core").description
        overview.add_argument("--version", action="version", version=f"xslc {__version__} ({core})")
        commands = overview.add_subparsers(title="commands", metavar="COMMAND", required=True)
        for name, summary in COMMANDS.items():
            commands.add_parser(name, help=summary)
        overview.parse_args(words)
        overview.error("the command must come first")
    command = import_module(f"xslc.cli.{words[0]}")
    # An abbreviation that works today would break when an option is added.
    parser = argparse.ArgumentParser(
        prog=f"xslc {words[0]}", description=COMMANDS[words[0]], allow_abbrev=False
    )
    command.add_arguments(parser)
    status: int = command.execute(parser.parse_intermixed_args(words[1:]), parser)
    return status
