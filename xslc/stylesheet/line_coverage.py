"""Line coverage. With Options(instrument="lines"), each element first records that it has been reached.

This is done while lowering, since the IR no longer has one node for each element.
"""

from __future__ import annotations

from xslc.ir.base import Expr
from xslc.ir.expressions import Literal, Sequence
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.tree import Node
from xslc_runtime.model.uris import uri_to_path


def with_line_coverage(node: Node, lowered: Expr, environment: Environment) -> Expr:
    if environment.unit.compilation.options.instrument != "lines":
        return lowered
    path = uri_to_path(node.location.uri or "")
    if path is None or not node.location.line:
        return lowered
    probe = environment.call(node, "xslc:reach", Literal(path), Literal(node.location.line))
    return Sequence([probe, lowered], location=lowered.location or node.location)
