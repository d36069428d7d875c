"""Why a rule that looks as if it were meant for a node does not match it."""

from __future__ import annotations

from collections.abc import Set
from difflib import SequenceMatcher
from typing import NamedTuple

from xslc.insight.shapes import DOCUMENT, Shape, Step
from xslc_runtime.model.tree.nodes import Node

_WELL_KNOWN = {
    "http://docbook.org/ns/docbook": "DocBook",
    "http://www.w3.org/1999/xhtml": "XHTML",
    "http://www.w3.org/2000/svg": "SVG",
    "http://www.w3.org/1998/Math/MathML": "MathML",
    "http://www.w3.org/2005/Atom": "Atom",
    "http://www.tei-c.org/ns/1.0": "TEI",
}
_LEAST_LIKENESS = 0.8


class Miss(NamedTuple):
    # One of namespace, spelling, ancestor and predicate.
    cause: str
    reason: str


def near_miss(shape: Shape, node: Node, names: Set[str]) -> Miss | None:
    """Why a pattern narrowly fails to match a node, or None if it is not close.

    The node is known not to match. `names` are the local names that occur in its document.
    """
    step = shape[0]
    if node.kind not in step.kinds:
        return None
    if not _fits(step, node):
        return _wrong_name(step, node, names)
    if step.local is None and step.kinds != {node.kind}:
        return None
    miss = _wrong_ancestor(shape[1:], node, names)
    if miss is not None:
        # A wildcard below some other parent was not meant for this node.
        return miss if step.local is not None or miss.cause == "namespace" else None
    tests = [f"[{each.text}]" for step in reversed(shape) for each in step.conditions]
    if not tests:
        return None
    which = f"the predicate {tests[0]}" if len(tests) == 1 else f"one of the predicates {' '.join(tests)}"
    return Miss("predicate", f"{which} does not hold")


def _fits(step: Step, node: Node) -> bool:
    return (
        node.kind in step.kinds
        and step.uri in (None, node.namespace_uri())
        and step.local in (None, node.local_name())
    )


def _wrong_name(step: Step, node: Node, names: Set[str], subject: str = "this") -> Miss | None:
    wanted, found = step.local, node.local_name()
    if wanted is None or node.kind not in step.kinds:
        return None
    if wanted == found:
        return Miss("namespace", _wrong_namespace(step, node, subject))
    if wanted.lower() == found.lower():
        return Miss("spelling", f"`{wanted}` and `{found}` differ in case")
    is_alike = SequenceMatcher(None, wanted, found).ratio() >= _LEAST_LIKENESS
    # A large vocabulary has many names that only add a word to another, such as para and simpara.
    if is_alike and wanted not in names and abs(len(wanted) - len(found)) <= 1:
        return Miss("spelling", f"the document has no `{wanted}`, and {subject} {node.kind} is `{found}`")
    return None


def _wrong_namespace(step: Step, node: Node, subject: str) -> str:
    uri, kind = node.namespace_uri(), node.kind
    has = f"is in {_namespace(step.uri)}" if step.uri else "has no namespace"
    start = f"`{step.local}` {has}, {subject} {kind} " + (f"is in {_namespace(uri)}" if uri else "has none")
    if not uri:
        return f"{start}: write Q{{}}{step.local}" if kind == "element" else f"{start}: drop the prefix"
    if step.uri or kind != "element":
        return f'{start}: use a prefix that is bound to "{uri}"'
    return f'{start}: set xpath-default-namespace="{uri}", or use a prefix'


def _namespace(uri: str) -> str:
    return f"the {_WELL_KNOWN[uri]} namespace" if uri in _WELL_KNOWN else f"the namespace {uri}"


def _wrong_ancestor(steps: Shape, node: Node, names: Set[str], subject: str = "its") -> Miss | None:
    if not steps:
        return None
    step, above = steps[0], list[Node]()
    while node.parent is not None and (step.is_ancestor or not above):
        node = node.parent
        above.append(node)
    relation = "ancestor" if step.is_ancestor else "parent"
    misses = [
        _wrong_ancestor(steps[1:], each, names, f"`{each.lexical_name()}`'s")
        for each in above
        if _fits(step, each)
    ]
    if misses:
        return None if None in misses else misses[0]
    for each in above:
        if miss := _wrong_name(step, each, names, f"{subject} {relation}"):
            return miss
    wanted = "the document node" if step.kinds == DOCUMENT else f"`{step.local or '*'}`"
    if step.is_ancestor or not above:
        return Miss("ancestor", f"{wanted} is not among {subject} ancestors")
    found = f"`{node.lexical_name()}`" if node.name else "the document node"
    return Miss("ancestor", f"{subject} parent is {found}, not {wanted}")
