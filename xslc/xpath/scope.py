"""What an expression can see. The parser resolves every name against a Scope as it reads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from xslc.ir.base import Expr, Focus, Location, Variable
from xslc.ir.program import Function, Static


class Declarations(Protocol):
    """The global names of a package, or of whatever else hosts an expression."""

    def variable(self, name: str) -> Expr | None:
        """A new node that reads this global variable, if there is one."""

    def variable_names(self) -> Iterable[str]:
        """The names that `variable` knows, for "did you mean"."""

    def function(self, name: str, arity: int | None) -> Function | None:
        """The stylesheet function of this name; with no arity, one of any arity."""

    def require_extension(self, name: str, arity: int, location: Location) -> bool:
        """Note a call of an unknown function, which the caller must then supply when a run starts.

        False refuses it (XPST0017), as for a namespace in which the stylesheet declares functions.
        """

    def note_availability_test(self) -> None:
        """Note a call of function-available() that only a run can answer."""


@dataclass
class Scope:
    """The static context of an expression. It is never changed: an inner scope is a changed copy."""

    static: Static
    declarations: Declarations
    # "xslt", "static" (use-when and the like), "evaluate" (xsl:evaluate) or "xpath": it decides which
    # of XSLT's own functions exist.
    host: str = "xslt"
    variables: Mapping[str, Variable] = field(default_factory=dict)
    # None where the focus is absent. At the top of an expression, `focus.item` is also current().
    focus: Focus | None = None
    # Whether a calling template may have set a current group and captured substrings.
    inherits_context: bool = False
    # The current group and key of an enclosing xsl:for-each-group, where one is in effect.
    group: Variable | None = None
    grouping_key: Variable | None = None
    # The captured substrings of an enclosing xsl:analyze-string.
    regex_groups: Variable | None = None
    # Within xsl:merge-action: the whole group, its part from each named source, and the key.
    merge_group: Variable | None = None
    merge_sources: Mapping[str, Variable] = field(default_factory=dict)
    merge_key: Variable | None = None
    # True in a function, a global variable, a key and the like. A local variable keeps the URI.
    lacks_output_uri: bool = False
