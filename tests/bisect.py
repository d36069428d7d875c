"""Finds the optimization pass that changes what a command prints: `python -m tests.bisect xslc run ...`."""

import os
import subprocess
import sys

from xslc.pipeline import PASSES


def outcome(command, disabled):
    environment = {**os.environ, "XSLC_DISABLE_PASSES": ",".join(disabled)}
    done = subprocess.run(command, env=environment, capture_output=True, check=False)
    return done.returncode, done.stdout


def first_culprit(run):
    """The first pass that, with those before it, changes what `run` gives for a list of disabled passes."""
    reference = run(PASSES)
    if run(()) == reference:
        return None
    good, bad = 0, len(PASSES)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if run(PASSES[middle:]) == reference else (good, middle)
    return PASSES[good]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    culprit = first_culprit(lambda disabled: outcome(sys.argv[1:], disabled))
    print(f"The pass {culprit} changes the result." if culprit else "No pass changes the result.")
    sys.exit(bool(culprit))
