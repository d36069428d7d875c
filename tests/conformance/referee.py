"""Has Saxon evaluate an assertion on a result of xslc, so that xslc is not the judge of its own work.

The result is described in JSON, from the accessors of the data model alone, and `referee.xsl` rebuilds it.
"""

from __future__ import annotations

import atexit
import json
import os
import re
import subprocess
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map

Json = dict[str, object]

_PYTHON_TYPES = {str: "string", int: "integer", Decimal: "decimal", float: "double", bool: "boolean"}
_LARGEST_MAP = 50_000
_READS_ORIGIN = re.compile(r"\b(base-uri|document-uri|id|idref|unparsed-entity-[a-z-]+)\s*\(")
_READS_TYPES = re.compile(r"instance\s+of|treat\s+as|schema-|nilled|(element|attribute)\s*\([^()]*,")


class NoReferee(Exception):
    """Saxon cannot judge the assertion. The message says why."""


def holds(
    test: str,
    result: Sequence[object],
    variables: Collection[str],
    namespaces: Mapping[str, str],
    base_uri: str,
    as_document: bool = False,
) -> bool:
    """The effective boolean value of `test`, where each of the variables is bound to the result.

    A result of one item is also the context item; with `as_document`, an element is put in a document first.
    """
    description = _Description()
    try:
        items = description.items(result)
    except RecursionError:
        raise NoReferee("the result is nested too deeply") from None
    if description.is_validated and _READS_TYPES.search(test):
        raise NoReferee("Saxon-HE has no type annotations")
    if description.trees and _READS_ORIGIN.search(test):
        raise NoReferee("Saxon's copy of a tree has no URI and no DTD")
    request = {
        "test": test,
        "items": items,
        "trees": description.trees,
        "variables": [*variables],
        "namespaces": namespaces,
        "base-uri": base_uri,
        "as-document": as_document,
    }
    answer = _ask(request)
    if answer not in ("true", "false"):
        raise NoReferee(f"Saxon raises {answer}")
    return answer == "true"


def _ask(request: Json) -> str:
    process = _process(os.getpid())
    assert process.stdin and process.stdout
    try:
        print(json.dumps(request), file=process.stdin, flush=True)
        return str(json.loads(process.stdout.readline()))
    except (OSError, ValueError):
        _stop(process)
        _process.cache_clear()
        raise NoReferee("Saxon stopped") from None


@cache
def _process(owner: int) -> subprocess.Popen[str]:
    """The process id is the key, so that a forked worker does not talk to its parent's referee."""
    if not find_spec("saxonche"):
        raise NoReferee("saxonche is not installed")
    process = subprocess.Popen(
        # With -P, the files beside the script do not hide modules of the same name.
        [sys.executable, "-P", str(Path(__file__).with_name("referee_process.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        # The implicit time zone must be xslc's.
        env=os.environ | {"TZ": "UTC"},
    )
    atexit.register(_stop, process)
    return process


def _stop(process: subprocess.Popen[str]) -> None:
    process.kill()
    with suppress(OSError, ValueError):
        process.communicate()


class _Description:
    """A node is given as a path into its whole tree, so that it keeps its identity and its ancestors."""

    def __init__(self) -> None:
        self.trees: list[Json] = []
        self.is_validated = False
        self._tree_numbers: dict[Node, int] = {}

    def items(self, items: Sequence[object]) -> list[Json]:
        return [self._item(item) for item in items]

    def _item(self, item: object) -> Json:
        match item:
            case Node():
                return self._reference(item)
            case Map() if len(item) > _LARGEST_MAP:
                raise NoReferee("the map is too large to hand to Saxon in time")
            case Map():
                entries = [{"key": self.items([k]), "value": self.items(v)} for k, v in item.entries()]
                return {"type": "map", "entries": entries}
            case Array():
                return {"type": "array", "members": [self.items(member) for member in item.members]}
            case FunctionItem():
                raise NoReferee("a function cannot be handed to Saxon")
        # The class of a type from a schema has no name of its own.
        type_name = _PYTHON_TYPES.get(type(item)) or vars(type(item)).get("type_name")
        if type_name in (None, "NOTATION"):
            raise NoReferee("Saxon-HE has no types from schemas")
        if isinstance(item, QName):
            return {"type": "QName", "uri": item.uri, "value": item.lexical}
        return {"type": type_name, "value": _lexical_form(item)}

    def _reference(self, node: Node) -> Json:
        path: list[tuple[str, str | int]] = []
        while node.parent is not None:
            is_named = node.kind in ("attribute", "namespace")
            place = node.lexical_name() if is_named else node.parent.children().index(node) + 1
            path.append((node.kind, place))
            node = node.parent
        if node not in self._tree_numbers:
            self.trees.append(self._node(node))
            self._tree_numbers[node] = len(self.trees)
        return {"type": "node", "tree": self._tree_numbers[node], "path": path[::-1]}

    def _node(self, node: Node) -> Json:
        self.is_validated |= node.annotation is not None
        described: Json = {"kind": node.kind}
        if node.kind not in ("document", "text", "comment"):
            described |= {"name": node.lexical_name(), "uri": node.namespace_uri()}
        if node.kind not in ("document", "element"):
            return described | {"value": node.string()}
        namespaces = {prefix: uri for prefix, uri in node.namespaces().items() if uri}
        children = [self._node(child) for child in (*node.attributes(), *node.children())]
        return described | {"namespaces": namespaces, "children": children}


def _lexical_form(value: object) -> str:
    """Python writes the numbers, so that a fault in xslc's formatting cannot hide one in the value."""
    match value:
        case bool():
            return "true" if value else "false"
        case float():
            return float.__repr__(value).replace("inf", "INF").replace("nan", "NaN")
        case int() | Decimal():
            return format(Decimal(value), "f")
    return str(value)
