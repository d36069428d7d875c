"""Each mode's dispatch function, which holds the rule checks in the order of XSLT 6.4, and its table.

A mode with few rules checks them all in that one function. A larger one has a function for each tag that
needs checks, and reaches it through the table, so that dispatch does not slow down as rules are added.
"""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from itertools import groupby

from xslc.codegen.code import FALSE, ITEM, NONE, TRUE, constant, dict_of, quoted, remark, tuple_of
from xslc.codegen.decisions import Check, Decisions
from xslc.codegen.module import Module
from xslc.codegen.patterns import key_test, keyed_test, pattern_keys
from xslc.codegen.tail_calls import signature_of, step_name
from xslc.codegen.templates import RULE_PARAMETERS, rule_writer
from xslc.codegen.writer import Writer
from xslc.ir.naming import identifier
from xslc.ir.patterns import ALL_KEYS, KINDS
from xslc.ir.program import Mode, Rule
from xslc_runtime.model.tree.candidates import general_key

_MOST_IN_ONE_FUNCTION = 10
# From this length on, a run of checks that many tags share is written once.
_SHARED_RUN = 3
_KEY_NAMES = {"*": "element", "@*": "attribute", "?*": "instruction", "": "item"}
_SIGNATURE = signature_of(RULE_PARAMETERS)


