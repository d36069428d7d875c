"""Writes the module and the output of each folder of generated_examples: `python -m tests.examples`."""

from pathlib import Path

import xslc
from xslc.api import generate_module
from xslc_runtime.input.stylesheet_reader import StylesheetReader

FOLDERS = sorted(
    path.parent for path in Path(__file__).parent.parent.glob("generated_examples/*/stylesheet.xsl")
)
_SUFFIXES = {"html": "html", "text": "txt"}


def source_of(folder):
    (path,) = folder.glob("input.*")
    return xslc.Source(path, format="text" if path.suffix == ".txt" else "xml")


def is_validated(folder):
    return (folder / "schema.xsd").exists()


def generated_files(folder):
    """What the folder should hold beside its stylesheets and input, by name."""
    generated = generate_module(folder / "stylesheet.xsl", {}, (), StylesheetReader())
    result = generated.load().transform(source_of(folder), schema=is_validated(folder))
    suffix = _SUFFIXES.get(result.parameters.get("method"), "xml")
    return {"module.py": generated.source.encode(), f"output.{suffix}": bytes(result)}


if __name__ == "__main__":
    for folder in FOLDERS:
        for name, content in generated_files(folder).items():
            (folder / name).write_bytes(content)
