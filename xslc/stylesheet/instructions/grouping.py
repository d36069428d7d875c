"""xsl:for-each-group and xsl:analyze-string, which iterate over parts of their input (XSLT 14, 17.1)."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.expressions import Convert, Sequence
from xslc.ir.instructions import AnalyzeString, ForEachGroup
from xslc.stylesheet.constructor import Lowering, content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.instructions.loops import sort_keys
from xslc.stylesheet.tree import Node
from xslc_runtime.model.values.type_parser import sequence_type

_METHODS = ("by", "adjacent", "starting-with", "ending-with")


def _for_each_group(node: Node, environment: Environment) -> Expr:
    methods = [method for method in _METHODS if "group-" + method in node.attributes]
    if len(methods) != 1:
        choices = ", ".join("group-" + method for method in _METHODS)
        environment.report("XTSE1080", f"xsl:for-each-group needs exactly one of {choices}", node)
        return Sequence([])
    select = environment.expression(node, "select")
    method, population_focus, focus = methods[0], Focus(), Focus()
    group, key = Variable("group", sequence_type("item()+")), None
    if method in ("by", "adjacent"):
        criterion = environment.focused(population_focus).expression(node, "group-" + method)
        key = Variable("key", sequence_type("xs:anyAtomicType" + "*" * node.flag("composite")))
    else:
        criterion = environment.pattern(node, "group-" + method)
        if "collation" in node.attributes or "composite" in node.attributes:
            environment.report("XTSE1090", f"collation and composite have no use with group-{method}", node)
    inner = environment.changed(group=group, grouping_key=key)
    return ForEachGroup(
        select,
        method,
        population_focus,
        criterion,
        node.flag("composite"),
        environment.optional_string(node, "collation"),
        group,
        key,
        sort_keys(node, environment, inner),
        focus,
        content(node, inner.focused(focus)),
        node.static,
    )


def _analyze_string(node: Node, environment: Environment) -> Expr:
    select = environment.expression(node, "select")
    if not node.static.compatible:
        role = "the input of xsl:analyze-string"
        select = Convert(select, sequence_type("xs:string?"), "XPTY0004", role, location=node.location)
    regex, flags = environment.string(node, "regex"), environment.string(node, "flags")
    focus, groups = Focus(), Variable("groups", sequence_type("xs:string*"))
    inner = environment.focused(focus, regex_groups=groups)
    parts = [node.part(kind) for kind in ("matching-substring", "non-matching-substring")]
    if not any(parts):
        environment.report(
            "XTSE1130", f"{node} needs xsl:matching-substring or xsl:non-matching-substring", node
        )
    matching, non_matching = (Sequence([]) if part is None else content(part, inner) for part in parts)
    return AnalyzeString(
        environment.call(node, "fn:string", select), regex, flags, focus, groups, matching, non_matching
    )


INSTRUCTIONS: dict[str, Lowering] = {
    "for-each-group": _for_each_group,
    "analyze-string": _analyze_string,
}
