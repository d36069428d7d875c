"""The IR nodes that only XSLT needs. Rarer instructions are calls of `xslc:` library functions.

A field described as a string holds an expression that gives exactly one xs:string: a Literal, a value
template, or a SimpleContent.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.expressions import Pattern
from xslc.ir.node_classes import ir_node
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.types import SequenceType

if TYPE_CHECKING:
    from xslc.ir.program import Mode, Static, Template


@ir_node
class SimpleContent(Expr):
    """The string that XSLT 5.7.2 makes of `content`. `separator` is a string.

    With `first_only` (XSLT 1.0 behaviour) all items but the first are dropped. A value template is a
    fn:concat of Literals and these.
    """

    content: Expr
    separator: Expr
    first_only: bool = False

    _fields = ("content", "separator")


@ir_node
class Text(Expr):
    """A text node of the string `value`: literal text, xsl:text, xsl:value-of."""

    value: Expr
    raw: bool = False

    _fields = ("value",)


@ir_node
class Element(Expr):
    """A literal result element, or xsl:element with a fixed name.

    Attribute sets and literal attributes are the first items of `content`.
    """

    tag: Tag
    content: Expr
    static: Static

    _fields = ("content",)


@ir_node
class ComputedElement(Expr):
    name: Expr
    namespace: Expr | None
    content: Expr
    inherit: bool
    static: Static

    _fields = ("name", "namespace", "content")


@ir_node
class Attribute(Expr):
    """An attribute with a fixed, valid name ("local" or "{uri}local"). `value` is a string."""

    name: str
    prefix: str
    value: Expr

    _fields = ("value",)


@ir_node
class ComputedAttribute(Expr):
    name: Expr
    namespace: Expr | None
    value: Expr
    static: Static

    _fields = ("name", "namespace", "value")


@ir_node
class Comment(Expr):
    value: Expr

    _fields = ("value",)


@ir_node
class ProcessingInstruction(Expr):
    name: Expr
    value: Expr

    _fields = ("name", "value")


@ir_node
class Namespace(Expr):
    prefix: Expr
    uri: Expr

    _fields = ("prefix", "uri")


@ir_node
class Document(Expr):
    """xsl:document, and the temporary tree of a variable with content and no `as`."""

    content: Expr
    static: Static

    _fields = ("content",)


@ir_node
class Copy(Expr):
    """xsl:copy of the one item `select`. (With a select attribute, it stands inside a ForEach.)

    `attribute_sets` is evaluated only for an element.
    """

    select: Expr
    attribute_sets: Expr
    content: Expr
    namespaces: bool = True
    inherit: bool = True
    # Without `namespaces`: whether those that the element itself declares are copied, as in libxslt.
    declared_namespaces: bool = False

    _fields = ("select", "attribute_sets", "content")


@ir_node
class CopyOf(Expr):
    select: Expr
    namespaces: bool = True
    # For the base URI of a parentless copy that has a relative xml:base.
    static: Static | None = None

    _fields = ("select",)


@ir_node
class Captured(Expr):
    """The items of `content`, evaluated without entering temporary output state."""

    content: Expr

    _fields = ("content",)


@ir_node
class Named(Expr):
    """An attribute's name, and its value as a string."""

    name: str
    value: Expr

    _fields = ("value",)
    is_part = True


@ir_node
class SortKey(Expr):
    """`select` is evaluated with `focus`. `options` are the attributes given, such as "data-type"."""

    focus: Focus
    select: Expr
    options: list[Named]
    static: Static

    _fields = ("select", "options")
    is_part = True

    def binds(self) -> Iterable[Variable]:
        return self.focus.variables


@ir_node
class Sort(Expr):
    select: Expr
    keys: list[SortKey]

    _fields = ("select", "keys")


@ir_node
class Parameter(Expr):
    """xsl:param of a template or of xsl:iterate.

    A supplied value is converted to `declared` for it (XTTE0590). `default` is already wrapped in its
    own Convert; for a required parameter it is a Fail.
    """

    name: str
    variable: Variable
    declared: SequenceType | None
    default: Expr
    tunnel: bool = False
    # Set by the optimizer where all that can be supplied already has the declared type.
    always_fits: bool = False

    _fields = ("default",)
    is_part = True


@ir_node
class WithParam(Expr):
    name: str
    value: Expr
    tunnel: bool = False

    _fields = ("value",)
    is_part = True


@ir_node
class ApplyTemplates(Expr):
    """No `mode` is the current mode. With no select attribute, `select` is a child::node() Step."""

    select: Expr
    mode: Mode | None
    parameters: list[WithParam]
    separator: Expr | None = None

    _fields = ("select", "parameters", "separator")


