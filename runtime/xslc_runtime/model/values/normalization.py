"""Unicode normalization in near-linear time, whatever the text.

CPython puts combining marks in order by an insertion sort, which is quadratic in the length of a run of them.
Given marks that are in order already, it is linear.
"""

from __future__ import annotations

import unicodedata
from itertools import groupby
from typing import Literal

Form = Literal["NFC", "NFD", "NFKC", "NFKD"]

# So many characters are normalized at a time, which bounds the cost of each insertion.
_PIECE = 256


def normalize(form: Form, text: str) -> str:
    if len(text) <= _PIECE or text.isascii():
        return unicodedata.normalize(form, text)
    decomposition: Form = "NFKD" if "K" in form else "NFD"
    pieces = [
        unicodedata.normalize(decomposition, text[start : start + _PIECE])
        for start in range(0, len(text), _PIECE)
    ]
    # Marks can be out of order only where a run crosses from piece to piece, and far only if it fills one.
    if not any(all(map(unicodedata.combining, piece)) for piece in pieces):
        return unicodedata.normalize(form, text)
    runs = groupby("".join(pieces), lambda character: unicodedata.combining(character) > 0)
    return unicodedata.normalize(
        form, "".join("".join(sorted(run, key=unicodedata.combining)) for _, run in runs)
    )
