"""Sequence constructors and the values of variables (XSLT 5.7, 9.3).

Instructions hold sequence constructors, so the functions that lower them import this module. It finds them
in turn through `Compilation.instructions`.
"""

from __future__ import annotations

from collections.abc import Callable

from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.expressions import Branch, Choose, Convert, Fail, Let, Literal, Logical, Reference, Sequence
from xslc.ir.instructions import Captured, Document, SimpleContent, Text
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.exslt import has_side_effects
from xslc.stylesheet.line_coverage import with_line_coverage
from xslc.stylesheet.names import display_name
from xslc.stylesheet.schemas import VALIDATION, record_validation
from xslc.stylesheet.syntax import ELEMENTS
from xslc.stylesheet.tree import Node
from xslc_runtime.model.values.types import SequenceType

Lowering = Callable[[Node, Environment], Expr]

# The key in `Compilation.instructions` for every extension element that the caller implements.
CALLERS_INSTRUCTION = "#caller"
_CONDITIONAL = ("on-empty", "on-non-empty")


def lower_instruction(node: Node, environment: Environment) -> Expr:
    compilation = environment.unit.compilation
    key = node.kind or (CALLERS_INSTRUCTION if node.markup else node.tag if node.is_extension else "")
    lowered = compilation.instructions.get(key, _fallback)(node, environment)
    if lowered.location is None:
        lowered.location = node.location
    if node.context.static.compatible:
        compilation.program.compatible_instructions.add(lowered)
    if node.context.preserves_types or node.kind == "document" or not VALIDATION.isdisjoint(node.attributes):
        record_validation(node, lowered, environment.unit)
    return with_line_coverage(node, lowered, environment)


def _fallback(node: Node, environment: Environment) -> Expr:
    """An instruction that is not available stands for its xsl:fallback children (XSLT 24.2.3)."""
    fallbacks = node.parts("fallback")
    if not fallbacks:
        return Fail("XTDE1450", f"the extension instruction {node} is not available, and has no xsl:fallback")
    return sequence([content(fallback, environment) for fallback in fallbacks])


def sequence(items: list[Expr]) -> Expr:
    """Join expressions, with no Sequence left directly within another."""
    if len(items) == 1 and type(items[0]) is not Sequence:
        return items[0]
    flat: list[Expr] = []
    for item in items:
        if type(item) is Sequence:
            flat += item.items
        else:
            flat.append(item)
    return flat[0] if len(flat) == 1 else Sequence(flat)


def members(node: Node) -> list[Node | str]:
    """The children that make up an element's sequence constructor."""
    parts = ELEMENTS[node.kind].children if node.kind else ()
    return [
        child
        for child in node.children
        if isinstance(child, str) or not (child.kind in parts or child.kind == "fallback" or child.broken)
    ]


def content(node: Node, environment: Environment) -> Expr:
    """Lower the sequence constructor within an element."""
    return with_line_coverage(node, _content(node, environment), environment)


def _content(node: Node, environment: Environment) -> Expr:
    children = members(node)
    for child in children:
        if type(child) is Node and child.kind in _CONDITIONAL:
            return _conditional_content(node, children, environment)
    # Each variable, with the items that come before it.
    bindings: list[tuple[list[Expr], Let]] = []
    items: list[Expr] = []
    for child in children:
        if isinstance(child, str):
            items.append(text_node(node, child, environment))
        elif child.kind == "variable":
            binding, environment = _local_variable(child, environment)
            bindings.append(([*items, with_line_coverage(child, Sequence([]), environment)], binding))
            items = []
            if has_side_effects(child, environment.unit):
                items.append(environment.call(child, "xslc:discard", Reference(binding.variable)))
        else:
            items.append(lower_instruction(child, environment))
    result = sequence(items)
    for before, binding in reversed(bindings):
        binding.body = result
        result = sequence([*before, binding])
    return result if result.location else result.at(node.location)