@ir_node
class CallTemplate(Expr):
    """xsl:call-template, and the use of an attribute set.

    `focus` holds References to the item, position and size, or is empty where the focus is absent.
    `keeps_rule` is false within an instruction that clears the current template rule.
    """

    template: Template
    parameters: list[WithParam]
    focus: list[Expr]
    keeps_rule: bool

    _fields = ("parameters", "focus")


@ir_node
class NextMatch(Expr):
    """xsl:next-match, or with `imports_only` xsl:apply-imports. `focus` is as for CallTemplate.

    Where an enclosing instruction clears the current template rule, the front end gives a Fail instead.
    """

    parameters: list[WithParam]
    focus: list[Expr]
    imports_only: bool = False

    _fields = ("parameters", "focus")


@ir_node
class ForEachGroup(Expr):
    """`method` is "by" or "adjacent" (`criterion` is evaluated with `population_focus`), or
    "starting-with" or "ending-with" (`criterion` is a Pattern). `group` and `key` are in scope in
    `sort_keys` and `body`; there is no `key` for the last two methods.
    """

    select: Expr
    method: str
    population_focus: Focus
    criterion: Expr
    composite: bool
    collation: Expr | None
    group: Variable
    key: Variable | None
    sort_keys: list[SortKey]
    focus: Focus
    body: Expr
    static: Static
    # Whether the templates that it invokes have no current group, as in streamable code.
    hides_group: bool = False

    _fields = ("select", "criterion", "collation", "sort_keys", "body")

    def binds(self) -> Iterable[Variable]:
        return (
            *self.population_focus.variables,
            *self.focus.variables,
            self.group,
            *filter(None, [self.key]),
        )


@ir_node
class AnalyzeString(Expr):
    """`select`, `regex` and `flags` are strings. `groups` (xs:string*) is in scope in both bodies."""

    select: Expr
    regex: Expr
    flags: Expr
    focus: Focus
    groups: Variable
    matching: Expr
    non_matching: Expr

    _fields = ("select", "regex", "flags", "matching", "non_matching")

    def binds(self) -> Iterable[Variable]:
        return (*self.focus.variables, self.groups)


@ir_node
class Iterate(Expr):
    select: Expr
    parameters: list[Parameter]
    focus: Focus
    body: Expr
    on_completion: Expr

    _fields = ("select", "parameters", "body", "on_completion")

    def binds(self) -> Iterable[Variable]:
        return (*self.focus.variables, *(parameter.variable for parameter in self.parameters))


@ir_node
class NextIteration(Expr):
    """It belongs to the innermost Iterate, and stands in tail position there."""

    parameters: list[WithParam]

    _fields = ("parameters",)


@ir_node
class Break(Expr):
    content: Expr

    _fields = ("content",)


@ir_node
class Catch(Expr):
    """`errors` are (uri, local) name tests, None being a wildcard.

    `variables` are those of $err:*, by local name ("code", "description", "value", "module",
    "line-number", "column-number").
    """

    errors: list[tuple[str | None, str | None]]
    variables: dict[str, Variable]
    body: Expr

    _fields = ("body",)
    is_part = True

    def binds(self) -> Iterable[Variable]:
        return self.variables.values()


@ir_node
class Try(Expr):
    body: Expr
    catches: list[Catch]

    _fields = ("body", "catches")


@ir_node
class Number(Expr):
    """The place marker (xs:integer*) of the one node `select`; formatting it is a library call."""

    select: Expr
    level: str
    count: Pattern | None
    start: Pattern | None

    _fields = ("select", "count", "start")


@ir_node
class ResultDocument(Expr):
    """`href` and `format` are strings. `parameters` are the serialization attributes given."""

    href: Expr | None
    format: Expr | None
    parameters: list[Named]
    content: Expr
    static: Static
    # True for exsl:document, which may also run in temporary output state.
    exslt: bool = False

    _fields = ("href", "format", "parameters", "content")


@ir_node
class SourceDocument(Expr):
    """`href` is a string. `accumulators` are the names in use-accumulators, None for #all."""

    href: Expr
    streamable: bool
    accumulators: tuple[str, ...] | None
    focus: Focus
    body: Expr
    static: Static
    # Set by xslc.streaming.
    streams: bool = False

    _fields = ("href", "body")

    def binds(self) -> Iterable[Variable]:
        return self.focus.variables


@ir_node
class Fork(Expr):
    """xsl:fork, which in memory is a Sequence."""

    items: list[Expr]

    _fields = ("items",)
