"""A rule that tests for many paths first looks whether the tree has each path's last name at all.

Validation rules forbid hundreds of elements, of which a document has next to none.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.inference.analyzer import Analyzer, literal, made
from xslc.ir.inference.paths import reference
from xslc.ir.lowered import ChildPath, Children, Once
from xslc.ir.program import Template

# With fewer tests, listing a tree's names may cost more than it saves.
_FEWEST_TESTS = 24
_OF_EXISTENCE = ("fn:not", "fn:boolean", "fn:exists", "fn:empty")


def guard_existence_tests(template: Template, an: Analyzer) -> None:
    item = template.focus.item
    if t.family(item.type.item) != "node":
        return
    tests = _tests(template.body, item)
    if len(tests) < _FEWEST_TESTS:
        return
    names = Variable("names")
    listing = an.call("xslc:element-names", reference(item))
    names.type = listing.type
    for holder, path, name in tests:
        present = an.call("xslc:has-name", reference(names), literal(name))
        guarded = made(x.Logical("and", [present, path]), t.ONE_BOOLEAN, path)
        if type(holder) is x.Call:
            is_negated = holder.function.name in ("fn:not", "fn:empty")
            holder.function = an.call("fn:not" if is_negated else "fn:boolean", guarded).function
        _replace(holder, path, guarded)
    template.body = made(x.Let(names, listing, template.body), template.body.type, template.body, listing)


def _replace(holder: Expr, old: Expr, new: Expr) -> None:
    holder.replace_children(lambda each: new if each is old else each)


def _tests(body: Expr, item: Variable) -> list[tuple[Expr, Expr, str]]:
    """Each path whose existence a condition asks about, with what holds it, and its last name."""
    found = []
    parts, holders = [body], list[tuple[Expr, Expr]]()
    while parts:
        e = parts.pop()
        if type(e) is x.Choose:
            holders += [(branch, branch.condition) for branch in e.branches]
        parts += e.items if type(e) is x.Sequence else [e.body] if type(e) is x.Let else ()
    while holders:
        holder, e = holders.pop()
        if type(e) is x.Logical or (type(e) is x.Call and e.function.name in _OF_EXISTENCE):
            holders += [(e, operand) for operand in e.children()]
        elif type(e) is not x.Step and _stays_in_tree(e, item) and (name := _last_name(e)):
            found.append((holder, e, name))
    return found


def _stays_in_tree(e: Expr, item: Variable) -> bool:
    if isinstance(e, x.Step | ChildPath | Children | x.Root):
        return _stays_in_tree(e.origin, item)
    if type(e) is x.ForEach:
        return _stays_in_tree(e.select, item) and _stays_in_tree(e.body, e.focus.item)
    if type(e) is Once:
        return e.origin is not None and _stays_in_tree(e.origin, item) and _stays_in_tree(e.body, e.variable)
    if type(e) is x.Filter:
        return _stays_in_tree(e.base, item)
    return type(e) is x.Reference and e.variable is item


def _last_name(e: Expr) -> str | None:
    """The name of an element without which the path is empty."""
    if type(e) is x.ForEach:
        return _last_name(e.body) or _last_name(e.select)
    if isinstance(e, x.Filter | Once):
        return _last_name(e.base if isinstance(e, x.Filter) else e.body)
    if type(e) is ChildPath:
        return e.names[-1]
    return t.named_child(e) or t.named_step(e, "descendant", "element")
