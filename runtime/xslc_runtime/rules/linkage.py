"""What a generated module tells the runtime about itself: its entry points and its tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.items import Value

if TYPE_CHECKING:
    from types import CodeType

    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.modes import Mode
    from xslc_runtime.rules.run import Run


class Linkage:
    """All that the runtime knows of one module, and no state of a run.

    Names are "local" or "{uri}local". Locations are relative to the principal module, at `base_uri`.
    """

    def __init__(
        self,
        *,
        package: Package,
        default_mode: Mode | None = None,
        modes: Mapping[str, Mode] | None = None,
        templates: Mapping[str, Callable[..., None]] | None = None,
        variables: Mapping[str, Callable[[Run], Value]] | None = None,
        parameters: Mapping[str, bool] | None = None,
        context_use: str = "optional",
        context_type: str | None = None,
        extensions: Mapping[str, tuple[str | None, int]] | None = None,
        libraries: tuple[tuple[str, str, str], ...] = (),
        streams: bool = False,
        compile_warnings: tuple[str, ...] = (),
        has_accumulators: bool = True,
        outline: object = None,
        modules: tuple[str, ...] = (),
        base_uri: str | None = None,
        carried: Mapping[str, bytes] | None = None,
        module: tuple[CodeType, dict[str, Any]] | None = None,
    ) -> None:
        # The top-level package: its output definitions, space rules and public functions.
        self.package = package
        self.default_mode = default_mode
        # What a run may start with. The unnamed mode is "".
        self.modes = modes or {}
        self.templates = templates or {}
        # What computes each global variable.
        self.variables = variables or {}
        # Each stylesheet parameter, and whether it is required.
        self.parameters = parameters or {}
        # From xsl:global-context-item.
        self.context_use = context_use
        self.context_type = context_type
        # The functions that a run must be given, each with the location and line of a call.
        self.extensions = extensions or {}
        # The name, version and location of each library package that was given to the compiler.
        self.libraries = libraries
        # Whether anything is declared streamable, and the warnings about what runs in memory all the same.
        self.streams = streams
        self.compile_warnings = compile_warnings
        # False only if the stylesheet streams and declares no accumulators.
        self.has_accumulators = has_accumulators
        # For a Schematron schema; see library.instructions.schematron.Outline.
        self.outline = outline
        self.modules = modules
        self.base_uri = base_uri
        # The files packed into the module, by location.
        self.carried = carried
        # The generated module's code and globals.
        self.module = module
        # How long its latest runs took; see interface.invocation.
        self.quick_runs, self.was_slow = 0, False
