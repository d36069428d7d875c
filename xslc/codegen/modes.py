"""Each mode's dispatch function, which holds the rule checks in the order of XSLT 6.4, and its table.

A mode with few rules checks them all in that one function. A larger one has a function for each tag that
needs checks, and reaches it through the table, so that dispatch does not slow down as rules are added.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from xslc.codegen.code import constant, dict_of, identifier, quoted, remark, tuple_of
from xslc.codegen.module import Module
from xslc.codegen.patterns import alternative_test, condition_test, keyed_test, pattern_keys
from xslc.codegen.tail_calls import step_name
from xslc.codegen.templates import RULE_PARAMETERS, rule_writer
from xslc.codegen.writer import Writer
from xslc.ir import expressions as x
from xslc.ir.patterns import ALL_KEYS
from xslc.ir.program import Mode, Rule
from xslc_runtime.model.tree.candidates import general_key

_MOST_IN_ONE_FUNCTION = 10
# From this length on, a run of checks that many tags share is written once.
_SHARED_RUN = 3
_KEY_NAMES = {"*": "element", "@*": "attribute", "?*": "instruction", "": "item"}


class _Check(NamedTuple):
    rank: int
    rule: Rule
    alternative: x.Alternative


class ModeWriter:
    def __init__(self, module: Module, mode: Mode) -> None:
        self.module, self.mode, self.context_use = module, mode, module.context_use
        self.name = module.name_of[mode]
        self.dispatch = module.names.fresh(self.name.lower())
        self.description = f"the mode {mode.name}" if mode.name else "the unnamed mode"
        self.rules = mode.ranked_rules()
        self.counts = mode in self.context_use.counting_modes
        self.arguments = "item, out, run, params, tunnel" + ", position, size" * self.counts
        keeps_types = mode.on_no_match == "shallow-copy" and module.schema_aware
        self.built_in = module.use("typed_" * keeps_types + mode.on_no_match.replace("-", "_"))
        if mode.warn_on_no_match:
            self.built_in = module.constant("built_in", f"{module.use('with_warning')}({self.built_in})")
        self.on_multiple = (
            "fail" if mode.fail_on_multiple_match else "warn" if mode.warn_on_multiple_match else None
        )
        self.by_rank = bool(self.on_multiple) or mode.watched
        self._functions: dict[object, str] = {}

    def write(self) -> str:
        """Write the functions, and give the code for the Mode."""
        mode, module = self.mode, self.module
        checks = [
            _Check(rank, rule, each)
            for rank, rule in enumerate(self.rules)
            for each in rule.pattern.alternatives
        ]
        by_key = _checks_by_key(checks)
        is_typed = mode.typed != "unspecified"
        w = rule_writer(module, self.description)
        if is_typed:
            w.emit(f"{w.use('check_typed')}(item, {self.name}, {mode.typed != 'no'})")
        if self.by_rank:
            w.emit(f"{self.name}.apply_best({self.arguments})")
        elif len(checks) <= _MOST_IN_ONE_FUNCTION or is_typed:
            w.emit(f'{w.local("tag")} = getattr(item, "tag", "")')
            self._write_checks(w, checks, "tag")
        else:
            w.emit(f'{self.name}.action_for(getattr(item, "tag", ""))({self.arguments})')
        w.location = mode.location
        w.define(self.dispatch, RULE_PARAMETERS, remark(f"The rules of {self.description}, best first."))
        if is_typed or self.by_rank:
            table = dict.fromkeys(ALL_KEYS, self.dispatch)
        else:
            is_small = len(checks) <= _MOST_IN_ONE_FUNCTION
            table = {key: self._action(key, found, is_small) for key, found in by_key.items()}
        options = {"actions": dict_of((quoted(key), action) for key, action in table.items())}
        if mode.text:
            options["text"] = quoted(mode.text)
        if mode.ignores_comments:
            options["ignores_comments"] = "True"
        if mode.walk:
            options["walk"] = module.use("Walk") + constant(mode.walk)
        if self.counts:
            options["reads_position"] = "True"
        is_stepped = mode in self.context_use.tail_cycles.members
        if (
            self.by_rank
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

    def _action(self, key: str, checks: list[_Check], is_small: bool) -> str:
        """What the table has for a key."""
        first = checks[0]
        if first.alternative.condition is None and first.rule.template not in self.context_use.rule_readers:
            return self.module.name_of["rule", first.rule.template]
        if is_small:
            return self.dispatch
        is_decisive = checks[-1].alternative.condition is None
        if is_decisive and len(checks) >= _SHARED_RUN and all(map(_is_general, checks)):
            return self._shared(checks)
        identity = tuple(check.alternative for check in checks)
        if identity not in self._functions:
            stem = _KEY_NAMES[key] if key in _KEY_NAMES else identifier(key)
            name = self._functions[identity] = self.module.names.fresh(f"{self.dispatch}_{stem}")
            w = rule_writer(self.module, self.description)
            self._write_checks(w, checks, None)
            w.define(name, RULE_PARAMETERS)
        return self._functions[identity]

    def _write_checks(self, w: Writer, checks: list[_Check], tag: str | None) -> None:
        """Without the name of a `tag` to test, the item is known to have a key of every check."""
        for is_shared, group in groupby(checks, lambda check: tag is None and _is_general(check)):
            run = list(group)
            if is_shared and len(run) >= _SHARED_RUN:
                with w.block(f"if {self._shared(run)}({self.arguments}):"):
                    w.emit("return")
            elif not self._write_run(w, run, tag, "return {}"):
                return
        w.emit(f"{self.built_in}(item, out, run, params, tunnel, {self.name})")

    def _write_run(self, w: Writer, checks: list[_Check], tag: str | None, form: str) -> bool:
        """Tell whether an item may get past these checks."""
        for rank, rule, alternative in checks:
            template = rule.template
            w.location = template.location
            w.emit(
                "# "
                + remark(
                    f'{self.module.place(template.location)}  match="{rule.text}"  priority {rule.priority}'
                )
            )
            if tag is None:
                test = condition_test(w, rule.pattern, alternative, "item")
            else:
                test = alternative_test(w, rule.pattern, alternative, "item", tag)
            arguments = self.arguments
            if template in self.context_use.rule_readers:
                arguments = arguments.replace("tunnel", f"{w.use('in_rule')}(tunnel, {self.name}, {rank})")
            call = form.format(f"{self.module.name_of['rule', template]}({arguments})")
            if test == "True":
                w.emit(call)
                return False
            with w.block(f"if {test}:"):
                w.emit(call)
        return True

    def _shared(self, checks: list[_Check]) -> str:
        """A function that runs the first of these rules that matches, and tells whether one did."""
        identity = ("shared", *(check.alternative for check in checks))
        if identity not in self._functions:
            name = self._functions[identity] = self.module.names.fresh(f"{self.dispatch}_any_name")
            w = rule_writer(self.module, self.description)
            self._write_run(w, checks, None, "return {} or True")
            w.define(name, RULE_PARAMETERS)
        return self._functions[identity]

    def _rule_entry(self, rule: Rule) -> str:
        module, pattern = self.module, rule.pattern
        if pattern not in module.name_of:
            w = rule_writer(module, self.description)
            w.location, w.final = rule.template.location, "False"
            test = keyed_test(w, pattern, "item")
            module.name_of[pattern] = "None"
            if test != "True" or w.lines:
                name = module.name_of[pattern] = module.names.fresh(
                    "matches_" + identifier(rule.text, "item")
                )
                w.emit(f"return {test}")
                w.define(name, ["item", "run"])
        facts = (
            rule.precedence,
            rule.lowest_import,
            f"{rule.priority.normalize():f}",
            module.place(rule.template.location),
        )
        action = module.name_of["rule", rule.template]
        parts = [action, constant(pattern_keys(pattern)), module.name_of[pattern], constant(facts)[1:-1]]
        if rule.template in self.context_use.tail_cycles.members and rule.template.name is None:
            parts.append(step_name(module, rule.template))
        return f"{module.use('Rule')}({', '.join(parts)})"


def _is_general(check: _Check) -> bool:
    return any(key in _KEY_NAMES for key in check.alternative.keys)


def _checks_by_key(checks: list[_Check]) -> dict[str, list[_Check]]:
    """For each key the checks that apply, up to the first that always holds."""
    own: dict[str, list[int]] = defaultdict(list)
    for index, check in enumerate(checks):
        for key in check.alternative.keys:
            if not own[key] or checks[own[key][-1]].alternative.condition is not None:
                own[key].append(index)
    found = {}
    for key, indexes in own.items():
        found[key] = applying = list[_Check]()
        for index in sorted({*indexes, *own.get(general_key(key), ())}):
            applying.append(checks[index])
            if checks[index].alternative.condition is None:
                break
    return found
