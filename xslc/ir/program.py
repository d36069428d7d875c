"""A whole stylesheet with its packages linked: what the front end hands to the rest of the compiler.

It is flat. Imports are ranks, overridden components are gone unless xsl:original reaches them, and every
reference points at the component that it is bound to. Names are "local" or "{uri}local".
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc.ir.base import ANY_SEQUENCE, Expr, Focus, Location, Variable
from xslc.ir.expressions import Pattern, Sequence
from xslc.ir.instructions import Parameter
from xslc_runtime.model.compatibility import STANDARD, Compatibility
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.types import SequenceType

if TYPE_CHECKING:
    from xslc.ir.context_use import ContextUse
    from xslc.ir.deferral import FailingArguments
    from xslc_runtime.library.instructions.schematron import Outline
    from xslc_runtime.schemas.loading import Schema

NOWHERE = Location(None, 0)


def _nothing() -> Expr:
    return Sequence([])


@dataclass(eq=False, slots=True)
class Static:
    """The part of the static context that outlives name resolution. Share one while it is unchanged."""

    package: Package
    base_uri: str | None = None
    # By prefix, "" for the default namespace; "xml" is implied.
    namespaces: Mapping[str, str] = field(default_factory=dict)
    element_namespace: str = ""
    collation: str = CODEPOINT_COLLATION
    compatible: bool = False


@dataclass(eq=False, repr=False)
class Template:
    """xsl:template, or an attribute set (whose body is its attributes).

    `body` is already wrapped in the Converts of `as` and xsl:context-item.
    """

    name: str | None
    location: Location = NOWHERE
    focus: Focus = field(default_factory=Focus)
    parameters: list[Parameter] = field(default_factory=list)
    body: Expr = field(default_factory=_nothing)
    # The match attribute as written, for comments and Python names.
    match: str | None = None
    is_attribute_set: bool = False
    # For an attribute set.
    streamable: bool = False
    # Whether `body` is a Choose: streamed code for an open node, and otherwise the body as it was written.
    is_split: bool = False
    # Set by xslc.ir.inference.
    result: SequenceType = ANY_SEQUENCE
    # Set by xslc.optimize.start_tags.
    adds_attributes: bool = True


@dataclass(eq=False, repr=False)
class Rule:
    """One template in one mode. A union pattern with no priority gives one for each alternative.

    Rules of one template in several modes may share a Pattern.
    """

    template: Template
    pattern: Pattern
    text: str
    priority: Decimal
    explicit_priority: bool
    # Higher wins. Rules that override a used package's mode rank above all of that package's.
    precedence: int
    # xsl:apply-imports considers the rules with lowest_import <= precedence < this rule's precedence.
    lowest_import: int
    # Declaration order; the later rule wins a tie.
    order: int


class Walk(NamedTuple):
    """See xslc_runtime.model.tree.walks."""

    action: str
    with_rules: tuple[str, ...]
    dropped: tuple[str, ...]
    endings: tuple[str, ...]
    inherits: bool = True


@dataclass(eq=False, repr=False)
class Mode:
    name: str  # "" for the unnamed mode
    location: Location = NOWHERE
    rules: list[Rule] = field(default_factory=list)
    on_no_match: str = "text-only-copy"
    fail_on_multiple_match: bool = False
    warn_on_no_match: bool = False
    warn_on_multiple_match: bool = False
    typed: str = "unspecified"  # or yes, no, strict, lax
    streamable: bool = False
    # Set by xslc.streaming. `streamed` names the accumulators of a source, if one can be streamed into it.
    takes_iterators: bool = False
    streamed: tuple[str, ...] | None = None
    # None is #all.
    accumulators: tuple[str, ...] | None = ()
    # In an instrumented compile: each choice of a rule is made from the mode's list of rules, and reported.
    watched: bool = False
    # Set by xslc.optimize.walks; see xslc_runtime.rules.modes.Mode.
    text: str | None = None
    ignores_comments: bool = False
    walk: Walk | None = None
    endings: tuple[str, ...] = ()
    # By the key of a kind of leaf: "skip" or "copy", where the mode does that to all of them.
    leaf_actions: dict[str, str | None] = field(default_factory=dict)
    # Set by xslc.optimize.start_tags.
    adds_attributes: bool = True
    # Set by xslc.optimize.repeatable_modes.
    is_repeatable: bool = False

    def ranked_rules(self) -> list[Rule]:
        """Best first (XSLT 6.4)."""
        return sorted(self.rules, key=lambda rule: (rule.precedence, rule.priority, rule.order), reverse=True)


@dataclass(eq=False, repr=False)
class Function:
    """xsl:function. Each parameter's Variable has its declared type; `body` has the Convert of `as`."""

    name: str
    parameters: list[Variable]
    result: SequenceType = ANY_SEQUENCE
    location: Location = NOWHERE
    body: Expr = field(default_factory=_nothing)
    # cache="yes" or new-each-time="no".
    memoize: bool = False
    streamability: str = "unclassified"
    # For a func:function, the template that `body` calls, and that a direct call goes to with its focus.
    template: Template | None = None
    # The parameters that declare no type, and have been given that of all their arguments.
    inferred: set[Variable] = field(default_factory=set)
    # Set by xslc.ir.inference: the type that decides how the result is held, and the effects of a call.
    returns: SequenceType = ANY_SEQUENCE
    effects: int = 0


