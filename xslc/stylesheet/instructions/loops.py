"""Repetition and sorting: xsl:for-each, xsl:iterate and xsl:sort (XSLT 7, 13)."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus
from xslc.ir.expressions import ForEach, Sequence
from xslc.ir.instructions import Break, Iterate, Named, NextIteration, Sort, SortKey
from xslc.stylesheet.constructor import Lowering, content, members, select_or_content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.parameters import parameters, with_parameters
from xslc.stylesheet.tree import Node

SORT_OPTIONS = ("order", "data-type", "lang", "case-order", "collation", "stable")
# The elements whose last member is in tail position if they are.
_TAIL_PARTS = ("when", "otherwise", "catch")
_TAIL_INSTRUCTIONS = ("if", "try")


def sort_key_value(node: Node, focus: Focus, environment: Environment) -> Expr:
    """The key of xsl:sort or xsl:merge-key."""
    inner = environment.focused(focus, keeps_mode=False, lacks_output_uri=True)
    has_key = "select" in node.attributes or node.children
    return select_or_content(node, inner) if has_key else inner.context_item(node)


def sort_keys(owner: Node, environment: Environment, key_environment: Environment) -> list[SortKey]:
    keys: list[SortKey] = []
    for node in owner.parts("sort"):
        if keys and "stable" in node.attributes:
            environment.report("XTSE1017", "only the first xsl:sort can have a stable attribute", node)
        focus = Focus()
        options = [
            Named(name, environment.string(node, name)) for name in SORT_OPTIONS if name in node.attributes
        ]
        value = sort_key_value(node, focus, key_environment)
        keys.append(SortKey(focus, value, options, node.static, location=node.location))
    return keys


def sorted_by_keys(select: Expr, owner: Node, environment: Environment) -> Expr:
    keys = sort_keys(owner, environment, environment)
    return Sort(select, keys, location=owner.location) if keys else select


def _perform_sort(node: Node, environment: Environment) -> Expr:
    return sorted_by_keys(select_or_content(node, environment), node, environment)


def _for_each(node: Node, environment: Environment) -> Expr:
    select, focus = sorted_by_keys(environment.expression(node, "select"), node, environment), Focus()
    return ForEach(select, focus, content(node, environment.focused(focus)))


def _iterate(node: Node, environment: Environment) -> Expr:
    select, focus = environment.expression(node, "select"), Focus()
    declared, inner = parameters(node, environment)
    completion = node.part("on-completion")
    on_completion = Sequence([]) if completion is None else select_or_content(completion, inner.focused(None))
    return Iterate(select, declared, focus, content(node, inner.focused(focus)), on_completion)


def _break(node: Node, environment: Environment) -> Expr:
    _enclosing_iterate(node, environment)
    return Break(select_or_content(node, environment))


def _next_iteration(node: Node, environment: Environment) -> Expr:
    iterate, supplied = _enclosing_iterate(node, environment), with_parameters(node, environment)
    if iterate is not None:
        declared = {parameter.name for parameter in iterate.parts("param")}
        for name in (parameter.name for parameter in supplied if parameter.name not in declared):
            environment.report("XTSE3130", f"xsl:iterate has no parameter ${display_name(name)}", node)
    return NextIteration(supplied)


def _enclosing_iterate(node: Node, environment: Environment) -> Node | None:
    """Find the xsl:iterate that an instruction belongs to, and check that it is in tail position."""
    current = node
    while (parent := current.parent) is not None and members(parent)[-1] is current:
        if parent.kind == "iterate":
            return parent
        if parent.kind in _TAIL_PARTS and parent.parent is not None:
            current = parent.parent
        elif parent.kind in _TAIL_INSTRUCTIONS:
            current = parent
        else:
            break
    code = "XTSE0010" if node.ancestor("iterate") is None else "XTSE3120"
    environment.report(code, f"{node} must be the last thing that the body of an xsl:iterate does", node)
    return None


INSTRUCTIONS: dict[str, Lowering] = {
    "perform-sort": _perform_sort,
    "for-each": _for_each,
    "iterate": _iterate,
    "break": _break,
    "next-iteration": _next_iteration,
}
