"""`xslc cache`: show or clear the cache on disk."""

from __future__ import annotations

import argparse
import os

from xslc.build.store import CacheFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=["info", "clear"],
        nargs="?",
        default="info",
        help="show its folder and size (the default), or empty it",
    )


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    folder = CacheFolder()
    sizes = [size for _, size, _ in folder.files()]
    megabytes = f"{sum(sizes) / (1 << 20):.1f} MB"
    if arguments.action == "clear":
        folder.clear()
        print(f"removed {megabytes} from {folder.path}")
        return 0
    print(f"folder:  {folder.path}")
    print(f"entries: {len(sizes)}")
    print(f"size:    {megabytes} of at most {folder.limit / (1 << 20):g} MB")
    if os.path.isdir(folder.path) and not folder.is_trusted():
        print("It is not used, since others can write to it. Run chmod go-w on it, or set XSLC_CACHE_DIR.")
    return 0
