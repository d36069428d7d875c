"""Holds a temporary tree as a string, where its variable is only ever read as one."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import is_reference, literal, reference, typed_call, update
from xslc.ir.inference.conversions import in_branches, recast
from xslc.ir.lowered import Recast
from xslc.ir.program import Program
from xslc.optimize.conversions import text_of_node_set
from xslc.optimize.rewriting import rewrite


def hold_trees_as_strings(program: Program) -> None:
    rewrite(program, {x.Let: [_string_variable]})


def _string_variable(e: x.Let) -> Expr | None:
    variable, tree, holders = e.variable, e.value, list[Expr]()
    is_tree = type(tree) is i.Document or text_of_node_set(tree) is not None
    if not is_tree or not _is_only_read_as_string(e, variable, holders):
        return None
    is_plain = type(tree) is i.Document and _is_text(tree.content)
    variable.value = e.value = _as_text(tree.children()[0]) if is_plain else recast(tree, "string")
    variable.type = t.ONE_STRING
    for holder in holders:
        holder.replace_children(lambda each: reference(variable) if _reads_string(each, variable) else each)
    return update(e)


def _is_only_read_as_string(scope: Expr, variable: Variable, holders: list[Expr]) -> bool:
    """`holders` gets the nodes that have such a reading as a child."""
    waiting = [scope]
    while waiting:
        holder = waiting.pop()
        for e in holder.children():
            if variable not in e.free:
                continue
            if type(e) is x.Reference:
                return False
            if _reads_string(e, variable):
                holders.append(holder)
            else:
                waiting.append(e)
    return True


def _reads_string(e: Expr, variable: Variable) -> bool:
    return type(e) is Recast and e.to == "string" and is_reference(e.operand, variable)


def _is_text(content: Expr) -> bool:
    if type(content) is x.Choose:
        return all(map(_is_text, [content.otherwise, *(branch.body for branch in content.branches)]))
    if type(content) is x.Let:
        return _is_text(content.body)
    return type(content) is i.Text or (type(content) is x.Sequence and all(map(_is_text, content.items)))


def _as_text(content: Expr) -> Expr:
    if type(content) is i.Text:
        return content.value
    if type(content) is x.Sequence:
        texts = [_as_text(item) for item in content.items]
        return typed_call("fn:concat", *texts) if len(texts) > 1 else texts[0] if texts else literal("")
    return in_branches(content, _as_text) or content