def _conditional_content(node: Node, children: list[Node | str], environment: Environment) -> Expr:
    """With xsl:on-empty or xsl:on-non-empty, the other members are evaluated first (XSLT 8.4)."""
    bindings: list[Let] = []
    captured: list[Variable] = []
    when_populated: list[Expr] = []
    when_empty: Expr | None = None
    for child in children:
        if when_empty is not None:
            environment.report("XTSE0010", "xsl:on-empty must come last in its sequence constructor", node)
        if isinstance(child, str):
            value = text_node(node, child, environment)
        elif child.kind == "variable":
            binding, environment = _local_variable(child, environment)
            binding.value = with_line_coverage(child, binding.value, environment)
            bindings.append(binding)
            continue
        elif child.kind == "on-empty":
            when_empty = select_or_content(child, environment)
            continue
        elif child.kind == "on-non-empty":
            when_populated.append(select_or_content(child, environment))
            continue
        else:
            value = lower_instruction(child, environment)
        captured.append(Variable("content"))
        bindings.append(Let(captured[-1], Captured(value).at(value.location), Sequence([])))
        when_populated.append(Reference(captured[-1]))
    result = when_empty or sequence([Reference(variable) for variable in captured])
    if captured:
        tests = [environment.call(node, "xslc:has-content", Reference(variable)) for variable in captured]
        test = tests[0] if len(tests) == 1 else Logical("or", tests)
        result = Choose([Branch(test, sequence(when_populated))], result).at(node.location)
    for binding in reversed(bindings):
        binding.body, result = result, binding
    return result


def text_node(parent: Node, text: str, environment: Environment, raw: bool = False) -> Expr:
    expands = parent.context.expand_text
    value = environment.value_template(parent, text, in_text=True) if expands else Literal(text)
    return Text(value, raw, location=parent.location)


def select_or_content(node: Node, environment: Environment) -> Expr:
    select = environment.optional_expression(node, "select")
    return content(node, environment) if select is None else with_line_coverage(node, select, environment)


def simple_content(node: Node, environment: Environment, first_only: bool = False) -> Expr:
    """The string that an instruction makes from its select attribute or its content (XSLT 5.7.2)."""
    is_joined = node.kind in ("attribute", "value-of") or environment.unit.reads_as_libxslt(node)
    has_no_separator = is_joined and "select" not in node.attributes
    separator = environment.string(node, "separator", "" if has_no_separator else " ")
    value = select_or_content(node, environment)
    if type(value) is Text:
        return value.value
    if type(value) is Literal and type(value.value) is str:
        return value
    if type(value) is Sequence and not value.items:
        return Literal("")
    return SimpleContent(value, separator, first_only, location=node.location)


def converted(value: Expr, declared: SequenceType | None, code: str, role: str, node: Node) -> Expr:
    return value if declared is None else Convert(value, declared, code, role, location=node.location)


def bound_value(node: Node, environment: Environment, declared: SequenceType | None, code: str) -> Expr:
    """Lower the value of xsl:variable, xsl:param or xsl:with-param. `code` is the error for a wrong type."""
    if "select" in node.attributes:
        value = environment.expression(node, "select")
    elif declared is not None:
        value = content(node, environment)
    elif node.children:
        value = Document(content(node, environment), node.static, location=node.location)
    else:
        value = Literal("")
    noun = "variable" if node.kind == "variable" else "parameter"
    return converted(value, declared, code, f"the {noun} ${display_name(node.name)}", node)


def _local_variable(node: Node, environment: Environment) -> tuple[Let, Environment]:
    """Lower a local variable into a Let that has no body yet, and give the environment of that body."""
    if node.flag("static") or "visibility" in node.attributes:
        environment.report("XTSE0020", "a local variable cannot be static or have a visibility", node)
    declared = environment.declared_type(node)
    value = bound_value(node, environment, declared, "XTTE0570")
    variable = Variable(node.name, declared or ANY_SEQUENCE)
    return Let(variable, value, Sequence([]), location=node.location), environment.binding(
        node.name, variable
    )
