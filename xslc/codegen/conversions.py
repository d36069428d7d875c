"""Conversions, casts and type tests; and the boolean and string values of any expression."""

from __future__ import annotations

from xslc.codegen.code import (
    BLANK,
    NONE,
    Loose,
    Name,
    all_of,
    conditional,
    constant,
    quoted,
    relation,
    tight,
    within,
)
from xslc.codegen.collecting import gathered
from xslc.codegen.operators import unless_empty
from xslc.codegen.steps import attribute_value, node_test, origin_of
from xslc.codegen.writer import (
    MANY,
    ONE,
    SHAPES,
    Consumer,
    Exit,
    Writer,
    loops,
    strings,
    tests,
    values,
)
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.lowered import Recast
from xslc.ir.naming import item_name
from xslc_runtime.model.values.types import AtomicType, FunctionType, ItemType, NodeType, is_subtype

_TO_STRING = {"integer": "integer_to_string", "double": "double_to_string", "any": "string_value"}
_FROM_TEXT = {"xs:decimal": "string_to_decimal", "xs:integer": "string_to_integer"}
_TRUE_AS_IN_PYTHON = t.TEXTS | {"boolean", "integer", "decimal", "node"}


@tests(object)
def _effective_boolean(w: Writer, e: Expr) -> str:
    code, found, shape = w.value(e), t.family(e.type.item), SHAPES[e.type.occurrence]
    if found == "node" or (found in _TRUE_AS_IN_PYTHON and shape != MANY):
        return code
    if found == "double" and shape == ONE:
        return relation(f"abs({code})", ">", "0")
    return f"{w.use('effective_boolean' if shape == MANY else 'item_boolean')}({code})"


def item_string(w: Writer, code: str, item: ItemType) -> str:
    found = t.family(item)
    if found in t.TEXTS:
        return code
    if found == "node":
        return f"{tight(code)}.string()"
    if found == "boolean":
        return conditional('"true"', code, '"false"')
    return f"{w.use(_TO_STRING.get(found, 'to_string'))}({code})"


@strings(object)
def _string_value(w: Writer, e: Expr) -> str:
    if t.is_one(e.type, "boolean"):
        return conditional('"true"', w.test(e), '"false"')
    code, item = w.optional(e), e.type.item
    if not e.type.allows_empty or t.family(item) == "any":
        return item_string(w, code, item)
    if t.family(item) in t.TEXTS:
        return Loose(f'{within(code, Loose)} or ""')
    first, again = w.reuse(code, item_name(e))
    return conditional(BLANK, relation(first, "is", NONE), item_string(w, again, item))


def only_counts_nodes(e: x.Convert) -> bool:
    given = e.operand.type
    is_check = not e.coerce and e.type.occurrence == "?" and given.allows_many
    return is_check and type(given.item) is NodeType and is_subtype(given.item, e.target.item)


@strings(Recast)
def _string_recast(w: Writer, e: Recast) -> str | None:
    if e.to == "string" and type(e.operand) is x.Convert and only_counts_nodes(e.operand):
        return Loose(f'{w.value(e)} or ""')
    return None if e.to in ("number", "double", "boolean") else w.string(e.operand)


def is_count(e: Expr) -> bool:
    """Such an integer is not negative, and not too large for a float."""
    if type(e) is x.Call:
        return e.function.name in ("fn:count", "fn:string-length")
    if type(e) is not x.Reference:
        return False
    return e.variable.is_count or (e.variable.value is not None and is_count(e.variable.value))


def _recast_item(w: Writer, e: Recast, code: str) -> str:
    item = e.operand.type.item
    found = t.family(item)
    if e.to == "atomic":
        return f"{tight(code)}.typed_value()[0]"
    if e.to == "untyped":
        return f"{w.use('Untyped')}({item_string(w, code, item)})"
    if e.to == "string":
        return f"str({code})" if found in t.TEXTS else item_string(w, code, item)
    if found == "boolean" or is_count(e.operand):
        return f"float({code})"
    if found in t.TEXTS and found != "anyURI":
        return f"{w.use('string_to_' + e.to)}({code})"
    if found in ("integer", "decimal", "float"):
        return f"{w.use('to_double')}({code})"
    converted = f"{w.use('item_number')}({code})"
    return conditional(code, f"type({code}) is float", converted) if isinstance(code, Name) else converted


