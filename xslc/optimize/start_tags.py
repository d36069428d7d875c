"""Finds the templates and modes that never begin their output with an attribute or a namespace node.

An element whose content comes from those has its start tag written at once, and not held back.
"""

from __future__ import annotations

from collections import defaultdict

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.content import leading_parts
from xslc.ir.program import Mode, Program, Template
from xslc_runtime.model.tree.candidates import general_key


def find_attribute_makers(program: Program) -> None:
    """Set `adds_attributes` on each template, and on each mode as applied to nodes that can be children."""
    # Who is found to add attributes as soon as the key is.
    dependents: dict[Template | Mode, list[Template | Mode]] = defaultdict(list)
    found: list[Template | Mode] = []
    for mode in program.modes:
        mode.adds_attributes = False
        if mode.on_no_match == "shallow-skip":
            found.append(mode)
        for rule in mode.rules:
            keys = {general_key(key) for each in rule.pattern.alternatives for key in each.keys}
            if keys - {"@*", "#namespace", ""}:
                dependents[rule.template].append(mode)
    for template in program.templates:
        template.adds_attributes = False
        for e in leading_parts(template.body):
            source = _source(e)
            if source is not None:
                dependents[source].append(template)
            elif not _copies_own_item(e, template):
                found.append(template)
    while found:
        each = found.pop()
        if not each.adds_attributes:
            each.adds_attributes = True
            found += dependents.get(each, ())


def _source(e: Expr) -> Template | Mode | None:
    if type(e) is i.CallTemplate:
        return None if e.template.match else e.template
    return e.mode if type(e) is i.ApplyTemplates and t.selects_children(e.select) else None


def _copies_own_item(e: Expr, template: Template) -> bool:
    """In a rule, that is an attribute only if the rule was applied to one."""
    is_copy = isinstance(e, i.Copy | i.CopyOf) and template.name is None and not template.is_attribute_set
    select = getattr(e, "select", None)
    return is_copy and type(select) is x.Reference and select.variable is template.focus.item
