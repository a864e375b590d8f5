"""Each family on small random sets: it cuts off no feasible point, it separates something, and it verifies."""

import random
from fractions import Fraction
from typing import get_args

import pytest

from services.contracts.kinds.cuts import CutFamily
from services.cuts.families import FAMILIES
from services.model.problem import Constraint, Problem, Variable
from tests.cuts.flow_models import flow_problem, flow_vertices
from tests.cuts.jobs import as_row, checked, run
from tests.support import oracle


def flow_case(generator, signs=(1, 1, -1), counts=(1,)):
    size = generator.randint(2, 4 if counts == (1,) else 3)
    data = (
        [generator.choice(signs) for _ in range(size)],
        [generator.randint(2, 13) for _ in range(size)],
        [generator.choice(counts) for _ in range(size)],
    )
    totals = [sign * capacity * count for sign, capacity, count in zip(*data, strict=True)]
    supply = generator.randint(sum(min(total, 0) for total in totals) + 1, sum(max(total, 0) for total in totals) - 1)
    objective = {"s": Fraction(30)}
    for j, sign in enumerate(data[0], 1):
        objective |= {
            f"x{j}": Fraction(generator.randint(-9, -2) if sign > 0 else 1),
            f"y{j}": Fraction(generator.randint(2, 15)),
        }
    spill = generator.random() < 0.5
    return flow_problem(*data, supply, spill=spill, objective=objective), list(
        flow_vertices(*data, supply, spill=spill)
    )


def knapsack_case(generator, rows=2, top=1, continuous=False):
    names = [f"x{index}" for index in range(6 if top == 1 else 3)]
    variables = {name: Variable(True, Fraction(0), Fraction(top)) for name in names}
    constraints = []
    for index in range(rows):
        terms = {name: Fraction(generator.choice([1, 1, 1, -1]) * generator.randint(1, 20)) for name in names}
        rhs = sum(terms.values()) * top // 2
        constraints.append(
            Constraint(f"c{index}", terms | ({"s": Fraction(-1)} if continuous else {}), "<=", Fraction(rhs))
        )
    objective = {name: Fraction(-generator.randint(1, 20)) for name in names}
    if continuous:
        variables["s"], objective["s"] = Variable(False, Fraction(0), Fraction(50)), Fraction(5)
    problem = Problem(variables, constraints, objective)
    return problem, oracle.candidate_points(problem)


def packing_case(generator):
    names = [f"x{index}" for index in range(7)]
    rows = [
        Constraint(f"c{index}", dict.fromkeys(generator.sample(names, 2), Fraction(1)), "<=", Fraction(1))
        for index in range(14)
    ]
    objective = {name: Fraction(-generator.randint(5, 8)) for name in names}
    problem = Problem(dict.fromkeys(names, Variable(True, Fraction(0), Fraction(1))), rows, objective)
    return problem, oracle.integer_points(problem)


def integer_flow_case(generator):
    return flow_case(generator, counts=(1, 2, 3))


CASES = {
    "tightening": flow_case,
    "implied-bound": lambda generator: knapsack_case(generator, rows=3),
    "clique": packing_case,
    "lifted-cover": knapsack_case,
    "reverse-cover": knapsack_case,
    "continuous-knapsack": lambda generator: knapsack_case(generator, rows=1, continuous=True),
    "inflow": lambda generator: flow_case(generator, signs=(1,)),
    "outflow": lambda generator: flow_case(generator, signs=(-1,)),
    "flow-cover": flow_case,
    "lifted-flow-cover": flow_case,
    "reverse-flow-cover": flow_case,
    "integer-flow-cover": integer_flow_case,
    "lifted-integer-flow-cover": integer_flow_case,
    "reverse-integer-flow-cover": integer_flow_case,
    "mir": integer_flow_case,
    "zero-half": packing_case,
    "chvatal-gomory": lambda generator: knapsack_case(generator, top=4),
    "gomory": flow_case,
    "lift-and-project": flow_case,
    "corner": lambda generator: knapsack_case(generator, top=4, continuous=generator.random() < 0.5),
    "reduce-and-split": lambda generator: knapsack_case(generator, rows=3, top=4),
}


def check_result(problem, points, result):
    for entry in [*result["cuts"], *result["lemmas"]]:
        row = as_row(entry)
        assert all(oracle.holds(row, point) for point in points), entry
    if points:
        assert result["status"] != "infeasible"
        best = min(problem.sign * oracle.value(problem, point) for point in points)
        assert problem.sign * Fraction(result["lp_bound"]) <= problem.sign * Fraction(result["bound"]) <= best
    assert checked("cuts", problem, result).wrong == []


def test_the_contract_names_every_family():
    assert set(get_args(CutFamily)) == {*FAMILIES, "congruence"} == {*CASES, "congruence"}


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_family(family):
    improved = 0
    for seed in range(25):
        problem, points = CASES[family](random.Random(seed))
        result = run("cuts", problem, families=[family], rounds=3)
        check_result(problem, points, result)
        assert set(result["families"]) <= {family}
        improved += bool(result["cuts"]) and result["bound"] != result["lp_bound"]
    assert improved >= 3


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
def test_all_families_on_models_with_ranges_fractions_and_congruences(continuous):
    statuses = set()
    for seed in range(120):
        problem = oracle.random_problem(random.Random(seed), continuous=continuous, size=3)
        result = run("cuts", problem, rounds=4)
        check_result(problem, oracle.candidate_points(problem), result)
        statuses.add(result["status"])
    assert statuses == {"strengthened", "unchanged", "infeasible"}


@pytest.mark.slow
def test_any_point_is_separated_only_by_cuts_that_it_breaks():
    separated = 0
    for seed in range(60):
        generator = random.Random(seed)
        problem, points = generator.choice([flow_case, integer_flow_case, knapsack_case, packing_case])(generator)
        point = {name: Fraction(generator.randint(0, 7), 7) for name in problem.variables}
        result = run("cuts", problem, point={name: str(value) for name, value in point.items()})
        check_result(problem, points, result)
        assert not any(oracle.holds(as_row(cut), point) for cut in result["cuts"])
        separated += bool(result["cuts"])
    assert separated > 20


@pytest.mark.slow
def test_unbounded_and_free_variables():
    for seed in range(40):
        generator = random.Random(seed)
        variables = {"x": Variable(True, None, None), "y": Variable(True), "z": Variable(True, None, Fraction(2))}
        rows = [
            Constraint(
                f"c{index}",
                {name: Fraction(generator.randint(-9, 9) or 1) for name in variables},
                "<=",
                Fraction(generator.randint(0, 20)),
            )
            for index in range(5)
        ]
        problem = Problem(
            variables, rows, {name: -sum(row.terms[name] for row in rows[:3]) or Fraction(1) for name in variables}
        )
        result = run("cuts", problem, rounds=3)
        points = oracle.integer_points(problem, reach=4)
        assert all(oracle.holds(as_row(cut), point) for cut in result["cuts"] for point in points)
        assert checked("cuts", problem, result).wrong == []
