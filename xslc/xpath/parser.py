"""The top of the XPath grammar: binding expressions, conditionals, and operators by precedence climbing."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus, Location, Variable
from xslc.ir.expressions import (
    Arithmetic,
    Branch,
    Choose,
    Comparison,
    Convert,
    ForEach,
    InstanceOf,
    Let,
    Logical,
    NodeComparison,
    Quantified,
    Range,
    Sequence,
    SetOperation,
    Unary,
)
from xslc.ir.library import call
from xslc.xpath.calls import dynamic_call, static_call
from xslc.xpath.casts import cast, castable
from xslc.xpath.primaries import PrimaryParser
from xslc.xpath.scope import Scope
from xslc_runtime.model.values.types import SequenceType

(
    _OR,
    _AND,
    _COMPARISON,
    _CONCATENATION,
    _RANGE,
    _ADDITIVE,
    _MULTIPLICATIVE,
    _UNION,
    _INTERSECT,
    _INSTANCE,
    _TREAT,
    _CASTABLE,
    _CAST,
    _ARROW,
) = range(1, 15)

_GENERAL = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_ORDERINGS = ("<", "<=", ">", ">=")
_NODE_COMPARISONS = ("is", "<<", ">>")
_PRECEDENCE = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys([*_GENERAL, *_GENERAL.values(), *_NODE_COMPARISONS], _COMPARISON),
    "||": _CONCATENATION,
    "to": _RANGE,
    **dict.fromkeys(["+", "-"], _ADDITIVE),
    **dict.fromkeys(["*", "div", "idiv", "mod"], _MULTIPLICATIVE),
    **dict.fromkeys(["|", "union"], _UNION),
    **dict.fromkeys(["intersect", "except"], _INTERSECT),
    "instance": _INSTANCE,
    "treat": _TREAT,
    "castable": _CASTABLE,
    "cast": _CAST,
    "=>": _ARROW,
}
_CHAINS = frozenset([_OR, _AND, _CONCATENATION, _UNION])
_REPEATABLE = frozenset([_ADDITIVE, _MULTIPLICATIVE, _INTERSECT, _ARROW])
_BINDERS = frozenset(["for", "let", "some", "every"])


def parse_expression(text: str, scope: Scope, location: Location) -> Expr:
    parser = Parser(text, scope, location)
    return parser.parse_all(parser.expression)


def parse_sequence_type(text: str, scope: Scope, location: Location) -> SequenceType:
    parser = Parser(text, scope, location)
    return parser.parse_all(parser.sequence_type)


class Parser(PrimaryParser):
    def expression(self) -> Expr:
        first = self.index
        item = self.expr_single()
        if self.words[self.index] != ",":
            return item
        items = [item]
        while self.accept(","):
            items.append(self.expr_single())
        return Sequence(items, location=self.since(first))

    def expr_single(self) -> Expr:
        word = self.words[self.index]
        if word in _BINDERS and self.words[self.index + 1] == "$":
            return self._bindings(word)
        if word == "if" and self.words[self.index + 1] == "(":
            return self._conditional()
        return self._operators(_OR)

    def _bindings(self, keyword: str) -> Expr:
        first = self.index
        self.index += 1
        outer = self.bound
        self.bound = dict(outer)
        clauses: list[tuple[Variable, Focus | None, Expr]] = []
        while not clauses or self.accept(","):
            name, local = self.variable_name()
            self.expect(":=" if keyword == "let" else "in")
            value = self.expr_single()
            focus = Focus() if keyword == "for" else None
            variable = self.bound[name] = focus.item if focus else Variable(local)
            variable.name = local
            clauses.append((variable, focus, value))
        self.expect("return" if keyword in ("for", "let") else "satisfies")
        body = self.expr_single()
        self.bound = outer
        place = self.since(first)
        for variable, focus, value in reversed(clauses):
            if focus is not None:
                body = ForEach(value, focus, body, keeps_focus=True, location=place)
            elif keyword == "let":
                body = Let(variable, value, body, location=place)
            else:
                body = Quantified(keyword == "every", variable, value, body, location=place)
        return body

    def _conditional(self) -> Expr:
        first = self.index
        branches = []
        while self.words[self.index] == "if" and self.words[self.index + 1] == "(":
            start = self.index
            self.index += 2
            condition = self.expression()
            self.expect(")")
            self.expect("then")
            branches.append(Branch(condition, self.expr_single(), location=self.since(start)))
            if not self.accept("else"):
                error = self.unexpected('"else"')
                error.hint = error.hint or 'every "if" needs an "else"; "else ()" gives nothing'
                raise error
        return Choose(branches, self.expr_single(), location=self.since(first))

    def _operators(self, lowest: int) -> Expr:
        first = self.index
        words = self.words
        if words[first] == "-" or words[first] == "+":
            left = self._unary()
        else:
            left = self.path(self.step)
            if words[self.index] == "!":
                left = self._simple_map(left, first)
        highest = _ARROW
        while lowest <= (level := _PRECEDENCE.get(word := words[self.index], 0)) <= highest:
            if level in _CHAINS:
                left = self._chain(left, level)
            else:
                self.index += 1
                if level == _ARROW:
                    left = self._arrow(left, first)
                elif level >= _INSTANCE:
                    left = self._type_operator(left, level, first)
                else:
                    # XPath 1.0 chains comparisons, and binds < and > more tightly than = and !=.
                    is_xpath_1 = level == _COMPARISON and self.static.compatible
                    right = self._operators(level + 1)
                    while is_xpath_1 and word in ("=", "!=") and (inner := words[self.index]) in _ORDERINGS:
                        self.index += 1
                        right = self._binary(inner, level, right, self._operators(level + 1))
                    left = self._binary(word, level, left, right)
            left.location = self.since(first)
            repeats = level in _REPEATABLE or (level == _COMPARISON and self.static.compatible)
            highest = level if repeats else level - 1
        return left

    def _chain(self, left: Expr, level: int) -> Expr:
        operands = [left]
        while _PRECEDENCE.get(self.words[self.index]) == level:
            self.index += 1
            operands.append(self._operators(level + 1))
        if level == _UNION:
            return SetOperation("union", operands)
        if level == _CONCATENATION:
            return call("fn:concat", operands, self.static)
        return Logical("or" if level == _OR else "and", operands)

    def _binary(self, word: str, level: int, left: Expr, right: Expr) -> Expr:
        if level == _COMPARISON:
            if word in _NODE_COMPARISONS:
                return NodeComparison(word, left, right)
            return Comparison(_GENERAL.get(word, word), left, right, word in _GENERAL, self.static)
        if level == _RANGE:
            return Range(left, right, self.static.compatible)
        if level == _INTERSECT:
            return SetOperation(word, [left, right])
        return Arithmetic(word, left, right, self.static.compatible)

    def _type_operator(self, operand: Expr, level: int, first: int) -> Expr:
        self.expect("of" if level == _INSTANCE else "as")
        if level == _INSTANCE:
            return InstanceOf(operand, self.sequence_type())
        if level == _TREAT:
            return Convert(operand, self.sequence_type(), "XPDY0050", 'the operand of "treat as"', False)
        build = cast if level == _CAST else castable
        return build(operand, self.cast_target(), self.accept("?"), self.static, self.since(first))

    def _arrow(self, left: Expr, first: int) -> Expr:
        word = self.words[self.index]
        if word == "$" or word == "(":
            function = self.variable_reference() if word == "$" else self.parenthesized()
            return dynamic_call(self, function, [left, *self.arguments()], self.since(first))
        name = self.function_name()
        return static_call(self, name, [left, *self.arguments()], self.since(first))

    def _unary(self) -> Expr:
        first = self.index
        while self.words[self.index] in ("-", "+"):
            self.index += 1
        start = self.index
        operand = self._simple_map(self.path(self.step), start)
        # Every sign converts its operand in the same way, so a run of them is one sign.
        sign = "-" if self.words[first:start].count("-") % 2 else "+"
        return Unary(sign, operand, self.static.compatible, location=self.since(first))

    def _simple_map(self, left: Expr, first: int) -> Expr:
        outer = self.focus
        while self.accept("!"):
            self.focus = focus = Focus()
            left = ForEach(left, focus, self.path(self.step), location=self.since(first))
        self.focus = outer
        return left
