import pytest

from tests.precompiling.support import lay_out
from tests.schematron.support import ORDERS, PRICES
from xslc.cli.main import main


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """The working folder, with prices.sch and the folder orders."""
    monkeypatch.chdir(tmp_path)
    return lay_out(tmp_path, {"prices.sch": PRICES, **{f"orders/{name}": ORDERS[name] for name in ORDERS}})


@pytest.fixture
def command(shop, capfd):
    """Runs a command there, and gives its status, output and errors."""

    def run(*words):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        return status, *capfd.readouterr()

    return run
