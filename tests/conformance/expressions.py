"""Evaluates a catalog's expressions with xslc: parameters, selections, and what Saxon cannot judge."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from xslc import dynamic
from xslc_runtime.input.run_resources import Resources

PREDECLARED = {
    "array": "http://www.w3.org/2005/xpath-functions/array",
    "fn": "http://www.w3.org/2005/xpath-functions",
    "map": "http://www.w3.org/2005/xpath-functions/map",
    "math": "http://www.w3.org/2005/xpath-functions/math",
    "xs": "http://www.w3.org/2001/XMLSchema",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
_LITERAL = re.compile(r"""\s*(?:(-?[0-9]{1,99})|'([^']*)'|"([^"]*)"|(true|false)\(\))\s*""")


def evaluate(
    text: str,
    namespaces: Mapping[str, str],
    context: Any = None,
    variables: Mapping[str, Sequence[Any]] | None = None,
    resources: Resources | None = None,
    base_uri: str | None = None,
    schema: Any = None,
) -> Sequence[Any]:
    # Most are literals. Reading those here is quicker, and does not rest on the compiler under test.
    if literal := _LITERAL.fullmatch(text):
        integer, single, double, boolean = literal.groups()
        return [int(integer) if integer else boolean == "true" if boolean else single or double or ""]
    variables = variables or {}
    compiled = _compiled(text, tuple(namespaces.items()), tuple(variables), base_uri, schema)
    run = dynamic.expression_run(resources or Resources(), base_uri)
    items: Sequence[Any] = compiled(run, context, variables)
    return items


@lru_cache(maxsize=512)
def _compiled(
    text: str,
    namespaces: tuple[tuple[str, str], ...],
    variables: tuple[str, ...],
    base_uri: str | None,
    schema: Any,
) -> Callable[..., Sequence[Any]]:
    compiled: Callable[..., Sequence[Any]] = dynamic.compile_xpath(
        text, namespaces=PREDECLARED | dict(namespaces), variables=variables, base_uri=base_uri, schema=schema
    )
    return compiled
