"""Compiles the expression of a dyn:evaluate or dyn:map."""

from __future__ import annotations

from xslc.compiler import expression_image
from xslc.depth import needs_room
from xslc.dynamic.expressions import Bindings, _declarations, _Names
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.program import NOWHERE, Static
from xslc.xpath.parser import Parser
from xslc.xpath.scope import Scope
from xslc_runtime.library.expression_images import ExpressionImage
from xslc_runtime.rules import context
from xslc_runtime.rules.linkage import Linkage


class _Visible(_Names):
    """It declares only those variables in scope that the expression uses."""

    in_scope: frozenset[str]

    def variable(self, name: str) -> Expr | None:
        return super().variable(name) if name in self.in_scope else None


@needs_room
def compile_exslt(
    text: str,
    runtime_package: context.Package,
    static: tuple[Bindings, str, str, bool],
    base_uri: str | None,
    local_names: tuple[str, ...],
    extensions: tuple[str, ...],
    linkage: Linkage,
) -> ExpressionImage:
    """Its first variable is the current item."""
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
    return expression_image(expression, focus, [current, *names.variables.values()], package, None)
