"""Chooses among the rules that an item's name leaves: by a decision tree, or by an index of values.

The checks stay in the order of their priority. What several of them read of the item is read once, and a
test that neighbours begin with is made once.
"""

from __future__ import annotations

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from xslc.codegen.code import (
    FALSE,
    ITEM,
    NO_PARAMS,
    NONE,
    TRUE,
    all_of,
    constant,
    relation,
    remark,
    tuple_of,
)
from xslc.codegen.module import Module
from xslc.codegen.patterns import all_hold, conjuncts, write_matching
from xslc.codegen.templates import rule_writer
from xslc.codegen.writer import Writer
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.fingerprints import fingerprint
from xslc.ir.naming import identifier
from xslc.ir.patterns import split_condition
from xslc.ir.program import Mode, Rule
from xslc.ir.safety import can_speculate

# With fewer rules that have a guard, their tests cost less than a lookup and a call.
_FEWEST_INDEXED = 8
_SUBJECTS = {
    "..": "item.parent and item.parent.tag",
    "*[1]": "(children[0].tag if (children := item.elements()) else None)",
    "local-name()": "item.local_name()",
    "name()": "item.lexical_name()",
}


class Check(NamedTuple):
    rank: int
    rule: Rule
    alternative: x.Alternative

    @property
    def is_certain(self) -> bool:
        return self.alternative.condition is None


# A check, and the tests that are left of it. A Variable among them says that the item has this parent.
_Branch = tuple[Check, list[Expr | Variable]]


