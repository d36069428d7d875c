"""The conversions of XPath 1.0 compatibility mode, which keep a sequence's first item only."""

from __future__ import annotations

from xslc_runtime.library.declarations import function
from xslc_runtime.model.builders import TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arithmetic import add, divide, integer_divide, modulo, multiply, subtract
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import NAN
from xslc_runtime.model.values.casting import string_to_number, to_number, to_string
from xslc_runtime.model.values.conversion import atomize
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.types import DURATION_FAMILIES, FAMILIES, MOMENT_FAMILIES, NUMERIC_FAMILIES
from xslc_runtime.rules.run import Run

_TEMPORAL = DURATION_FAMILIES | MOMENT_FAMILIES
_OPERATORS = {"+": add, "-": subtract, "*": multiply, "div": divide, "idiv": integer_divide, "mod": modulo}


@function("xslc:compatible-number($arg as item()*) as xs:double")
def compatible_number(items: Seq) -> float:
    if not items:
        return NAN
    first = items[0]
    if type(first) is float:
        return first
    if isinstance(first, Node):
        return string_to_number(first.string())
    if isinstance(first, FunctionItem):
        return compatible_number(atomize(items))
    return to_number(first)


@function("xslc:compatible-string($arg as item()*) as xs:string")
def compatible_string(items: Seq) -> str:
    if not items:
        return ""
    first = items[0]
    if type(first) is str:
        return first
    return first.string() if isinstance(first, Node) else to_string(first)


@function("xslc:compatible-numeric($arg as item()*) as xs:numeric")
def compatible_numeric(items: Seq) -> Item:
    return items[0] if items and FAMILIES[type(items[0])] in NUMERIC_FAMILIES else compatible_number(items)


@function("xslc:nodes-as-numbers($arg as item()*) as xs:anyAtomicType*")
def nodes_as_numbers(items: Seq) -> Seq:
    """For the sum of XPath 1.0, which is NaN where a node holds no number."""
    numbers: list[Atomic] = []
    for item in items:
        if isinstance(item, Node):
            numbers.append(string_to_number(item.string()))
        else:
            numbers += atomize((item,))
    return numbers


@function("xslc:discard($arg as item()*) as empty-sequence()", pure=False)
def discard(items: Seq) -> None:
    """Lets a variable be evaluated only for its effects."""


def _operand(items: Seq) -> Atomic:
    if items and FAMILIES[type(items[0])] in _TEMPORAL:
        return atomize(items[:1])[0]
    return compatible_number(items)


@function("xslc:compatible-arithmetic($op as xs:string, $a as item()*, $b as item()*) as xs:anyAtomicType")
def compatible_arithmetic(operator: str, left: Seq, right: Seq) -> Atomic | None:
    """Arithmetic that converts its operands to numbers, unless they are dates or durations."""
    return _OPERATORS[operator](_operand(left), _operand(right)) if left and right else NAN


@function("xslc:undeclared-parameter($name as xs:string, $message as xs:string) as item()*")
def undeclared_parameter(run: Run, name: str, message: str) -> Seq:
    if name not in run.params:
        raise DynamicError("XPST0008", message)
    return run.params[name]


@function("xslc:func-result($name as xs:string, $output as item()*) as item()*")
def func_result(name: str, output: Seq) -> Seq:
    """The value of a func:function, from the output of its body, in which each func:result is an array."""
    results = [item for item in output if isinstance(item, Array)]
    if any(
        not isinstance(item, Array)
        and not (isinstance(item, Node) and item.kind == "text" and not item.string())
        for item in output
    ):
        raise DynamicError("XTDE1420", f"{name}() makes output, but can give a value only with func:result")
    if len(results) > 1:
        raise DynamicError("XTDE1420", f"{name}() reaches func:result more than once")
    return results[0].members[0] if results else ("",)


@function("xslc:attribute-text($item as item()) as text()?", pure=False)
def attribute_text(item: Item) -> Node | None:
    """In libxml2 an attribute has a text node as its child, to which xsl:apply-templates goes on."""
    if not isinstance(item, Node) or item.kind != "attribute":
        return None
    builder = TreeBuilder(None)
    builder.text(item.string())
    return next(iter(builder.finish().children()), None)
