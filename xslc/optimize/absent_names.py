"""A rule that tests for many paths first looks whether the tree has the names in each path at all.

Validation rules forbid hundreds of elements, of which a document has next to none.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import literal, reference, typed, typed_call, update
from xslc.ir.lowered import ChildPath, Children, PerTree
from xslc.ir.program import Program, Template

# With fewer tests, listing a tree's names may cost more than it saves.
_FEWEST_TESTS = 24
_MOST_NAMES = 3
_OF_EXISTENCE = ("fn:not", "fn:boolean", "fn:exists", "fn:empty")


def guard_existence_tests(program: Program) -> None:
    for template in () if program.declares_streaming else program.templates:
        _guard(template)


def _guard(template: Template) -> None:
    item = template.focus.item
    if t.family(item.type.item) != "node":
        return
    tests = _tests(template.body, item)
    if len(tests) < _FEWEST_TESTS:
        return
    names = Variable("names")
    listing = typed_call("xslc:element-names", reference(item))
    names.type = listing.type
    for holder, path, needed in tests:
        present = [typed_call("xslc:has-name", reference(names), literal(name)) for name in needed]
        guarded: Expr = typed(x.Logical("and", [*present, path]), t.ONE_BOOLEAN)
        if type(holder) is x.Call and holder.function.name == "fn:count":
            branch = x.Branch(typed(x.Logical("and", list(present)), t.ONE_BOOLEAN), path)
            guarded = typed(x.Choose([branch], typed(x.Sequence([])), location=path.location))
        elif type(holder) is x.Call:
            is_negated = holder.function.name in ("fn:not", "fn:empty")
            holder.function = typed_call("fn:not" if is_negated else "fn:boolean", guarded).function
        _replace(holder, path, guarded)
    template.body = _updated(x.Let(names, listing, template.body, location=template.body.location))


def _updated(e: Expr) -> Expr:
    """Work out the facts again, on the ways to the conditions that `_tests` finds."""
    if type(e) is x.Branch:
        _updated(e.condition)
    elif isinstance(e, x.Let | x.Sequence | x.Choose | x.Logical | x.Call | x.Comparison):
        for child in e.children():
            _updated(child)
    return update(e)


def _replace(holder: Expr, old: Expr, new: Expr) -> None:
    holder.replace_children(lambda each: new if each is old else each)


def _tests(body: Expr, item: Variable) -> list[tuple[Expr, Expr, list[str]]]:
    """Each path that a condition tests or counts, with what holds it, and its last names, last first."""
    found = []
    parts, holders = [body], list[tuple[Expr, Expr]]()
    while parts:
        e = parts.pop()
        if type(e) is x.Choose:
            holders += [(branch, branch.condition) for branch in e.branches]
        parts += e.items if type(e) is x.Sequence else [e.body] if type(e) is x.Let else ()
    while holders:
        holder, e = holders.pop()
        is_counted = type(holder) is x.Call and holder.function.name == "fn:count"
        if is_counted and not _stays_in_tree(e, item):
            continue
        if type(e) is x.Logical or (type(e) is x.Call and e.function.name in _OF_EXISTENCE):
            holders += [(e, operand) for operand in e.children()]
        elif type(e) is x.Comparison:
            counts = [
                each for each in e.children() if type(each) is x.Call and each.function.name == "fn:count"
            ]
            holders += [
                (count, count.arguments[0]) for count in counts if type(count.arguments[0]) is not x.Step
            ]
        elif _stays_in_tree(e, item) and (needed := _names(e)):
            found.append((holder, e, needed[: -_MOST_NAMES - 1 : -1]))
    return found


def _stays_in_tree(e: Expr, item: Variable) -> bool:
    if isinstance(e, x.Step | ChildPath | Children | x.Root):
        return _stays_in_tree(e.origin, item)
    if type(e) is x.ForEach:
        return _stays_in_tree(e.select, item) and _stays_in_tree(e.body, e.focus.item)
    if type(e) is PerTree:
        return e.origin is not None and _stays_in_tree(e.origin, item) and _stays_in_tree(e.body, e.variable)
    if type(e) is x.Filter:
        return _stays_in_tree(e.base, item)
    return type(e) is x.Reference and e.variable is item


def _names(e: Expr) -> list[str]:
    """The names of elements without which the path is empty."""
    if type(e) is x.ForEach:
        return _names(e.select) + _names(e.body)
    if isinstance(e, x.Filter | PerTree):
        return _names(e.base if isinstance(e, x.Filter) else e.body)
    if type(e) is ChildPath:
        return list(e.names)
    name = t.named_child(e) or t.named_step(e, "descendant", "element")
    return [name] if name else []
