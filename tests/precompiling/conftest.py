import pytest

import xslc.compiler
from xslc.cli.main import main


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current folder, and an empty cache."""
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setenv("XSLC_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "here"


@pytest.fixture
def compilations(monkeypatch):
    """Gains an item whenever the compiler runs."""
    seen, generate = [], xslc.compiler.generate
    monkeypatch.setattr(
        xslc.compiler, "generate", lambda *given, **named: seen.append(given[0]) or generate(*given, **named)
    )
    return seen


@pytest.fixture
def command(capsys):
    def run(*words, status=0):
        actual = main([str(word) for word in words])
        shown = "".join(capsys.readouterr())
        assert actual == status, shown
        return shown

    return run
