"""The ways in which a run begins (XSLT 2.3): applying templates, calling a template, or a function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from time import perf_counter
from typing import TypeVar

from xslc_runtime.host.frames import largest_frame, with_frame_space
from xslc_runtime.host.room import end_trial, frames_are_reserved, with_room
from xslc_runtime.interface import lazy
from xslc_runtime.interface.images import complete
from xslc_runtime.model.catching import CAUGHT
from xslc_runtime.model.compatibility import with_compatibility
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.learned_names import forget_names
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.conversion import treat
from xslc_runtime.rules.context import typed_nodes_exist
from xslc_runtime.rules.linkage import Linkage
from xslc_runtime.rules.modes import NO_PARAMS, in_mode
from xslc_runtime.rules.run import Run, Values

INITIAL_TEMPLATE = "{http://www.w3.org/1999/XSL/Transform}initial-template"
# Setting space aside for frames would slow a run of less than so many seconds. It is left out once so many
# runs of a stylesheet have been that quick.
_QUICK_RUN, _MANY_RUNS = 0.002, 16
Outcome = TypeVar("Outcome")


def invoke(
    run: Run,
    out: Receiver,
    *,
    selection: Seq | None = None,
    initial_mode: str | None = None,
    initial_template: str | None = None,
    params: Values = NO_PARAMS,
    tunnel: Values = NO_PARAMS,
) -> None:
    """Apply templates to `selection`, or call a template, pushing the result into `out`.

    With neither a template nor a selection, it is the global context item that is selected, and with
    none of those xsl:initial-template is called. `initial_mode` may be "#unnamed" or "#default".
    The caller finishes `out`. `params` and `tunnel` need Options.initial_parameters.
    """
    linkage, began = run.linkage, perf_counter()
    start = run, _start, run, out, selection, initial_mode, initial_template, params, tunnel
    if linkage.quick_runs >= _MANY_RUNS or frames_are_reserved():
        with_compatibility(linkage.package.compatibility, guarded, *start)
    else:
        with_frame_space(lambda: with_compatibility(linkage.package.compatibility, guarded, *start))
    # A single slow run may only have waited for the processor.
    was_slow, linkage.was_slow = linkage.was_slow, perf_counter() - began > _QUICK_RUN
    linkage.quick_runs = 0 if was_slow and linkage.was_slow else linkage.quick_runs + 1


def invoke_function(run: Run, name: str, arguments: Sequence[Seq]) -> Seq:
    _prepare_for_types(run, (), *arguments)
    found = run.linkage.package.functions.get((name, len(arguments)))
    if found is None or found[0] not in ("public", "final"):
        reason = 'does not have visibility="public"' if found else "is not in the stylesheet"
        raise DynamicError("XTDE0041", f"the function {name}#{len(arguments)} {reason}")
    guarded(run, _check_requirements, run)
    return guarded(run, found[2], run, *arguments)


def guarded(run: Run, work: Callable[..., Outcome], *arguments: object) -> Outcome:
    """Call generated code: with room to recurse, and with errors placed in the stylesheet."""
    return with_room(_placing_errors, run, work, arguments, frame_size=partial(frame_size, run.linkage))


@lru_cache(maxsize=4)
def frame_size(linkage: Linkage) -> int:
    complete(linkage)
    return largest_frame(linkage.module[1].values() if linkage.module else ())


def _placing_errors(run: Run, work: Callable[..., Outcome], arguments: tuple[object, ...]) -> Outcome:
    try:
        return work(*arguments)
    except (RecursionError, MemoryError, SystemError) as error:
        end_trial()
        raise lazy.exhaustion.exhausted(error, run) from None
    except CAUGHT as error:
        raise lazy.postmortem.explained(error, run) from error.__cause__
    finally:
        forget_names()


def _start(
    run: Run,
    out: Receiver,
    selection: Seq | None,
    mode_name: str | None,
    template_name: str | None,
    params: Values,
    tunnel: Values,
) -> None:
    selection = _prepare_for_types(run, selection or (), *params.values(), *tunnel.values()) or selection
    linkage = run.linkage
    if selection is None and run.context_item is not None:
        selection = (run.context_item,)
    _check_requirements(run)
    if template_name is None and selection is None and mode_name is None:
        if INITIAL_TEMPLATE not in linkage.templates:
            raise DynamicError("XTDE0044", "there is no source, and no template xsl:initial-template")
        template_name = INITIAL_TEMPLATE
    if template_name is not None:
        template = linkage.templates.get(template_name)
        if template is None:
            raise DynamicError("XTDE0040", f"there is no public template named {template_name}")
        one = None if run.context_item is None else 1
        return template(run.context_item, out, run, params, tunnel, one, one)
    if mode_name is None or mode_name == "#default":
        mode = linkage.default_mode
    else:
        mode = linkage.modes.get("" if mode_name == "#unnamed" else mode_name)
    if mode is None:
        raise DynamicError("XTDE0045", f"there is no public mode named {mode_name or '#default'}")
    if selection is None:
        raise DynamicError("XTDE0044", "an initial mode needs a source to apply templates to")
    if linkage.package.accumulators:
        for item in selection:
            if isinstance(item, Node):
                lazy.accumulators.restrict_accumulators(run, item.root(), mode.accumulators)
    mode.apply_to_items(selection, out, run, params, in_mode(tunnel, mode))


def _prepare_for_types(run: Run, selection: Seq, *others: Seq) -> Seq:
    if not typed_nodes_exist():
        return selection
    return lazy.sources.prepare_for_types(run, selection, *others)


def _check_requirements(run: Run) -> None:
    linkage = run.linkage
    for name, required in linkage.parameters.items():
        if required and name not in run.params:
            raise DynamicError("XTDE0050", f"the stylesheet parameter ${name} is required")
    for name, (location, line) in linkage.extensions.items():
        if name not in run.functions:
            message = f"there is no function {name}: declare it, or pass one in `functions`"
            uri = None if location is None else run.bases[location]
            raise StaticError("XPST0017", message, uri, line)
    if linkage.context_use == "absent":
        run.context_item = None
    elif run.context_item is None:
        if linkage.context_use == "required":
            raise DynamicError("XTDE3086", "the stylesheet needs a source (a global context item)")
    elif linkage.context_type is not None:
        treat(
            [run.context_item], lazy.type_parser.sequence_type(linkage.context_type), "XTTE0590", "the source"
        )
