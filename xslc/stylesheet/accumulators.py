"""xsl:accumulator (XSLT 18.2)."""

from __future__ import annotations

from xslc.ir.base import ANY_SEQUENCE, Focus, Variable
from xslc.ir.program import Accumulator, AccumulatorRule
from xslc.stylesheet.constructor import converted, select_or_content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.precedence import by_name, highest_precedence
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit


def declare_accumulators(unit: Unit) -> None:
    for name, nodes in by_name(unit.declarations["accumulator"]).items():
        node = highest_precedence(nodes, unit, "XTSE3350", f"the accumulator {display_name(name)}")
        unit.package.accumulators[name] = Accumulator(name, node.location, streamable=node.flag("streamable"))


def lower_accumulators(unit: Unit) -> None:
    for name, (*shadowed, best) in by_name(unit.declarations["accumulator"]).items():
        for node in shadowed:
            _lower(node, Accumulator(name), unit)
        _lower(best, unit.package.accumulators[name], unit)


def _lower(node: Node, accumulator: Accumulator, unit: Unit) -> None:
    environment = Environment.top_level(unit, node, lacks_output_uri=True)
    declared = environment.declared_type(node)
    role = f"the accumulator {display_name(node.name)}"
    initial = environment.focused(accumulator.focus).expression(node, "initial-value")
    accumulator.initial = converted(initial, declared, "XPTY0004", role, node)
    for rule in node.parts("accumulator-rule"):
        focus, value = Focus(), Variable("value", declared or ANY_SEQUENCE)
        select = select_or_content(rule, environment.focused(focus).binding("value", value))
        accumulator.rules.append(
            AccumulatorRule(
                environment.pattern(rule, "match"),
                rule.attributes.get("phase") == "end",
                focus,
                value,
                converted(select, declared, "XPTY0004", role, rule),
            )
        )
