"""The IR nodes that XPath needs. Instructions use them too: xsl:if is a Choose, xsl:variable a Let.

The front end builds them with names resolved and nothing converted: atomization, effective boolean
values, argument conversion and document order are made explicit later, by xslc.ir.inference.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import field
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.node_classes import ir_node
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.types import AtomicType, NodeType, SequenceType

if TYPE_CHECKING:
    from xslc.ir.library import LibraryFunction
    from xslc.ir.program import Function, GlobalVariable, Static


@ir_node
class Literal(Expr):
    """One atomic value."""

    value: Any


@ir_node
class Sequence(Expr):
    """The comma operator, a sequence constructor, or (with no items) the empty sequence."""

    items: list[Expr]

    _fields = ("items",)


@ir_node
class Reference(Expr):
    variable: Variable
    # The error if this is a context item, and that turns out to be absent.
    absent_code: str = "XPDY0002"


@ir_node
class GlobalReference(Expr):
    variable: GlobalVariable


@ir_node
class Inherited(Expr):
    """A part of the dynamic context that the calling template set, where no enclosing instruction does.

    `name` is "group" or "grouping-key" (XTDE1061, XTDE1071 when absent), "regex-groups" (empty when
    absent) or "output-uri".
    """

    name: str


@ir_node
class Fail(Expr):
    """A dynamic error, raised if this is evaluated."""

    code: str
    message: str


@ir_node
class Let(Expr):
    variable: Variable
    value: Expr
    body: Expr

    _fields = ("value", "body")

    def binds(self) -> Iterable[Variable]:
        return (self.variable,)


@ir_node
class ForEach(Expr):
    """xsl:for-each, `!`, and `for` (whose range variable is `focus.item`)."""

    select: Expr
    focus: Focus
    body: Expr
    # True for `for`.
    keeps_focus: bool = False

    _fields = ("select", "body")

    def binds(self) -> Iterable[Variable]:
        return self.focus.variables


@ir_node
class Quantified(Expr):
    every: bool
    variable: Variable
    select: Expr
    condition: Expr

    _fields = ("select", "condition")

    def binds(self) -> Iterable[Variable]:
        return (self.variable,)


@ir_node
class Branch(Expr):
    condition: Expr
    body: Expr

    _fields = ("condition", "body")
    is_part = True


@ir_node
class Choose(Expr):
    branches: list[Branch]
    otherwise: Expr

    _fields = ("branches", "otherwise")


@ir_node
class Logical(Expr):
    """A whole chain of "and" or of "or"."""

    operator: str
    operands: list[Expr]

    _fields = ("operands",)


@ir_node
class Arithmetic(Expr):
    """`operator` is one of + - * div idiv mod; `compatible` is XPath 1.0 compatibility mode."""

    operator: str
    left: Expr
    right: Expr
    compatible: bool = False

    _fields = ("left", "right")


@ir_node
class Unary(Expr):
    operator: str
    operand: Expr
    compatible: bool = False

    _fields = ("operand",)


@ir_node
class Range(Expr):
    start: Expr
    stop: Expr
    compatible: bool = False

    _fields = ("start", "stop")


@ir_node
class Comparison(Expr):
    """`operator` is eq ne lt le gt ge, for general comparisons too."""

    operator: str
    left: Expr
    right: Expr
    general: bool
    static: Static
    # Set by inference where Python's own operator compares an item of one operand with one of the other.
    native: bool = False

    _fields = ("left", "right")


@ir_node
class NodeComparison(Expr):
    """`operator` is one of is << >>."""

    operator: str
    left: Expr
    right: Expr

    _fields = ("left", "right")


@ir_node
class SetOperation(Expr):
    """`operator` is "union" (a whole chain), or "intersect" or "except" (two operands)."""

    operator: str
    operands: list[Expr]

    _fields = ("operands",)


@ir_node
class Root(Expr):
    """A leading `/`: the document node above `origin`."""

    origin: Expr

    _fields = ("origin",)


@ir_node
class Predicate(Expr):
    focus: Focus
    condition: Expr

    _fields = ("condition",)
    is_part = True

    def binds(self) -> Iterable[Variable]:
        return self.focus.variables


@ir_node
class Step(Expr):
    """An axis step from `origin`, the context item. Name tests have the axis's principal node kind."""

    origin: Expr
    axis: str
    test: NodeType
    predicates: list[Predicate]

    _fields = ("origin", "predicates")


