"""fn:random-number-generator. A generator is a value: its state never changes."""

from __future__ import annotations

from random import Random
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Atomic, Seq
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import ANY_SEQUENCE, FunctionType

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

_NEXT = FunctionType((), sequence_type("map(xs:string, item())"))
_PERMUTE = FunctionType((ANY_SEQUENCE,), ANY_SEQUENCE)


@function("fn:random-number-generator($seed as xs:anyAtomicType? := omitted) as map(xs:string, item())")
def random_number_generator(run: Run, seed: Atomic | None = None) -> Map:
    # Without a seed, the time of the run gives the same numbers all through it.
    return _generator(to_string(run.now() if seed is None else seed))


def _generator(state: str | int) -> Map:
    """People keep seeds to get the same results again, so the numbers that one gives must never change."""
    source = Random(state)
    number, next_state, order_state = source.random(), source.getrandbits(128), source.getrandbits(128)
    following = FunctionItem(None, _NEXT, lambda: (_generator(next_state),))
    permute = FunctionItem(None, _PERMUTE, lambda items: _shuffled(items, order_state))
    return Map(
        {
            "number": ("number", (number,)),
            "next": ("next", (following,)),
            "permute": ("permute", (permute,)),
        }
    )


def _shuffled(items: Seq, seed: int) -> Seq:
    shuffled = list(items)
    Random(seed).shuffle(shuffled)
    return shuffled
