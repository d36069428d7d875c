"""Value comparisons and general comparisons."""

from __future__ import annotations

from xslc.codegen.code import FALSE, NONE, Name, all_of, negated, quoted, relation, tight, tuple_of
from xslc.codegen.loops import focus_on, for_some, if_any, is_lazy
from xslc.codegen.operators import as_bool, unless_empty
from xslc.codegen.writer import Writer, tests, values
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import is_call, reference
from xslc.ir.lowered import Cached, PerTree, Recast
from xslc.ir.naming import item_name
from xslc.ir.safety import fails_on_some_data
from xslc_runtime.model.values.types import AtomicType

_SYMBOLS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_MIRRORED = {"eq": "eq", "ne": "ne", "lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
# Python finds these in a set or a list just when they are equal, which is not so for NaN.
_FINDABLE = t.TEXTS | {"integer", "decimal"}


@values(x.Comparison)
def _comparison(w: Writer, e: x.Comparison) -> str:
    if e.native and e.general:
        return as_bool(_native(w, e))
    if e.native:
        return unless_empty(w, [e.left, e.right], lambda a, b: relation(a, _SYMBOLS[e.operator], b))
    operator, collation = quoted(e.operator), w.module.collation(e.static)
    options = "" if collation is NONE else f", {collation}"
    if not e.general:
        return f"{w.use('compare_values')}({operator}, {w.value(e.left)}, {w.value(e.right)}{options})"
    if e.operator in ("eq", "ne") and collation is NONE and not (w.module.schema_aware or w.module.streams):
        for items, text in ((e.left, e.right), (e.right, e.left)):
            is_text = text.type.item in (t.STRING, t.UNTYPED) and not text.type.allows_many
            if text.type == t.ONE_STRING or (is_text and not e.static.compatible):
                return _with_text(w, e, items, text)
    if e.static.compatible:
        return f"{w.use('compare_compatible')}({operator}, {w.many(e.left)}, {w.many(e.right)}{options})"
    if (
        _may_be(e.left, "QName")
        and _may_be(e.right, "untypedAtomic")
        or (_may_be(e.right, "QName") and _may_be(e.left, "untypedAtomic"))
    ):
        options = f", {collation}, {_namespaces(w, e)}"
    if e.left.type.occurrence == e.right.type.occurrence == "":
        return f"{w.use('compare_pair')}({operator}, {w.value(e.left)}, {w.value(e.right)}{options})"
    return f"{w.use('compare_general')}({operator}, {w.many(e.left)}, {w.many(e.right)}{options})"


def _with_text(w: Writer, e: x.Comparison, items: Expr, text: Expr) -> str:
    """Parameters that declare no type are most often compared with a string."""
    items = items.children()[0] if is_call(items, "fn:data") else items
    function = w.use("equals_text" if e.operator == "eq" else "differs_from_text")
    options = ", None, True" if e.static.compatible else ""
    if text.type.item is t.UNTYPED:
        options = f", {_namespaces(w, e)}"
    return f"{function}({w.many(items)}, {w.value(text)}{options})"


def _namespaces(w: Writer, e: x.Comparison) -> str:
    """With these, an untyped value is cast to a QName."""
    return w.module.namespaces({**e.static.namespaces, "": e.static.element_namespace})


def _may_be(e: Expr, name: str) -> bool:
    item = e.type.item
    return type(item) is AtomicType and (item.members is not None or t.family(item) in (name, "atomic"))


@tests(x.Comparison)
def _test_comparison(w: Writer, e: x.Comparison) -> str | None:
    return _native(w, e) if e.native else None


def _native(w: Writer, e: x.Comparison) -> str:
    left, operator, right = e.left, e.operator, e.right
    if _literals(left) or (right.type.allows_many and not left.type.allows_many and not _literals(right)):
        left, operator, right = right, _MIRRORED[operator], left
    if type(right) is x.Literal and operator in ("eq", "ne") and t.is_one(left.type, "boolean"):
        return w.test(left) if right.value == (operator == "eq") else negated(w.test(left))
    is_with_nothing = type(right) is x.Literal and right.value == "" and operator in ("eq", "ne")
    if is_with_nothing and is_call(left, "fn:normalize-space"):
        return w.test(left) if operator == "ne" else negated(w.test(left))
    if left.type.occurrence == "*" and type(right) is Recast and fails_on_some_data(right):
        # With no pair to compare, nothing is cast.
        items = Variable(item_name(left), left.type)

        def compare(name: str) -> str:
            w.bound[items] = Name(name)
            return _by_shape(w, reference(items), operator, right)

        return if_any(w, w.many(left), compare, FALSE)
    return _by_shape(w, left, operator, right)


def _by_shape(w: Writer, left: Expr, operator: str, right: Expr) -> str:
    findable = operator == "eq" and t.family(left.type.item) in _FINDABLE
    if findable and (listed := _literals(right)):
        members = w.module.constant(
            item_name(left) + "_choices", f"frozenset({tuple_of([w.value(each) for each in listed])})"
        )
        if not left.type.allows_many:
            return relation(w.value(left), "in", members)
        return negated(f"{members}.isdisjoint({w.value(left)})")
    if right.type.allows_many or type(left) is x.Range:
        # Python's hashes of numbers can be made to collide, so only texts go into a set.
        if findable and t.family(left.type.item) in t.TEXTS:
            return negated(f"set({w.many(left)}).isdisjoint({w.many(right)})")
        return f"{w.use('compare_general')}({quoted(operator)}, {w.many(left)}, {w.many(right)})"
    if not left.type.allows_many:
        return _of_two(w, left, operator, right)
    held = left.operand if type(left) is Recast and left.to == "string" else left
    if (
        findable
        and isinstance(held, x.Reference | x.GlobalReference | PerTree | Cached)
        and _is_text_or_nodes(held, left)
        and not is_lazy(held)
    ):
        return relation(
            w.value(right), "in", f"{w.use('as_choices')}(run, {w.value(held)}, {held is not left})"
        )
    if findable and not is_lazy(left):
        return relation(w.value(right), "in", w.value(left))
    return _of_any(w, left, operator, right)


def _is_text_or_nodes(held: Expr, operand: Expr) -> bool:
    return t.family(held.type.item) == "node" or (held is operand and t.family(held.type.item) in t.TEXTS)


def _literals(e: Expr) -> list[Expr]:
    is_listed = type(e) is x.Sequence and all(type(item) is x.Literal for item in e.items)
    return e.children() if is_listed else []


def _of_two(w: Writer, left: Expr, operator: str, right: Expr) -> str:
    are_texts = all(not e.type.occurrence and t.family(e.type.item) in t.TEXTS for e in (left, right))
    code_of = w.string if are_texts else w.value
    if type(right) is x.Literal and type(right.value) is bool and operator == "eq":
        return relation(w.value(left), "is", w.value(right))
    codes, present = [code_of(left), code_of(right)], []
    optional = [index for index, operand in enumerate((left, right)) if operand.type.allows_empty]
    # None equals nothing but None.
    for index in optional[1:] if operator == "eq" else optional:
        first, codes[index] = w.reuse(codes[index], item_name((left, right)[index]))
        present.append(relation(first, "is not", NONE))
    return all_of([*present, relation(codes[0], _SYMBOLS[operator], codes[1])])


def _of_any(w: Writer, many: Expr, operator: str, single: Expr) -> str:
    item, other = Variable(item_name(many)), Variable(item_name(single))

    def search() -> str:
        return for_some(
            w, many, focus_on(item), lambda: relation(w.bound[item], _SYMBOLS[operator], w.bound[other])
        )

    if type(single) is x.Literal and type(single.value) is bool and operator in ("eq", "ne"):
        is_wanted = single.value == (operator == "eq")
        return for_some(
            w, many, focus_on(item), lambda: w.bound[item] if is_wanted else negated(w.bound[item])
        )
    if type(single) is x.Literal:
        w.bound[other] = Name(tight(w.value(single)))
        return search()
    return for_some(w, single, focus_on(other), search)
