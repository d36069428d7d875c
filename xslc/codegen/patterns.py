"""Testing an item against a pattern, and xsl:number, which counts by patterns."""

from __future__ import annotations

from functools import partial

from xslc.codegen.calls import closure
from xslc.codegen.code import (
    BLANK,
    FALSE,
    NO_PARAMS,
    NONE,
    RUN,
    TRUE,
    Local,
    Name,
    all_of,
    any_of,
    constant,
    negated,
    quoted,
    relation,
    tuple_of,
)
from xslc.codegen.writer import Writer, values
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Variable
from xslc.ir.naming import identifier
from xslc.ir.patterns import ALL_KEYS, KINDS, NODE_KEYS, split_condition
from xslc.ir.safety import can_speculate, cannot_fail, reads_deferred_error, uses_templates
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.values.types import AtomicType


def key_test(w: Writer, name: str, keys: tuple[str, ...], tag: str | None = None) -> str:
    """Whether the named item has one of the keys. `tag` names its tag, which is "" if it is no node."""
    if set(keys) >= set(ALL_KEYS):
        return TRUE
    tag = tag or f'getattr({name}, "tag", "")'
    if set(keys) == set(NODE_KEYS):
        return relation(tag, "!=", BLANK)
    kinds = [quoted(KINDS[key]) for key in keys if key in KINDS]
    tags = [w.module.name(key) for key in keys if key not in KINDS]
    found = [(tag, tags), (f'getattr({name}, "kind", "")', kinds)]
    return any_of([_is_among(code, choices) for code, choices in found if choices])


def _is_among(code: str, choices: list[str]) -> str:
    return relation(code, "==", choices[0]) if len(choices) == 1 else relation(code, "in", tuple_of(choices))


def guarded_test(w: Writer, parts: list[Expr], stem: str) -> str:
    """Whether all these hold, where an error is a failure to match (XSLT 5.5.4). It writes no statement."""
    bound = {variable: name for part in parts for variable, name in w.free_names(part).items()}
    inner = w.nested(bound)
    inner.final = FALSE
    parameters: list[str] = [name for name in dict.fromkeys([*bound.values(), RUN]) if type(name) is Local]
    if w.tunnel is not NO_PARAMS and any(map(uses_templates, parts)):
        parameters.append(w.tunnel)
    else:
        inner.tunnel = NO_PARAMS
    name = w.module.function_name("matches_" + stem, w.location)
    write_matching(inner, parts)
    inner.define(name, [*parameters])
    return f"{name}({', '.join(parameters)})"


def write_matching(w: Writer, parts: list[Expr]) -> None:
    """The body of a function that tells whether all these hold."""

    def write() -> None:
        for part in parts[:-1]:
            with w.when(negated(w.test(part))):
                w.emit("return False")
        w.emit(f"return {w.test(parts[-1])}")

    if all(map(cannot_fail, parts)):
        return write()
    with w.block("try:", is_loop=True):
        write()
    with w.block(f"except {w.use('CAUGHT')} as raised:"):
        w.emit(f"return {w.use('no_match')}(raised)")


def conjuncts(w: Writer, pattern: x.Pattern, alternative: x.Alternative, name: Name) -> list[Expr]:
    """The tests that must all hold of the named item, once it has one of the keys."""
    w.bound[pattern.focus.item] = w.bound[alternative.variable] = name
    parts, aliases = split_condition(alternative.condition)
    for alias, variable in aliases.items():
        w.bound[alias] = w.bound[variable]
    return parts


def all_hold(w: Writer, parts: list[Expr], stem: str) -> str:
    """One expression for these tests. From the first that may fail, they go into a function."""
    codes: list[str] = []
    for index, part in enumerate(parts):
        if not cannot_fail(part) or reads_deferred_error(part):
            return all_of([*codes, guarded_test(w, parts[index:], stem)])
        codes.append(w.inline_test(part, partial(w.test, part))[1])
    return all_of(codes)


def condition_test(w: Writer, pattern: x.Pattern, alternative: x.Alternative, name: Name) -> str:
    stem = identifier(alternative.keys[0] if len(alternative.keys) == 1 else "", "item")
    return all_hold(w, conjuncts(w, pattern, alternative, name), stem)


def pattern_test(w: Writer, pattern: x.Pattern, name: Name) -> str:
    return any_of(
        [
            all_of([key_test(w, name, each.keys), condition_test(w, pattern, each, name)])
            for each in pattern.alternatives
        ]
    )


def pattern_keys(pattern: x.Pattern) -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for alternative in pattern.alternatives for key in alternative.keys))


def keyed_test(w: Writer, pattern: x.Pattern, name: Name) -> str:
    """Whether an item matches that is known to have one of the pattern's keys."""
    if len(pattern.alternatives) == 1:
        return condition_test(w, pattern, pattern.alternatives[0], name)
    if all(alternative.condition is None for alternative in pattern.alternatives):
        return TRUE
    return pattern_test(w, pattern, name)


def return_unless_matched(w: Writer, pattern: x.Pattern, name: Name) -> None:
    test = keyed_test(w, pattern, name)
    if test is not TRUE:
        with w.when(negated(test)):
            w.emit("return None")


def _predicate(w: Writer, pattern: x.Pattern | None, stem: str) -> str:
    """A Python function of a node and the run that tests the pattern."""
    if pattern is None:
        return NONE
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
