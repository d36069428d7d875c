"""Writes the module and the output of each folder of generated_examples: `python -m tests.examples`."""

from pathlib import Path

import xslc
from xslc.api import generate_module
from xslc.options import DEFAULT_PHASE
from xslc_runtime.input.stylesheet_reader import StylesheetReader

FOLDERS = sorted(path.parent for path in Path(__file__).parent.parent.glob("generated_examples/*/input.*"))
_SUFFIXES = {"html": "html", "text": "txt"}


def source_of(folder):
    (path,) = folder.glob("input.*")
    return xslc.Source(path, format="text" if path.suffix == ".txt" else "xml")


def is_validated(folder):
    return (folder / "schema.xsd").exists()


def findings_text(report):
    return "".join(f"input.xml:{finding.line}: {finding}\n" for finding in report.findings).encode()


def generated_files(folder):
    """What the folder should hold beside its stylesheets and input, by name."""
    if (folder / "rules.sch").exists():
        generated = generate_module(folder / "rules.sch", {}, (), StylesheetReader(), phase=DEFAULT_PHASE)
        report = xslc.Schematron(generated.load()).validate(source_of(folder))
        return {"module.py": generated.source.encode(), "output.txt": findings_text(report)}
    generated = generate_module(folder / "stylesheet.xsl", {}, (), StylesheetReader())
    result = generated.load().transform(source_of(folder), schema=is_validated(folder))
    suffix = _SUFFIXES.get(result.parameters.get("method"), "xml")
    return {"module.py": generated.source.encode(), f"output.{suffix}": bytes(result)}


if __name__ == "__main__":
    for folder in FOLDERS:
        for name, content in generated_files(folder).items():
            (folder / name).write_bytes(content)
