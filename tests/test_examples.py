import re
import runpy

import pytest

from tests.examples import FOLDERS, findings_text, generated_files, is_validated, source_of
from xslc_runtime.interface.packing import unpack_bytes

each_example = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def unpacked(content):
    """Builds of zlib compress differently, so packed text is compared by what it holds."""
    return re.sub(
        rb'(?<=\(\n)(?: +"[A-Za-z0-9+/=]+"\n)+(?= *\))',
        lambda found: unpack_bytes(re.sub(r'[\s"]', "", found[0].decode())),
        content,
    )


def test_the_examples_are_found():
    assert len(FOLDERS) >= 5


@each_example
def test_an_example_is_up_to_date(folder):
    for name, content in generated_files(folder).items():
        assert unpacked((folder / name).read_bytes()) == unpacked(content), "run `python -m tests.examples`"


@each_example
def test_the_stored_module_gives_the_stored_output(folder):
    (output,) = folder.glob("output.*")
    module = runpy.run_path(str(folder / "module.py"))
    if "validate" in module:
        made = findings_text(module["validate"](source_of(folder)))
    else:
        made = bytes(module["transform"](source_of(folder), schema=is_validated(folder)))
    assert made == output.read_bytes()
