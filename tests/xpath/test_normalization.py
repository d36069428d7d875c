"""Normalization gives what Python's does, also for the long runs of marks that it sorts itself."""

import random
import unicodedata

import pytest

from xslc_runtime.model.values.normalization import normalize

# Some of these are marks only once they are decomposed.
MARKS = "\u0301\u0316\u0323\u0327\u0344\u0f73\uff9e"
OTHERS = "ae\xe9\u1e69\u1100\u1161\uac00\ufb01\u304b"


@pytest.mark.parametrize("form", ["NFC", "NFD", "NFKC", "NFKD"])
def test_it_agrees_with_unicodedata(form):
    choices = random.Random(form)
    for _ in range(30):
        runs = [(choices.choice([MARKS, MARKS[:-1], OTHERS]), choices.choice([1, 5, 700])) for _ in range(4)]
        text = "".join("".join(choices.choices(kind, k=length)) for kind, length in runs)
        assert normalize(form, text) == unicodedata.normalize(form, text)
