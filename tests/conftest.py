import signal

import pytest
from hypothesis import HealthCheck, settings

# Property tests draw the same examples on every run, and do not fail because the machine is slow.
settings.register_profile(
    "steady", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("steady")

# A shell's background job ignores interrupts, and so would each process that a test means to interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """The tests, and the processes that they start, leave the user's cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XSLC_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def shared_bytecode():
    """The many processes that the tests start do not each compile xslc's own source again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield


@pytest.fixture(autouse=True, scope="session")
def verified_ir():
    """The IR of every stylesheet that a test compiles is verified after each step."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XSLC_VERIFY_IR", "1")
        yield
