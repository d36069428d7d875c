"""Freezes the current format: a module of it, and the record of what it links against."""

import argparse
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from tests.formats.fingerprint import fingerprint
from xslc.api import generate_module
from xslc_runtime import formats
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.core import IS_NATIVE

HERE = Path(__file__).parent
STATIC_PARAMS = {"edition": "gold", "limits": {"most": Decimal("99.5")}}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.formats", description=__doc__)
    parser.add_argument(
        "--unreleased", action="store_true", help="replace a format that no release has written"
    )
    parser.add_argument("--show", action="store_true", help="print what the format links against, and stop")
    arguments = parser.parse_args()
    if IS_NATIVE:
        # Only the Python classes show their signatures, and a module is the same for both implementations.
        command = [sys.executable, "-m", "tests.formats", *sys.argv[1:]]
        sys.exit(subprocess.call(command, env={**os.environ, "XSLC_PURE": "1"}))
    record = "".join(line + "\n" for line in fingerprint())
    if arguments.show:
        sys.stdout.write(record)
        return
    folder = HERE / f"format_{formats.CURRENT}"
    if folder.exists() and not arguments.unreleased:
        parser.error(f"format {formats.CURRENT} is frozen; raise CURRENT in xslc_runtime/formats.py first")
    sample = HERE / "sample"
    source = generate_module(
        sample / "main.xsl", STATIC_PARAMS, [sample / "money.xsl"], StylesheetReader()
    ).source
    folder.mkdir(exist_ok=True)
    (folder / "module.py").write_bytes(source.encode())
    (folder / "linkage.txt").write_bytes(record.encode())
    print(f"wrote {folder}")


main()
