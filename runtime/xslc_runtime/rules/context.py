"""What is left of the static context at run time, for the functions that read it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from xslc_runtime.model.compatibility import STANDARD, Compatibility
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION

if TYPE_CHECKING:
    from xslc_runtime.model.items import Seq
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.model.tree.whitespace import SpaceRule
    from xslc_runtime.rules.accumulators import Accumulator
    from xslc_runtime.rules.run import Run

_typed_nodes_exist = False


def typed_nodes_exist() -> bool:
    """Whether this process has ever made a typed node. If not, no node need be checked."""
    return _typed_nodes_exist


def note_typed_node() -> None:
    global _typed_nodes_exist
    _typed_nodes_exist = True


class Key(Protocol):
    """An xsl:key."""

    def find(self, run: Run, values: Seq, top: Node) -> Sequence[Node]: ...


class SchemaType(Protocol):
    @property
    def is_simple(self) -> bool: ...


class Schema(Protocol):
    """The schema that a package imports."""

    @property
    def types(self) -> Mapping[str, SchemaType]: ...


class Package:
    """The declarations that are local to a package. All names are "local" or "{uri}local"."""

    def __init__(
        self,
        *,
        keys: Mapping[str, Key] | None = None,
        accumulators: Mapping[str, Accumulator] | None = None,
        decimal_formats: Mapping[str, Mapping[str, str]] | None = None,
        outputs: Mapping[str, Mapping[str, Any]] | None = None,
        character_maps: Mapping[str, Mapping[str, str]] | None = None,
        space_rules: tuple[SpaceRule, ...] = (),
        functions: Mapping[tuple[str, int], tuple[str, str, Callable[..., Seq]]] | None = None,
        schema: Schema | None = None,
        schema_aware: bool = False,
        strips_annotations: bool = False,
        compatibility: Compatibility = STANDARD,
        disabled_passes: tuple[str, ...] = (),
    ) -> None:
        # The optimizations that are switched off, for what is compiled during a run.
        self.disabled_passes = disabled_passes
        self.compatibility = compatibility
        self.schema = schema
        # Whether the code allows for typed nodes; and input-type-annotations="strip".
        self.schema_aware = schema_aware
        self.strips_annotations = strips_annotations
        self.keys = keys or {}
        self.accumulators = accumulators or {}
        # By name, "" for the unnamed one; each holds only the attributes that were given.
        self.decimal_formats = decimal_formats or {}
        self.outputs = outputs or {}
        self.character_maps = character_maps or {}
        self.space_rules = space_rules
        # (name, arity) -> (visibility, function type, entry). An entry takes the run and one sequence
        # for each argument, converts them, and returns a sequence.
        self.functions = functions or {}


class StaticContext:
    """The static context of one call. A generated module holds these as constants."""

    __slots__ = ("collation", "compatible", "element_namespace", "location", "namespaces", "package")

    def __init__(
        self,
        package: Package,
        location: str | None = None,
        namespaces: Mapping[str, str] | None = None,
        element_namespace: str = "",
        collation: str = CODEPOINT_COLLATION,
        compatible: bool = False,
    ) -> None:
        self.package = package
        # The static base URI, relative to the principal stylesheet module where it can be, so that a
        # generated module can move. `run.base_uri(static)` makes it absolute.
        self.location = location
        # By prefix, "" for the default namespace; "xml" is implied.
        self.namespaces = namespaces or {}
        self.element_namespace = element_namespace
        self.collation = collation
        self.compatible = compatible
