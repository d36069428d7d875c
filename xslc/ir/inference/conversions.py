"""Makes the conversions that XPath implies explicit, and leaves out those that the types make needless."""

from __future__ import annotations

from collections.abc import Callable

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import literal, typed, typed_call, update
from xslc.ir.inference.analyzer import Analyzer, infers
from xslc.ir.lowered import DocumentOrder, ItemAt, Recast
from xslc.ir.safety import makes_nodes
from xslc_runtime.model.values.casting import to_number, to_string
from xslc_runtime.model.values.types import (
    ANY_ATOMIC,
    ANY_ITEM,
    AtomicType,
    FunctionType,
    NodeType,
    SequenceType,
    is_sequence_subtype,
    is_subtype,
)

_UNTYPED_KINDS = ("element", "attribute", "text", "document")


def in_branches(e: Expr, change: Callable[[Expr], Expr]) -> Expr | None:
    """Apply a change to each result of a Choose or Let, where more is known of it."""
    if type(e) is x.Let:
        e.body = change(e.body)
    elif type(e) is x.Choose:
        for branch in e.branches:
            branch.body = change(branch.body)
        e.otherwise = change(e.otherwise)
    else:
        return None
    return update(e)


def recast(e: Expr, to: str) -> Expr:
    """Each item converted by itself; see Recast."""
    kind = e.type
    if kind.item is t.NO_ITEM or kind.occurrence == "0" or kind.item is t.RECAST_TYPES[to]:
        return e
    if type(e) is x.Literal and (
        to in ("string", "number") or (to == "double" and t.family(kind.item) in t.NUMBERS)
    ):
        return literal(to_string(e.value) if to == "string" else to_number(e.value)).at(e.location)
    if type(e) is Recast and e.to in ("atomic", "untyped"):
        return recast(e.operand, to)
    if type(e) is i.Text:
        return recast(e.value, "untyped" if to == "atomic" else to)
    if type(e) is x.Sequence:
        e.items = [recast(item, to) for item in e.items]
        return update(e)
    if changed := in_branches(e, lambda result: recast(result, to)):
        return changed
    if (
        type(kind.item) is NodeType
        and to != "string"
        and (to != "atomic" or kind.item.kind in _UNTYPED_KINDS)
    ):
        e, to = recast(e, "string"), "untyped" if to == "atomic" else to
    return typed(Recast(e, to))


def atomized(an: Analyzer, e: Expr) -> Expr:
    item = e.type.item
    if type(item) is AtomicType or e.type.occurrence == "0":
        return e
    if type(item) is NodeType and not (an.schema_aware and t.may_hold(e.type, "element", "attribute")):
        return recast(e, "atomic")
    if type(e) is x.Sequence:
        e.items = [atomized(an, each) for each in e.items]
        return update(e)
    return in_branches(e, lambda result: atomized(an, result)) or typed_call("fn:data", e, result=t.ATOMICS)


def first_of(e: Expr) -> Expr:
    return typed(ItemAt(e, literal(1))) if e.type.allows_many else e


def nodes_of(e: Expr, code: str, role: str) -> Expr:
    return checked(e, t.NODES, code, role)


def in_document_order(e: Expr) -> Expr:
    return typed(DocumentOrder(e, "sort")) if e.type.allows_many else e


def checked(e: Expr, target: SequenceType, code: str, role: str) -> Expr:
    """A check of the type, with no conversion."""
    kind = e.type
    if _fits(kind, target):
        return e
    return typed(x.Convert(e, target, code, role, False), _narrowed(kind, target), e.ordering)


def _fits(kind: SequenceType, target: SequenceType) -> bool:
    """Whether a value is of the target type, and is held in a form that suits it.

    The second matters for xs:error*, which is a subtype of any optional type but is held as a sequence.
    """
    return is_sequence_subtype(kind, target) and (target.allows_many or not kind.allows_many)


def _narrowed(kind: SequenceType, target: SequenceType) -> SequenceType:
    if target.occurrence == "0":
        return t.EMPTY
    item = kind.item if kind.occurrence != "0" and is_subtype(kind.item, target.item) else target.item
    return t.occurring(
        item, kind.allows_empty and target.allows_empty, kind.allows_many and target.allows_many
    )


def converted(an: Analyzer, e: Expr, target: SequenceType, code: str, role: str) -> Expr:
    """The function conversion rules (XPath 3.1.5.2)."""
    wanted = target.item
    coerces = type(wanted) is FunctionType and wanted.parameters is not None and e.type.item != wanted
    if not coerces and _fits(e.type, target):
        return e
    if changed := in_branches(e, lambda result: converted(an, result, target, code, role)):
        return changed
    if e.type.occurrence == "0" or (type(wanted) is not AtomicType and not coerces):
        return checked(e, target, code, role)
    if type(wanted) is AtomicType and (text := _converted_text(an, e, target, code, role)):
        return text
    if type(wanted) is AtomicType and (type(e.type.item) is AtomicType or _is_untyped_nodes(an, e)):
        counted = checked(e, SequenceType(ANY_ITEM, target.occurrence), code, role)
        source = e.type.item
        found = t.family(source)
        if type(source) is NodeType:
            found = "untypedAtomic" if source.kind in _UNTYPED_KINDS else "textual"
        if wanted is ANY_ATOMIC or is_subtype(t.UNTYPED if found == "untypedAtomic" else source, wanted):
            return atomized(an, counted)
        if wanted is t.STRING and found in ("untypedAtomic", "anyURI", "textual"):
            return recast(counted, "string")
        to_double = wanted is t.DOUBLE or (wanted is t.NUMERIC and found == "untypedAtomic")
        # Under XSLT's codes, a failed cast has the code of the conversion.
        if to_double and (found in t.NUMBERS or (found == "untypedAtomic" and code[:2] != "XT")):
            return recast(counted, "double")
    if target == t.ATOMICS:
        return atomized(an, e)
    if type(wanted) is AtomicType and type(e) is i.Text:
        e = atomized(an, e)
    kind = target if type(wanted) is AtomicType else _narrowed(t.with_item(e.type, ANY_ITEM), target)
    return typed(x.Convert(e, target, code, role), kind)


