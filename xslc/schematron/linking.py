"""What the module of a schema has beyond that of a stylesheet: its outline, and `validate`."""

from __future__ import annotations

from dataclasses import dataclass

from xslc.codegen.code import constant
from xslc.ir.program import Program
from xslc_runtime.formats import OUTLINE_NAME, RULE_SET_METHODS
from xslc_runtime.library.instructions.schematron import Outline


@dataclass(eq=False, repr=False, kw_only=True)
class SchemaProgram(Program):
    outline: Outline


def closing_statements(program: SchemaProgram) -> list[str]:
    """Those that follow the definition of STYLESHEET."""
    return [
        f"{OUTLINE_NAME} = {constant(program.outline)}",
        "from xslc_runtime.interface.schematron.rules import Schematron",
        "RULES = Schematron(STYLESHEET)",
        *(f"{method} = RULES.{method}" for method in RULE_SET_METHODS),
        f"__all__ = {constant(('RULES', *RULE_SET_METHODS))}",
    ]


def schema_summary(summary: list[str]) -> list[str]:
    """The docstring of the module, from the one that it would have as a stylesheet."""
    return [summary[0], "", "    report = validate(source, params={...})"]
