"""Functions on booleans (Functions and Operators 3.1, section 7)."""

from __future__ import annotations

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Seq
from xslc_runtime.model.values.conversion import effective_boolean


@function("fn:true() as xs:boolean")
def true() -> bool:
    return True


@function("fn:false() as xs:boolean")
def false() -> bool:
    return False


@function("fn:boolean($items as item()*) as xs:boolean")
def boolean(items: Seq) -> bool:
    return effective_boolean(items)


@function("fn:not($items as item()*) as xs:boolean")
def not_(items: Seq) -> bool:
    return not effective_boolean(items)
