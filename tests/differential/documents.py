"""Source documents of three sizes.

In every document @n is an integer and @v is anything. @m is a number on all elements but the last, so a
search by @m succeeds only if it stops at its first match.

The runtime changes its method with size: it indexes a long sequence, takes a view of it in place of a copy,
and numbers the elements to sort many nodes. Most such thresholds lie between 6 and 256 items, and the wide
document passes them. The large one passes those at 2,000 names, 3,000 elements and 30,000 bytes.
"""

from __future__ import annotations

from random import Random

from tests.differential.expansion import Expander, Grammar, Part, Scope

SIZES = ("small", "wide", "large")
# Namespace names that a library might read as a wildcard, or normalize, or take for another.
ODD_NAMESPACES = ("*", "#", "urn:P", "urn:p/", "urn:%70", "urn:p?a=1&amp;b", "../p", "@a")

_LAST = '<c m="n/a"/>'
_GRAMMAR: Grammar = {
    "root": [
        f'<doc xmlns:p="urn:p" n="1">`content``element``element``content``element``more`{_LAST}</doc>',
        '<!--c--><a xmlns:p="urn:p" k="x">`element``content``element``element``more`<a m="n/a"/></a>',
    ],
    "more": [""],
    "element": [
        *[f"3*<{name}`facts`>`content``content``content`</{name}>" for name in "abc"],
        "<p:a`facts`>`content``content`</p:a>",
        '<a xmlns="urn:p"`facts`>`content`<b xmlns=""`facts`/></a>',
        '<b xmlns="`odd`"`facts`>`content`</b>',
    ],
    "content": [
        *[f"2*<{name}`facts`>`content``content`</{name}>" for name in "abc"],
        *["2*<a`facts`/>", "<b`facts`>x</b>", "<c`facts`>2</c>", '<s:a xmlns:s="urn:p"`facts`/>'],
        '<o:a xmlns:o="`odd`" o:k="x"`facts`/>',
        *["x", "y z", "\n ", "3", "<!--note-->", "<?do it?>", "&amp;\u00e9"],
    ],
    "row": [
        "6*<a`facts`/>",
        "2*<b`facts`>x</b>",
        "<c`facts`>2</c>",
        "<p:a`facts`/>",
        "<a`facts`>`content`</a>",
        "`content`",
    ],
    "row-with-new-name": ["<%G`facts`>\u00e9</%G>"],
    "odd": ODD_NAMESPACES,
    "facts": ["`n``k``link``v``m`"],
    "n": ["2*", *[f' n="{number}"' for number in (0, 1, 2, 2, 3, 4, 10, -1)]],
    "k": ["", '2* k="x"', '2* k="y"', ' k="z"', ' k=""', ' k="2"'],
    "link": ["2*", ' ref="x"', ' ref="y"', ' ref="x z"'],
    "v": ["5*", ' v="1.5"', ' v=" 2 "', ' v="10"', ' v="x"', ' v=""', ' p:v="3"'],
    "m": ["", ' m="1"', ' m="2"', ' m="3"'],
}
_EXPANDER = Expander(_GRAMMAR)


def make_document(random: Random, size: str) -> Part:
    _EXPANDER.restart(random)
    document = _expand("root", 3)
    more = next(part for part in document.descendants() if part.kind == "more")
    if size == "wide":
        rows = _rows(["row"] * random.choice((30, 70, 140, 300)))
        more.pieces = random.choice([[rows], ['<b n="2">', rows, "</b>"]])
    elif size == "large":
        sections = [_rows(["row", *["row-with-new-name"] * 2] * 15) for _ in range(72)]
        more.pieces = [_halves([Part("element", ["<c>", rows, "</c>"]) for rows in sections])]
    return document


def _expand(kind: str, depth: int) -> Part:
    return _EXPANDER.declaration(kind, Scope(), depth)[0]


def _rows(kinds: list[str]) -> Part:
    return _halves([_expand(kind, 1) for kind in kinds])


def _halves(parts: list[Part]) -> Part:
    """The parts in a balanced tree, so that shrinking can drop half of them in one step."""
    middle = len(parts) // 2
    return Part("rows", [_halves(parts[:middle]), _halves(parts[middle:])] if middle else [*parts])
