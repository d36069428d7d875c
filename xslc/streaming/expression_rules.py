"""The streamability of variables, operators and function calls (XSLT 19.8.5, 19.8.8, 19.8.9)."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.estimates import estimate
from xslc.streaming.analysis import Analysis, Operand
from xslc.streaming.facts import (
    ABSORPTION,
    ATOMIC,
    CLIMBING,
    CRAWLING,
    FUNCTION,
    GROUNDED,
    INSPECTION,
    ITEMS,
    NAVIGATION,
    NODES,
    NON_NUMBER,
    NUMBER,
    PARENTS,
    STRIDING,
    TRANSMISSION,
    Facts,
    NotStreamable,
    Usage,
    kinds_of,
    usage_for,
)
from xslc.streaming.path_rules import root_of
from xslc.streaming.tables import HandlerTable
from xslc_runtime.model.values.types import ArrayType, FunctionType, MapType, NodeType, SequenceType

RULES: HandlerTable[Facts] = HandlerTable()
# The usage of each argument, for the functions where the parameter's type does not tell it.
_USAGES = {
    name if ":" in name else "fn:" + name: usages
    for usages, names in {
        "I": "base-uri boolean count document-uri empty exists generate-id has-children in-scope-prefixes "
        "local-name name namespace-uri nilled node-name not xslc:has-content",
        "AI": "document lang namespace-uri-for-prefix resolve-QName unparsed-entity-uri "
        "unparsed-entity-public-id",
        "AA": "copy-of snapshot data deep-equal string serialize xml-to-json xslc:message "
        "xslc:copy-with-accumulators xslc:number-values xslc:format-compatible-numbering",
        "T": "exactly-one zero-or-one one-or-more head tail remove subsequence unordered outermost trace "
        "xslc:populated xslc:map xslc:context-document",
        "TAT": "insert-before",
        "ANANNI": "xslc:evaluate",
    }.items()
    for name in names.split()
}
_SINGLE = ("fn:head", "fn:exactly-one", "fn:zero-or-one", "fn:outermost")
# For each sequence argument, the parameter of the function argument that gets its items.
_HIGHER_ORDER = {"fn:for-each": (0,), "fn:for-each-pair": (0, 1), "fn:fold-left": (1,)}
_FIRST_USAGES = {"absorbing": ABSORPTION, "inspection": INSPECTION, "filter": TRANSMISSION}
CATEGORIES = (*_FIRST_USAGES, "shallow-descent", "deep-descent", "ascent")


@RULES.handles(x.Literal, x.GlobalReference, x.Fail)
def _constant(an: Analysis, e: Expr) -> Facts:
    if type(e) is x.GlobalReference and e.variable.declared is None and not e.variable.is_parameter:
        e = e.variable.value if type(e.variable.value) is x.Literal else e
    return Facts(kinds=kinds_of(estimate(e)))


@RULES.handles(x.Inherited)
def _inherited(an: Analysis, e: x.Inherited) -> Facts:
    if e.name == "group":
        raise NotStreamable(e, "is the group of an xsl:for-each-group in another template")
    return Facts(kinds=ATOMIC)


@RULES.handles(x.Reference)
def _reference(an: Analysis, e: x.Reference) -> Facts:
    binding = an.bindings.get(e.variable)
    if binding is None:
        return Facts(kinds=kinds_of(e.variable.type))
    facts, role, depth = binding
    if role == "size":
        if facts.posture in (STRIDING, CRAWLING):
            raise NotStreamable(e, "is not known until all the nodes have been passed")
        return Facts(kinds=NUMBER)
    if facts.is_grounded:
        return facts
    if role == "item":
        # Any but the innermost is current().
        return facts if an.focus and e.variable is an.focus.item else facts._replace(posture=CLIMBING)
    if depth == an.depth:
        return facts
    if role == "group" or facts.consumes:
        raise NotStreamable(e, "reads the stream, and is evaluated repeatedly")
    return facts._replace(posture=CLIMBING)


@RULES.handles(x.Let)
def _let(an: Analysis, e: x.Let) -> Facts:
    # A Captured value is a member of a sequence constructor that has xsl:on-empty or xsl:on-non-empty.
    value = an.operand(e.value, TRANSMISSION if type(e.value) is i.Captured else NAVIGATION)
    an.bind(e.variable, Facts(kinds=value.facts.kinds))
    outer = an.after
    if value.facts.consumes and outer and not is_xpath(e):
        an.after = "is motionless"
    body = an.operand(e.body, TRANSMISSION)
    an.after = outer
    return an.general(e, [value, body], body.facts.kinds)


def is_xpath(e: Expr) -> bool:
    return e.location is not None and e.location.expression is not None


@RULES.handles(x.Sequence)
def _sequence(an: Analysis, e: x.Sequence) -> Facts:
    outer, operands, kinds = an.after, [], 0
    for item in e.items:
        operands.append(an.operand(item, TRANSMISSION))
        kinds |= operands[-1].facts.kinds
        if operands[-1].facts.consumes and outer and not is_xpath(e):
            an.after = "is motionless"
    an.after = outer
    return an.general(e, operands, kinds)


@RULES.handles(x.Choose)
def _choose(an: Analysis, e: x.Choose) -> Facts:
    tests = an.operands([branch.condition for branch in e.branches], INSPECTION)
    bodies = [an.operand(each, TRANSMISSION, True) for each in (*(b.body for b in e.branches), e.otherwise)]
    return an.general(e, tests + bodies, kinds_of_all(bodies))


def kinds_of_all(operands: list[Operand]) -> int:
    kinds = 0
    for operand in operands:
        kinds |= operand.facts.kinds
    return kinds


@RULES.handles(x.Quantified)
def _quantified(an: Analysis, e: x.Quantified) -> Facts:
    # The specification lets no variable hold a streamed node, but this holds each only while it is tested.
    select = an.operand(e.select, INSPECTION)
    an.bind(e.variable, select.facts._replace(consumes=False))
    return an.general(e, [select, an.repeated(e.condition, INSPECTION)], NON_NUMBER)


@RULES.handles(x.Logical, x.NodeComparison)
def _inspecting(an: Analysis, e: Expr) -> Facts:
    return an.general(e, an.operands(e.children(), INSPECTION), NON_NUMBER)


@RULES.handles(x.Arithmetic, x.Unary, x.Range, x.Comparison, x.Cast, x.Castable)
def _atomizing(an: Analysis, e: Expr) -> Facts:
    kinds = NUMBER if type(e) is x.Range else kinds_of(estimate(e))
    return an.general(e, an.operands(e.children(), ABSORPTION), kinds)


def _tests_content(target: SequenceType) -> bool:
    return type(target.item) is NodeType and target.item.content is not None


@RULES.handles(x.InstanceOf)
def _instance_of(an: Analysis, e: x.InstanceOf) -> Facts:
    usage = ABSORPTION if _tests_content(e.target) else INSPECTION
    return an.general(e, [an.operand(e.operand, usage)], NON_NUMBER)


@RULES.handles(x.Convert)
def _convert(an: Analysis, e: x.Convert) -> Facts:
    usage, kinds = usage_for(e.target), kinds_of(e.target)
    if usage is not NAVIGATION and e.coerce:
        return an.general(e, [an.operand(e.operand, usage)], kinds)
    operand = an.operand(e.operand, NAVIGATION if _tests_content(e.target) else TRANSMISSION)
    return an.general(e, [operand], kinds & operand.facts.kinds or kinds)


@RULES.handles(x.InlineFunction)
def _inline_function(an: Analysis, e: x.InlineFunction) -> Facts:
    an.refuse_captures(e, "is a function that keeps a streamed node")
    return Facts(kinds=FUNCTION)


@RULES.handles(x.MapConstructor)
def _map(an: Analysis, e: x.MapConstructor) -> Facts:
    entries = [
        an.general(e, [an.operand(key, ABSORPTION), an.operand(value, NAVIGATION)])
        for key, value in zip(e.keys, e.values, strict=True)
    ]
    # A streamable map constructor stands for the equivalent xsl:map (XSLT 19.8.8.17), and has its error.
    e.duplicate_code = "XTDE3365"
    return Facts(GROUNDED, any(entry.consumes for entry in entries), FUNCTION)


@RULES.handles(x.ArrayConstructor)
def _array(an: Analysis, e: x.ArrayConstructor) -> Facts:
    return an.general(e, an.operands(e.members, NAVIGATION), FUNCTION)


@RULES.handles(x.Lookup)
def _lookup(an: Analysis, e: x.Lookup) -> Facts:
    return an.general(e, [an.operand(e.base, INSPECTION), *an.operands([e.key], ABSORPTION)])


def _usage_by_callee(an: Analysis, function: Expr, index: int) -> Usage:
    """How a function item uses an argument, as far as its signature is known."""
    if type(function) is x.InlineFunction:
        return usage_for(function.parameters[index].type) if function.parameters[index:] else NAVIGATION
    if type(function) is x.GlobalReference and not (
        function.variable.declared or function.variable.is_parameter
    ):
        value = function.variable.value
        return NAVIGATION if type(value) is x.GlobalReference else _usage_by_callee(an, value, index)
    if type(function) is x.Let:
        return _usage_by_callee(an, function.body, index)
    kind = estimate(function).item
    if isinstance(kind, MapType | ArrayType) or isinstance(function, x.MapConstructor | x.ArrayConstructor):
        return ABSORPTION
    if type(kind) is FunctionType and kind.parameters and kind.parameters[index:]:
        return usage_for(kind.parameters[index])
    return NAVIGATION


@RULES.handles(x.DynamicCall)
def _dynamic_call(an: Analysis, e: x.DynamicCall) -> Facts:
    operands = [an.operand(each, _usage_by_callee(an, e.function, n)) for n, each in enumerate(e.arguments)]
    return an.general(e, [an.operand(e.function, INSPECTION), *operands])


def _argument_usage(an: Analysis, e: x.Call, index: int) -> Usage:
    name = e.function.name
    if index < len(_USAGES.get(name, "")):
        return Usage(_USAGES[name][index])
    if index < len(_HIGHER_ORDER.get(name, ())):
        return _usage_by_callee(an, e.arguments[-1], _HIGHER_ORDER[name][index])
    return usage_for(e.function.parameter(index).type)


@RULES.handles(x.Call)
def _call(an: Analysis, e: x.Call) -> Facts:
    name = e.function.name
    if name in ("fn:accumulator-before", "fn:accumulator-after"):
        return _accumulator_value(an, e)
    if name == "fn:root":
        return root_of(an.of(e.arguments[0]))
    if name == "xslc:merge":
        if not an.of(e.arguments[0]).is_grounded_and_motionless:
            raise NotStreamable(e, "merges nodes of the enclosing stream; use for-each-source")
        return Facts(kinds=FUNCTION)
    # The last argument of function-lookup() is the focus, which counts only if the function found needs it.
    arguments = e.arguments[:-1] if name == "xslc:function-lookup" else e.arguments
    operands = [an.operand(each, _argument_usage(an, e, n)) for n, each in enumerate(arguments)]
    kinds = kinds_of(e.function.result)
    passed_on = [operand for operand in operands if operand.usage is TRANSMISSION]
    if passed_on and name != "xslc:context-document":
        kinds &= kinds_of_all(passed_on)
    elif name in ("fn:copy-of", "fn:snapshot"):
        kinds = operands[0].facts.kinds
    facts = an.general(e, operands, kinds)
    if name == "xslc:context-document":
        return root_of(operands[0].facts)
    return facts._replace(posture=STRIDING) if name in _SINGLE and facts.posture is CRAWLING else facts


def _accumulator_value(an: Analysis, e: x.Call) -> Facts:
    name, item = e.arguments
    if an.general(e, [an.operand(name, ABSORPTION)]).consumes:
        raise NotStreamable(name, "reads the stream to name an accumulator")
    node = an.of(item)
    if e.function.name.endswith("before") or node.is_grounded or not node.kinds & PARENTS:
        return Facts()
    if an.after is None or node.posture is CLIMBING:
        raise NotStreamable(e, "is not known here, since the end of the node has not been reached")
    return Facts(GROUNDED, an.after == "consumes", ITEMS)


@RULES.handles(x.CallFunction)
def _call_function(an: Analysis, e: x.CallFunction) -> Facts:
    function, category = e.function, e.function.streamability
    usages = [usage_for(parameter.type) for parameter in function.parameters]
    kinds = kinds_of(function.result)
    is_streaming = category in CATEGORIES and usages[0] is NAVIGATION
    if is_streaming:
        usages[0] = _FIRST_USAGES.get(category, INSPECTION)
    operands = [an.operand(*pair) for pair in zip(e.arguments, usages, strict=True)]
    facts = an.general(e, operands, kinds)
    if not is_streaming or operands[0].facts.is_grounded:
        return facts
    first = operands[0].facts
    an.relies_on.add(function)
    if category in ("inspection", "filter"):
        return facts
    if category == "ascent":
        return facts._replace(posture=CLIMBING if kinds & NODES else GROUNDED)
    if first.posture is not STRIDING and (category != "absorbing" or first.posture is CRAWLING):
        raise NotStreamable(
            e.arguments[0], f"may give nested nodes or ancestors to a function that is {category}"
        )
    if category == "absorbing":
        return facts
    descends = bool(first.kinds & kinds_of(function.parameters[0].type) & PARENTS)
    if descends and any(operand.facts.consumes for operand in operands[1:]):
        raise NotStreamable(e, "reads the stream in an argument and again in the function")
    return Facts(CRAWLING if category == "deep-descent" else STRIDING, facts.consumes or descends, kinds)
