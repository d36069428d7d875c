"""Fuzzes one target for a time. Each distinct fault is printed and saved, and fuzzing goes on.

Needs `pip install atheris`. The corpus is kept in the work folder, so a later run continues from it.
"""

import argparse
import hashlib
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from pathlib import Path
from random import Random

import atheris
from lxml import etree

ADDRESS_SPACE = 2 << 30
# The seconds of processor time that one input may take.
PATIENCE = 2
# Mutations often make a recursion endless, and at the usual limit each would take seconds.
RECURSION_LIMIT = 3000


class TooSlow(BaseException):
    pass


def give_up(*_):
    raise TooSlow


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument(
        "target", choices=["xpath", "pattern", "picture", "json", "regex", "stylesheet", "admission"]
    )
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--seeds", nargs="*", default=[], metavar="FOLDER", help="stylesheets to start from")
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir(), "xslc-fuzz"))
    return parser.parse_args()


def digest(text):
    return hashlib.sha1(text.encode()).hexdigest()[:10]


def record(error, text, folder):
    """Keep the shortest input for each kind of exception and place."""
    frame = traceback.extract_tb(error.__traceback__)[-2 if isinstance(error, TooSlow) else -1]
    place = "generated" if frame.filename[0] == "<" else f"{Path(frame.filename).stem}-{frame.name}"
    path = folder / f"{type(error).__name__}-{place}"
    if not path.exists():
        print(f"FAULT {path}: {error}"[:300], flush=True)
    if not path.exists() or len(text) < path.stat().st_size:
        path.write_text(text, encoding="utf-8")


def main():
    arguments = parse_arguments()
    with atheris.instrument_imports(include=["xslc", "xslc_runtime"], enable_loader_override=False):
        import xslc.compiler
        from tests.fuzz import admission, mutations, seeds, targets
        from xslc_runtime.host import room

        room.RECURSION_LIMIT = RECURSION_LIMIT
        xslc.XPath("count(1)")
    name = arguments.target
    corpus, faults = arguments.work / name / "corpus", arguments.work / name / "faults"
    corpus.mkdir(parents=True, exist_ok=True)
    faults.mkdir(exist_ok=True)
    for text in seeds.seeds(name, arguments.seeds):
        (corpus / digest(text)).write_text(text, encoding="utf-8")

    def attempt(data):
        text = data.decode("utf-8", "ignore")
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
        try:
            targets.TARGETS[name](text)
        except xslc.XSLTError:
            pass
        except (Exception, TooSlow) as error:
            record(error, text, faults)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def mutate(data, most, seed):
        random = Random(seed)
        if name in ("xpath", "pattern", "stylesheet") and random.random() < 0.85:
            change = mutations.mutate_stylesheet if name == "stylesheet" else mutations.mutate_expression
            try:
                return change(data.decode("utf-8", "ignore"), random).encode()[:most]
            except (etree.XMLSyntaxError, ValueError):
                pass
        if name == "admission" and random.random() < 0.6:
            return admission.mutate_document(data.decode("utf-8", "ignore"), random).encode()[:most]
        return atheris.Mutate(data, most)

    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, give_up)
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    longest = {"stylesheet": 6000, "xpath": 400, "admission": 300}.get(name, 120)
    flags = [f"-max_total_time={arguments.seconds}", f"-max_len={longest}", f"-artifact_prefix={faults}/"]
    atheris.Setup([sys.argv[0], str(corpus), *flags, "-len_control=0"], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
