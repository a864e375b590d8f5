"""The worked examples of chapters 1 to 3, and the claims of dominance."""

import random
from fractions import Fraction

import numpy as np
import pytest

from services.contracts.sample_models import HIKER
from services.cuts.derive import derive
from services.cuts.flow_covers import Cover, inequality
from services.cuts.flow_sets import flow_sets
from services.cuts.functions import CoverFunction, IntegerCoverFunction
from services.cuts.relaxation import as_constraint
from services.cuts.rows import CutModel
from services.cuts.snapshot import Snapshot
from services.model.budget import Budget
from tests.cuts.flow_models import flow_problem, flow_vertices, from_example
from tests.cuts.jobs import numbers, run
from tests.support.data import example


def shape(given):
    return given["sign"], given["a"], given["u"], given["b"]


def derived(data, members, lifting, pivot=None, partition=(), *, reverse=False):
    """The engine's inequality for a given cover, with arcs numbered from 1, scaled so that s has coefficient -1."""
    signs, capacities, counts, supply = data
    model, budget = CutModel(flow_problem(*data)), Budget()
    point = np.array([0.0] * len(signs) + [0.5] * len(signs) + [max(-supply, 0)])
    model.rows[0].norm = 1e9  # keeps the row in view however slack it is
    (flow_set,) = flow_sets(Snapshot(model, model.rows, point, budget, {}))
    excess = sum(signs[j - 1] * capacities[j - 1] * counts[j - 1] for j in members) - supply
    cover = Cover(frozenset(j - 1 for j in members), -excess if reverse else excess)
    chosen = flow_set.reversed() if reverse else flow_set
    recipe = inequality("", chosen, cover, lifting, pivot and pivot - 1, frozenset(j - 1 for j in partition))
    row = as_constraint(model, derive(model, recipe, point.tolist(), budget))
    unit = -row.terms["s"]
    return {name: value / unit for name, value in row.terms.items()}, row.rhs / unit


def violation(cut, point):
    return sum(value * point[name] for name, value in cut[0].items()) - cut[1]


def example_point(given):
    return {f"{kind}{j}": Fraction(value) for kind in "xy" for j, value in enumerate(given[kind], 1)} | {"s": 0}


def test_hiker_cuts_are_those_of_the_text():
    expected = example("hiker")["expected"]
    points = [expected["lp"]["x"], expected["cut_rounds"][0]["lp"]["x"]]
    for (first, second), step in zip(points, expected["cut_rounds"], strict=True):
        cuts = run("cuts", HIKER, point={"x1": first, "x2": second})["cuts"]
        assert step["cut_le"] in [[cut["terms"].get("x1"), cut["terms"].get("x2"), cut["rhs"]] for cut in cuts]
    result = run("cuts", HIKER, families=["chvatal-gomory"])
    assert (result["lp_bound"], result["bound"]) == (expected["lp"]["value"], expected["value"])


def test_function_g():
    case = example("superadditive-G")
    function = CoverFunction([(size, 1) for size in case["input"]["a"]], case["input"]["lambda"])
    assert [function(value) for value in range(26)] == case["expected"]["values_at_0_to_25"]
    assert all(function(u) + function(v) <= function(u + v) for u in range(30) for v in range(30))


def test_function_h_plus():
    case = example("H-plus")
    given = case["input"]
    function = IntegerCoverFunction(
        given["a_k"], given["lambda"], given["u_k"] - given["eta"] + 1, given["I_minus_a_u"]
    )
    assert [function(value) for value in range(31)] == case["expected"]["H_plus_at_0_to_30"]
    assert all(function(u) + function(v) <= function(u + v) for u in range(40) for v in range(40))


def test_binary_flow_cover_and_its_strengthening():
    case = example("flow-cover-01")
    data, members = shape(case["input"]), case["input"]["C1"] + case["input"]["C2"]
    assert derived(data, members, "rounding", 1, [4]) == from_example(case["expected"]["mir"])
    assert derived(data, members, "cover", None, [4]) == from_example(case["expected"]["lifted"])


def test_sign_of_the_second_part():
    case = example("flow-cover-L2-sign")
    data = shape(case["input"])
    assert max(violation(from_example(case["expected"]["as_printed"]), p) for p in flow_vertices(*data)) == 4
    ours, corrected = derived(data, [2], "cover", None, [1]), from_example(case["expected"]["corrected"])
    assert all(violation(corrected, point) <= violation(ours, point) <= 0 for point in flow_vertices(*data))


