"""Each example in docs/migrating.md prints what its last comment says."""

import re
from pathlib import Path

import pytest

from tests.test_debugging_page import printed

PAGE = (Path(__file__).parent.parent / "docs" / "migrating.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("language", "code"), re.findall(r"```(python|sh)\n(.*?)```", PAGE, re.DOTALL), ids=lambda text: text[:6]
)
def test_the_example(language, code, tmp_path):
    (tmp_path / "example.py").write_text(code)
    assert printed(code if language == "sh" else "python example.py", tmp_path) == code.rpartition("  # ")[2]
