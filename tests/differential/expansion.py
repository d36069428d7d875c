"""Expands a grammar into a random tree of text, minding what is in scope and of which type.

A production is text with commands between backticks. A leading `3*` is its weight.

    `int`            any other word is a kind: expand one of its productions
    `ref int`        something in scope of this type; the production is passed over if there is none
    `if FLAG`        the production needs this flag; `set FLAG` and `unset FLAG` hold for the rest of it
    `once FLAG`      likewise, and it is used at most once in a declaration, which bounds the work
    `bind $x int`    from here on, this text stands for a value of this type
    `focus node`     a new focus within XPath; `each node` is one that XSLT sets; `closure` has none
    `tree`           the nodes that follow belong to a tree of their own
    `back`           return to the scope in which the production began
    %A %B %C %G      names: three from a small pool, so that they hide each other, and a new one

The order of nodes from different trees is up to the processor, so all the nodes that one production
names come from one tree.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from random import Random

Grammar = Mapping[str, Sequence[str]]

EXPRESSIONS = frozenset(
    {"int", "num", "str", "bool", "ints", "strs", "nodes", "any", "none", "never", "failing"}
)
# Kinds that always hold an expression.
_AROUND_EXPRESSIONS = ("predicate", "guarded", "atomic")
# Kinds that contain themselves; each use takes one from the depth that is left.
_NESTING = EXPRESSIONS | {"instruction", "content"}
# Kinds whose bindings last beyond their own end.
_DECLARING = ("variable", "param", "global", "version")
_NODE_TYPES = ("node", "nodes", "document")
_LOCAL_NAMES = ("v", "w", "x", "y", "z", "item", "out")
SOURCE_TREE = 0


@dataclass(eq=False)
class Part:
    kind: str
    pieces: list[str | Part]

    def __str__(self) -> str:
        return "".join(map(str, self.pieces))

    def descendants(self) -> Iterator[Part]:
        for piece in self.pieces:
            if isinstance(piece, Part):
                yield piece
                yield from piece.descendants()


@dataclass(frozen=True)
class Scope:
    # By the text that refers to a value: its type, and for nodes their tree.
    values: Mapping[str, tuple[str, int]] = field(default_factory=dict)
    flags: frozenset[str] = frozenset()
    focus: str = "node"
    tree: int = SOURCE_TREE

    def binding(self, text: str, type: str, tree: int) -> Scope:
        return replace(self, values={**self.values, text: (type, tree)})

    def references(self, type: str, tree: int) -> list[str]:
        return [
            text
            for text, value in self.values.items()
            if value[0] == type and (type not in _NODE_TYPES or value[1] == tree)
        ]


@dataclass(frozen=True)
class _Production:
    text: str
    weight: int
    flags: frozenset[str]
    types: frozenset[str]
    is_leaf: bool

    @classmethod
    def parse(cls, line: str, kind: str) -> _Production:
        weight = re.match(r"(\d+)\*", line)
        commands = [command.split() for command in line.split("`")[1::2]]
        nested = EXPRESSIONS if kind in EXPRESSIONS else {kind, "body"}
        return cls(
            re.sub(r"\n\s+", " ", line[weight.end() :] if weight else line),
            int(weight[1]) if weight else 1,
            frozenset(words[1] for words in commands if words[0] in ("if", "once")),
            frozenset(words[1] for words in commands if words[0] == "ref"),
            not any(words[0] in nested or words[0] in _AROUND_EXPRESSIONS for words in commands),
        )


class Expander:
    def __init__(self, grammar: Grammar) -> None:
        self._productions = {
            kind: [_Production.parse(line, kind) for line in lines] for kind, lines in grammar.items()
        }
        self.restart(Random(0))

    def restart(self, random: Random) -> None:
        self._random = random
        self._numbers = count(1)
        self._spent: set[str] = set()
        self._earlier: list[tuple[Part, Scope]] = []

    def declaration(self, kind: str, scope: Scope, depth: int) -> tuple[Part, Scope]:
        self._spent.clear()
        self._earlier.clear()
        return self._expand(kind, scope, None, depth, None)

    def _expand(
        self, kind: str, scope: Scope, tree: int | None, depth: int, expression_depth: int | None
    ) -> tuple[Part, Scope]:
        if kind in EXPRESSIONS:
            if kind != "nodes" and (repeated := self._repeat(kind, scope)):
                return repeated, scope
            left = self._random.choice((0, 1, 1, 2, 2, 3)) if expression_depth is None else expression_depth
            expression_depth = left - self._random.choice((1, 1, 2))
        else:
            left = depth
            depth -= kind in _NESTING
        tree = self._pick_tree(scope) if tree is None else tree
        production = self._pick(kind, scope, tree, leaf=kind in _NESTING and left <= 0)
        part = Part(kind, [])
        start = scope
        for index, piece in enumerate(self._named(production.text).split("`")):
            if index % 2 == 0:
                part.pieces.append(piece)
                continue
            command, *words = piece.split()
            if command == "ref":
                part.pieces.append(self._random.choice(scope.references(words[0], tree)))
            elif command == "tree":
                tree = next(self._numbers)
            elif command == "back":
                scope = start
            elif command in self._productions:
                wanted = tree if command in ("nodes", "start") else None
                child, after = self._expand(command, scope, wanted, depth, expression_depth)
                part.pieces.append(child)
                scope = after if command.startswith(_DECLARING) else scope
            else:
                scope = self._obey(command, words, scope, tree)
        if kind in EXPRESSIONS and not production.is_leaf:
            self._earlier.append((part, start))
        return part, scope

    def _obey(self, command: str, words: list[str], scope: Scope, tree: int) -> Scope:
        match command:
            case "if":
                return scope
            case "once":
                self._spent.add(words[0])
                return scope
            case "set":
                return replace(scope, flags=scope.flags | {*words})
            case "unset":
                return replace(scope, flags=scope.flags - {*words})
            case "bind":
                return scope.binding(words[0], words[1], tree)
            case "focus":
                return replace(scope, focus=words[0], tree=tree)
            case "each":
                flags = scope.flags - {"next", "down"}
                scope = scope.binding("current()", words[0], tree)
                return replace(scope, focus=words[0], tree=tree, flags=flags)
            case "closure":
                values = {text: value for text, value in scope.values.items() if not text.endswith(")")}
                return replace(scope, values=values, focus="none")
        raise ValueError(f"the grammar has no kind or command {command!r}")

    def _pick_tree(self, scope: Scope) -> int:
        trees = [tree for type, tree in scope.values.values() if type in _NODE_TYPES]
        if not trees or (scope.focus == "node" and self._random.random() < 0.55):
            return scope.tree
        return self._random.choice(trees[-4:])

    def _pick(self, kind: str, scope: Scope, tree: int, leaf: bool) -> _Production:
        flags = {*scope.flags, scope.focus, "old" if "old" in scope.flags else "new"} - self._spent
        if "pattern" not in scope.flags:
            flags.add("outside-pattern")
        if scope.focus != "none":
            flags.add("focus")
        if scope.focus == "node" and scope.tree == tree:
            flags.add("here")
        types = {type for type, home in scope.values.values() if type not in _NODE_TYPES or home == tree}
        possible = [
            production
            for production in self._productions[kind]
            if production.flags <= flags and production.types <= types and (production.is_leaf or not leaf)
        ]
        # A weight of 0 marks a last resort.
        return self._random.choices(possible, [production.weight or 1e-9 for production in possible])[0]

    def _named(self, text: str) -> str:
        if "%" in text:
            names = [*self._random.sample(_LOCAL_NAMES, 3), f"g{next(self._numbers)}"]
            for slot, name in zip("ABCG", names, strict=True):
                text = text.replace(f"%{slot}", name)
        return text

    def _repeat(self, kind: str, scope: Scope) -> Part | None:
        """An earlier expression again, as bait for sharing: its variables and focus may be others now."""
        earlier = [entry for entry in self._earlier if entry[0].kind == kind]
        if not earlier or self._random.random() > 0.15:
            return None
        part, before = self._random.choice(earlier)
        if before.focus != scope.focus or ("old" in before.flags) != ("old" in scope.flags):
            return None
        text = str(part)
        for name, (type, tree) in before.values.items():
            if name in text:
                now = scope.values.get(name, ("", 0))
                if now[0] != type or (type in _NODE_TYPES and (now[1], scope.tree) != (tree, before.tree)):
                    return None
        return part
