"""Runs this folder's random checks on further seeds: `python -m tests.native.fuzz FIRST END`.

It is meant for a build with a sanitizer; see runtime/native/README.md.
"""

import faulthandler
import gc
import sys

from tests.native.answers import compare_builders, compare_sources
from tests.native.chunks import compare_chunked
from tests.native.misuse import misuse
from tests.native.outputs import compare_outputs


def fuzz(first, end):
    for seed in range(first, end):
        # With so low a threshold, the collector runs within most calls that allocate.
        gc.set_threshold(*((2, 10, 10_000) if seed % 2 else (700, 10, 10)))
        print(seed, end="\r", flush=True)
        for check in (compare_sources, compare_builders, compare_chunked, misuse):
            check(seed)
    compare_outputs(first, end)


if __name__ == "__main__":
    faulthandler.enable()
    fuzz(int(sys.argv[1]), int(sys.argv[2]))
    print("No difference and no crash.")