@ir_node
class Path(Expr):
    """`left/right`, nesting to the left. `//` is spelled out as /descendant-or-self::node()/."""

    left: Expr
    focus: Focus
    right: Expr

    _fields = ("left", "right")

    def binds(self) -> Iterable[Variable]:
        return self.focus.variables


@ir_node
class Filter(Expr):
    base: Expr
    predicate: Predicate

    _fields = ("base", "predicate")


@ir_node
class Cast(Expr):
    """`cast as` and constructor functions. `static` is needed only for a QName or NOTATION target."""

    operand: Expr
    target: AtomicType
    optional: bool
    static: Static | None = None

    _fields = ("operand",)


@ir_node
class Castable(Expr):
    operand: Expr
    target: AtomicType
    optional: bool
    static: Static | None = None

    _fields = ("operand",)


@ir_node
class InstanceOf(Expr):
    operand: Expr
    target: SequenceType

    _fields = ("operand",)


@ir_node
class Convert(Expr):
    """The function conversion rules, or with `coerce` false a plain check (`treat as`).

    `role` names the value in the message, as in "the variable $total".
    """

    operand: Expr
    target: SequenceType
    code: str
    role: str
    coerce: bool = True

    _fields = ("operand",)


@ir_node
class Call(Expr):
    """A library function; build it with xslc.ir.library.call. `a || b` is a call of fn:concat."""

    function: LibraryFunction
    arguments: list[Expr]
    static: Static

    _fields = ("arguments",)


@ir_node
class CallFunction(Expr):
    """A stylesheet function. The call converts its arguments, so the front end must not."""

    function: Function
    arguments: list[Expr]

    _fields = ("arguments",)


@ir_node
class DynamicCall(Expr):
    function: Expr
    arguments: list[Expr]

    _fields = ("function", "arguments")


@ir_node
class InlineFunction(Expr):
    """A function item, which converts its own arguments (to each Variable's type) and result.

    Named function references and static partial applications are inline functions around a call.
    """

    parameters: list[Variable]
    result: SequenceType
    body: Expr
    name: QName | None = None
    # Inference moves the declared types here, and leaves parameters that take any sequence.
    signature: tuple[SequenceType, ...] = ()

    _fields = ("body",)

    def binds(self) -> Iterable[Variable]:
        return self.parameters


@ir_node
class MapConstructor(Expr):
    keys: list[Expr]
    values: list[Expr]
    duplicate_code: str = "XQDY0137"

    _fields = ("keys", "values")


@ir_node
class ArrayConstructor(Expr):
    """`[a, b]`; or `array {a}`, which is `curly` and has one operand."""

    members: list[Expr]
    curly: bool = False

    _fields = ("members",)


@ir_node
class Lookup(Expr):
    """`base?key`; no key is `?*`."""

    base: Expr
    key: Expr | None

    _fields = ("base", "key")


class Clue(NamedTuple):
    """That an attribute ("@name"), a tag (".." or "*[1]") or a name ("name()", "local-name()") has a text.

    `operator` is "=", "contains", "starts-with" or "ends-with".
    """

    subject: str
    operator: str
    text: str


@ir_node
class Alternative(Expr):
    """One way to match a pattern: the item, as `variable`, has one of `keys` and meets `condition`.

    A key is a node's tag; "*", "@*" or "?*" for any name of that kind; or "" for an item that is no node.
    """

    variable: Variable
    keys: tuple[str, ...]
    condition: Expr | None
    # Set by xslc.optimize.guards: clues of which one holds if the condition does, and whether that is enough.
    guard: tuple[Clue, ...] | None = None
    is_guard_exact: bool = False

    _fields = ("condition",)
    is_part = True

    def binds(self) -> Iterable[Variable]:
        return (self.variable,)


@ir_node
class Pattern(Expr):
    """A pattern, held as the expression that it reads as (XSLT 5.5.3).

    `focus.item` is the item being matched, and so current(). It is also the `origin` of each leading
    Step or Root. `.[a][b]` is Filters over a Reference to it. Inference empties `expression`, and fills
    `alternatives` in its place.
    """

    focus: Focus
    expression: Expr
    alternatives: list[Alternative] = field(default_factory=list)

    _fields = ("expression", "alternatives")

    def binds(self) -> Iterable[Variable]:
        return self.focus.variables
