"""The native core and its Python twin give the same answers and the same bytes."""

import pytest

from tests.native.answers import compare_builders, compare_sources
from tests.native.outputs import compare_outputs


@pytest.mark.parametrize("seed", range(30))
def test_accessors_and_axes_of_a_parsed_document(seed):
    compare_sources(seed)


@pytest.mark.parametrize("seed", range(30))
def test_trees_sequences_and_strings_that_are_built(seed):
    compare_builders(seed)


def test_every_output_method():
    compare_outputs(0, 30)
