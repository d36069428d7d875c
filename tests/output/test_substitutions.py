"""Text is passed straight through unless a character map or normalization may change it.

With both at once, every text node is gathered whole. That serves as the reference for each alone.
"""

import random

import pytest

from xslc_runtime.model.tags import Tag
from xslc_runtime.output.serialization import make_serializer

# A void element is left out: with no end tag, any text within it rightly joins the text after it.
TAGS = [Tag(name) for name in ("a", "p", "pre", "script", "head")]
STABLE = ["", " ", "\n", "e", "<", ">", "&amp;", "é", "€", "\r", "x y", "x" * 9000]
UNSTABLE = ["\u0301", "\u0338", "\u0323a", "\u1100", "\u1161", "\xa0", "\ufb01", "\u212b"]
MAP = {"e": "<E>", "€": '"', "\n": "", "&": "&"}


def send(out, rng, texts, depth=3):
    out.open(rng.choice(TAGS), {name: rng.choice(texts) for name in rng.sample(["id", "href", "é"], 2)})
    for _ in range(rng.randrange(8)):
        kind = rng.random()
        if kind < 0.25 and depth:
            send(out, rng, texts, depth - 1)
        elif kind < 0.35:
            out.leaf(rng.choice(TAGS), rng.choice(texts))
        else:
            rng.choice([*[out.text] * 8, out.raw_text, out.comment])(rng.choice(texts))
    out.end()


def serialized(seed, texts, parameters, has_sink=False):
    pieces = []
    out = make_serializer(parameters, sink=pieces.append if has_sink else None)
    send(out, random.Random(seed), texts)
    rest = out.finish()
    return "".join(pieces) + rest


@pytest.mark.parametrize("method", ["xml", "html"])
@pytest.mark.parametrize("indent", [False, True])
@pytest.mark.parametrize(
    ("texts", "alone", "idle"),
    [
        (STABLE, {"use-character-maps": MAP}, {"normalization-form": "NFC"}),
        *(
            (STABLE + UNSTABLE, {"normalization-form": form}, {"use-character-maps": {"\ue000": ""}})
            for form in ("NFC", "NFD", "NFKC")
        ),
    ],
    ids=["map", "NFC", "NFD", "NFKC"],
)
def test_each_alone_is_as_with_the_other_idle(method, indent, texts, alone, idle):
    parameters = {"method": method, "indent": indent, **alone}
    for seed in range(30):
        expected = serialized(seed, texts, parameters | idle)
        assert serialized(seed, texts, parameters) == expected
        assert serialized(seed, texts, parameters, has_sink=True) == expected
