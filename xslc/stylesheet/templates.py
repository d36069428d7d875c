"""xsl:template, as a named template and as a template rule (XSLT 6, 10.1)."""

from __future__ import annotations

from decimal import Decimal

from xslc.ir.base import Expr
from xslc.ir.expressions import Branch, Choose, Fail, InstanceOf, Pattern, Reference, Sequence
from xslc.ir.instructions import Catch, Try
from xslc.ir.program import Rule, Template
from xslc.stylesheet.constructor import content, converted, members, sequence
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.grammar import DECIMAL
from xslc.stylesheet.modes import modes_of_rule
from xslc.stylesheet.names import tokens
from xslc.stylesheet.parameters import parameters
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Unit
from xslc.xpath import parse_alternatives
from xslc_runtime.model.errors import ERROR_NAMESPACE, StaticError
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import SequenceType


def lower_template(component: Component, unit: Unit) -> None:
    node = component.nodes[0]
    template = component.template
    _check_attributes(node, unit)
    outer = Environment.top_level(unit, node, component)
    if template.match is not None:
        _add_rules(node, template, outer)
    context_item = node.part("context-item")
    use, item_type = ("optional", None) if context_item is None else context_item_type(context_item, outer)
    if context_item is not None and use == "absent" and not node.name:
        unit.report("XTSE0020", "a template with no name always has a context item", context_item)
    focus = None if use == "absent" else template.focus
    environment = outer.changed(
        focus=focus, keeps_rule=focus is not None, keeps_mode=True, inherits_context=True
    )
    template.parameters, environment = parameters(node, environment)
    role = f"the result of {component.symbol if node.name else 'the template rule'}"
    template.body = converted(content(node, environment), outer.declared_type(node), "XTTE0505", role, node)
    if context_item is not None and (item_type is not None or (use == "required" and node.name)):
        check = _context_item_check(template, use, item_type or sequence_type("item()"), context_item)
        template.body = sequence([check, template.body])


def _check_attributes(node: Node, unit: Unit) -> None:
    given = node.attributes
    if "match" not in given and (not node.name or "mode" in given or "priority" in given):
        report = unit.errors.report_or_tolerate if node.name else unit.report
        report("XTSE0500", "a template with no match needs a name, and has no mode or priority", node)
    if "visibility" in given and not node.name:
        unit.report("XTSE0500", "only a named template can have a visibility", node)
    if given.get("visibility") == "abstract" and ("match" in given or members(node)):
        unit.report("XTSE0010", "an abstract template has no body and no match attribute", node)


def context_item_type(node: Node, environment: Environment) -> tuple[str, SequenceType | None]:
    """The use and as attributes of xsl:context-item or xsl:global-context-item."""
    use, declared = node.attributes.get("use", "optional"), environment.declared_type(node)
    if declared is not None and use == "absent":
        code = "XTSE3088" if node.kind == "context-item" else "XTSE3089"
        environment.report(code, "a context item that is absent cannot have a type", node)
    elif declared is not None and declared.occurrence:
        environment.report("XTSE0020", f"the type of a context item is an item type, not {declared}", node)
    return use, declared


def _context_item_check(template: Template, use: str, required: SequenceType, node: Node) -> Expr:
    place = node.location
    test = InstanceOf(Reference(template.focus.item).at(place), required).at(place)
    mismatch = Fail("XTTE0590", f"the template's context item must be {required}").at(place)
    check = Choose([Branch(test, Sequence([]))], mismatch).at(place)
    if template.name is None:
        return check
    # Reading an absent context item raises XPDY0002.
    missing = Fail("XTTE3090", "the template requires a context item, and has none").at(place)
    absent = Catch([(ERROR_NAMESPACE, "XPDY0002")], {}, missing if use == "required" else Sequence([]))
    return Try(check, [absent.at(place)]).at(place)


def _add_rules(node: Node, template: Template, environment: Environment) -> None:
    unit = environment.unit
    precedence = unit.precedence_offset + node.precedence
    lowest_import = unit.precedence_offset + node.context.level.lowest_import
    explicit = "priority" in node.attributes
    order = unit.compilation.rule_count = unit.compilation.rule_count + 1
    rules = [
        Rule(template, pattern, text, priority, explicit, precedence, lowest_import, order)
        for pattern, text, priority in _alternatives(node, environment)
    ]
    modes = modes_of_rule(node, unit)
    if modes is None:
        unit.rules_for_all_modes += rules
    for mode in modes or ():
        mode.rules += rules


def _alternatives(node: Node, environment: Environment) -> list[tuple[Pattern, str, Decimal]]:
    match, priority = node.attributes["match"], node.attributes.get("priority")
    if priority is not None:
        if not DECIMAL.fullmatch(priority.strip(WHITESPACE)):
            environment.report("XTSE0530", f"the priority must be a decimal number, not '{priority}'", node)
            priority = "0"
        return [(environment.pattern(node, "match"), " ".join(tokens(match)), Decimal(priority))]
    try:
        return parse_alternatives(match, environment, node.location)
    except StaticError as error:
        environment.unit.errors.add(error, node.location)
        return []
