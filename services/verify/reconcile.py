"""Checking a `reconcile` result: its matches and rivals, and by a count of all sums, what it says cannot be."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from services.ledger import Entry, Ledger
from services.model.budget import Budget
from services.model.errors import quoted
from services.model.numbers import common_denominator, to_number
from services.verify.evidence import Json
from services.verify.report import Report, require

# Sums are counted in bitsets of at most so many bits, with so many bit operations, or else for so few items in a list.
_MOST_BITS, _MOST_OPERATIONS, _MOST_LISTED_ITEMS = 200_000_000, 5_000_000_000, 18


def check(ledger: Ledger, result: Json, report: Report) -> None:
    matches, totals = result["matches"], {total.name: total for total in ledger.totals}
    if result["status"] == "unknown":
        with report.claim("a result without a status claims nothing"):
            require(not matches and result["objective"] is result["bound"] is None, "this one does")
        return
    items = {item.name: item for item in ledger.items}
    with report.claim(f"the {len(matches)} matches add up to their totals, keep to the options and share no item"):
        for name, match in matches.items():
            difference, figures = _difference(ledger, totals[name], match, items), result["figures"][name]
            stated = to_number(figures["amount"]), to_number(figures["difference"])
            require(stated == (totals[name].amount, difference), f"{quoted(name)} has other figures")
        used = [name for match in matches.values() for name in match]
        require(len(set(used)) == len(used), "an item is in two")
        require(sorted([*used, *result["unmatched_items"]]) == sorted(items), "other items are left")
        require(sorted([*matches, *result["unmatched_totals"]]) == sorted(totals), "other totals are left")
        require(result["objective"] == len(matches) <= result["bound"] <= len(totals), "the counts are others")
        require((result["status"] == "optimal") == bool(result["proof"]), "the proof does not fit the status")
        require(result["proof"] != "certificate", "the proof names a certificate that is not there")
        require(not result["proof"] or result["bound"] == len(matches), "the bound of an optimum is its objective")
    with report.claim("each match that is not unique has a rival"):
        require(result["unique"].keys() == matches.keys(), "unique speaks of other totals")
        require(result["rivals"].keys() == {name for name, one in result["unique"].items() if one is False}, "not so")
        for name, rival in result["rivals"].items():
            _difference(ledger, totals[name], rival, items)
            require(set(rival) != set(matches[name]), f"that of {quoted(name)} is the match itself")
    by_key, uncounted = ledger.items_by_key(), []
    with report.claim("no other set of items adds up to a total that is unique, and none to one that is impossible"):
        require(set(result["impossible"]) <= set(result["unmatched_totals"]), "an impossible total is matched")
        expected = dict.fromkeys(result["impossible"], 0) | {name: 1 for name, one in result["unique"].items() if one}
        for name, count in expected.items():
            amounts = [item.amount for item in by_key.get(totals[name].key, ()) if ledger.allows(totals[name], item)]
            found = _count(amounts, totals[name].amount, ledger.tolerance, report.budget)
            require(found in (None, count), f"one adds up to {quoted(name)}")
            uncounted += [name] * (found is None)
    if uncounted:
        report.skip(
            f"that claim for {len(uncounted)} totals, such as {quoted(uncounted[0])}",
            "their sums are too many to count",
        )
    if result["bound"] < len(totals) - len(set(result["impossible"])):
        report.skip("no more totals than bound can be matched together", "that rests on a search with no certificate")
    if ledger.fewest and result["status"] == "optimal" and any(len(match) > 1 for match in matches.values()):
        report.skip("no fewer items will do", "that rests on a search with no certificate")


def _difference(ledger: Ledger, total: Entry, match: Sequence[str], items: Mapping[str, Entry]) -> Fraction:
    require(match and len(set(match)) == len(match), f"a set for {quoted(total.name)} is empty or repeats an item")
    for name in match:
        require(
            name in items and ledger.allows(total, items[name]), f"{quoted(total.name)} may not take {quoted(name)}"
        )
    difference = total.amount - sum(items[name].amount for name in match)
    require(abs(difference) <= ledger.tolerance, f"a set for {quoted(total.name)} is off by {difference}")
    return difference


def _count(amounts: Sequence[Fraction], total: Fraction, tolerance: Fraction, budget: Budget) -> int | None:
    """How many sets of one item or more come within the tolerance, where 2 stands for more too. None if too hard.

    To take a credit is not to give it back, so with all credits taken at the start every step adds.
    """
    scale = common_denominator(amounts)
    steps = [int(amount * scale) for amount in amounts]
    start = sum(step for step in steps if step < 0)
    low, high = math.ceil((total - tolerance) * scale) - start, math.floor((total + tolerance) * scale) - start
    empty, low = low <= -start <= high, max(low, 0)
    steps = [abs(step) for step in steps if abs(step) <= high]
    if (high := min(high, sum(steps))) < low:
        return 0
    if len(steps) <= _MOST_LISTED_ITEMS and 2 ** len(steps) * 500 < high * len(steps):
        sums = [0]
        for step in steps:
            sums += [one + step for one in sums]
        return min(sum(low <= one <= high for one in sums) - empty, 2)
    if high > _MOST_BITS or high * len(steps) > _MOST_OPERATIONS:
        return None
    mask, once, twice, thrice = (1 << high + 1) - 1, 1, 0, 0
    for step in steps:
        budget.check()
        one, two = once << step & mask, twice << step & mask
        thrice = thrice | thrice << step & mask | twice & one | once & two if empty else 0
        once, twice = once | one, twice | two | once & one
    return min(sum((bits >> low).bit_count() for bits in (once, twice, thrice)) - empty, 2)
