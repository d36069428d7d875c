"""The code of expressions that are known only during a run, as in xsl:evaluate and dyn:evaluate."""

from __future__ import annotations

from collections.abc import Callable
from types import CodeType
from typing import TYPE_CHECKING, Any

from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.model.items import Seq

if TYPE_CHECKING:
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.run import Run

# Takes the run, the runtime's package, the item (None if absent), position and size, and each variable.
Compiled = Callable[..., Seq]
# A module's code that defines EVALUATE, and the names of the variables that this takes.
ExpressionImage = tuple[CodeType, tuple[str, ...]]
# How many expressions are kept, in memory and in the cache.
MOST_KEPT = 1024

# For each package whose expressions outlive the process, their images by request; see xslc.build.expressions.
stored: dict[Package, dict[str, ExpressionImage]] = {}


def stored_or_compiled(
    package: Package, request: object, compile: Callable[[], ExpressionImage]
) -> ExpressionImage:
    """`request` is plain data. With the package's declarations, it must decide what `compile` gives."""
    images = stored.get(package)
    if images is None:
        return compile()
    key = repr(request)
    if key not in images:
        images[key] = compile()
    return images[key]


def link_expression(image: ExpressionImage) -> Compiled:
    latest: tuple[Package, Compiled] | None = None

    def evaluate(run: Run, package: Package, *arguments: object) -> Seq:
        nonlocal latest
        linked = latest
        if linked is None or linked[0] is not package:
            namespace: dict[str, Any] = {"PACKAGE": package}
            exec(image[0], namespace)
            linked = latest = package, namespace["EVALUATE"]
        result: Seq = CALL_BY_ARITY[len(arguments) + 1](linked[1], (run, *arguments))
        return result

    return evaluate
