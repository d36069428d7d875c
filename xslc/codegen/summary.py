"""The docstring of a generated module: what `help(module)` shows."""

from __future__ import annotations

from textwrap import wrap

from xslc.codegen.code import remark
from xslc.ir.program import GlobalVariable, Program


def _harmless(text: str) -> str:
    return remark(text, 200).replace("\\", "\\\\").replace('"', "'")


def _parameter(variable: GlobalVariable) -> str:
    return (
        variable.name
        + (f" as {variable.declared}" if variable.declared else "")
        + " (required)" * variable.required
    )


def summary(program: Program, name: str | None) -> list[str]:
    lines = [
        f"{_harmless(name or 'A stylesheet')}, compiled by xslc. Edit the stylesheet, not this file.",
        "",
        f"    {'report = validate' if program.outline else 'result = transform'}(source, params={{...}})",
    ]
    functions = program.packages[0].functions.items()
    sections = {
        "Parameters": [_parameter(each) for each in program.variables if each.is_parameter],
        "Modes": [name or "#unnamed" for name in program.entry_modes],
        "Templates": list(program.entry_templates),
        "Functions": [
            f"{name}#{arity}" for (name, arity), (seen, _) in functions if seen in ("public", "final")
        ],
    }
    for title, entries in sections.items():
        if entries and (title == "Parameters" or not program.outline):
            listed = f"{title}: " + ", ".join(map(_harmless, sorted(entries)))
            lines += [
                "",
                *wrap(listed, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False),
            ]
    return lines
