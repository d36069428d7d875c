"""Prints the IR, for `xslc compile --dump-ir` and for the tests of the passes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import MISSING, fields
from functools import cache

import astor

from xslc.ir import expressions as x
from xslc.ir.base import ANY_SEQUENCE, DISTINCT, PEERS, SORTED, Expr, Focus, Variable
from xslc.ir.program import Accumulator, Function, GlobalVariable, Key, Mode, Program, Static, Template
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.types import ItemType, SequenceType, atomic_type_of

_WIDTH = 110
_FACTS = frozenset(each.name for each in fields(Expr))
# What passes find out about a template or a mode.
_PLANS = ("text", "ignores_comments", "endings", "walk", "is_repeatable")


def print_program(program: Program) -> str:
    return "\n".join(_sections(program))


def _sections(program: Program) -> Iterator[str]:
    for variable in program.variables:
        yield _Printer().section(f"variable ${variable.name}", variable.value)
    for function in program.functions:
        printer = _Printer()
        parameters = ", ".join(map(printer.declared, function.parameters))
        yield printer.section(f"function {function.name}({parameters})", function.body)
    for mode in program.modes:
        plans = "".join(f" {name}={value}" for name in _PLANS if (value := getattr(mode, name, None)))
        if mode.rules or plans:
            patterns = [rule.pattern for rule in mode.ranked_rules()]
            yield _Printer().section(f"mode {mode.name or '#unnamed'}{plans}{_attributes(mode)}", *patterns)
    for template in program.templates:
        names = {"name": template.name, "match": template.match}
        heading = "template" + "".join(f' {key}="{text}"' for key, text in names.items() if text)
        yield _Printer().section(heading + _attributes(template), *template.parameters, template.body)
    for owner, e in program.expressions():
        if isinstance(owner, Key | Accumulator):
            yield _Printer().section(f"{type(owner).__name__.lower()} {owner.name}", e)


def _attributes(component: Mode | Template) -> str:
    return "" if component.adds_attributes else " adds-no-attributes"


class _Text(str):
    """astor prints a leaf with repr."""

    def __repr__(self) -> str:
        return str(self)


@cache
def _view_class(name: str) -> type:
    """astor prints a node by the name of its class, and the attributes in its `_fields`."""
    return type(name, (), {})


class _Printer:
    def __init__(self) -> None:
        self._names: dict[Variable, str] = {}
        self._counts: Counter[str] = Counter()

    def section(self, heading: str, *expressions: Expr) -> str:
        dumps = [astor.dump_tree(self._view(e), None, "  ", "  ", _WIDTH, 0) for e in expressions]
        lines = "".join(f"  {dump}\n" for dump in dumps).split("\n")
        return f"{heading}:\n" + "\n".join(line.rstrip() for line in lines)

    def name(self, variable: Variable) -> str:
        """Variables of one name are numbered as they are met."""
        if variable not in self._names:
            self._counts[variable.name] += 1
            count = self._counts[variable.name]
            self._names[variable] = f"${variable.name}" + (f"#{count}" if count > 1 else "")
        return self._names[variable]

    def declared(self, variable: Variable) -> str:
        flags = [flag for flag in ("may_fail", "receives_errors") if getattr(variable, flag)]
        return " ".join([self.name(variable), "as", str(variable.type), *flags])

    def _view(self, e: object) -> object:
        if isinstance(e, list):
            return [self._view(each) for each in e]
        if not isinstance(e, Expr):
            return _Text(self._leaf(e))
        if type(e) is x.Reference:
            return _Text(self.name(e.variable))
        if type(e) is x.Literal:
            is_plain = type(e.value) in (str, int)
            return _Text(repr(e.value) if is_plain else f"{atomic_type_of(e.value)}({to_string(e.value)!r})")
        if type(e) is x.Sequence and not e.items:
            return _Text("()")
        shown: dict[str, object] = {}
        for each in fields(e):
            value = getattr(e, each.name)
            is_default = each.default is not MISSING and value == each.default
            if not (
                each.name in _FACTS
                or each.name in e._fields
                or is_default
                or isinstance(value, Static | None)
            ):
                shown[each.name] = self._view(value)
        if not e.is_part and e.type is not ANY_SEQUENCE:
            shown["type"] = _Text(str(e.type) + _ordering(e))
        for child, name in astor.iter_node(e):
            if child and not (type(e) is x.Pattern and e.alternatives and name == "expression"):
                shown[name] = self._view(child)
        view = _view_class(type(e).__name__)()
        vars(view).update(shown, _fields=list(shown))
        return view if shown else _Text(type(e).__name__)

    def _leaf(self, value: object) -> str:
        if isinstance(value, Variable):
            return self.declared(value)
        if isinstance(value, Focus):
            counts = [self.name(each) for each in (value.position, value.size) if each.used]
            return " ".join([self.name(value.item), *counts])
        if isinstance(value, Template | Mode | Function | GlobalVariable | Tag):
            return value.name or "#unnamed"
        if isinstance(value, dict):
            return " ".join(map(self._leaf, value.values()))
        return str(value) if isinstance(value, ItemType | SequenceType) else repr(value)


def _ordering(e: Expr) -> str:
    if not e.type.allows_many:
        return ""
    order = " sorted" if e.ordering & SORTED == SORTED else " distinct" if e.ordering & DISTINCT else ""
    return order + " peers" * bool(e.ordering & PEERS)
