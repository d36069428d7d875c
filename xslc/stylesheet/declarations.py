"""Lowers the declarations of a linked package, and finds the entry points of the top-level one."""

from __future__ import annotations

from xslc.ir.expressions import Fail
from xslc.ir.program import Function, GlobalVariable, Template
from xslc.stylesheet.accumulators import lower_accumulators
from xslc.stylesheet.attribute_sets import lower_attribute_set
from xslc.stylesheet.constructor import bound_value, content, converted, members
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.keys import lower_keys
from xslc.stylesheet.line_coverage import with_line_coverage
from xslc.stylesheet.modes import any_mode, find_mode
from xslc.stylesheet.outputs import read_character_maps, read_outputs
from xslc.stylesheet.parameters import default_value, distinct_parts, has_default
from xslc.stylesheet.settings import read_decimal_formats, read_namespace_aliases, read_space_rules
from xslc.stylesheet.templates import context_item_type, lower_template
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Unit
from xslc_runtime.model.values.type_parser import sequence_type


def lower_package(unit: Unit) -> None:
    read_namespace_aliases(unit)
    read_decimal_formats(unit)
    read_space_rules(unit)
    read_character_maps(unit)
    read_outputs(unit)
    _read_global_context_item(unit)
    for symbol, component in unit.components.items():
        if symbol.kind == "function":
            # A dynamic reference does not see what a using package overrides (XSLT 3.5.3.5).
            unit.package.functions[symbol.name, symbol.arity] = unit.visibility[symbol], component.function
            component.reached_as_original = True
    for component in unit.own:
        _LOWERINGS[component.symbol.kind](component, unit)
        if component.is_abstract:
            _make_abstract(component)
    lower_keys(unit)
    lower_accumulators(unit)
    for name, location in unit.default_modes:
        find_mode(name, location, unit)
    any_mode("", unit.manifest.location, unit)
    for mode in unit.own_modes:
        mode.rules += unit.rules_for_all_modes


def _make_abstract(component: Component) -> None:
    target = component.target
    failure = Fail("XTDE3052", f"{component.symbol} is abstract, and nothing overrides it").at(
        target.location
    )
    if isinstance(target, GlobalVariable):
        target.value = failure
    elif isinstance(target, Template | Function):
        target.body = failure
    for parameter in target.parameters if isinstance(target, Template) else ():
        parameter.default = Fail(failure.code, failure.message, location=failure.location)


def _lower_function(component: Component, unit: Unit) -> None:
    node = component.nodes[0]
    function = component.function
    _check_function(node, unit)
    variables = {variable.name: variable for variable in function.parameters}
    environment = Environment.top_level(unit, node, component, variables=variables, lacks_output_uri=True)
    for parameter in distinct_parts(node, "param", environment):
        if has_default(parameter):
            unit.report("XTSE0760", "a function's parameter cannot have a default value", parameter)
        if not parameter.flag("required", True):
            unit.report("XTSE0020", "a function's parameter is always required", parameter)
    declared = function.result if "as" in node.attributes else None
    role = f"the result of {component.symbol}"
    function.body = converted(content(node, environment), declared, "XTTE0780", role, node)


def _check_function(node: Node, unit: Unit) -> None:
    given = node.attributes
    if not node.name.startswith("{"):
        unit.report("XTSE0740", f"the function {node.name} must be in a namespace", node)
    if len({given.get("override"), given.get("override-extension-function")} - {None}) > 1:
        unit.report("XTSE0020", "override and override-extension-function disagree", node)
    if given.get("streamability", "unclassified") != "unclassified" and not node.parts("param"):
        unit.report("XTSE3155", "a function with no parameters must be unclassified", node)
    if given.get("visibility") == "abstract" and members(node):
        unit.report("XTSE0010", "an abstract function has no body", node)


def _lower_variable(component: Component, unit: Unit) -> None:
    node = component.nodes[0]
    variable = component.variable
    has_focus = unit.is_top_level and unit.compilation.program.global_context_use != "absent"
    focus = variable.focus if has_focus else None
    environment = Environment.top_level(unit, node, component, focus=focus, lacks_output_uri=True)
    if node.flag("tunnel"):
        unit.report("XTSE0020", "a global parameter cannot be a tunnel parameter", node)
    if component.is_abstract and has_default(node):
        unit.report("XTSE0010", "an abstract variable has no value", node)
    if node in unit.static_values:
        if node.flag("required") and has_default(node):
            unit.report("XTSE0010", "a required parameter cannot have a default value", node)
        variable.value = unit.static_values[node]().at(node.location)
    elif variable.is_parameter:
        variable.value = default_value(node, environment, variable.declared)
        # One that is only implicitly mandatory fails where it is read, as in Saxon.
        variable.required = node.flag("required")
        if component.replacement is not None:
            # What a caller supplies is for the overriding declaration.
            variable.is_parameter = variable.required = False
    else:
        variable.value = with_line_coverage(
            node, bound_value(node, environment, variable.declared, "XTTE0570"), environment
        )


_LOWERINGS = {
    "template": lower_template,
    "function": _lower_function,
    "variable": _lower_variable,
    "attribute-set": lower_attribute_set,
}


def _read_global_context_item(unit: Unit) -> None:
    program = unit.compilation.program
    modules, requirements = set(), set()
    for node in unit.declarations["global-context-item"]:
        use, declared = context_item_type(node, Environment.top_level(unit, node))
        requirements.add((use, declared or sequence_type("item()")))
        if node.parent in modules or len(requirements) > 1:
            unit.report("XTSE3087", "there is already an xsl:global-context-item", node)
        modules.add(node.parent)
        if unit.is_top_level:
            program.global_context_use, program.global_context_type = use, declared
        elif use == "required":
            unit.report("XTTE0590", "a library package cannot require a global context item", node)


def set_entry_points(unit: Unit) -> None:
    """Record the templates and modes of the top-level package that a run may start with (XSLT 2.3)."""
    program = unit.compilation.program
    default_mode = unit.manifest.context.default_mode
    program.default_mode = any_mode(default_mode, unit.manifest.location, unit).mode
    for symbol, component in unit.components.items():
        is_public = unit.visibility.get(symbol) in ("public", "final")
        if symbol.kind == "template" and is_public:
            program.entry_templates[symbol.name] = component.template
        elif symbol.kind == "mode":
            is_implied = symbol.name in unit.unexposed_modes and not component.nodes
            if is_public or is_implied or symbol.name in ("", default_mode):
                program.entry_modes[symbol.name] = component.mode
