import csv
import io
import itertools
import random
from collections import Counter
from datetime import date, timedelta

import pytest

from services.contracts.request import read_request
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from services.model.errors import InputError
from tests.support.checking import run, verdict


def request(items, totals, **options):
    def entries(prefix, values):
        return [
            {"name": f"{prefix}{at}", **(one if isinstance(one, dict) else {"amount": one})}
            for at, one in enumerate(values)
        ]

    return {
        "kind": "reconcile",
        "problem": {"items": entries("i", items), "totals": entries("t", totals)},
        "options": options,
    }


def random_request(generator):
    def entry(amount):
        day = date(2024, 1, 1) + timedelta(generator.randint(0, 9))
        return {"amount": amount, "customer": generator.choice("aaAb"), "date": str(day)}

    options = {"tolerance": generator.choice([0, 0, 1]), "fewest": generator.random() < 0.5}
    options |= generator.choice([{}, {}, {"same": "Customer"}, {"days_before": 5, "days_after": 2}])
    items = [entry(generator.randint(-6, 20)) for _ in range(generator.randint(1, 8))]
    return request(items, [entry(generator.randint(-3, 35)) for _ in range(generator.randint(1, 4))], **options)


def all_matches(asked):
    options, found = asked["options"], {}
    for total in asked["problem"]["totals"]:
        items = [
            item
            for item in asked["problem"]["items"]
            if "same" not in options or item["customer"].lower() == total["customer"].lower()
            if "days_before" not in options
            or -5 <= (date.fromisoformat(item["date"]) - date.fromisoformat(total["date"])).days <= 2
        ]
        found[total["name"]] = [
            {item["name"] for item in some}
            for size in range(1, len(items) + 1)
            for some in itertools.combinations(items, size)
            if abs(sum(item["amount"] for item in some) - total["amount"]) <= options["tolerance"]
        ]
    return found


def best_packing(lists, taken=frozenset()):
    """The most matches, and the negative of their fewest items."""
    if not lists:
        return 0, 0
    options = [((1, -len(match)), taken | match) for match in lists[0] if not match & taken] + [((0, 0), taken)]
    return max(tuple(map(sum, zip(own, best_packing(lists[1:], used), strict=True))) for own, used in options)


@pytest.mark.slow
def test_against_all_sets_of_items(seeds=range(150)):
    seen = Counter()
    for seed in seeds:
        asked = random_request(random.Random(seed))
        result, matches = run(asked), all_matches(asked)
        count, items = best_packing(list(matches.values()))
        assert (result["status"], result["objective"]) == ("optimal", count), seed
        assert not asked["options"]["fewest"] or sum(map(len, result["matches"].values())) == -items, seed
        for total, match in result["matches"].items():
            assert set(match) in matches[total], seed
            assert result["unique"][total] == (len(matches[total]) == 1), seed
        assert all(set(rival) in matches[total] for total, rival in result["rivals"].items()), seed
        assert result["impossible"] == [total for total, some in matches.items() if not some], seed
        assert verdict(asked, result)["valid"], seed
        seen.update([*result["unique"].values(), "contested" * (count < sum(map(bool, matches.values())))])
    assert min(seen[True], seen[False], seen["contested"]) >= 10, seen


@pytest.mark.slow
def test_payments_that_settle_every_invoice_between_them():
    generator = random.Random(1)
    amounts = [generator.randint(2_000, 500_000) for _ in range(32)]
    result = run(request(amounts, [sum(amounts[start::4]) for start in range(4)]))
    assert (result["status"], result["objective"], result["unmatched_items"]) == ("optimal", 4, [])


def test_each_false_claim_is_found_out():
    asked = request([10, 20, 30, 7], [30, 7, 1000])
    result = run(asked)
    assert (result["unique"], verdict(asked, result)["status"]) == ({"t0": False, "t1": True}, "verified")
    without = {name: {"t0": result[name]["t0"]} for name in ("matches", "unique", "figures")}
    without |= {"objective": 1, "bound": 1, "unmatched_items": ["i0", "i1", "i3"], "unmatched_totals": ["t1", "t2"]}
    for change in (
        {"unique": {"t0": True, "t1": True}, "rivals": {}},
        {"rivals": {"t0": ["i0"]}},
        {"rivals": {"t0": result["matches"]["t0"]}},
        {"matches": {**result["matches"], "t1": ["i0"]}},
        {"unmatched_items": []},
        {**without, "impossible": ["t1", "t2"]},
    ):
        assert verdict(asked, result | change)["status"] == "wrong", change
    assert verdict(asked, result | without)["status"] == "partly-verified"


def test_the_table_has_every_item_and_total_and_no_formula():
    read = read_request(request([{"name": "=1+1", "amount": "0.1"}, "0.2", 5], ["0.3", 9]))
    table = find_handler("reconcile")(read.problem, read.options, Budget(), Progress()).artifacts["matches.csv"]
    assert [row[:6] for row in csv.reader(io.StringIO(table))][1:] == [
        ["t0", "0.3", "'=1+1", "0.1", "0", "yes"],
        ["t0", "0.3", "i1", "0.2", "0", "yes"],
        ["t1", "9", "", "", "", ""],
        ["", "", "i2", "5", "", ""],
    ]


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        (request([1], [1], tolerance=-1), "options.tolerance"),
        (request([1], [1], same=["customer"]), "options.same"),
        (request([1], [1], days_before=3), "problem.items[0].date"),
        (request([1, {"name": "i0", "amount": 2}], [1]), "problem.items[1].name"),
    ],
)
def test_a_fault_is_named(asked, field):
    with pytest.raises(InputError) as refusal:
        read_request(asked)
    assert refusal.value.field == field
