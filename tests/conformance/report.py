"""Prints the outcome of a run."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from textwrap import indent

from tests.conformance.catalog import Case
from tests.conformance.features import GROUPS, group_of
from tests.conformance.verdicts import Status, Verdict

Results = list[tuple[Case, Verdict]]


def print_case(label: str, case: Case, verdict: Verdict, verbose: bool) -> None:
    print(f"{label} {case.id}: {verdict.reason}".removesuffix(": "))
    if verbose and verdict.details:
        print(indent(verdict.details.rstrip(), "    "), end="\n\n")


def _count(verdicts: Iterable[Verdict]) -> tuple[int, int, int, int]:
    """Passed, those of them with the wrong code, failed, skipped."""
    counts = Counter(verdict.status for verdict in verdicts)
    wrong = counts[Status.WRONG_CODE]
    return counts[Status.PASSED] + wrong, wrong, counts[Status.FAILED], counts[Status.SKIPPED]


def print_sets(results: Results, everything: bool) -> None:
    by_set: defaultdict[str, list[Verdict]] = defaultdict(list)
    for case, verdict in results:
        by_set[case.set_name].append(verdict)
    rows = {name: _count(verdicts) for name, verdicts in by_set.items()}
    rows = {name: row for name, row in rows.items() if everything or row[2]}
    if rows:
        print(f"\n{'set':40}{'passed':>8}{'wrong code':>12}{'failed':>8}{'skipped':>9}{'seconds':>9}")
    for name, (passed, wrong, failed, skipped) in rows.items():
        seconds = sum(verdict.seconds for verdict in by_set[name])
        print(f"{name:40}{passed:8}{wrong:12}{failed:8}{skipped:9}{seconds:9.1f}")


def print_causes(results: Results, status: Status, limit: int | None = None) -> None:
    """Cases with the same reason, counted; one fault often fails hundreds."""
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for case, verdict in results:
        if verdict.status is status:
            groups[verdict.reason[:110]].append(case.name)
    print()
    for reason, names in sorted(groups.items(), key=lambda group: -len(group[1]))[:limit]:
        print(f"{len(names):6}  {reason}  [{names[0]}]")


def print_unrefereed(results: Results) -> None:
    for case, verdict in results:
        for reason, count in Counter(verdict.unrefereed).items():
            print(f"UNREFEREED {case.id}: {reason}" + f" ({count} assertions)" * (count > 1))


def print_slowest(results: Results, count: int) -> None:
    for case, verdict in sorted(results, key=lambda result: -result[1].seconds)[:count]:
        print(f"{verdict.seconds:7.2f} s  {case.id}")


def print_totals(results: Results) -> None:
    by_group: dict[str, list[Verdict]] = {group: [] for group in GROUPS}
    for case, verdict in results:
        by_group[group_of(case)].append(verdict)
    print()
    for group, verdicts in by_group.items():
        passed, wrong, failed, _ = _count(verdicts)
        if passed + failed:
            print(
                f"{group}: {passed} of {passed + failed} pass ({passed / (passed + failed):.2%}), "
                f"{wrong} of them with the wrong error code"
            )
        ways = Counter(verdict.streaming for verdict in verdicts if verdict.status >= Status.WRONG_CODE)
        if group == "streaming" and passed:
            print(
                f"  of those that pass, {ways['streamed'] + ways['held']} read a document as a stream "
                f"({ways['held']} of them with an expression that needs its nodes in memory), and "
                f"{ways['']} stream nothing, as they are refused or read their input in another way"
            )
    if counts := [len(verdict.unrefereed) for _, verdict in results if verdict.unrefereed]:
        print(
            f"Saxon could not judge {sum(counts)} assertions in {len(counts)} cases, "
            "so xslc evaluated them itself (--unrefereed lists them)"
        )
    passed, _, failed, skipped = _count(verdict for _, verdict in results)
    print(f"{passed} passed, {failed} failed, {skipped} skipped")
