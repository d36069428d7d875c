"""fn:random-number-generator. A generator is a value: its state never changes."""

from __future__ import annotations

from hashlib import blake2b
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

_WORD = 2**64 - 1
_NEXT = FunctionType((), sequence_type("map(xs:string, item())"))
_PERMUTE = FunctionType((ANY_SEQUENCE,), ANY_SEQUENCE)


@function("fn:random-number-generator($seed as xs:anyAtomicType? := omitted) as map(xs:string, item())")
def random_number_generator(run: Run, seed: Atomic | None = None) -> Map:
    # Without a seed, the time of the run gives the same numbers all through it.
    text = to_string(run.now() if seed is None else seed)
    return _generator(int.from_bytes(blake2b(text.encode("utf-8", "surrogatepass"), digest_size=8).digest()))


def _generator(state: int) -> Map:
    """A step of SplitMix64 (Steele, Lea and Flood, 2014), whose state is one number and so cheap to copy."""
    state = (state + 0x9E3779B97F4A7C15) & _WORD
    bits = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & _WORD
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & _WORD
    bits ^= bits >> 31
    following = FunctionItem(None, _NEXT, lambda: (_generator(state),))
    permute = FunctionItem(None, _PERMUTE, lambda items: _shuffled(items, bits))
    return Map(
        {
            "number": ("number", ((bits >> 11) / 2**53,)),
            "next": ("next", (following,)),
            "permute": ("permute", (permute,)),
        }
    )


def _shuffled(items: Seq, seed: int) -> Seq:
    shuffled = list(items)
    Random(seed).shuffle(shuffled)
    return shuffled
