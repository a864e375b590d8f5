"""Checking a `balance` result: the groups, their figures, and a bound that comes from the grid of each column."""

import math
from fractions import Fraction
from typing import Any

from services.model.numbers import ZERO, to_number
from services.roster import Feature, Roster
from services.verify.evidence import Json, numbers
from services.verify.report import Report, require
from services.verify.solve import check_figures


def check(roster: Roster, result: Json, report: Report) -> None:
    if result["status"] == "unknown":
        with report.claim("a result without a status claims nothing"):
            require(not result["assignment"] and result["objective"] is result["bound"] is None, "this one does")
        return
    with report.claim("each item is in one group, and the groups have the sizes asked for"):
        require(result["assignment"].keys() == set(roster.names), "the assignment has other items")
        groups = [result["assignment"][name] - 1 for name in roster.names]
        require(sorted(groups) == [group for group, size in enumerate(roster.sizes) for _ in range(size)], "not so")
    if report.wrong:
        report.skip("the means and the bound", "the assignment is wrong")
        return
    with report.claim(f"the means, the counts, the spreads and the {roster.measure} of the deviations are as stated"):
        _check_groups(roster, roster.sums(groups), result)
        check_figures(result, 1)
        require((result["status"] == "optimal") == bool(result["proof"]), "the proof does not fit the status")
        require(result["proof"] != "certificate", "the proof names a certificate that is not there")
    bound = to_number((result["objective"] if result["status"] == "optimal" else result["bound"]) or 0)
    numeric = [feature for feature in roster.features if feature.level is None]
    if roster.measure == "max":
        follows = bound <= 0 or any(not _can_stay_below(feature, roster, bound) for feature in numeric)
    else:
        follows = bound <= sum(_least_sum(feature, roster) for feature in numeric)
    if follows:
        report.checked.append("no split is better than bound, since a group's sum lies on the grid of its column")
    else:
        report.skip("no split is better than bound", "that rests on a search with no certificate")


def _check_groups(roster: Roster, sums: list[list[int]], result: Json) -> None:
    numeric = [feature for feature in roster.features if feature.level is None]
    overall = {feature.column: feature.mean(feature.total, len(roster.names)) for feature in numeric}
    require(numbers(result["means"]) == overall, "the overall means are others")
    require(numbers(result["spreads"]) == {one.column: one.spread for one in numeric}, "the spreads are others")
    for group, (size, stated) in enumerate(zip(roster.sizes, result["groups"], strict=True)):
        expected: dict[str, Any] = {"size": size, "means": {}, "counts": {}}
        for feature, row in zip(roster.features, sums, strict=True):
            if feature.level is None:
                expected["means"][feature.column] = feature.mean(row[group], size)
            else:
                expected["counts"].setdefault(feature.column, {})[feature.level] = row[group]
        require({**stated, "means": numbers(stated["means"])} == expected, f"group {group + 1} has others")
    require(to_number(result["objective"]) == roster.imbalance(sums), f"the imbalance is {roster.imbalance(sums)}")


def _can_stay_below(feature: Feature, roster: Roster, bound: Fraction) -> bool:
    """Whether whole sums exist that add up to the total, and each deviate by less than the bound."""
    ends = [(feature.share(size), bound * size / feature.rate) for size in roster.sizes]
    lows = [math.floor(share - room) + 1 for share, room in ends]
    highs = [math.ceil(share + room) - 1 for share, room in ends]
    return all(low <= high for low, high in zip(lows, highs, strict=True)) and sum(lows) <= feature.total <= sum(highs)


def _least_sum(feature: Feature, roster: Roster) -> Fraction:
    """The Lagrangian bound. The signed misses add up to zero, so any multiple of them may be added to the cost.

    With a multiple no larger than the cheapest group's rate, each group does best next to its share.
    """
    limit = feature.rate / max(roster.sizes)
    groups = {
        size: (feature.rate / size, feature.share(size) % 1, roster.sizes.count(size)) for size in set(roster.sizes)
    }
    turns = {max(-limit, min(limit, rate * (2 * part - 1))) for rate, part, _ in groups.values()} | {-limit, limit}
    return max(
        sum(
            (
                count * min((rate - multiple) * part, (rate + multiple) * (1 - part))
                for rate, part, count in groups.values()
            ),
            ZERO,
        )
        for multiple in turns
    )
