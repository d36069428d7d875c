import pytest

from tests.schematron.suite import cases, faults


@pytest.mark.parametrize("case", cases(), ids=lambda path: path.stem)
def test_a_conformance_case(case, tmp_path):
    assert [*faults(case, tmp_path)] == []
