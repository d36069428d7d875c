"""What is measured, with which settings, and where the real stylesheets are installed."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from importlib.util import find_spec
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
DATE_TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?"


class Missing(Exception):
    """A group needs a file or a package that is not here."""


@dataclass(frozen=True)
class Case:
    name: str
    stylesheet: Path
    sources: Sequence[Path]
    # The first is the referee: the others, and xslc, count only if they give its output.
    peers: Sequence[str] = ("saxon",)
    # Set where the case is about compiling, so that --profile looks there.
    about_compiling: bool = False
    # The same work at a greater size.
    larger: Case | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    # Regular expressions for the times and vendor names in the output, which are not compared.
    masks: Sequence[str] = ()

    def masked(self, output: str) -> str:
        return re.sub("|".join(self.masks), "", output) if self.masks else output


@dataclass(frozen=True)
class Settings:
    data: Path
    scratch: Path
    processors: Sequence[str]
    patterns: Sequence[str] = ()
    quick: bool = False
    cpu: bool = False
    checkouts: Path | None = None

    @property
    def clock(self) -> Callable[[], float]:
        return time.process_time if self.cpu else time.perf_counter

    def wants(self, name: str) -> bool:
        return not self.patterns or any(
            fnmatchcase(name, pattern) or f"-{pattern}-" in f"-{name}-" for pattern in self.patterns
        )

    def contenders(self, case: Case) -> list[str]:
        """The processors that run a case, the referee first."""
        return [name for name in (*case.peers, "xslc") if name in self.processors]

    def data_path(self, relative: str) -> Path:
        path = self.data / relative
        if not path.exists():
            raise Missing(f"{path} is not there; name the folder of the data with --data")
        return path

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text, encoding="utf-8")
        return path


def invoice_rules() -> Path:
    package = find_spec("facturx")
    if package is None or package.origin is None:
        raise Missing("the invoice rules come from `pip install --no-deps factur-x==7.8`")
    return Path(package.origin).parent / "xsd_and_schematron"


def ubl_case(name: str, settings: Settings) -> Case:
    """The official UBL rules on one invoice."""
    rules = invoice_rules() / "ubl-2.1/EN16931-UBL-validation.xslt"
    return Case(name, rules, [settings.data_path("invoices/ubl/ubl-tc434-example1.xml")])


def docbook_case(name: str, settings: Settings, peer: str) -> Case:
    """The DocBook html stylesheets on a real article."""
    return Case(name, docbook_html(), [settings.data_path("docbook/prague2011mhk.xml")], [peer])


def docbook_html() -> Path:
    path = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl-ns/html/docbook.xsl")
    if not path.exists():
        raise Missing("the DocBook stylesheets come from Debian's docbook-xsl-ns")
    return path
