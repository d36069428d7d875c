"""The part of the grammar that patterns share with expressions: axis steps, predicates and slashes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache

from xslc.ir.base import Expr, Focus
from xslc.ir.expressions import Filter, Path, Predicate, Reference, Root, Step
from xslc.xpath.context import Context
from xslc.xpath.cursor import nearest
from xslc.xpath.lexer import NAME, STRING, WILDCARD
from xslc.xpath.sequence_types import ANY_NODE, KIND_TESTS
from xslc_runtime.model.values.types import NodeType

_AXES = frozenset(
    [
        *("child", "descendant", "attribute", "self", "descendant-or-self", "namespace"),
        *("following-sibling", "following", "preceding-sibling", "preceding"),
        *("parent", "ancestor", "ancestor-or-self"),
    ]
)
_IMPLIED_AXES = {"attribute": "attribute", "schema-attribute": "attribute", "namespace-node": "namespace"}
_SLASHES = ("/", "//")
_STEP_SYMBOLS = frozenset(["*", "@", ".", "..", "$", "(", "[", "?"])


@lru_cache(maxsize=4096)
def _name_test(kind: str, uri: str | None, local: str | None) -> NodeType:
    return NodeType(kind, uri, local)


class PathParser(Context, ABC):
    @abstractmethod
    def expression(self) -> Expr: ...

    def path(self, step: Callable[[], Expr]) -> Expr:
        """Read a path whose steps are read by `step`."""
        first = self.index
        words = self.words
        if words[first] != "/" and words[first] != "//":
            left = step()
            return self.rest_of_path(left, first, step) if words[self.index] in _SLASHES else left
        place = self.here()
        root = Root(self.context_item(place), location=place)
        # A slash stands alone only if no step can start with what follows it (XPath A.1.2).
        if words[first] == "/" and self.kinds[first + 1] > STRING and words[first + 1] not in _STEP_SYMBOLS:
            self.index += 1
            return root
        return self.rest_of_path(root, first, step)

    def rest_of_path(self, left: Expr, first: int, step: Callable[[], Expr]) -> Expr:
        outer = self.focus
        while (slash := self.words[self.index]) == "/" or slash == "//":
            self.index += 1
            if slash == "//":
                focus = Focus()
                place = self.since(first)
                below = Step(Reference(focus.item), "descendant-or-self", ANY_NODE, [], location=place)
                left = Path(left, focus, below, location=place)
            self.focus = focus = Focus()
            left = Path(left, focus, step(), location=self.since(first))
        self.focus = outer
        return left

    def axis_step(self) -> Step:
        first = self.index
        words = self.words
        word = words[first]
        if word == "..":
            self.index += 1
            axis, test = "parent", ANY_NODE
        else:
            if word == "@":
                self.index += 1
                axis = "attribute"
            elif words[first + 1] == "::":
                if word not in _AXES:
                    near = nearest(word, _AXES)
                    raise self.syntax_error(f"there is no {word} axis", near and f"did you mean {near}::?")
                self.index += 2
                axis = word
            else:
                axis = _IMPLIED_AXES.get(word, "child") if words[first + 1] == "(" else "child"
            test = self._node_test(axis)
        place = self.since(first)
        predicates = []
        while words[self.index] == "[":
            predicates.append(self.predicate())
        return Step(self.context_item(place), axis, test, predicates, location=place)

    def _node_test(self, axis: str) -> NodeType:
        token, word = self.kinds[self.index], self.words[self.index]
        kind = axis if axis == "attribute" or axis == "namespace" else "element"
        if token == NAME:
            if self.words[self.index + 1] == "(":
                if word not in KIND_TESTS:
                    raise self.syntax_error(f"{word}() is not a node test")
                return self.kind_test()
            uri, local = self.expand(self.static.element_namespace if kind == "element" else "")
            return _name_test(kind, uri, local)
        if token != WILDCARD and word != "*":
            raise self.unexpected("a name or a node test")
        if word[0] != "*":
            return _name_test(kind, self.expand("")[0], None)
        self.index += 1
        return _name_test(kind, None, word[2:] or None)

    def predicate(self) -> Predicate:
        first = self.index
        self.index += 1
        outer = self.focus
        self.focus = focus = Focus()
        condition = self.expression()
        self.focus = outer
        self.expect("]")
        return Predicate(focus, condition, location=self.since(first))

    def filters(self, base: Expr, first: int) -> Expr:
        while self.words[self.index] == "[":
            base = Filter(base, self.predicate(), location=self.since(first))
        return base
