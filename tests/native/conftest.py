import pytest

from xslc_runtime.model import core


@pytest.fixture(autouse=True)
def needs_native_core():
    if not core.IS_NATIVE:
        pytest.skip(core.description)
