"""Adds to an error that ends a run what its Python frames still know: the calls, and the current node."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from xslc_runtime.host.bytecode import loop_variables, variables_read
from xslc_runtime.interface.reports.columns import carried_file, error_column
from xslc_runtime.interface.reports.display import add_details
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.items import Item
from xslc_runtime.model.places import Call, NodePlace
from xslc_runtime.model.tracebacks import (
    TABLE_NAME,
    Step,
    is_dispatch,
    place_of,
    placed,
    steps_of,
)
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.conversion import describe

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

_INNERMOST_CALLS, _OUTERMOST_CALLS = 10, 3
_MOST_STEPS = 30
# Where built-in rules and ties between rules fail.
_RULE_MODULES = (
    "xslc_runtime.rules.modes",
    "xslc_runtime.rules.built_in",
    "xslc_runtime.rules.dynamic_context",
)


def explained(raised: BaseException, run: Run) -> BaseException:
    """The error to show the user."""
    error = placed(raised, run.linkage.base_uri)
    # That of a nested transformation has been explained by its own run.
    if not isinstance(error, XSLTError) or error.calls:
        return error
    steps = steps_of(raised)
    error.calls = _calls([step for step in steps if TABLE_NAME in step.frame.f_globals], run)
    node = _current_node(steps)
    if node is not None:
        root = node.root()
        error.node = NodePlace(node_path(node), getattr(root, "uri", None), node.line())
    error.tag_column = error_column(error, run)
    add_details(error, carried_file(error.uri, run))
    return error


def node_path(node: Node) -> str:
    """A path for people: names have the document's own prefixes, and a position only where it is needed."""
    steps: list[str] = []
    while node.parent is not None and len(steps) < _MOST_STEPS:
        name = node.lexical_name()
        step = {"element": name, "attribute": "@" + name, "namespace": "namespace::" + name}.get(node.kind)
        steps.append((step or f"{node.kind}({name})") + _position(node))
        node = node.parent
    top = "..." if node.parent else "" if node.kind == "document" else node.lexical_name() or f"{node.kind}()"
    return "/".join([top, *reversed(steps)]) or "/"


def _position(node: Node) -> str:
    parent = node.parent
    # The siblings of a streamed node are gone, or still to be read.
    if getattr(parent, "passed", 0) or not getattr(parent, "is_complete", True):
        return ""
    positions = parent.indexed(_positions)[node.tag]
    return f"[{positions[node]}]" if len(positions) > 1 and node in positions else ""


def _positions(parent: Node) -> dict[str, dict[Node, int]]:
    """For each tag, the children that have it. They are kept, since a trace asks for each in turn."""
    positions: dict[str, dict[Node, int]] = defaultdict(dict)
    for child in parent.children():
        alike = positions[child.tag]
        alike[child] = len(alike) + 1
    return positions


def _uri(location: str | None, run: Run) -> str | None:
    return None if location is None else resolve_uri(location, run.linkage.base_uri)


def _calls(steps: list[Step], run: Run) -> tuple[Call, ...]:
    runs = [
        (next(same), 1 + sum(1 for _ in same)) for _, same in groupby(_one_for_each_call(steps), _line_of)
    ]
    calls = []
    for index, (step, times) in enumerate(runs):
        if _INNERMOST_CALLS <= index < len(runs) - _OUTERMOST_CALLS:
            if index == _INNERMOST_CALLS:
                calls.append(
                    Call(f"... {sum(count for _, count in runs[index:-_OUTERMOST_CALLS])} more calls")
                )
        elif place := place_of(*step):
            item = _focus(step)
            label = node_path(item) if isinstance(item, Node) else None if item is None else describe(item)
            component = " ".join(place.component.split())
            calls.append(Call(component, _uri(place.location, run), place.line, label, times))
    return tuple(calls)


def _line_of(step: Step) -> tuple[str, int]:
    return step.frame.f_code.co_name, step.line


def _one_for_each_call(steps: list[Step]) -> Iterator[Step]:
    """Keep one step of the traceback for each call of a template or function.

    Comprehensions and outlined parts have frames of their own, within the call that they belong to.
    """
    is_within = False
    hidden: dict[tuple[str, int], bool] = {}
    for step in steps:
        key = _line_of(step)
        if key not in hidden:
            place = place_of(step.frame, step.line)
            hidden[key] = place is None or not place.line or is_dispatch(place)
        if not is_within and not hidden[key]:
            yield step
        is_within = key[0][0] == "<" or key[0].rstrip("_0123456789") == "part"


def _focus(step: Step) -> Item | None:
    """The node of the innermost loop that is running, or else the template's context item."""
    values = step.frame.f_locals
    found: Item | None = values.get("item")
    for names in loop_variables(step.frame.f_code, step.offset):
        found = next((node for node in map(values.get, names) if isinstance(node, Node)), found)
    return found


def _current_node(steps: list[Step]) -> Node | None:
    """The innermost focus that is in a source document, if there is one, or else the innermost at all."""
    temporary = None
    for step in steps[:100]:
        if TABLE_NAME in step.frame.f_globals:
            node = _refined(_focus(step), step)
        elif step.frame.f_globals.get("__name__") in _RULE_MODULES:
            node = step.frame.f_locals.get("item")
        else:
            continue
        if isinstance(node, Node):
            if node.line() or getattr(node, "uri", None):
                return node
            temporary = temporary or node
    return temporary


def _refined(focus: Item | None, step: Step) -> Item | None:
    """A better guess at the focus, where no loop sets it: the deepest node that the failing line reads."""
    values = step.frame.f_locals
    for node in map(values.get, variables_read(step.frame.f_code, step.line, step.offset)):
        if isinstance(node, Node) and (not isinstance(focus, Node) or _is_below(node, focus)):
            focus = node
    return focus


def _is_below(node: Node, ancestor: Node) -> bool:
    while node.parent is not None and node.parent is not ancestor:
        node = node.parent
    return node.parent is ancestor
