"""Accumulators over a stream: brought up to date before anything is freed, and kept with each copy."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.instructions.accumulators import Accumulated, visits_of
from xslc_runtime.model.catching import CAUGHT, as_dynamic
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.axes import ancestors, ancestors_or_self
from xslc_runtime.model.tree.nodes import PARENT_KINDS, Node
from xslc_runtime.rules.accumulators import Accumulator
from xslc_runtime.streaming.nodes import Streamed, freed

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run
    from xslc_runtime.streaming.stream import Stream

Visit = tuple[Node, bool]
# An error counts only where the value is asked for.
Value = Seq | DynamicError


class Recorded:
    """Stored values of accumulators. A visit is a node, and whether it is at its end or at its start."""

    def __init__(self, values: dict[Accumulator, dict[Visit, Value]]) -> None:
        self.values = values

    def value(self, accumulator: Accumulator, node: Node, at_end: bool) -> Seq:
        if accumulator not in self.values:
            raise DynamicError(
                "XTDE3362",
                f"the accumulator {accumulator.name} does not apply to this streamed document: it has to be"
                " declared streamable, and be in use-accumulators",
            )
        found = self.find(accumulator, (node, at_end))
        if found is None:
            raise freed(f"the place where {node!r} has a value for the accumulator {accumulator.name}")
        if isinstance(found, DynamicError):
            raise found
        return found

    def find(self, accumulator: Accumulator, visit: Visit) -> Value | None:
        return self.values[accumulator].get(visit)


class _Progress:
    """One accumulator's value at each of the visits since the stream last freed anything."""

    def __init__(self) -> None:
        self.values: list[Value] = []
        self.latest: Value | None = None
        self.is_busy = False
        # Whether some rule may match, by tag, at the start and at the end.
        self.matters: tuple[dict[str, bool], dict[str, bool]] = ({}, {})


class Tracker(Recorded):
    """Evaluates the accumulators of one stream, as far as values are asked for.

    The values that it has as a Recorded are those of freed places that are still needed.
    """

    def __init__(self, run: Run, stream: Stream, accumulators: list[Accumulator]) -> None:
        super().__init__({accumulator: {} for accumulator in accumulators})
        self.run, self.stream = run, stream
        self.progress = {accumulator: _Progress() for accumulator in accumulators}
        self.visits: list[Visit] = [(stream.document, False)]
        self.places: dict[Visit, int] = {}
        # The streamed nodes being visited, and how many children of each have been.
        self.path: list[tuple[Streamed, int]] = [(stream.document, 0)]
        stream.document.indexed(Accumulated).values = self

    def value(self, accumulator: Accumulator, node: Node, at_end: bool) -> Seq:
        if at_end and isinstance(node, Streamed):
            node.skip()
        return super().value(accumulator, node, at_end)

    def find(self, accumulator: Accumulator, visit: Visit) -> Value | None:
        if visit not in self.places:
            if visit in self.values[accumulator]:
                return self.values[accumulator][visit]
            self._collect()
            known = len(self.places)
            self.places.update(zip(self.visits[known:], range(known, len(self.visits)), strict=True))
        place = self.places.get(visit)
        return None if place is None else self._value_at(accumulator, place)

    def _collect(self) -> None:
        path, visits = self.path, self.visits
        while path:
            node, taken = path.pop()
            for child in node.ready[taken - node.passed :]:
                taken += 1
                if isinstance(child, Streamed):
                    visits.append((child, False))
                    path += (node, taken), (child, 0)
                    break
                visits += visits_of(child)
            else:
                if not node.is_complete:
                    path.append((node, taken))
                    return
                visits.append((node, True))

    def _value_at(self, accumulator: Accumulator, place: int) -> Value:
        progress = self.progress[accumulator]
        if place >= len(progress.values):
            if progress.is_busy:
                raise DynamicError("XTDE3400", f"the accumulator {accumulator.name} depends on itself")
            progress.is_busy = True
            try:
                with self.stream.freeing_nothing():
                    self._advance(accumulator, progress, place + 1)
            except CAUGHT as error:
                progress.latest = as_dynamic(error, self.run)
            finally:
                progress.is_busy = False
            if isinstance(progress.latest, DynamicError):
                progress.values += [progress.latest] * (place + 1 - len(progress.values))
        return progress.values[place]

    def _advance(self, accumulator: Accumulator, progress: _Progress, end: int) -> None:
        value, values = progress.latest, progress.values
        if isinstance(value, DynamicError):
            return
        if value is None:
            value = accumulator.initial(self.stream.document, self.run)
        for node, at_end in self.visits[len(values) : end]:
            matters = progress.matters[at_end].get(node.tag)
            if matters is None:
                matters = progress.matters[at_end][node.tag] = bool(accumulator.rules_for(node, at_end))
            if matters:
                value = accumulator.step(node, at_end, self.run, value)
            values.append(value)
        progress.latest = value

    def forget(self, kept: Node | None) -> None:
        """Bring the values up to date, and keep only those of open and pinned nodes, and within `kept`."""
        if not self.progress:
            return
        self._collect()
        stream, latest = self.stream, self.path[-1][0]
        # The rules for a node with nothing read yet are put off, as has-children() would run the parser.
        is_blank = not (latest.passed or latest.ready) and self.visits[-1:] == [(latest, False)]
        done = len(self.visits) - is_blank
        for accumulator in self.progress if done else ():
            self._value_at(accumulator, done - 1)
        needed = [*stream.spine(), *(each for node in stream.pinned for each in ancestors_or_self(node))]
        if kept is not None:
            start = self.visits.index((kept, False)) if (kept, False) in self.visits else 0
            needed += [node for node, at_end in self.visits[start:] if not at_end]
        needed = [node for node in needed if not (is_blank and node is latest)]
        self.values = self._recorded([(node, node, at_end) for node in needed for at_end in (False, True)])
        self.visits, self.places = self.visits[done:], {}
        for progress in self.progress.values():
            del progress.values[:done]

    def _recorded(self, pairs: list[tuple[Node, Node, bool]]) -> dict[Accumulator, dict[Visit, Value]]:
        """For each (node, original, at_end), give the node the original's value, if that is known by now."""
        return {
            accumulator: {
                (node, at_end): value
                for node, original, at_end in pairs
                if (value := self.find(accumulator, (original, at_end))) is not None
            }
            for accumulator in self.progress
        }

    def record(self, copy: Node, original: Node) -> None:
        """Give a copy or a snapshot the values of the nodes that it was made from."""
        pairs = []
        if self.progress:
            alike = zip(visits_of(copy), visits_of(original), strict=True)
            pairs = [(node, source, at_end) for (node, at_end), (source, _) in alike]
            above = zip(ancestors(copy), ancestors(original), strict=False)
            pairs += [(node, source, at_end) for node, source in above for at_end in (False, True)]
        root, recorded = copy.root(), Recorded(self._recorded(pairs))
        if root.kind in PARENT_KINDS:
            root.indexed(Accumulated).values = recorded
        elif root.kind not in ("attribute", "namespace"):
            self.run.memo[Accumulated, root] = recorded
