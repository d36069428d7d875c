"""The lists of cases that are known to fail, so that a run shows only what has changed."""

from __future__ import annotations

from pathlib import Path

_HEADER = "# Cases that are known to fail, as set/case. A remark after # survives --update.\n"


def default_path(language: str) -> Path:
    return Path(__file__).with_name(f"known-failures-{language}.txt")


def read(path: Path) -> dict[str, str]:
    """The remark on each case."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    entries = (line.partition("#") for line in lines)
    return {name.strip(): remark.strip() for name, _, remark in entries if name.strip()}


def update(path: Path, ran: set[str], failed: set[str]) -> None:
    """Rewrites the entries of the cases that ran, and keeps the others."""
    known = read(path)
    names = sorted(known.keys() - ran | failed)
    lines = (f"{name}  # {known[name]}\n" if known.get(name) else f"{name}\n" for name in names)
    path.write_text(_HEADER + "".join(lines), encoding="utf-8")
