"""Declaring library functions.

A function is declared once, beside its code, with the specification's signature as a string. Nothing
is parsed here: the compiler reads the signatures (xslc.ir.library), and generated code calls the
Python function directly, with arguments that are already converted.

    @function("fn:substring($text as xs:string?, $start as xs:double, $length as xs:double := omitted)"
              " as xs:string")
    def substring(text: str | None, start: float, length: float | None = None) -> str: ...

An argument or result of type `T` is one bare item, `T?` is an item or None, and `T*` or `T+` is a
sequence. A trailing parameter may say what stands in for it in a call of lower arity:

    := omitted      nothing is passed, so Python's default applies
    := .            the context item
    := string(.)    its string value
    := /            the root of its tree, which must be a document node
    := collation    the default collation; given or not, the function receives a Collation

A last parameter of `...` repeats the one before it. Leading Python parameters named `run` and `static`
(in that order) are not in the signature: they receive the Run and the call's StaticContext.
The name stands at the start of a literal, since the compiler finds it by searching the source.
Functions with the prefix `xslc` serve instructions, and cannot be called from a stylesheet.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Implementation = TypeVar("Implementation", bound=Callable[..., Any])

DECLARED: list[tuple[str, Callable[..., Any], bool]] = []


def function(signature: str, *, pure: bool = True) -> Callable[[Implementation], Implementation]:
    """Declare a library function. It is not `pure` if it has an effect or makes new nodes."""

    def declare(implementation: Implementation) -> Implementation:
        DECLARED.append((signature, implementation, pure))
        return implementation

    return declare
