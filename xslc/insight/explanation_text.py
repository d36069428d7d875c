"""The data of xslc.insight.explaining, as lines for a person."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from xslc.insight.explaining import Data
from xslc.insight.wording import mode_label, shortened
from xslc_runtime.interface.reports.display import Paint

_MOST_LISTED = 6


class ExplanationFormatter:
    def __init__(self, paint: Paint) -> None:
        self.paint = paint

    def modes(self, modes: list[Data]) -> Iterator[str]:
        for mode in modes:
            label = mode_label(mode["name"])
            yield self.paint("bold", f"The rules of {label}, in the order in which they are tried")
            rows = [
                (str(number), str(rule["precedence"]), _priority(rule), _place(rule), rule["match"])
                for number, rule in enumerate(mode["rules"], 1)
            ]
            if rows:
                rows.insert(0, ("", "precedence", "priority", "place", "match"))
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            for number, precedence, priority, place, match in rows:
                cells = number.rjust(widths[0]), precedence.rjust(widths[1]), priority.rjust(widths[2])
                line = "  ".join(["", *cells, place.ljust(widths[3]), ""])
                yield line + self.paint("name", match) if number else self.paint("dim", line + match)
            yield f"  {'then' if rows else 'only'} the built-in rules: {mode['on_no_match']}"
            yield ""

    def node(self, node: Data) -> Iterator[str]:
        yield self.paint("bold", _node(node))
        for visit in node["visits"]:
            times = f", {visit['times']} times" if visit["times"] > 1 else ""
            yield f"  in {mode_label(visit['mode'])}{times}"
            yield self._line("good", "ran", self._outcome(visit))
            for link in visit["chain"]:
                yield self._line("good", link["instruction"], self._outcome(link))
            yield from self._reasons("dim", "lost", visit["lost"])
            yield from self._reasons("warning", "near miss", visit["near_misses"])
        if unreached := node["unreached"]:
            yield "  " + self.paint("warning", "no xsl:apply-templates selected it, so no rule was tried")
            if unreached["ancestor"]:
                yield f"  the nearest ancestor that was selected is {_node(unreached['ancestor'])}"
            for each in unreached["handled_by"]:
                yield self._line("dim", "there ran", f"{self._outcome(each)}, in {mode_label(each['mode'])}")
            yield from self._reasons("warning", "near miss", unreached["near_misses"])
        if others := node["other_modes"]:
            yield "  in modes that it was not processed in"
            for each in others[:_MOST_LISTED]:
                yield self._line(
                    "dim", "would match", f"{self._rule(each['rule'])}, in {mode_label(each['mode'])}"
                )
            yield from self._rest(others)
        yield ""

    def built_in(self, elements: list[Data]) -> Iterator[str]:
        if not elements:
            yield "No element fell to a built-in rule."
        for (mode, built_in), group in groupby(elements, lambda each: (each["mode"], each["built_in"])):
            yield self.paint(
                "bold", f"Elements that fell to the built-in rules ({built_in}) of {mode_label(mode)}"
            )
            for each in group:
                name = self.paint("name", each["element"])
                yield f"  {each['count']:5}  {name}, first at {_node(each['first'])}"
                wrong_names = [
                    miss for miss in each["near_misses"] if miss["cause"] in ("namespace", "spelling")
                ]
                yield from self._reasons("warning", "near miss", wrong_names[:1])

    def _line(self, style: str, label: str, text: str) -> str:
        return f"    {self.paint(style, label.rjust(13))}  {text}"

    def _outcome(self, outcome: Data) -> str:
        return (
            self._rule(outcome["rule"]) if outcome["rule"] else f"the built-in rule ({outcome['built_in']})"
        )

    def _rule(self, rule: Data) -> str:
        match = self.paint("name", f'match="{shortened(rule["match"], 80)}"')
        return f"{match}  {_place(rule)}  priority {_priority(rule)}"

    def _reasons(self, style: str, label: str, found: list[Data]) -> Iterator[str]:
        for each in found[:_MOST_LISTED]:
            yield self._line(style, label, self._rule(each["rule"]))
            yield self._line(style, "", "  " + each["reason"])
        yield from self._rest(found)

    def _rest(self, found: list[Data]) -> Iterator[str]:
        if len(found) > _MOST_LISTED:
            yield self._line("dim", "", f"and {len(found) - _MOST_LISTED} more, which --json lists")


def _node(node: Data) -> str:
    return str(node["path"]) + (f" (line {node['line']})" if node["line"] else "")


def _place(rule: Data) -> str:
    return f"{rule['file'] or 'stylesheet'}:{rule['line']}"


def _priority(rule: Data) -> str:
    return f"{rule['priority']:.15g} ({'given' if rule['priority_given'] else 'default'})"