def test_integer_flow_cover():
    case = example("flow-cover-integer")
    for lifting in ("rounding", "integer-cover"):
        cut = derived(shape(case["input"]), [1, 2, 3], lifting, 1)
        assert cut == from_example(case["expected"]["mir"])
        assert violation(cut, example_point(case["input"]["point"])) == Fraction(2, 3)


def test_integer_cover_complements_at_the_bound():
    case = example("flow-cover-integer-complement")
    assert derived(shape(case["input"]), [1, 2], "integer-cover", 1) == from_example(case["expected"]["corrected"])


def test_reverse_integer_flow_cover():
    case = example("reverse-flow-cover-integer")
    cut = derived(shape(case["input"]), [2, 3, 4], "rounding", 3, reverse=True)
    assert cut == from_example(case["expected"]["inequality"])


@pytest.mark.parametrize(
    ("name", "family", "violated_by"),
    [
        ("flow-cover-integer", "integer-flow-cover", "mir_violation_at_point"),
        ("flow-cover-integer", "lifted-integer-flow-cover", "mir_violation_at_point"),
        ("reverse-flow-cover-integer", "reverse-integer-flow-cover", "violation_at_point"),
    ],
)
def test_separation_matches_the_cover_that_the_text_picks(name, family, violated_by):
    case = example(name)
    point = {name: str(value) for name, value in example_point(case["input"]["point"]).items()}
    (cut,) = run("cuts", flow_problem(*shape(case["input"])), point=point, families=[family])["cuts"]
    assert Fraction(cut["violation"]) / -numbers(cut["terms"])["s"] >= Fraction(case["expected"][violated_by])


@pytest.mark.slow
@pytest.mark.parametrize("first_kind", [True, False], ids=["GFC1", "GFC2"])
def test_mir_flow_covers_dominate_the_classical_ones(first_kind):
    compared = strictly = 0
    for seed in range(400):
        generator = random.Random(seed)
        signs = [generator.choice([1, 1, -1]) for _ in range(5)]
        sizes, roles = [generator.randint(1, 14) for _ in signs], [generator.choice("CCLR") for _ in signs]
        arcs = list(zip(range(1, 6), signs, sizes, roles, strict=True))
        if first_kind:
            arcs = [(j, sign, size, "R" if (sign, role) == (1, "L") else role) for j, sign, size, role in arcs]
        excess = generator.randint(1, 6)
        leading = [(size, j) for j, sign, size, role in arcs if (sign, role) in [(1, "C"), *[(-1, "L")] * first_kind]]
        small_second = any(size <= excess for _, sign, size, role in arcs if (sign, role) == (-1, "L"))
        if not leading or max(leading)[0] <= excess or (first_kind and small_second):
            continue
        (largest, pivot), supply = (
            max(leading),
            sum(sign * size for _, sign, size, role in arcs if role == "C") - excess,
        )
        members, parts = ([j for j, *_, role in arcs if role == wanted] for wanted in "CL")
        ours = derived((signs, sizes, [1] * 5, supply), members, "rounding", pivot, parts)
        gains = []
        for _ in range(30):
            point = {f"y{j}": Fraction(generator.randint(0, 4), 4) for j in range(1, 6)} | {"s": 0}
            point |= {f"x{j}": size * point[f"y{j}"] * generator.randint(0, 2) / 2 for j, _, size, _ in arcs}
            classical = -supply
            for j, sign, size, role in arcs:
                x, y = point[f"x{j}"], point[f"y{j}"]
                classical += {
                    (1, "C"): x + max(size - excess, 0) * (1 - y),
                    (1, "L"): x - (max(size, largest) - excess) * y,
                    (1, "R"): 0,
                    (-1, "C"): -size + (not first_kind) * min(excess, max(size - largest + excess, 0)) * (1 - y),
                    (-1, "L"): -(excess if first_kind else max(size - largest + excess, excess)) * y,
                    (-1, "R"): -x,
                }[sign, role]
            gains.append(violation(ours, point) - classical)
        assert min(gains) >= 0, seed
        compared, strictly = compared + 1, strictly + (max(gains) > 0)
    assert compared > 100
    assert strictly > 10
