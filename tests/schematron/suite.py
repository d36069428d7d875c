"""Runs the Schematron conformance cases: `python -m tests.schematron.suite [FOLDER]`."""

import sys
import tempfile
from pathlib import Path

from lxml import etree

import xslc

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "schematron"
SUITE = "{tag:dmaus@dmaus.name,2019:Schematron:Testsuite}"


def cases(folder=FOLDER):
    return [path for path in sorted(folder.rglob("*.xml")) if SUITE[1:-1] in path.read_text("utf-8")]


def write(element, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(etree.tostring(element, with_tail=False))
    return path


def faults(path, folder):
    """How xslc departs from a case, whose files are written to `folder`."""
    case = etree.parse(path).getroot()
    primary, *_ = (
        write(next(each.iterchildren("*")), folder / each.get("filename"))
        for each in case.find(SUITE + "documents").iterchildren("*")
    )
    schemas = case.find(SUITE + "schemas")
    for schema in schemas.iterchildren("*"):
        try:
            rules = xslc.Schematron(write(schema, folder / "schema.sch"), schemas.get("phase"), cache=False)
            report = rules.validate(primary)
        except xslc.XSLTError as error:
            if case.get("expect") != "error":
                yield str(error)
            continue
        if case.get("expect") not in (None, "valid" if report.is_valid else "invalid"):
            yield f"expected {case.get('expect')}, but got {report}"
        svrl = report.svrl()
        for expectation in case.iter(SUITE + "expectation"):
            namespaces = {prefix: uri for prefix, uri in expectation.nsmap.items() if prefix}
            if not xslc.XPath(f"boolean({expectation.get('test')})", namespaces=namespaces)(svrl)[0]:
                yield f"false: {expectation.get('test')}"


def main(folder=FOLDER):
    paths, failed = cases(Path(folder)), 0
    for path in paths:
        with tempfile.TemporaryDirectory() as scratch:
            found = [*faults(path, Path(scratch))]
        failed += bool(found)
        for fault in found:
            print(f"{path.name}: {fault}")
    print(f"{len(paths) - failed} of {len(paths)} passed")
    return int(bool(failed or not paths))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
