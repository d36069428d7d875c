"""xsl:key and fn:key (XSLT 20.2). A key's index over a document is built when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomics, Seq
from xslc_runtime.model.tree.axes import ancestors_or_self, union
from xslc_runtime.model.tree.candidates import candidates, has_key
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION, parse_qname
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.collations import find_collation
from xslc_runtime.model.values.comparison import equality_key

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

# One xsl:key: the node tags that its pattern can match, and a function that gives a node's key values, or
# None if the node does not match.
Definition = tuple[tuple[str, ...], Callable[[Node, "Run"], Atomics | None]]
Index = dict[Hashable, list[Node]]


class Key:
    """All the xsl:key declarations of one name. The indexes are kept in the run."""

    def __init__(
        self, name: str, definitions: Sequence[Definition], composite: bool, collation: str, compatible: bool
    ) -> None:
        self.name = name
        self.definitions = definitions
        self.composite = composite
        self.collation = None if collation == CODEPOINT_COLLATION else collation
        self.compatible = compatible
        # Whether a string stands for itself in an index.
        self.is_plain = not (composite or self.collation)

    def find_text(self, run: Run, text: str | None, top: Node) -> Sequence[Node]:
        """`find` for at most one string."""
        index: Index | None = run.memo.get((self, top))
        if index is None or self.collation:
            return self.find(run, () if text is None else (text,), top)
        return index.get(text, ())

    def find(self, run: Run, values: Atomics, top: Node) -> Sequence[Node]:
        root = top.root()
        index: Index | None = run.memo.get((self, root))
        if index is None:
            index = self._build(run, root)
        if len(values) == 1 and isinstance(values[0], str) and top is root and self.is_plain:
            return index.get(values[0], ())
        if self.compatible:
            values = [to_string(value) for value in values]
        found = union(*[index.get(identity, ()) for identity in self._identities(values)])
        return found if top is root else [node for node in found if top in ancestors_or_self(node)]

    def _identities(self, values: Atomics) -> Sequence[Hashable]:
        collation = find_collation(self.collation) if self.collation else None
        identities = [equality_key(value, collation) for value in values if value == value]
        if self.composite:
            return (tuple(identities),) if len(identities) == len(values) else ()
        return identities

    def _build(self, run: Run, root: Node) -> Index:
        if root.kind != "document":
            raise DynamicError("XTDE1270", "key() needs a tree whose root is a document node")
        if (self, root) in run.memo:
            error = DynamicError("XTDE0640", f"the key {self.name} depends on itself")
            error.catchable = False
            raise error
        run.memo[self, root] = None
        try:
            index = self._index(run, root)
        finally:
            del run.memo[self, root]
        run.memo[self, root] = index
        return index

    def _index(self, run: Run, root: Node) -> Index:
        index: Index = {}
        is_plain = self.is_plain
        is_only = len(self.definitions) == 1
        for node in candidates(root, {key for keys, _ in self.definitions for key in keys}):
            for keys, use in self.definitions:
                values = use(node, run) if is_only or has_key(node, keys) else None
                if values is None:
                    continue
                is_own_key = is_plain and len(values) == 1 and type(values[0]) is str
                for identity in values if is_own_key else self._identities(values):
                    if identity not in index:
                        index[identity] = [node]
                    elif index[identity][-1] is not node:
                        index[identity].append(node)
        return index


@function("fn:key($name as xs:string, $values as xs:anyAtomicType*, $top as node() := /) as node()*")
def key(run: Run, static: StaticContext, name: str, values: Atomics, top: Node) -> Seq:
    found = static.package.keys.get(parse_qname(name, static.namespaces, "", "XTDE1260").clark)
    if found is None:
        if static.compatible and current_compatibility() == LIBXSLT:
            return ()
        raise DynamicError("XTDE1260", f"there is no key named {name}")
    return found.find(run, values, top)
