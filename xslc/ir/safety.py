"""The one place that says whether an expression may be moved, repeated, shared or dropped.

Each node has a set of effects: its own, which `effects_of` gives, and those of its children. Passes and the
code generator ask the questions at the top of this file, and do not look at the effects themselves.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import lowered
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.program import GlobalVariable
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.types import ArrayType, FunctionType, MapType, NodeType

# It makes new nodes, so two evaluations give different values.
MAKES_NODES = 1
# It sends a message, writes a file, moves a stream on, or calls code that may.
HAS_SIDE_EFFECTS = 2
# It invokes templates, or reads a part of the dynamic context that they pass on.
USES_TEMPLATES = 4
# It ends or continues an xsl:iterate that lies outside it.
JUMPS = 8
# It loads a document. Documents are ordered by when they were loaded.
LOADS_DOCUMENTS = 16
# It raises an error for some data, as a cast does. Stylesheets guard such an expression with a test.
FAILS = 32
# It raises an error only by a mistake in the stylesheet, as a step from a number does.
FAILS_IF_MISUSED = 64

NAMES = {
    MAKES_NODES: "makes-nodes",
    HAS_SIDE_EFFECTS: "side-effects",
    USES_TEMPLATES: "uses-templates",
    JUMPS: "jumps",
    LOADS_DOCUMENTS: "loads-documents",
    FAILS: "fails",
    FAILS_IF_MISUSED: "fails-if-misused",
}
ANY_FAILURE = FAILS | FAILS_IF_MISUSED
# All that a call of unknown code may do.
UNKNOWN = MAKES_NODES | HAS_SIDE_EFFECTS | LOADS_DOCUMENTS | FAILS
_MAY_FAIL = attrgetter("may_fail")


def cannot_fail(e: Expr) -> bool:
    """Whether it raises no error of its own. A variable that it reads may still hold a deferred error."""
    return not e.effects & ANY_FAILURE


def fails_on_some_data(e: Expr) -> bool:
    return bool(e.effects & FAILS) or reads_deferred_error(e)


def reads_deferred_error(e: Expr) -> bool:
    return any(map(_MAY_FAIL, e.free))


def makes_nodes(e: Expr) -> bool:
    return bool(e.effects & MAKES_NODES)


def uses_templates(e: Expr) -> bool:
    return bool(e.effects & USES_TEMPLATES)


def has_side_effects(e: Expr) -> bool:
    return bool(e.effects & HAS_SIDE_EFFECTS)


def loads_documents(e: Expr) -> bool:
    return bool(e.effects & LOADS_DOCUMENTS)


def jumps(e: Expr) -> bool:
    return bool(e.effects & JUMPS)


def can_drop(e: Expr) -> bool:
    """Whether it may be evaluated later, or never if nothing reads its value (XSLT 2.14, as Saxon does)."""
    return not e.effects & JUMPS


def can_share(e: Expr) -> bool:
    """Whether one evaluation may stand for several, or several for one, while its variables stay the same."""
    return not e.effects & (MAKES_NODES | HAS_SIDE_EFFECTS | USES_TEMPLATES | JUMPS)


def can_reorder(e: Expr) -> bool:
    """Whether the items of a loop with this body may be visited in another order."""
    return can_share(e) and not e.effects & LOADS_DOCUMENTS


def can_speculate(e: Expr) -> bool:
    """Whether it may be evaluated where the stylesheet would not have evaluated it."""
    return not e.effects and not reads_deferred_error(e)


def has_boolean(e: Expr) -> bool:
    """Whether every value of its type has an effective boolean value."""
    kind = e.type
    if type(kind.item) is NodeType:
        return True
    return not kind.allows_many and (kind.item is t.PLAIN_ITEM or t.family(kind.item) in _TESTABLE)


def effects_of(e: Expr, of_children: int) -> int:
    """The effects of a typed node. A class that is not listed here may do anything."""
    own = _OWN.get(type(e), UNKNOWN)
    return own(e, of_children) if callable(own) else own | of_children


def effects_of_reading(variable: GlobalVariable) -> int:
    """A global variable is computed once, when it is first read, so only its error can be observed."""
    if variable.is_parameter and variable.declared is not None:
        return FAILS_IF_MISUSED | variable.value.effects & FAILS
    return variable.value.effects & ANY_FAILURE


def untyped_effects(e: Expr) -> int:
    """All that a node itself may do, for a recursive call of a function whose body is not yet typed."""
    if type(e) is x.Call:
        return _of_function(e.function.name, e.function.pure) | FAILS
    own = _OWN.get(type(e), UNKNOWN)
    return (own if isinstance(own, int) else UNKNOWN if type(e) is x.DynamicCall else 0) | FAILS


_TESTABLE = t.TEXTS | t.NUMBERS | {"boolean"}


def _names(prefix: str, names: str) -> frozenset[str]:
    return frozenset(f"{prefix}:{name}" for name in names.split())


# These give a result for all arguments of their parameters' types.
_TOTAL = _names(
    "fn",
    "exists empty count name local-name namespace-uri node-name string-length normalize-space concat "
    "string-join upper-case lower-case translate substring number generate-id root reverse tail subsequence "
    "floor ceiling abs outermost",
) | _names(
    "xslc",
    "parent-or-self orphan node-set in-node-set is-among count-distinct items-from element-names has-name "
    "tag contains-from substring-before-from offset-after suffix covering-origins all-ancestors regex-group",
)
_COLLATED = _names("fn", "contains starts-with ends-with substring-before substring-after")
# These fail only for a function item, a tree with no document node, or the like.
_HARDLY_FAILING = (
    _names("fn", "string data not boolean key id lang round base-uri")
    | _names("xslc", "compatible-string compatible-number compatible-numeric simple-content")
    | _names("xslc", "predicate-holds select-by context-document")
    | _names("exsl", "node-set object-type")
)
# These do only what the function does that is their last argument.
APPLYING = _names("fn", "for-each filter fold-left fold-right for-each-pair")
_LOADING = _names("fn", "doc document doc-available collection")
_ONLY_MAKING_NODES = (
    _names("fn", "analyze-string copy-of snapshot json-to-xml parse-xml parse-xml-fragment")
    | _names("str", "tokenize split replace")
    | {"exsl:node-set", "regexp:match"}
)


def _of_function(name: str, is_pure: bool) -> int:
    if name in _ONLY_MAKING_NODES:
        return MAKES_NODES
    if not is_pure and name != "fn:error":
        return UNKNOWN
    return LOADS_DOCUMENTS if name in _LOADING else 0


def _call(e: x.Call, effects: int) -> int:
    name, arguments = e.function.name, e.arguments
    if name in _TOTAL or (name in _COLLATED and len(arguments) == 2 and _by_codepoints(e)):
        return effects
    if name == "xslc:has-tag":
        return effects if type(arguments[0].type.item) is NodeType else effects | FAILS_IF_MISUSED
    if name in ("fn:not", "fn:boolean", "xslc:predicate-holds", "xslc:select-by"):
        return effects | _testing(arguments[-1] if name == "xslc:select-by" else arguments[0])
    if name == "fn:string" and t.family(arguments[0].type.item) not in ("any", "function"):
        return effects
    if name in APPLYING:
        function = arguments[-1].operand if type(arguments[-1]) is x.Convert else arguments[-1]
        return effects | FAILS | (function.body.effects if type(function) is x.InlineFunction else UNKNOWN)
    for argument in arguments:
        if type(argument.type.item) is FunctionType:
            return effects | UNKNOWN
    failure = FAILS_IF_MISUSED if name in _HARDLY_FAILING else FAILS
    return effects | failure | _of_function(name, e.function.pure)


def _by_codepoints(e: x.Call) -> bool:
    return e.static.collation == CODEPOINT_COLLATION


def _testing(condition: Expr) -> int:
    return 0 if has_boolean(condition) else FAILS_IF_MISUSED


def _logical(e: x.Logical, effects: int) -> int:
    for operand in e.operands:
        effects |= _testing(operand)
    return effects


def _step(
    e: x.Step | lowered.ChildPath | lowered.Children | lowered.ComputedStep | lowered.OnAxis, effects: int
) -> int:
    return effects if type(e.origin.type.item) is NodeType else effects | FAILS_IF_MISUSED


def _recast(e: lowered.Recast, effects: int) -> int:
    casts = e.to in ("double", "boolean") and t.family(e.operand.type.item) not in t.NUMBERS
    return effects | FAILS if casts else effects


def _arithmetic(e: x.Arithmetic, effects: int) -> int:
    families = t.family(e.left.type.item), t.family(e.right.type.item)
    if families == ("double", "double"):
        return effects | FAILS if e.operator == "idiv" else effects
    return (
        effects if families == ("integer", "integer") and e.operator in ("+", "-", "*") else effects | FAILS
    )


def _comparison(e: x.Comparison, effects: int) -> int:
    return effects if e.native else effects | (FAILS_IF_MISUSED if e.static.compatible else FAILS)


def _dynamic_call(e: x.DynamicCall, effects: int) -> int:
    is_lookup = isinstance(e.function.type.item, MapType | ArrayType)
    return effects | (FAILS if is_lookup else UNKNOWN)


_CONSTRUCTOR = MAKES_NODES | FAILS_IF_MISUSED
# For each class, its own effects; or a function from a node and its children's effects to all of its own.
_OWN: dict[type[Expr], int | Callable[[Any, int], int]] = {
    **dict.fromkeys([x.Literal, x.Sequence, x.Let, x.ForEach, x.Choose, x.Filter, x.InstanceOf], 0),
    **dict.fromkeys([x.SetOperation, x.NodeComparison, x.Castable, x.ArrayConstructor, x.Path], 0),
    **dict.fromkeys([x.Alternative, i.Captured, i.Named, i.WithParam, i.Parameter, i.Catch, i.Try], 0),
    **dict.fromkeys([i.SortKey, i.SimpleContent, i.Fork, lowered.ItemAt, lowered.Memoized], 0),
    **dict.fromkeys([lowered.PerTree, lowered.Join, lowered.AttributeJoin, lowered.Deferred], 0),
    **dict.fromkeys([lowered.NewCache, lowered.Cached], 0),
    **dict.fromkeys([x.Root, lowered.StringContent, i.Number], FAILS_IF_MISUSED),
    **dict.fromkeys([x.Fail, x.Cast, x.Convert, x.Range, x.Lookup, x.MapConstructor], FAILS),
    **dict.fromkeys([i.Sort, i.ForEachGroup, i.AnalyzeString], FAILS),
    **dict.fromkeys([i.Text, i.Comment, i.Attribute], MAKES_NODES),
    **dict.fromkeys([i.Element, i.Document, i.Copy, i.CopyOf], _CONSTRUCTOR),
    **dict.fromkeys([i.ComputedElement, i.ComputedAttribute], _CONSTRUCTOR | FAILS),
    **dict.fromkeys([i.ProcessingInstruction, i.Namespace], _CONSTRUCTOR | FAILS),
    **dict.fromkeys([i.ApplyTemplates, i.CallTemplate, i.NextMatch], UNKNOWN | USES_TEMPLATES),
    **dict.fromkeys([i.NextIteration, i.Break], JUMPS),
    **dict.fromkeys(
        [x.Step, lowered.ChildPath, lowered.Children, lowered.ComputedStep, lowered.OnAxis], _step
    ),
    **dict.fromkeys([x.Branch, x.Predicate, x.Quantified], lambda e, below: below | _testing(e.condition)),
    i.ResultDocument: UNKNOWN | USES_TEMPLATES,
    i.SourceDocument: MAKES_NODES | LOADS_DOCUMENTS | FAILS,
    i.Iterate: lambda e, below: below & ~JUMPS,
    x.Inherited: USES_TEMPLATES | FAILS_IF_MISUSED,
    x.Reference: lambda e, _: FAILS_IF_MISUSED if e.variable.may_be_absent else 0,
    x.GlobalReference: lambda e, _: e.variable.effects,
    x.CallFunction: lambda e, below: below | e.function.effects,
    x.DynamicCall: _dynamic_call,
    x.Call: _call,
    # Making a function item does not run its body.
    x.InlineFunction: lambda e, _: 0,
    # An error in a pattern is a failure to match (XSLT 5.5.4).
    x.Pattern: lambda e, below: below & ~FAILS,
    x.Logical: _logical,
    x.Arithmetic: _arithmetic,
    x.Unary: lambda e, below: below if t.family(e.operand.type.item) in t.NUMBERS else below | FAILS,
    x.Comparison: _comparison,
    lowered.Recast: _recast,
    lowered.DocumentOrder: lambda e, below: below | FAILS_IF_MISUSED if e.method == "mixed" else below,
}