class Decisions:
    def __init__(self, module: Module, mode: Mode, description: str) -> None:
        self._module, self._mode, self._description = module, mode, description
        self._readers = module.context_use.rule_readers

    def arguments(self, tunnel: str) -> str:
        counts = ", position, size" * (self._mode in self._module.context_use.counting_modes)
        return f"item, out, run, params, {tunnel}{counts}"

    def write(self, w: Writer, checks: list[Check], form: str) -> None:
        """Write the choice for an item that has a key of each check. `form` takes the call of the rule."""
        if sum(check.alternative.guard is not None for check in checks) >= _FEWEST_INDEXED:
            return self._write_lookup(w, checks, form)
        branches = [(check, self._tests(w, check)) for check in checks]
        outer = dict(w.known)
        self._share_values(w, branches)
        self._write_tree(w, branches, form)
        w.known = outer

    def _in_rule(self, w: Writer, rank: str) -> str:
        return f"{w.use('in_rule')}(tunnel, {self._module.name_of[self._mode]}, {rank})"

    def _comment(self, check: Check) -> str:
        place, rule = self._module.place(check.rule.template.location), check.rule
        return remark(f'{place}  match="{rule.text}"  priority {rule.priority}')

    # The decision tree.

    def _tests(self, w: Writer, check: Check) -> list[Expr | Variable]:
        tests: list[Expr | Variable] = []
        for part in conjuncts(w, check.rule.pattern, check.alternative, ITEM):
            is_of_parent = type(part) is x.Quantified and _is_from_item(w, part.select, "parent")
            is_of_parent &= "" not in check.alternative.keys
            if (
                type(part) is x.Quantified
                and is_of_parent
                and not part.every
                and part.select.type.item == t.ANY_NODE
            ):
                tests += [part.variable, *split_condition(part.condition, opens_lets=False)[0]]
            else:
                tests.append(part)
        return tests

    def _share_values(self, w: Writer, branches: list[_Branch]) -> None:
        """Read at once the parent, and each attribute that several checks read."""
        readers: Counter[str] = Counter()
        for _, tests in branches:
            steps = [step for test in tests if isinstance(test, Expr) for step in test.find(x.Step)]
            names = [t.named_attribute(step) for step in steps if _is_from_item(w, step, "attribute")]
            readers.update(dict.fromkeys(["@" + name for name in names if name], 1))
            if any(_is_from_item(w, step, "parent") for step in steps):
                readers[".."] += 1
            readers[".."] += 2 * any(isinstance(test, Variable) for test in tests)
        may_be_no_node = all("" in check.alternative.keys for check, _ in branches)
        for key, count in readers.items():
            if count > 1 and (ITEM, key) not in w.known and not may_be_no_node:
                code = "item.parent" if key == ".." else f"item.get({w.module.name(key[1:])})"
                w.known[ITEM, key] = w.assign("parent" if key == ".." else identifier(key[1:]), code)
        for _, tests in branches:
            for test in tests:
                if isinstance(test, Variable):
                    w.bound[test] = w.known[ITEM, ".."]

    def _write_tree(self, w: Writer, branches: list[_Branch], form: str) -> None:
        for _, group in groupby(branches, lambda branch: _first_test(w, branch)):
            alike = list(group)
            if len(alike) == 1:
                self._write_leaf(w, *alike[0], form)
                continue
            w.location = alike[0][0].rule.template.location
            with w.when(self._test(w, alike[0][0], alike[0][1][:1])):
                self._write_tree(w, [(check, tests[1:]) for check, tests in alike], form)

    def _write_leaf(self, w: Writer, check: Check, tests: list[Expr | Variable], form: str) -> None:
        template = check.rule.template
        w.location = template.location
        w.emit("# " + self._comment(check))
        tunnel = self._in_rule(w, str(check.rank)) if template in self._readers else "tunnel"
        call = form.format(f"{self._module.name_of['rule', template]}({self.arguments(tunnel)})")
        test = self._test(w, check, tests)
        if test is TRUE:
            return w.emit(call)
        with w.when(test):
            w.emit(call)

    def _test(self, w: Writer, check: Check, tests: list[Expr | Variable]) -> str:
        parents = [relation(w.bound[test], "is not", NONE) for test in tests if isinstance(test, Variable)]
        parts = [test for test in tests if isinstance(test, Expr)]
        return all_of([*parents, all_hold(w, parts, identifier(check.rule.text, "item"))])

    # The index.

    def _write_lookup(self, w: Writer, checks: list[Check], form: str) -> None:
        module = self._module
        subjects = list(
            dict.fromkeys(each.subject for check in checks for each in check.alternative.guard or ())
        )
        entries = []
        for check in checks:
            template, guard = check.rule.template, check.alternative.guard
            rank = str(check.rank) if template in self._readers else NONE
            clues = guard and [(subjects.index(each.subject), each.operator, each.text) for each in guard]
            parts = [constant(clues), self._matching(check), module.name_of["rule", template], rank]
            entries.append(tuple_of(parts))
        code = f"{w.use('RuleIndex')}({len(subjects)}, {tuple_of(entries)})"
        index = module.constant(
            "rules_by_" + identifier(subjects[0].lstrip("@"), "parent"), code, is_late=True
        )
        values = [_SUBJECTS.get(each) or f"item.get({module.name(each[1:])})" for each in subjects]
        found = f"{index}[{', '.join(values)}]"
        w.location = checks[0].rule.template.location
        w.emit(f"# {len(checks)} rules, best first, by {remark(' and '.join(subjects))}")
        matches, rule, rank = w.local("matches"), w.local("rule"), w.local("rank")
        tunnel = "tunnel"
        if any(check.rule.template in self._readers for check in checks):
            tunnel = f"tunnel if {rank} is None else {self._in_rule(w, rank)}"
        with (
            w.loop(f"{matches}, {rule}, {rank}", found),
            w.when(f"{matches} is None or {matches}(item, run)"),
        ):
            w.emit(form.format(f"{rule}({self.arguments(tunnel)})"))

    def _matching(self, check: Check) -> str:
        """A function for all that the index does not tell."""
        module, alternative = self._module, check.alternative
        if check.is_certain or alternative.is_guard_exact:
            return NONE
        if alternative not in module.name_of:
            name = module.name_of[alternative] = module.names.fresh(
                "matches_" + identifier(check.rule.text, "item")
            )
            w = rule_writer(module, self._description)
            w.location, w.final, w.tunnel = check.rule.template.location, FALSE, NO_PARAMS
            write_matching(w, conjuncts(w, check.rule.pattern, alternative, ITEM))
            w.define(name, ["item", "run"], self._comment(check))
        return module.name_of[alternative]


def _is_from_item(w: Writer, e: Expr, axis: str) -> bool:
    if type(e) is not x.Step or e.axis != axis or type(e.origin) is not x.Reference:
        return False
    return w.bound.get(e.origin.variable) is ITEM


def _first_test(w: Writer, branch: _Branch) -> object:
    """Equal for two branches that begin with the same test."""
    check, tests = branch
    if not tests or isinstance(tests[0], Variable):
        return "parent" if tests else check
    names: dict[Variable, object] = {each: w.bound[each] for each in tests[0].free}
    return fingerprint(tests[0], names) if can_speculate(tests[0]) else check
