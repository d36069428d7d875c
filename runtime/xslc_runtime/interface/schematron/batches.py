"""The work of `validate_many`, in the form that the scheduler of batches takes."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from xslc_runtime.interface.arguments import Input
from xslc_runtime.interface.batch.work import Job
from xslc_runtime.interface.schematron.report import Report
from xslc_runtime.interface.schematron.rules import Schematron


class ValidationJob(Job):
    @cached_property
    def _rules(self) -> Schematron:
        return Schematron(self.stylesheet)

    def produce(self, source: Input | None, options: dict[str, Any]) -> Report:
        return self._rules.validate(source, self.params, **options)
