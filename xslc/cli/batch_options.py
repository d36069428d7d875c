"""The options that make `xslc run` a batch, kept apart so that a single run need not load batch.py."""

from __future__ import annotations

import argparse
import os

SUFFIXES = {"html": ".html", "xhtml": ".xhtml", "text": ".txt", "json": ".json", "adaptive": ".txt"}


def add_batch_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("batches").add_argument
    add("--out-dir", metavar="DIR", help="mirror the sources, which may be folders, into this folder")
    add("-j", "--jobs", type=int, metavar="N", help="work in N processes; 0 means one for each core")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster of this scheduler")
    add("--include", action="append", metavar="GLOB", help="the names to take from folders; by default *.xml")
    add("--suffix", metavar=".EXT", help="the results' suffix; by default that of the output method")


def is_batch(arguments: argparse.Namespace, parser: argparse.ArgumentParser, to_folder: bool) -> bool:
    """Whether the arguments ask for a batch. With many sources, -o FOLDER means --out-dir."""
    if arguments.out_dir and arguments.output:
        parser.error("give -o or --out-dir, not both")
    has_folder = any(map(os.path.isdir, arguments.sources))
    options = (arguments.jobs, arguments.scheduler, arguments.include, arguments.suffix)
    has_option = any(option is not None for option in options)
    if to_folder and (has_folder or has_option or len(arguments.sources) > 1):
        arguments.out_dir = arguments.output
    if not arguments.out_dir and (has_folder or has_option):
        parser.error("a folder of sources, -j, --scheduler, --include and --suffix all need --out-dir DIR")
    return bool(arguments.out_dir)
