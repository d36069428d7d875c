"""fn:random-number-generator. A generator is a value: its state never changes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Atomic, Seq
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map, make_map
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import ANY_SEQUENCE, FunctionType

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run


@function("fn:random-number-generator($seed as xs:anyAtomicType? := omitted) as map(xs:string, item())")
def random_number_generator(run: Run, seed: Atomic | None = None) -> Map:
    # Without a seed, the time of the run gives the same numbers all through it.
    return _generator(to_string(run.now() if seed is None else seed))


def _generator(state: str | int) -> Map:
    from random import Random

    source = Random(state)
    number, next_state, order_state = source.random(), source.getrandbits(128), source.getrandbits(128)

    def following() -> Seq:
        return (_generator(next_state),)

    def permute(items: Seq) -> Seq:
        shuffled = list(items)
        Random(order_state).shuffle(shuffled)
        return shuffled

    following_type = FunctionType((), sequence_type("map(xs:string, item())"))
    return make_map(
        [
            ("number", (number,)),
            ("next", (FunctionItem(None, following_type, following),)),
            ("permute", (FunctionItem(None, FunctionType((ANY_SEQUENCE,), ANY_SEQUENCE), permute),)),
        ]
    )
