import itertools
import math
import random
import statistics
from collections import Counter
from fractions import Fraction

import pytest

from services.analysis.balancing import balancer
from services.contracts.request import read_request
from services.model.errors import InputError
from services.verify.balance import _can_stay_below, _least_sum
from tests.support.checking import forgeries, run, verdict


def request(columns, **options):
    items = [
        {"name": f"r{at}", "values": dict(zip(columns, row, strict=True))}
        for at, row in enumerate(zip(*columns.values(), strict=True))
    ]
    return {"kind": "balance", "problem": {"items": items}, "options": options}


def imbalance(columns, split, options):
    deviations = []
    for name, values in columns.items():
        for group in set(split):
            own, weight = (
                [one for one, at in zip(values, split, strict=True) if at == group],
                options.get("weights", {}).get(name, 1),
            )
            if isinstance(values[0], str):
                shares = {level: count * len(own) / len(values) for level, count in Counter(values).items()}
                misses = (
                    max(math.floor(share) - own.count(level), own.count(level) - math.ceil(share), 0)
                    for level, share in shares.items()
                )
                deviations += [weight * miss / len(own) for miss in misses]
            else:
                deviations.append(
                    weight * abs(statistics.fmean(own) - statistics.fmean(values)) / (statistics.pstdev(values) or 1)
                )
    return (sum if options.get("objective") == "sum" else max)(deviations)


@pytest.mark.slow
def test_against_all_splits(monkeypatch, seeds=range(24)):
    monkeypatch.setattr(balancer, "_SHARE_BEFORE_DIRECT", 0)  # so that the model has something left to find
    seen = Counter()
    for seed in seeds:
        generator = random.Random(seed)
        sizes = generator.choice([[3, 3], [2, 2, 2], [1, 2, 4], [2, 5]])
        columns = {
            name: [generator.randint(0, top) / 4 for _ in range(sum(sizes))]
            for name, top in [("a", 4), ("b", 40)][: 1 + seed % 3]
        }
        columns |= {"t": generator.choices("xy", k=sum(sizes))} if seed % 2 else {}
        options = {
            "groups": sizes,
            "objective": generator.choice(["max", "sum"]),
            "weights": {"a": generator.randint(1, 3)},
        }
        asked = request(columns, **options)
        result, splits = (
            run(asked),
            set(itertools.permutations(at for at, size in enumerate(sizes) for _ in range(size))),
        )
        best = pytest.approx(min(imbalance(columns, split, options) for split in splits), rel=1e-4, abs=1e-12)
        assert (result["status"], result["objective_approx"]) == ("optimal", best), seed
        assert imbalance(columns, list(result["assignment"].values()), options) == best, seed
        seen[verdict(asked, result)["status"]] += 1
    assert seen.keys() == {"verified", "partly-verified"}, seen


def test_the_bound_from_the_grid_is_one_that_verify_accepts():
    for seed in range(200):
        generator = random.Random(seed)
        sizes = [generator.randint(1, 9) for _ in range(generator.randint(2, 5))]
        options = {"groups": sizes, "objective": generator.choice(["max", "sum"])}
        asked = request({"a": [generator.randint(0, 9) for _ in range(sum(sizes))]}, **options)
        roster = read_request(asked).problem
        (feature,) = roster.features
        near = [range(math.floor(feature.share(size)) - 2, math.floor(feature.share(size)) + 4) for size in sizes[:-1]]
        bound = roster.imbalance([balancer.best_sums(feature, roster)])
        if roster.measure == "sum":
            assert _least_sum(feature, roster) == bound, seed
        else:
            assert not bound or not _can_stay_below(feature, roster, bound), seed
            assert _can_stay_below(feature, roster, bound + Fraction(1, 10**9)), seed
        if len(sizes) <= 3:
            least = min(roster.imbalance([[*sums, feature.total - sum(sums)]]) for sums in itertools.product(*near))
            assert bound == least, seed


@pytest.mark.slow
def test_many_swaps_at_once_beat_single_ones_and_a_seed_gives_another_split(monkeypatch):
    generator = random.Random(0)
    columns = {name: [round(generator.gauss(50, 10), 4) for _ in range(450)] for name in "abcde"}
    columns["site"] = generator.choices("xyz", [6, 3, 1], k=450)
    monkeypatch.setattr(balancer, "_EFFORT_SECONDS", 0.6)
    first, again, second = (run(request(columns, groups=3, seed=seed)) for seed in (1, 1, 2))
    monkeypatch.setattr(balancer, "_FEWEST_FOR_EXCHANGES", 1000)
    by_swaps = run(request(columns, groups=3))["objective_approx"]
    assert first == again
    assert sum(first["assignment"][name] != group for name, group in second["assignment"].items()) > 200
    for result in (first, second):
        assert imbalance(columns, list(result["assignment"].values()), {}) == pytest.approx(
            result["objective_approx"], rel=1e-3
        )
        assert 5 * result["objective_approx"] < by_swaps < result["random_objective_approx"] / 10
        assert verdict(request(columns), result)["status"] == "verified"


def test_each_forged_figure_is_found_out():
    asked = request({"a": [1, 2, 3, 4, 5, 6], "t": list("xxyyxy")})
    result = run(asked)
    assert verdict(asked, result)["status"] == "verified"
    forged = [
        one
        for field in ("objective", "bound", "assignment", "groups", "means", "spreads")
        for one in forgeries(result, field)
    ]
    assert len(forged) > 15
    assert [path for path, one in forged if verdict(asked, one)["valid"]] == []
    worse = run(request({"a": [1, 2, 3, 4, 5, 60]}))
    assert verdict(request({"a": [1, 2, 3, 4, 5, 60]}), worse)["status"] == "partly-verified"


def test_missing_values_names_and_codes():
    columns = {"a": [1, None, 3, 8], "mail": list("pqrs"), "site": [1, 7, 1, 7], "idle": [1, 2, 3, 400]}
    read = read_request(request(columns, counted=["site"], weights={"idle": 0}))
    assert [(one.column, one.level) for one in read.problem.features] == [("a", None), ("site", "1"), ("site", "7")]
    assert read.problem.features[0].mean(read.problem.features[0].total, 4) == Fraction(15, 4)
    assert ["median" in read.warnings[0], "'mail' was left out" in read.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("values", "options", "field"),
    [
        ([1, 2, 3, 4], {"groups": 5}, "options.groups"),
        ([1, 2, 3, 4], {"groups": [1, 2]}, "options.groups"),
        ([1, 2, 3, 4], {"weights": {"b": 1}}, "options.weights"),
        ([1, 2, 3, 4], {"weights": {"a": -1}}, "options.weights.a"),
        ([1, 2, 3, 4], {"weights": {"a": 0}}, "problem.items"),
        ([1, 2, 3, "4x"], {}, "problem.items[3].values.a"),
    ],
)
def test_a_fault_is_named(values, options, field):
    with pytest.raises(InputError) as refusal:
        read_request(request({"a": values}, **options))
    assert refusal.value.field == field
