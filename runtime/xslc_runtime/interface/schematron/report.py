"""What a validation gives back. It is plain data, which outlives the document and can be pickled."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lxml import etree

_SEVERITIES = {
    **dict.fromkeys(("error", "err", "fatal", "fatal-error", "critical", "severe"), "error"),
    **dict.fromkeys(("warning", "warn", "caution"), "warning"),
    **dict.fromkeys(
        ("info", "information", "informational", "informative", "notice", "note", "hint"), "info"
    ),
}


def severity_of(assertion: Mapping[str, str], rule: Mapping[str, str]) -> str:
    """The first severity that the attributes of an assertion spell, or else those of its rule."""
    for attributes in (assertion, rule):
        for name in ("severity", "role", "flag"):
            if severity := _SEVERITIES.get(attributes.get(name, "").strip().lower()):
                return severity
    return "error"


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    """An assert that has failed, or a report that has succeeded.

    kind:         "assert" or "report"
    severity:     "error", "warning" or "info"
    message:      its text, with white space normalized
    id, flag, role, see, test:  its attributes; None for one that it lacks
    pattern:      the id of its pattern
    location:     the path of the node that it is about, as fn:path writes it
    document:     the URI of that node's document, and `line` its line there; each None if it is unknown
    diagnostics, properties:  the text of each, by id
    """

    id: str | None
    kind: str
    severity: str
    message: str
    flag: str | None
    role: str | None
    see: str | None
    test: str | None
    pattern: str | None
    location: str
    document: str | None
    line: int | None
    diagnostics: dict[str, str] = field(hash=False)
    properties: dict[str, str] = field(hash=False)

    def __str__(self) -> str:
        return f"{self.severity}{f' {self.id}' if self.id else ''}: {self.message or self.test}"


class Report:
    """The result of validating one document. `findings` go by pattern, and within one in document order."""

    def __init__(self, findings: Sequence[Finding], make_svrl: Callable[[], etree._ElementTree]) -> None:
        self.findings = list(findings)
        self._make_svrl = make_svrl

    @property
    def is_valid(self) -> bool:
        """Whether no finding has the severity "error"."""
        return all(finding.severity != "error" for finding in self.findings)

    def svrl(self) -> etree._ElementTree:
        """The report in the Schematron Validation Report Language, as a new lxml tree."""
        return self._make_svrl()

    def __bool__(self) -> bool:
        # lxml's validate() gives a bool, and `if rules.validate(document)` must not pass every document.
        return self.is_valid

    def __repr__(self) -> str:
        count = len(self.findings)
        return f"<Report {'valid' if self.is_valid else 'invalid'}, {count} finding{'s' * (count != 1)}>"
