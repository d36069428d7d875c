"""What a compiled Schematron schema calls: one walk for all its patterns, and the log of what they find."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypedDict

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.documents import absolute_uri
from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.candidates import candidates, general_key
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.walks import names_in_tree
from xslc_runtime.model.values.conversion import string_value
from xslc_runtime.rules.modes import NO_PARAMS, Action, Mode, Params

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

SVRL = "{http://purl.oclc.org/dsdl/svrl}"
ENTRY_TEMPLATE = "{http://purl.oclc.org/dsdl/schematron}validate"

Attributes = dict[str, str]
# "diagnostic" or "property", and its attributes.
Reference = tuple[str, Attributes]
# "assert" or "report"; the number of its rule; its attributes; those that are computed; what it refers to.
AssertionEntry = tuple[str, int, Attributes, tuple[str, ...], tuple[Reference, ...]]


class Outline(TypedDict):
    """All that a report tells of a schema, whatever the document. Attributes are named as in SVRL."""

    schema: Attributes
    phases: list[str]
    paragraphs: list[str]
    namespaces: Mapping[str, str]
    # The name of its mode, its attributes, and whether it names its own documents.
    patterns: list[tuple[str, Attributes, bool]]
    # The number of its pattern, and its attributes.
    rules: list[tuple[int, Attributes]]
    assertions: list[AssertionEntry]


class Hit(NamedTuple):
    """An assertion that has failed or a report that has succeeded, as generated code tells of it."""

    assertion: int
    node: Node
    message: Item
    # The computed attributes, and then the texts of the references.
    values: tuple[Item, ...]


class Walk(NamedTuple):
    """One pass over a document, for one pattern or (None) for all that name no documents of their own."""

    root: Node
    pattern: int | None
    # The number of each rule that has fired, followed by its hits.
    events: list[int | Hit]


_NOT_BELOW = {"#document", "*"}


class Dispatcher:
    """For each kind of node, the dispatch functions of only those patterns that have a rule for it."""

    def __init__(self, modes: Iterable[Mode]) -> None:
        by_key: dict[str, dict[Mode, Action]] = {}
        for mode in modes:
            for key, action in mode.actions.items():
                if key not in ("", "#namespace"):
                    by_key.setdefault(key, {})[mode] = (
                        partial(_counting, action) if mode.reads_position else action
                    )
        self._by_key = by_key
        self._actions = {key: self._actions_for(key) for key in by_key}
        self._endings = tuple(ending for mode in by_key.get("*", ()) for ending in mode.endings)
        self._only_elements = all(general_key(key) == "*" for key in by_key.keys() - _NOT_BELOW)

    def _actions_for(self, key: str) -> tuple[Action, ...]:
        general = self._by_key.get(general_key(key), {})
        if general_key(key) == "*":
            general = {mode: each for mode, each in general.items() if key.endswith(mode.endings or "")}
        own = {} if key == "*" else self._by_key.get(key, {})
        return tuple({**general, **own}.values())

    def apply(self, root: Node, run: Run) -> None:
        # Rules only call the log, so nothing ever reaches the receiver.
        actions, out = self._actions, SequenceBuilder()
        if self._endings:
            names = names_in_tree(root)
            actions = actions | {
                name: self._actions_for(name) for name in names if name.endswith(self._endings)
            }
        if root.kind == "document" and self._only_elements:
            others = actions.get("*", ())
            for action in actions.get("#document", ()):
                action(root, out, run, NO_PARAMS, NO_PARAMS)
            for node in root.descendants("*") if others else root.having_keys(actions.keys() - _NOT_BELOW):
                for action in actions.get(node.tag, others):
                    action(node, out, run, NO_PARAMS, NO_PARAMS)
        else:
            for node in candidates(root, actions):
                for action in actions.get(node.tag) or actions[general_key(node.tag)]:
                    action(node, out, run, NO_PARAMS, NO_PARAMS)


def _counting(action: Action, node: Node, out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
    """position() and last() count all children of the node's parent, or all its attributes."""
    parent = node.parent
    if parent is None:
        return action(node, out, run, params, tunnel, 1, 1)
    size = len(parent.attributes() if node.kind == "attribute" else parent.children())
    action(node, out, run, params, tunnel, node.sibling_index() + 1, size)


class Log:
    """The walks of one validation. `dispatchers` has one for each value of Walk.pattern."""

    def __init__(self, run: Run, dispatchers: Mapping[int | None, Dispatcher]) -> None:
        run.memo[Log] = self
        self.dispatchers = dispatchers
        self.walks: list[Walk] = []


@function("xslc:check-document($root as node(), $pattern as xs:integer?) as empty-sequence()", pure=False)
def check_document(run: Run, root: Node, pattern: int | None) -> None:
    log: Log = run.memo[Log]
    log.walks.append(Walk(root, pattern, []))
    run.memo[Walk] = log.walks[-1].events
    log.dispatchers[pattern].apply(root, run)


@function("xslc:subordinate-documents($references as item()*, $source as node()) as node()*")
def subordinate_documents(run: Run, static: StaticContext, references: Seq, source: Node) -> Sequence[Node]:
    """Unlike document() in XSLT 1.0, this never passes over a document that is missing."""
    documents = []
    for reference in references:
        base = (reference if isinstance(reference, Node) else source).base_uri()
        text = string_value(reference)
        if base is None and ":" not in text:
            message = f"the source has no URI to resolve '{text}' against; give xslc.Source a base_uri"
            raise DynamicError("XTDE1162", message)
        uri = absolute_uri(text, base, "FODC0005").partition("#")[0]
        documents.append(run.resources.document(uri, static.package.space_rules))
    return [*dict.fromkeys(documents)]


@function("xslc:fire-rule($rule as xs:integer) as empty-sequence()", pure=False)
def fire_rule(run: Run, rule: int) -> None:
    run.memo[Walk].append(rule)


@function(
    "xslc:add-finding($number as xs:integer, $subject as node(), $text as item(), ...) as empty-sequence()",
    pure=False,
)
def add_finding(run: Run, assertion: int, subject: Node, message: Item, *values: Item) -> None:
    run.memo[Walk].append(Hit(assertion, subject, message, values))
