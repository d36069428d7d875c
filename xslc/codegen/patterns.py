"""Testing an item against a pattern, and xsl:number, which counts by patterns."""

from __future__ import annotations

from functools import partial

from xslc.codegen.calls import closure
from xslc.codegen.code import all_of, any_of, constant, negated, quoted, relation, tuple_of
from xslc.codegen.operators import short_circuit
from xslc.codegen.writer import Writer, values
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Variable
from xslc.ir.patterns import ALL_KEYS, KINDS, NODE_KEYS
from xslc.ir.safety import can_speculate, cannot_fail
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.values.types import AtomicType


def key_test(name: str, keys: tuple[str, ...], tag: str | None = None) -> str:
    """Whether the named item has one of the keys. `tag` names its tag, which is "" if it is no node."""
    if set(keys) >= set(ALL_KEYS):
        return "True"
    tag = tag or f'getattr({name}, "tag", "")'
    if set(keys) == set(NODE_KEYS):
        return relation(tag, "!=", '""')
    kinds = tuple(KINDS[key] for key in keys if key in KINDS)
    tags = tuple(key for key in keys if key not in KINDS)
    found = [(tag, tags), (f'getattr({name}, "kind", "")', kinds)]
    return any_of([_is_among(code, choices) for code, choices in found if choices])


def _is_among(code: str, choices: tuple[str, ...]) -> str:
    return (
        relation(code, "==", quoted(choices[0]))
        if len(choices) == 1
        else relation(code, "in", constant(choices))
    )


def condition_test(w: Writer, pattern: x.Pattern, alternative: x.Alternative, name: str) -> str:
    """What else must hold of an item with one of the keys. An error is a failure to match (XSLT 5.5.4)."""
    condition = alternative.condition
    if condition is None:
        return "True"
    w.bound[pattern.focus.item] = w.bound[alternative.variable] = name
    if cannot_fail(condition):
        return w.test(condition)
    matched, raised = w.local("matched"), w.local("raised")
    with w.block("try:", is_loop=True):
        w.emit(f"{matched} = {w.test(condition)}")
    with w.block(f"except {w.use('CAUGHT')} as {raised}:"):
        w.emit(f"{matched} = {w.use('no_match')}({raised})")
    return matched


def alternative_test(
    w: Writer, pattern: x.Pattern, alternative: x.Alternative, name: str, tag: str | None = None
) -> str:
    parts = [
        partial(key_test, name, alternative.keys, tag),
        partial(condition_test, w, pattern, alternative, name),
    ]
    return short_circuit(w, all_of, list(parts))


def pattern_test(w: Writer, pattern: x.Pattern, name: str) -> str:
    return short_circuit(
        w, any_of, [partial(alternative_test, w, pattern, each, name) for each in pattern.alternatives]
    )


def pattern_keys(pattern: x.Pattern) -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for alternative in pattern.alternatives for key in alternative.keys))


def keyed_test(w: Writer, pattern: x.Pattern, name: str) -> str:
    """Whether an item matches that is known to have one of the pattern's keys."""
    if len(pattern.alternatives) == 1:
        return condition_test(w, pattern, pattern.alternatives[0], name)
    if all(alternative.condition is None for alternative in pattern.alternatives):
        return "True"
    return pattern_test(w, pattern, name)


def return_unless_matched(w: Writer, pattern: x.Pattern, name: str) -> None:
    test = keyed_test(w, pattern, name)
    if test != "True":
        with w.block(f"if {negated(test)}:"):
            w.emit("return None")


def _predicate(w: Writer, pattern: x.Pattern | None, stem: str) -> str:
    """A Python function of a node and the run that tests the pattern."""
    if pattern is None:
        return "None"
    if pattern.free:
        inner, name, kept = closure(w, stem, pattern)
        inner.indent = w.indent + 1
    else:
        inner, name, kept = w.nested({}), w.module.names.fresh(stem), []
    node = inner.local("node")
    inner.emit(f"return {pattern_test(inner, pattern, node)}")
    if kept:
        parameters = [node, "run", *(["*", *kept[2:]] if kept[2:] else [])]
        w.lines += [(f"def {name}({', '.join(parameters)}):", w.location), inner.lines]
    else:
        inner.define(name, [node, "run"])
    return name


def _variable_parts(e: Expr, variables: set[Variable]) -> list[Expr]:
    """What it takes from these variables. Many nodes share one `name($v)`, so that is preferred to `$v`."""
    if variables.isdisjoint(e.free):
        return []
    if type(e) is x.Reference or (
        not (e.is_part or type(e) is x.Pattern)
        and variables.issuperset(e.free)
        and type(e.type.item) is AtomicType
        and can_speculate(e)
    ):
        return [e]
    return [part for child in e.children() for part in _variable_parts(child, variables)]


@values(i.Number)
def _number(w: Writer, e: i.Number) -> str:
    count, start = _predicate(w, e.count, "is_counted"), _predicate(w, e.start, "starts_count")
    patterns = [pattern for pattern in (e.count, e.start) if pattern]
    # The numbers are kept for as long as what the patterns read of variables stays the same.
    variables = [
        w.value(part) for each in patterns for part in _variable_parts(each, set(w.free_names(each)))
    ]
    arguments = f"run, {w.value(e.select)}, {count}, {start}, {tuple_of(variables)}"
    keys = tuple(key for pattern in patterns for key in pattern_keys(pattern))
    if e.level == "any" and not variables and all(key != "*" and general_key(key) == "*" for key in keys):
        arguments += f", {constant(keys)}"
    return f"{w.use('number_' + e.level)}({arguments})"