@values(Recast)
def _recast(w: Writer, e: Recast) -> str:
    operand = e.operand
    if e.to == "string" and type(operand) is x.Step:
        if (name := t.named_attribute(operand)) is not None:
            return attribute_value(w, operand.origin, name)
        if (name := t.named_child(operand)) is not None:
            return f"{origin_of(w, operand.origin)}.strings({w.module.name(name)})"
    if e.to == "string" and type(operand) is x.Convert and only_counts_nodes(operand):
        blame = f"{quoted(operand.code)}, {quoted(operand.role)}"
        return f"{w.use('only_string')}({w.value(operand.operand)}, {blame})"
    if e.to == "string" and t.is_one(operand.type, "boolean"):
        return w.string(operand)
    if e.type.allows_many:
        return gathered(w, e)
    return unless_empty(w, [operand], lambda code: _recast_item(w, e, code))


@loops(Recast)
def _each_recast(w: Writer, e: Recast, consume: Consumer, exit: Exit | None) -> None:
    if e.type.allows_many:
        w.each(e.operand, lambda item: consume(_recast_item(w, e, item)), exit)
    else:
        loops[object](w, e, consume, exit)


@values(x.Convert)
def _convert(w: Writer, e: x.Convert) -> str:
    operand, target = e.operand, e.target
    have, want = SHAPES[operand.type.occurrence], SHAPES[e.type.occurrence]
    blame = f"{quoted(e.code)}, {quoted(e.role)}"
    only_counts = not e.coerce and is_subtype(operand.type.item, target.item) and target.occurrence != "0"
    if only_counts and have == MANY and want != MANY:
        return f"{w.use('exactly_one' if want == ONE else 'at_most_one')}({w.value(operand)}, {blame})"
    if not e.coerce and have == want == MANY and target is t.NODES:
        return f"{w.use('only_nodes')}({w.value(operand)}, {blame})"
    if MANY not in (have, want) and target.item == t.ANY_NODE and target.occurrence == "?":
        return f"{w.use('only_node')}({w.value(operand)}, {blame})"
    if e.code == "XTTE0510":
        return f"{w.use('node_with_children')}({origin_of(w, operand)})"
    function, kind = "convert" if e.coerce else "treat", w.module.sequence_type(target)
    if MANY not in (have, want) and type(target.item) is not FunctionType and target.occurrence != "0":
        return f"{w.use(function + '_item')}({w.value(operand)}, {kind}, {blame})"
    return w.reshaped(f"{w.use(function)}({w.many(operand)}, {kind}, {blame})", MANY, want)


def _cast_arguments(w: Writer, e: x.Cast | x.Castable) -> str:
    target = w.module.item_type(e.target)
    if e.static is None or e.target.family not in ("QName", "NOTATION"):
        return target
    return f"{target}, {w.module.namespaces({**e.static.namespaces, '': e.static.element_namespace})}"


@values(x.Cast)
def _cast(w: Writer, e: x.Cast) -> str:
    found = t.family(e.operand.type.item)
    if found in ("string", "untypedAtomic", "textual") and e.target.name in _FROM_TEXT:
        return unless_empty(w, [e.operand], lambda code: f"{w.use(_FROM_TEXT[e.target.name])}({code})")
    return unless_empty(w, [e.operand], lambda code: f"{w.use('cast')}({code}, {_cast_arguments(w, e)})")


@values(x.Castable)
def _castable(w: Writer, e: x.Castable) -> str:
    first, values_found = w.reuse(w.many(e.operand), "values")
    check = f"{w.use('castable')}({values_found}[0], {_cast_arguments(w, e)})"
    return conditional(
        all_of([relation(f"len({values_found})", "==", "1"), check]), first, constant(e.optional)
    )


@values(x.InstanceOf)
def _instance_of(w: Writer, e: x.InstanceOf) -> str:
    item, operand = e.target.item, e.operand
    if SHAPES[operand.type.occurrence] != ONE or e.target.occurrence == "0":
        return f"{w.module.sequence_type(e.target)}.matches({w.many(operand)})"
    if type(item) is NodeType and type(operand.type.item) is not AtomicType:
        return node_test(w, w.name(w.value(operand), "value"), item, operand.type.item)
    return f"{w.module.item_type(item)}.matches({w.value(operand)})"
