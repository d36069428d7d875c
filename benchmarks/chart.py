"""Draws the summaries as an SVG chart: each ratio on a logarithmic scale, beside its bar."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from math import ceil, floor, log2

from benchmarks.results import Summary

_LEFT, _WIDTH, _TOP, _LINE = 400, 420, 56, 24
_MET, _MISSED, _INK, _GRID = "#2a7ab0", "#d1600a", "#222", "#ddd"


def draw(summaries: Sequence[Summary]) -> str:
    powers = [log2(value) for summary in summaries for value in (summary.ratio, summary.bar)]
    low, high = floor(min([-1, *powers])), ceil(max([1, *powers]))
    bottom = _TOP + _LINE * len(summaries)

    def place(ratio: float) -> float:
        return round(_LEFT + _WIDTH * (log2(ratio) - low) / (high - low), 1)

    size = f'width="{_LEFT + _WIDTH + 70}" height="{bottom + 12}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" role="img">',
        "<title>xslc's time and memory as ratios</title>",
        f'<rect {size} fill="white"/>',
        _text(
            10, 20, "start", "xslc as a ratio: lower is better. A black mark is the target; orange misses it."
        ),
    ]
    for power in range(low, high + 1):
        x = place(2.0**power)
        parts.append(f'<path d="M{x} {_TOP - 4}V{bottom}" stroke="{_GRID if power else _INK}"/>')
        parts.append(_text(x, _TOP - 10, "middle", f"1/{2**-power}" if power < 0 else str(2**power)))
    for index, summary in enumerate(summaries):
        y = _TOP + _LINE * index + _LINE // 2
        colour = _MET if summary.ratio <= summary.bar and summary.complete else _MISSED
        parts += [
            _text(_LEFT - 12, y + 4, "end", summary.label),
            f'<path d="M{place(1)} {y}H{place(summary.ratio)}" stroke="{colour}" stroke-width="12"/>',
            f'<path d="M{place(summary.bar)} {y - 9}v18" stroke="{_INK}" stroke-width="2"/>',
            _text(_LEFT + _WIDTH + 55, y + 4, "end", f"{summary.ratio:.2f}"),
        ]
    return "\n".join([*parts, "</svg>\n"])


def _text(x: float, y: float, anchor: str, text: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{_INK}">{escape(text)}</text>'
