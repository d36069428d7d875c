"""xsl:sort, xsl:for-each-group and xsl:analyze-string: keys are computed here, and ordered by the runtime."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from xslc.codegen.code import NONE, NOTHING, quoted, tuple_of
from xslc.codegen.intrinsics import literal_of, regex_constant
from xslc.codegen.loops import column
from xslc.codegen.patterns import pattern_test
from xslc.codegen.tunnels import tunnel_with
from xslc.codegen.writer import MANY, SHAPES, Output, Writer, pushes, values
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Focus
from xslc.ir.safety import cannot_fail, uses_templates
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION

_PLAIN_OPTIONS = {
    ("order", "ascending"),
    ("order", "descending"),
    ("data-type", "text"),
    ("data-type", "number"),
}


def _order(w: Writer, key: i.SortKey) -> str:
    options = "".join(f", {each.name.replace('-', '_')}={w.string(each.value)}" for each in key.options)
    if _has_plain_options(key) and key.static.collation == CODEPOINT_COLLATION:
        return w.module.constant(
            "order", f"{w.use('sort_order')}({quoted(CODEPOINT_COLLATION)}, None{options})"
        )
    base = w.module.base(key.static.base_uri)
    return f"{w.use('sort_order')}({quoted(key.static.collation)}, {base}{options})"


def _sorted(w: Writer, items: str, keys: list[i.SortKey], value_of: Callable[[i.SortKey], str]) -> str:
    orders = [_order(w, key) for key in keys]
    columns = [column(w, items, key.focus, partial(value_of, key)) for key in keys]
    return f"{w.use('sort_by')}({items}, {tuple_of(columns)}, {tuple_of(orders)})"


@values(i.Sort)
def _sort(w: Writer, e: i.Sort) -> str:
    if not all(map(_is_surely_valid, e.keys)):
        return _sorted(w, w.name(w.many(e.select), "items"), e.keys, lambda key: w.value(key.select))
    items = w.assign("items", w.many(e.select))
    with w.block(f"if len({items}) > 1:"):
        w.emit(f"{items} = {_sorted(w, items, e.keys, lambda key: w.value(key.select))}")
    return items


def _is_surely_valid(key: i.SortKey) -> bool:
    """Then there is nothing to do for a single item."""
    return _has_plain_options(key) and cannot_fail(key.select)


def _has_plain_options(key: i.SortKey) -> bool:
    return {(each.name, literal_of(each.value)) for each in key.options} <= _PLAIN_OPTIONS


def grouping_collation(w: Writer, e: i.ForEachGroup) -> str:
    if e.collation is None:
        return w.module.collation(e.static)
    return (
        f'{w.use("find_collation")}({w.string(e.collation)}, {w.module.base(e.static.base_uri)}, "XTDE1110")'
    )


def _groups(w: Writer, e: i.ForEachGroup) -> str:
    items, focus, criterion = w.name(w.many(e.select), "population"), e.population_focus, e.criterion
    if type(criterion) is x.Pattern:
        flags = column(w, items, focus, lambda: pattern_test(w, criterion, w.bound[focus.item]))
        return f"{w.use('group_' + e.method.replace('-', '_'))}({items}, {flags})"
    collation = grouping_collation(w, e)
    if collation is NONE and any(
        t.is_one(criterion.type, each) for each in ("string", "untypedAtomic", "integer", "boolean")
    ):
        keys = column(w, items, focus, lambda: w.value(criterion))
        return f"{w.use(f'group_{e.method}_single')}({items}, {keys})"
    keys = column(w, items, focus, lambda: w.many(criterion))
    return f"{w.use('group_' + e.method)}({items}, {keys}, {collation}, {e.composite})"


def _enter_group(w: Writer, e: i.ForEachGroup, group: str, focus: Focus) -> None:
    w.emit(f"{w.declare(e.group)} = {group}[1]")
    w.bound[focus.item] = w.assign("first", f"{w.bound[e.group]}[0]")
    if e.key is not None and e.key.used:
        w.emit(f"{w.declare(e.key)} = {w.reshaped(f'{group}[0]', MANY, SHAPES[e.key.type.occurrence])}")


def _numbered(w: Writer, items: str, focus: Focus, names: str) -> Writer:
    """A loop over a sequence, which counts if the focus needs that."""
    if not focus.is_counted:
        return w.block(f"for {names} in {items}:", is_loop=True)
    items = w.name(items, "items")
    w.emit(f"{w.declare(focus.size)} = len({items})")
    return w.block(f"for {w.declare(focus.position)}, ({names}) in enumerate({items}, 1):", is_loop=True)


def push_inheriting(w: Writer, body: Expr, out: Output, context: dict[str, str]) -> None:
    """Push a body whose callees may read these parts of the dynamic context."""
    pairs = [
        (quoted("#" + name), code) for name, code in context.items() if name in w.module.context_use.features
    ]
    outer = w.tunnel
    if pairs and uses_templates(body):
        w.tunnel = w.assign("inner_tunnel", tunnel_with(w, pairs))
    w.push(body, out)
    w.tunnel = outer


@pushes(i.ForEachGroup)
def _for_each_group(w: Writer, e: i.ForEachGroup, out: Output) -> None:
    groups = _groups(w, e)

    def sort_key(key: i.SortKey) -> str:
        _enter_group(w, e, w.bound[key.focus.item], key.focus)
        return w.value(key.select)

    if e.sort_keys:
        groups = _sorted(w, w.name(groups, "groups"), e.sort_keys, sort_key)
    group = w.local("keyed_group")
    with _numbered(w, groups, e.focus, group):
        _enter_group(w, e, group, e.focus)
        context = {"group": w.bound[e.group], "grouping-key": NONE if e.key is None else f"{group}[0]"}
        push_inheriting(w, e.body, out, dict.fromkeys(context, NONE) if e.hides_group else context)


@pushes(i.AnalyzeString)
def _analyze_string(w: Writer, e: i.AnalyzeString, out: Output) -> None:
    regex = regex_constant(w, e.regex, e.flags) or f"{w.string(e.regex)}, {w.string(e.flags)}"
    parts = f"{w.use('analyze')}({w.string(e.select)}, {regex})"
    w.bound[e.focus.item] = substring = w.local("substring")
    groups = w.declare(e.groups)
    with _numbered(w, parts, e.focus, f"{substring}, {groups}"):
        with w.block(f"if {groups} is not None:"):
            push_inheriting(w, e.matching, out, {"regex-groups": groups})
        with w.block("else:"):
            w.bound[e.groups] = NOTHING
            push_inheriting(w, e.non_matching, out, {"regex-groups": NOTHING})
