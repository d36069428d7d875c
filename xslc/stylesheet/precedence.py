"""Choosing among declarations of one name by import precedence."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


def by_precedence(nodes: Iterable[Node]) -> list[Node]:
    """Sort declarations with the lowest precedence first, and in declaration order within one precedence."""
    return sorted(nodes, key=lambda node: node.precedence)


def grouped(nodes: Iterable[Node], key: Callable[[Node], Key]) -> dict[Key, list[Node]]:
    groups: dict[Key, list[Node]] = {}
    for node in by_precedence(nodes):
        groups.setdefault(key(node), []).append(node)
    return groups


def by_name(nodes: Iterable[Node]) -> dict[str, list[Node]]:
    return grouped(nodes, lambda node: node.name)


def highest_precedence(nodes: list[Node], unit: Unit, code: str, what: str) -> Node:
    """The declaration that counts among those of one name, which are sorted. A tie is the error `code`."""
    if len(nodes) > 1 and nodes[-2].precedence == nodes[-1].precedence:
        line = nodes[-2].location.line
        unit.report(code, f"{what} is already declared, at line {line}, with the same precedence", nodes[-1])
    return nodes[-1]


def merged(
    declarations: Iterable[tuple[Node, Mapping[str, Value]]], unit: Unit, code: str
) -> dict[str, Value]:
    """Give each property its value from the declaration of highest precedence that has it.

    The declarations come lowest precedence first. A tie between different values is the error `code`.
    """
    values: dict[str, Value] = {}
    precedences: dict[str, int] = {}
    for node, properties in reversed(list(declarations)):
        for name, value in properties.items():
            if name not in values:
                values[name], precedences[name] = value, node.precedence
            elif precedences[name] == node.precedence and values[name] != value:
                is_tolerable = node.kind == "output" or unit.reads_as_libxslt(node)
                report = unit.errors.report_or_tolerate if is_tolerable else unit.report
                report(code, f"another {node} of the same precedence gives {name} a different value", node)
    return values
