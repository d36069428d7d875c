"""The options that every command which reads a stylesheet has."""

from __future__ import annotations

import argparse
import sys
from typing import BinaryIO

from xslc.api import options_of
from xslc.options import Options
from xslc_runtime.input.access import Access
from xslc_runtime.input.decoding import check_characters
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.values.atomic import Untyped


def add_stylesheet_options(parser: argparse.ArgumentParser) -> None:
    add_assignment(parser, "--static-param", "NAME=TEXT", "set a static parameter to a text")
    parser.add_argument(
        "--package", action="append", default=[], metavar="FILE", help="a library package for xsl:use-package"
    )
    parser.add_argument("--catalog", action="append", default=[], metavar="FILE", help="an XML catalog")
    parser.add_argument(
        "--sandbox",
        action="store_true",
        help="read only below the folders of the stylesheet and the source, write only below the output's,"
        " and see no external entities or environment variables",
    )
    parser.add_argument(
        "--streaming",
        choices=("fallback", "strict"),
        default="fallback",
        help="for what is declared streamable and is not: warn and run it in memory, or report an error",
    )
    parser.add_argument("--no-assertions", dest="assertions", action="store_false", help="skip xsl:assert")
    parser.add_argument("--allow-network", action="store_true", help="allow reading http and https URLs")


def add_assignment(parser: argparse.ArgumentParser, flags: str, metavar: str, summary: str) -> None:
    parser.add_argument(
        *flags.split(), action="append", default=[], type=_assignment, metavar=metavar, help=summary
    )


def _assignment(word: str) -> tuple[str, str]:
    # A namespace URI may hold an equals sign.
    split = word.find("=", word.find("}") + 1 if word.startswith(("{", "Q{")) else 0)
    if split < 1:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {word!r}")
    return word[:split], word[split + 1 :]


def text_values(assignments: list[tuple[str, str]]) -> dict[str, Untyped]:
    """Text from the command line is untyped, so it takes whatever type the parameter declares."""
    return {
        name: Untyped(check_characters(_decoded(text), f"the parameter {name}", "FOCH0001"))
        for name, text in assignments
    }


def _decoded(text: str) -> str:
    """Decode an argument as UTF-8. Under an ASCII locale, its bytes arrive as surrogates."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")


def access_of(arguments: argparse.Namespace) -> Access:
    network = arguments.allow_network
    return Access(network=network) if arguments.sandbox else Access.trusted(network)


def input_of(word: str) -> BinaryIO | str:
    return sys.stdin.buffer if word == "-" else word


def reader_of(arguments: argparse.Namespace) -> StylesheetReader:
    return StylesheetReader(access_of(arguments), catalogs=arguments.catalog)


def options_from(
    arguments: argparse.Namespace, reader: StylesheetReader, phase: str | None = None
) -> Options:
    static_params = text_values(arguments.static_param)
    return options_of(
        static_params, arguments.package, reader, arguments.streaming, phase, arguments.assertions
    )
