"""All that generated code can name in the runtime, as lines of text."""

import ast
import dis
import inspect
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import xslc
from xslc.codegen.runtime_names import HOMES
from xslc.ir.library import declarations
from xslc_runtime import formats
from xslc_runtime.library.declarations import DECLARED
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.rules.run import Run

_CALLED_UNNAMED = {"__init__", "__new__", "__call__", "__missing__", "__getitem__", "__iter__", "__enter__"}


def fingerprint():
    declarations()
    named = {f"{home}.{name}": getattr(import_module(home), name) for name, home in HOMES.items()}
    named |= {f"xslc_runtime.formats.{name}": getattr(formats, name) for name in ("base_uri", "this_module")}
    lines = {f"{name}{_described(value)}" for name, value in named.items()}
    functions = [value for value in named.values() if inspect.isfunction(value)]
    for signature, function, *_ in DECLARED:
        if function.__module__.startswith("xslc_runtime."):
            lines.add(f"{function.__module__}.{function.__name__}{_described(function)} is {signature}")
            functions.append(function)
    classes = {Node, Receiver, Run, *filter(_is_ours, named.values())}
    # Generated code also holds whatever these functions return.
    for function in functions:
        for word in re.findall(r"\w+", str(function.__annotations__.get("return", ""))):
            classes.update(filter(_is_ours, [function.__globals__.get(word)]))
    words = _words_in_generated_code() | _CALLED_UNNAMED
    for kind in classes:
        lines.update(f"{kind.__name__}.{name}{text}" for name, text in _members(kind) if name in words)
    return sorted(lines)


def _is_ours(value):
    return isinstance(value, type) and value.__module__.startswith("xslc_runtime.")


def _described(value):
    if isinstance(value, type):
        return ": class"
    if not inspect.isfunction(inspect.unwrap(value)):
        return ""
    return re.sub(r" at 0x[0-9a-fA-F]+|'", "", str(inspect.signature(value)))


def _members(kind):
    """Inherited ones too, and the attributes that its methods set."""
    for base in filter(_is_ours, kind.__mro__):
        yield from ((name, "") for name in inspect.get_annotations(base))
        for name in vars(base):
            member = inspect.getattr_static(kind, name)
            yield name, _described(getattr(member, "__func__", member))
        if inspect.isfunction(start := vars(base).get("__init__")):
            yield from (
                (each.argval, "") for each in dis.get_instructions(start) if each.opname == "STORE_ATTR"
            )


@cache
def _words_in_generated_code():
    """A method gets into generated code only by way of a string in the compiler."""
    words = set()
    for stage in ("codegen", "ir", "optimize", "xpath"):
        for path in (Path(xslc.__file__).parent / stage).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes:
                if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
                    text = node.value.replace("-", "_")
                    words.update(re.findall(r"\w+" if stage == "codegen" else r"^\w+$", text))
    return words
