"""EXSLT's dynamic evaluation, in which an expression sees the same variables and functions as the call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime import compiler_link
from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.library.declarations import function
from xslc_runtime.library.expression_images import MOST_KEPT, Compiled, link_expression, stored_or_compiled
from xslc_runtime.library.exslt.common import object_type, text_elements
from xslc_runtime.library.exslt.namespaces import COMMON
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.axes import in_document_order
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.casting import to_string

if TYPE_CHECKING:
    from xslc_runtime.model.items import Item, Seq, Value
    from xslc_runtime.model.values.arrays import Array
    from xslc_runtime.rules.context import Package, StaticContext
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.run import Run

_SCOPE = "$current as item()?, $names as xs:string*, $values as array(*)"
# Of different expressions within each other. Each must be compiled, so the usual limit would take minutes.
_MOST_NESTED = 500
# The static context's namespaces, element namespace, collation and backwards compatibility.
_Content = tuple[tuple[tuple[str, str], ...], str, str, bool]
# That, the base URI, and the names of the local variables and of the extension functions.
_Scope = tuple[_Content, str | None, tuple[str, ...], tuple[str, ...]]


@lru_cache(maxsize=MOST_KEPT)
def _function(text: str, package: Package, scope: _Scope, linkage: Linkage) -> tuple[Compiled, Sequence[str]]:
    """With the names of the variables that it takes after the focus and the current item."""
    image = stored_or_compiled(
        package, ("exslt", text, scope), lambda: compiler_link.compile_exslt(text, package, *scope, linkage)
    )
    return link_expression(image), image[1][1:]


def _compile(
    run: Run, static: StaticContext, text: str, current: Item | None, names: Seq, values: Array
) -> Callable[..., Seq]:
    """Compile an expression into a function of the focus. As EXSLT says, a faulty one selects nothing."""
    if not text.strip():
        return lambda *focus: ()
    # A dyn:evaluate within an evaluated expression has a static context of its own, with the same content.
    content = (*static.namespaces.items(),), static.element_namespace, static.collation, static.compatible
    scope = content, run.base_uri(static), tuple(map(str, names)), (*run.functions,)
    try:
        compiled, needed = _function(text, static.package, scope, run.linkage)
    except StaticError as error:
        run.warn(f'cannot evaluate "{text}": {error.code}: {error.message}')
        return lambda *focus: ()
    local = dict(zip(names, values.members, strict=True))
    arguments = [local[name] if name in local else _as_sequence(run.variable(name)) for name in needed]
    rest = (_as_sequence(current), *arguments)
    running: set[str] = run.memo.setdefault(_compile, set())

    def evaluate(*focus: object) -> Seq:
        is_new = text not in running
        if is_new and len(running) >= _MOST_NESTED:
            raise RecursionError
        running.add(text)
        try:
            result: Seq = CALL_BY_ARITY[5 + len(rest)](compiled, (run, static.package, *focus, *rest))
        finally:
            if is_new:
                running.discard(text)
        return result

    return evaluate


def _as_sequence(value: Value) -> Seq:
    """A global variable holds one item bare, where its type allows."""
    if value is None:
        return ()
    return value if isinstance(value, Sequence) and not isinstance(value, str) else (value,)


@function(f"xslc:dyn-evaluate($expression as xs:string, {_SCOPE}, $focus as item()*) as item()*", pure=False)
def dyn_evaluate(
    run: Run, static: StaticContext, text: str, current: Item | None, names: Seq, values: Array, focus: Seq
) -> Seq:
    """`focus` is the item, position and size, or empty."""
    item, position, size = focus or (None, None, None)
    return _compile(run, static, text, current, names, values)(item, position, size)


@function(f"xslc:dyn-map($expression as xs:string, {_SCOPE}, $nodes as node()*) as node()*", pure=False)
def dyn_map(
    run: Run, static: StaticContext, text: str, current: Item | None, names: Seq, values: Array, nodes: Seq
) -> Seq:
    evaluate = _compile(run, static, text, current, names, values)
    found: list[Node] = []
    for position, node in enumerate(nodes, 1):
        for item in evaluate(node, position, len(nodes)):
            if isinstance(item, Node):
                found.append(item)
            else:
                tag = Tag(f"{{{COMMON}}}{object_type((item,))}", "exsl")
                found += text_elements(tag, ["" if item is False else to_string(item)])
    return in_document_order(found)
