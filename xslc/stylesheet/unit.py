"""The state of the front end: a Compilation for the whole stylesheet, and a Unit for each package."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from xslc.ir.base import Expr, Location
from xslc.ir.program import Function, GlobalVariable, Mode, Package, Program, Rule, Template
from xslc.options import Options
from xslc.stylesheet.diagnostics import Diagnostics
from xslc.stylesheet.names import display_name, expand_name, tokens
from xslc.stylesheet.tree import Node
from xslc.xpath.repeats import RepeatedExpressions
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import Tag

if TYPE_CHECKING:
    from lxml import etree

    from xslc_runtime.input.stylesheet_reader import StylesheetReader


@dataclass(eq=False)
class Compilation:
    """What all the packages of a stylesheet share."""

    options: Options
    reader: StylesheetReader
    program: Program
    # The function that lowers each instruction; see xslc.stylesheet.instructions.table.
    instructions: Mapping[str, Callable[..., Expr]]
    errors: Diagnostics = field(default_factory=Diagnostics)
    # Template rules are lowered in declaration order, and numbered as they go.
    rule_count: int = 0
    # The namespaces in which functions are declared. An unknown function in one is a mistake.
    function_namespaces: set[str] = field(default_factory=set)
    # Whether the stylesheet asks which functions its caller has supplied, and so may do without some.
    tests_for_extensions: bool = False


class Symbol(NamedTuple):
    """A symbolic identifier. `kind` is a value of xsl:expose's component attribute."""

    kind: str
    name: str
    arity: int = 0

    def __str__(self) -> str:
        if not self.name:
            return "the unnamed mode"
        sign = "$" if self.kind == "variable" else ""
        arity = f"#{self.arity}" if self.kind == "function" else ""
        return f"the {self.kind.replace('-', ' ')} {sign}{display_name(self.name)}{arity}"


@dataclass(eq=False)
class Component:
    """A template, function, global variable, attribute set or mode, as packages link it (XSLT 3.5.3)."""

    symbol: Symbol
    # Several for an attribute set or a mode, lowest precedence first; none for an undeclared mode.
    nodes: list[Node]
    # Its IR, whose body is filled in once all packages are linked. An attribute set becomes a template.
    target: Template | Function | GlobalVariable | Mode
    # The component of a using package that overrides this one, and the one that this one overrides.
    replacement: Component | None = None
    original: Component | None = None
    reached_as_original: bool = False
    # True if a declaration with higher import precedence has the name.
    shadowed: bool = False
    # For an attribute set, those that it names in use-attribute-sets.
    uses: list[Component] = field(default_factory=list)

    @property
    def template(self) -> Template:
        assert isinstance(self.target, Template)
        return self.target

    @property
    def function(self) -> Function:
        assert isinstance(self.target, Function)
        return self.target

    @property
    def variable(self) -> GlobalVariable:
        assert isinstance(self.target, GlobalVariable)
        return self.target

    @property
    def mode(self) -> Mode:
        assert isinstance(self.target, Mode)
        return self.target

    @property
    def declared_visibility(self) -> str | None:
        given = [node.attributes["visibility"] for node in self.nodes if "visibility" in node.attributes]
        return given[-1] if given else None

    @property
    def is_abstract(self) -> bool:
        return self.declared_visibility == "abstract"

    @property
    def is_parameter(self) -> bool:
        return self.symbol.kind == "variable" and self.nodes[0].kind == "param"

    def bound(self) -> Component:
        """The component that a reference to this one reaches."""
        component = self
        while component.replacement is not None:
            component = component.replacement
        return component


class Unit:
    """A package while it is being compiled, with its symbol table. One that is used twice has two units."""

    # The outermost element of the principal module.
    manifest: Node

    def __init__(self, compilation: Compilation, is_top_level: bool) -> None:
        self.compilation = compilation
        self.errors = compilation.errors
        self.is_top_level = is_top_level
        self.package = Package(
            libxslt=compilation.options.libxslt, disabled_passes=compilation.options.disabled_passes
        )
        self.expressions = RepeatedExpressions()
        # By element name, in stylesheet tree order.
        self.declarations: defaultdict[str, list[Node]] = defaultdict(list)
        # For each static variable, what makes a new expression with its value.
        self.static_values: dict[Node, Callable[[], Expr]] = {}
        self.default_modes: list[tuple[str, Location]] = []
        self.level_count = 0
        # Added to each import precedence, so that a package ranks above those that it uses.
        self.precedence_offset = 0
        # The components that the package can name, and the visibility of each in it.
        self.components: dict[Symbol, Component] = {}
        self.visibility: dict[Symbol, str] = {}
        # All that it declares, but for the modes. A template rule with no name is a shadowed component.
        self.own: list[Component] = []
        # Each xsl:import-schema, with its XML, which may hold a schema.
        self.schema_imports: list[tuple[Node, etree._Element]] = []
        # The elements that use-when has left out, for the sake of those schemas.
        self.excluded_elements: set[etree._Element] = set()
        self.own_modes: list[Mode] = []
        # The template rules within xsl:override, each with the package that it overrides.
        self.overriding_rules: dict[Node, Unit] = {}
        self.rules_for_all_modes: list[Rule] = []
        # The modes that have rules, and that no xsl:expose gives a visibility.
        self.unexposed_modes: set[str] = set()
        # Literal namespace URI -> (result prefix, target namespace URI).
        self.aliases: dict[str, tuple[str, str]] = {}
        # The names of the templates that lead to an exsl:document. None until it is needed.
        self.writing_templates: set[str] | None = None
        # Elements that are written alike share one start tag.
        self.tags: dict[Hashable, Tag] = {}

    @property
    def requires_declared_modes(self) -> bool:
        return self.manifest.kind == "package" and self.manifest.flag("declared-modes", True)

    def reads_as_libxslt(self, node: Node) -> bool:
        """Whether an element is to mean what it does in libxslt, where XSLT 3.0 says otherwise."""
        return self.package.compatibility == LIBXSLT and node.static.compatible

    def report(self, code: str, message: str, node: Node) -> None:
        self.errors.report(code, message, node.location)

    def names(self, node: Node, attribute: str, code: str = "XTSE0020") -> list[str]:
        """The expanded names that an attribute lists."""
        found = []
        for token in tokens(node.attributes.get(attribute, "")):
            try:
                found.append(expand_name(token, node.static.namespaces, code))
            except StaticError as error:
                self.errors.add(error, node.location)
        return found

    def accumulator_names(self, node: Node) -> tuple[str, ...] | None:
        """The names in use-accumulators; None for #all."""
        listed = tokens(node.attributes.get("use-accumulators", ""))
        if listed == ["#all"]:
            return None
        names = self.names(node, "use-accumulators", "XTSE3300")
        if len(set(names)) < len(names):
            self.report("XTSE3300", "use-accumulators names an accumulator twice", node)
        for name in names:
            if name not in self.package.accumulators:
                self.report("XTSE3300", f"no accumulator is named {display_name(name)}", node)
        return tuple(sorted(names))

    def add_components_to(self, program: Program) -> None:
        program.modes += self.own_modes
        for component in self.own:
            is_named = not component.shadowed and (not component.replacement or component.reached_as_original)
            if not (is_named or "match" in component.nodes[0].attributes):
                continue
            if isinstance(component.target, Function):
                program.functions.append(component.target)
            elif isinstance(component.target, GlobalVariable):
                program.variables.append(component.target)
            else:
                program.templates.append(component.template)
