"""Compiles the expression of a dyn:evaluate or dyn:map."""

from __future__ import annotations

from functools import lru_cache

from xslc.compiler import compile_expression
from xslc.depth import needs_room
from xslc.dynamic.expressions import Bindings, Compiled, _declarations, _Names
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.program import NOWHERE, Static
from xslc.xpath.parser import Parser
from xslc.xpath.scope import Scope
from xslc_runtime.rules import context
from xslc_runtime.rules.linkage import Linkage


class _Visible(_Names):
    """It declares only those variables in scope that the expression uses."""

    in_scope: frozenset[str]

    def variable(self, name: str) -> Expr | None:
        return super().variable(name) if name in self.in_scope else None


def compile_exslt(
    text: str,
    static: context.StaticContext,
    base_uri: str | None,
    local_names: tuple[str, ...],
    extensions: tuple[str, ...],
    linkage: Linkage,
) -> tuple[Compiled, tuple[str, ...]]:
    """The function, and the names of the variables that it takes after the focus and the current item."""
    # A dyn:evaluate within an evaluated expression has a static context of its own, with the same content.
    content = (*static.namespaces.items(),), static.element_namespace, static.collation, static.compatible
    return _compile(text, static.package, content, base_uri, local_names, extensions, linkage)


@lru_cache(maxsize=1024)
@needs_room
def _compile(
    text: str,
    runtime_package: context.Package,
    static: tuple[Bindings, str, str, bool],
    base_uri: str | None,
    local_names: tuple[str, ...],
    extensions: tuple[str, ...],
    linkage: Linkage,
) -> tuple[Compiled, tuple[str, ...]]:
    package = _declarations(runtime_package, private=True)
    inner = Static(package, base_uri, dict(static[0]), *static[1:])
    names = _Visible(None, package.functions, extensions)
    names.in_scope = frozenset([*local_names, *linkage.variables])
    focus, outer, current = Focus(), Focus(), Variable("current")
    focus.item.may_be_absent = focus.position.may_be_absent = focus.size.may_be_absent = True
    outer.item = current
    parser = Parser(text, Scope(inner, names, focus=focus), NOWHERE)
    parser.outer_focus = outer
    expression = parser.parse_all(parser.expression)
    compiled = compile_expression(expression, focus, [current, *names.variables.values()], package, None)
    return compiled, tuple(names.variables)