@dataclass(eq=False, repr=False)
class GlobalVariable:
    """A global variable or parameter. `value` has its Convert; a required parameter's is a Fail.

    `focus` is the global context item's; in a library package the front end leaves it unused.
    A static variable or parameter is an ordinary variable whose value is made of Literals.
    """

    name: str
    location: Location = NOWHERE
    focus: Focus = field(default_factory=Focus)
    value: Expr = field(default_factory=_nothing)
    is_parameter: bool = False
    required: bool = False
    declared: SequenceType | None = None
    # Set by xslc.ir.inference.
    type: SequenceType = ANY_SEQUENCE
    ordering: int = 0
    effects: int = 0


@dataclass(eq=False, repr=False)
class KeyDefinition:
    """One xsl:key. `use` is evaluated with `focus`."""

    pattern: Pattern
    focus: Focus
    use: Expr
    compatible: bool
    location: Location = NOWHERE


@dataclass(eq=False, repr=False)
class Key:
    name: str
    definitions: list[KeyDefinition] = field(default_factory=list)
    composite: bool = False
    collation: str = CODEPOINT_COLLATION


@dataclass(eq=False, repr=False)
class AccumulatorRule:
    """`select` is evaluated with `focus` and `value` ($value), and has the accumulator's Convert."""

    pattern: Pattern
    at_end: bool
    focus: Focus
    value: Variable
    select: Expr


@dataclass(eq=False, repr=False)
class Accumulator:
    """`initial` is evaluated with `focus` on the root of the tree."""

    name: str
    location: Location = NOWHERE
    focus: Focus = field(default_factory=Focus)
    initial: Expr = field(default_factory=_nothing)
    rules: list[AccumulatorRule] = field(default_factory=list)
    streamable: bool = False


@dataclass(eq=False, repr=False)
class Package:
    """The declarations that are local to a package; see xslc_runtime.rules.context.Package."""

    name: str | None = None
    keys: dict[str, Key] = field(default_factory=dict)
    accumulators: dict[str, Accumulator] = field(default_factory=dict)
    decimal_formats: dict[str, dict[str, str]] = field(default_factory=dict)
    # Merged and normalized as xslc_runtime.output.parameters describes; "" is the unnamed one.
    outputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    character_maps: dict[str, dict[str, str]] = field(default_factory=dict)
    # (uri, local, strip), best first; None is a wildcard.
    space_rules: tuple[tuple[str | None, str | None, bool], ...] = ()
    # Every function that can be named in the package, with its visibility there.
    functions: dict[tuple[str, int], tuple[str, Function]] = field(default_factory=dict)
    schema: Schema | None = None
    # Why each schema-location that gave no schema could not be read.
    unread_schemas: list[str] = field(default_factory=list)
    # Whether it makes or asks for typed nodes; and input-type-annotations="strip".
    schema_aware: bool = False
    strips_annotations: bool = False
    # Options.libxslt, with which a Python function can also see the context item.
    libxslt: bool = False
    compatibility: Compatibility = STANDARD
    # The passes that are switched off, which also holds for static expressions and xsl:evaluate.
    disabled_passes: tuple[str, ...] = ()


class Validation(NamedTuple):
    """`demand` is strict, lax, preserve, strip, or the name of a type."""

    demand: str
    static: Static