class ModeWriter:
    def __init__(self, module: Module, mode: Mode) -> None:
        self.module, self.mode, self.context_use = module, mode, module.context_use
        self.name = module.name_of[mode]
        self.dispatch = module.names.fresh(self.name.lower())
        self.description = f"the mode {mode.name}" if mode.name else "the unnamed mode"
        self.rules = mode.ranked_rules()
        self.decisions = Decisions(module, mode, self.description)
        self.arguments = self.decisions.arguments("tunnel")
        keeps_types = mode.on_no_match == "shallow-copy" and module.schema_aware
        self.built_in = module.use("typed_" * keeps_types + mode.on_no_match.replace("-", "_"))
        if mode.warn_on_no_match:
            self.built_in = module.constant("built_in", f"{module.use('with_warning')}({self.built_in})")
        self.on_multiple = (
            "fail" if mode.fail_on_multiple_match else "warn" if mode.warn_on_multiple_match else None
        )
        self._functions: dict[object, str] = {}

    def write(self) -> str:
        """Write the functions, and give the code for the Mode."""
        mode, module = self.mode, self.module
        table = self._write_dispatch()
        options = {"actions": dict_of((module.name(key), action) for key, action in table.items())}
        if mode.text:
            options["text"] = quoted(mode.text)
        if (action := mode.leaf_actions.get("@*")) and not (module.streams or module.schema_aware):
            options["attributes"] = quoted(action)
        if mode.ignores_comments:
            options["ignores_comments"] = TRUE
        if mode.endings:
            options["endings"] = constant(mode.endings)
        if mode.walk:
            options["walk"] = module.use("Walk") + constant(mode.walk)
        if mode in self.context_use.counting_modes:
            options["reads_position"] = TRUE
        is_stepped = mode in self.context_use.tail_cycles.members
        if (
            self.on_multiple
            or mode.watched
            or is_stepped
            or any(rule.template in self.context_use.rule_readers for rule in self.rules)
        ):
            options["rules"] = tuple_of([self._rule_entry(rule) for rule in self.rules])
        if self.on_multiple:
            options["on_multiple_match"] = quoted(self.on_multiple)
        if mode.accumulators != ():
            options["accumulators"] = constant(mode.accumulators)
        if mode.watched:
            options["on_no_match"] = quoted(mode.on_no_match)
        if mode.streamed is not None:
            options["streamed"] = constant(mode.streamed)
        kind = module.use(
            "WatchedMode" if mode.watched else "StreamingMode" if mode.takes_iterators else "Mode"
        )
        written = "".join(f", {name}={code}" for name, code in options.items())
        return f"{kind}({quoted(mode.name)}, {self.dispatch}, {self.built_in}{written})"

    def _write_dispatch(self) -> dict[str, str]:
        """Write the dispatch function, and give the action for each key."""
        mode = self.mode
        checks = [
            Check(rank, rule, each)
            for rank, rule in enumerate(self.rules)
            for each in rule.pattern.alternatives
        ]
        by_key = _checks_by_key(checks, finds_ties=bool(self.on_multiple))
        is_small = len(checks) <= _MOST_IN_ONE_FUNCTION
        table = {} if mode.watched else {key: self._action(key, by_key[key], is_small) for key in by_key}
        self.module.write([self.dispatch], partial(self._define_dispatch, by_key, table, is_small))
        is_checked = mode.typed != "unspecified" or mode.watched
        return dict.fromkeys(ALL_KEYS, self.dispatch) if is_checked else table

    def _define_dispatch(
        self, by_key: dict[str, list[Check | None]], table: dict[str, str], is_small: bool
    ) -> None:
        mode, w = self.mode, rule_writer(self.module, self.description)
        w.location = mode.location
        is_typed = mode.typed != "unspecified"
        if is_typed:
            w.emit(f"{w.use('check_typed')}(item, {self.name}, {mode.typed != 'no'})")
        if mode.watched:
            w.emit(f"{self.name}.apply_best({self.arguments})")
        elif is_small:
            self._write_by_name(w, by_key)
        elif is_typed:
            actions = dict_of((self.module.name(key), action) for key, action in table.items())
            actions = self.module.constant("actions", actions, is_late=True)
            w.emit(f"{self.name}.action_among({actions}, item)({self.arguments})")
        else:
            w.emit(f'{self.name}.action_for(getattr(item, "tag", ""))({self.arguments})')
        w.location = mode.location
        w.define(self.dispatch, _SIGNATURE, remark(f"The rules of {self.description}, best first."))

    def _write_by_name(self, w: Writer, by_key: dict[str, list[Check | None]]) -> None:
        """Test the tag once. The keys that have the same checks share a branch."""
        branches: dict[tuple[Check | None, ...], list[str]] = defaultdict(list)
        for key in sorted(by_key, key=lambda key: key in _KEY_NAMES):
            if key == general_key(key) or by_key[key] != by_key.get(general_key(key)):
                branches[tuple(by_key[key])].append(key)
        # A name must come before the wildcard for its kind.
        ordered = sorted(branches.items(), key=lambda branch: any(key in _KEY_NAMES for key in branch[1]))
        tests_tag = any(key not in KINDS for _, keys in ordered for key in keys)
        tag = w.assign("tag", 'getattr(item, "tag", "")') if tests_tag else None
        for number, (checks, keys) in enumerate(ordered):
            test = key_test(w, ITEM, tuple(keys), tag)
            with w.block(f"{'elif' if number else 'if'} {test}:"):
                self._write_checks(w, list(checks))
        if self.built_in != "deep_skip":
            return self._write_built_in(w, None)
        with w.when(key_test(w, ITEM, ("#document",), tag)):
            self._write_built_in(w, None)

    def _action(self, key: str, checks: list[Check | None], is_small: bool) -> str:
        """What the table has for a key."""
        first = checks[0]
        if first and first.is_certain and first.rule.template not in self.context_use.rule_readers:
            return self.module.name_of["rule", first.rule.template]
        if is_small:
            return self.dispatch
        general = [check for check in checks if check and _is_general(check)]
        if len(general) == len(checks) >= _SHARED_RUN and general[-1].is_certain:
            return self._shared(general)
        identity = (*checks, key == "#document")
        if identity not in self._functions:
            stem = _KEY_NAMES[key] if key in _KEY_NAMES else identifier(key)
            name = self._functions[identity] = self.module.names.fresh(f"{self.dispatch}_{stem}")
            self.module.write([name], partial(self._define_action, name, key, checks))
        return self._functions[identity]

    def _define_action(self, name: str, key: str, checks: list[Check | None]) -> None:
        w = rule_writer(self.module, self.description)
        if self._write_checks(w, checks, shares_runs=True):
            self._write_built_in(w, key)
        w.define(name, _SIGNATURE)

    def _write_checks(self, w: Writer, checks: list[Check | None], shares_runs: bool = False) -> bool:
        """Write the checks for an item that has a key of each. Tell whether it may get past them."""
        for is_shared, group in groupby(
            filter(None, checks), lambda check: shares_runs and _is_general(check)
        ):
            run = list(group)
            if is_shared and len(run) >= _SHARED_RUN:
                with w.when(f"{self._shared(run)}({self.arguments})"):
                    w.emit("return")
            else:
                self.decisions.write(w, run, "return {}")
        last = checks[-1]
        if last is None:
            w.emit("# Two of the remaining rules may match equally well.")
            w.emit(f"return {self.name}.apply_best({self.arguments})")
        return last is not None and not last.is_certain

    def _write_built_in(self, w: Writer, key: str | None) -> None:
        mode = self.mode
        if mode.on_no_match != "deep-skip" or mode.warn_on_no_match or key in (None, "#document"):
            w.emit(f"{self.built_in}(item, out, run, params, tunnel, {self.name})")

    def _shared(self, checks: list[Check]) -> str:
        """A function that runs the first of these rules that matches, and tells whether one did."""
        identity = ("shared", *checks)
        if identity not in self._functions:
            name = self._functions[identity] = self.module.names.fresh(f"{self.dispatch}_any_name")
            self.module.write([name], partial(self._define_shared, name, checks))
        return self._functions[identity]

    def _define_shared(self, name: str, checks: list[Check]) -> None:
        w = rule_writer(self.module, self.description)
        self.decisions.write(w, checks, "return {} or True")
        w.define(name, _SIGNATURE)

    def _define_matching(self, name: str, rule: Rule) -> None:
        w = rule_writer(self.module, self.description)
        w.location, w.final = rule.template.location, FALSE
        w.emit(f"return {keyed_test(w, rule.pattern, ITEM)}")
        w.define(name, ["item", "run"])

    def _rule_entry(self, rule: Rule) -> str:
        module, pattern = self.module, rule.pattern
        if pattern not in module.name_of:
            module.name_of[pattern] = NONE
            if any(alternative.condition for alternative in pattern.alternatives):
                stem = "matches_" + identifier(rule.text, "item")
                name = module.name_of[pattern] = module.names.fresh(stem)
                module.write([name], partial(self._define_matching, name, rule))
        facts = (
            rule.precedence,
            rule.lowest_import,
            f"{rule.priority.normalize():f}",
            module.place(rule.template.location),
        )
        action = module.name_of["rule", rule.template]
        parts = [action, constant(pattern_keys(pattern)), module.name_of[pattern], *map(constant, facts)]
        if rule.template in self.context_use.tail_cycles.members and rule.template.name is None:
            parts.append(step_name(module, rule.template))
        return f"{module.use('Rule')}({', '.join(parts)})"


def _is_general(check: Check) -> bool:
    return any(key in _KEY_NAMES for key in check.alternative.keys)


def _checks_by_key(checks: list[Check], finds_ties: bool) -> dict[str, list[Check | None]]:
    """For each key the checks that apply, up to the first that always holds.

    With `finds_ties`, None takes the place of all from the first two that rank alike.
    """
    own: dict[str, list[int]] = defaultdict(list)
    for index, check in enumerate(checks):
        for key in check.alternative.keys:
            if finds_ties or not own[key] or not checks[own[key][-1]].is_certain:
                own[key].append(index)
    found = {}
    for key, indexes in own.items():
        found[key] = applying = list[Check | None]()
        candidates = [checks[index] for index in sorted({*indexes, *own.get(general_key(key), ())})]
        for _, group in groupby(candidates, lambda check: (check.rule.precedence, check.rule.priority)):
            level = list(group)
            if finds_ties and len({check.rule.template for check in level}) > 1:
                applying.append(None)
                break
            certain = next((index for index, check in enumerate(level) if check.is_certain), None)
            applying += level if certain is None else level[: certain + 1]
            if certain is not None:
                break
    return found