def _converted_text(an: Analyzer, e: Expr, target: SequenceType, code: str, role: str) -> Expr | None:
    """Text that is made only to be converted, as `true` is in a function that gives a boolean."""
    if target.occurrence == "0" or e.type.item != t.NODE_OF_KIND["text"] or not makes_nodes(e):
        return None
    if type(e) is i.Text and type(e.value) is x.Literal and target.item is t.BOOLEAN:
        return literal(e.value.value == "true").at(e.location) if e.value.value in ("true", "false") else None
    if type(e) is x.ForEach and target.item in (t.BOOLEAN, t.INTEGER):
        e.body = converted(an, e.body, SequenceType(target.item, "*"), code, role)
        return checked(update(e), target, code, role)
    return None


def _is_untyped_nodes(an: Analyzer, e: Expr) -> bool:
    return type(e.type.item) is NodeType and not (
        an.schema_aware and t.may_hold(e.type, "element", "attribute")
    )


def string_of(e: Expr) -> Expr:
    """The string value of the first item, or an empty string."""
    if t.is_one(e.type, "string"):
        return e
    if e.type.occurrence == "0" and not e.effects:
        return literal("")
    if changed := in_branches(e, lambda result: string_of(result)):
        return changed
    if e.type.occurrence == "" and t.family(e.type.item) not in ("any", "function", *t.TEXTS):
        return recast(e, "string")
    if type(e) is Recast and e.to in ("atomic", "untyped"):
        return string_of(e.operand)
    if e.type.allows_many and type(e.type.item) is not NodeType:
        return typed_call("xslc:compatible-string", e)
    return typed_call("fn:string", first_of(e))


def number_of(an: Analyzer, e: Expr) -> Expr:
    """fn:number of the first item."""
    found = t.family(e.type.item)
    if e.type.item is t.PLAIN_ITEM and not e.type.occurrence and not an.schema_aware:
        return recast(e, "number")
    if found in ("any", "function") or (found == "node" and not _is_untyped_nodes(an, e)):
        return typed_call("xslc:compatible-number", e)
    if found == "node" or found in ("string", "untypedAtomic", "textual"):
        return recast(string_of(e), "number")
    e = first_of(e)
    return typed_call("fn:number", e) if e.type.allows_empty else recast(e, "number")


def boolean_of(e: Expr) -> Expr:
    return e if t.is_one(e.type, "boolean") else typed_call("fn:boolean", e)


def argument(an: Analyzer, e: Expr, target: SequenceType, role: str, compatible: bool) -> Expr:
    if compatible and not target.allows_many and not is_sequence_subtype(e.type, target):
        if target.item is t.STRING:
            return string_of(e)
        if target.item is t.DOUBLE or target.item is t.NUMERIC:
            return _compatible_number(an, e, target)
        e = first_of(e)
    return converted(an, e, target, "XPTY0004", role)


def _compatible_number(an: Analyzer, e: Expr, target: SequenceType) -> Expr:
    if target.item is t.NUMERIC and t.family(e.type.item) in t.OPEN:
        return typed_call("xslc:compatible-numeric", e)
    return number_of(an, e)


@infers(x.Convert)
def _convert(an: Analyzer, e: x.Convert) -> Expr:
    operand = an.infer(e.operand)
    if e.coerce:
        return converted(an, operand, e.target, e.code, e.role)
    return checked(operand, e.target, e.code, e.role)


@infers(x.Cast)
def _cast(an: Analyzer, e: x.Cast) -> Expr:
    source = an.infer(e.operand)
    wanted = t.OPTIONAL_ATOMIC if e.optional else t.ONE_ATOMIC
    operand = converted(an, source, wanted, "XPTY0004", f"the value cast to {e.target}")
    found = t.family(operand.type.item)
    if e.target is t.STRING and found != "string":
        return recast(operand, "string")
    if e.target is t.DOUBLE and (found in t.NUMBERS or found in ("string", "untypedAtomic")):
        return recast(operand, "double")
    e.operand = as_text(operand) if e.target.members is None else operand
    e.type = t.occurring(e.target, operand.type.allows_empty, False)
    return e


def as_text(e: Expr) -> Expr:
    """Skip the conversion to xs:untypedAtomic, for a consumer that takes it and a string alike."""
    if type(e) is Recast and e.to in ("atomic", "untyped"):
        return recast(e.operand, "string")
    if e.type.item is not t.UNTYPED and e.type.item is not t.TEXTUAL:
        return e
    if type(e) is x.ForEach:
        e.body = as_text(e.body)
        return update(e)
    return in_branches(e, as_text) or e


@infers(x.Castable)
def _castable(an: Analyzer, e: x.Castable) -> Expr:
    e.operand = atomized(an, an.infer(e.operand))
    e.type = t.ONE_BOOLEAN
    return e


@infers(x.InstanceOf)
def _instance_of(an: Analyzer, e: x.InstanceOf) -> Expr:
    e.operand = an.infer(e.operand)
    e.type = t.ONE_BOOLEAN
    return e