@dataclass(eq=False, repr=False)
class Program:
    uri: str | None
    # The top-level package comes first.
    packages: list[Package]
    templates: list[Template] = field(default_factory=list)
    modes: list[Mode] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    variables: list[GlobalVariable] = field(default_factory=list)
    # What a caller may start with.
    entry_templates: dict[str, Template] = field(default_factory=dict)
    entry_modes: dict[str, Mode] = field(default_factory=dict)
    default_mode: Mode | None = None
    # xsl:global-context-item: required, optional or absent, and the type of that one item.
    global_context_use: str = "optional"
    global_context_type: SequenceType | None = None
    schema_aware: bool = False
    # What instructions do to types, where xslc.ir.validation cannot tell from the instruction alone.
    validations: dict[Expr, Validation] = field(default_factory=dict)
    # The modules and base URIs that the stylesheet gives absolutely, and so do not move with it.
    absolute_uris: set[str] = field(default_factory=set)
    # Whether anything is declared streamable.
    declares_streaming: bool = False
    # What every compilation tells the user, such as what is ignored or is held in memory.
    compile_warnings: list[str] = field(default_factory=list)
    # The instructions with XSLT 1.0 behaviour, which never stream.
    compatible_instructions: set[Expr] = field(default_factory=set)
    # The functions that a run must be given, by name, each with the place of a call.
    extensions: dict[str, Location] = field(default_factory=dict)
    # The name, version and URI of each library package given, for fn:transform.
    libraries: list[tuple[str, str, str]] = field(default_factory=list)
    # Set if it was compiled from a Schematron schema.
    outline: Outline | None = None
    # (location, text), for `xslc check`.
    warnings: list[tuple[Location, str]] = field(default_factory=list)
    # Options.initial_parameters.
    takes_initial_parameters: bool = False
    # True for one expression, as the body of the only function. The functions that it calls are elsewhere.
    stands_alone: bool = False
    # Set by inference: whether any text has disable-output-escaping.
    disables_escaping: bool = False
    # Set by xslc.ir.context_use.
    context_use: ContextUse = field(init=False)
    # Set by xslc.ir.deferral.
    failing_arguments: FailingArguments = field(init=False)

    def part(self, components: Collection[Template | Function], with_rest: bool = False) -> Program:
        """A view with only these templates and functions. The rest is the other declarations."""
        part = copy(self)
        part.templates = [each for each in components if isinstance(each, Template)]
        part.functions = [each for each in components if isinstance(each, Function)]
        if not with_rest:
            part.packages, part.modes, part.variables = [], [], []
        return part

    def note_reference(self, reference: str, base_uri: str | None, uri: str) -> None:
        """An href or xml:base has been resolved."""
        is_absolute = reference.startswith(("/", "file:")) or base_uri in self.absolute_uris
        if is_absolute and uri and uri != self.uri:
            self.absolute_uris.add(uri)

    def expressions(self) -> Iterator[tuple[object, Expr]]:
        """Every outermost expression, with the declaration that it belongs to."""
        yield from ((each, each.value) for each in self.variables)
        yield from ((each, each.body) for each in self.functions)
        yield from ((rule, rule.pattern) for mode in self.modes for rule in mode.rules)
        for template in self.templates:
            yield from ((template, part) for part in (*template.parameters, template.body))
        for package in self.packages:
            for key in package.keys.values():
                yield from ((key, part) for each in key.definitions for part in (each.pattern, each.use))
            for accumulator in package.accumulators.values():
                yield accumulator, accumulator.initial
                for rule in accumulator.rules:
                    yield from ((accumulator, rule.pattern), (accumulator, rule.select))

    def patterns(self) -> list[Pattern]:
        """The patterns of all rules, keys and accumulators, each once."""
        found = [rule.pattern for mode in self.modes for rule in mode.rules]
        for package in self.packages:
            found += [each.pattern for key in package.keys.values() for each in key.definitions]
            found += [rule.pattern for each in package.accumulators.values() for rule in each.rules]
        return list(dict.fromkeys(found))

    def rewrite(self, change: Callable[[Expr], Expr]) -> None:
        """Replace every outermost expression. `change` must alter a Parameter or Pattern in place."""
        for variable in self.variables:
            variable.value = change(variable.value)
        for function in self.functions:
            function.body = change(function.body)
        for template in self.templates:
            for parameter in template.parameters:
                change(parameter)
            template.body = change(template.body)
        for pattern in self.patterns():
            change(pattern)
        for package in self.packages:
            for definition in [each for key in package.keys.values() for each in key.definitions]:
                definition.use = change(definition.use)
            for accumulator in package.accumulators.values():
                accumulator.initial = change(accumulator.initial)
                for rule in accumulator.rules:
                    rule.select = change(rule.select)

    def release(self) -> None:
        """Cut the cycles through which components call each other, so that their bodies are freed at once."""
        nothing = _nothing()
        for template in self.templates:
            template.body, template.parameters = nothing, []
        for function in self.functions:
            function.body = nothing
        for variable in self.variables:
            variable.value = nothing
        for mode in self.modes:
            mode.rules = []
