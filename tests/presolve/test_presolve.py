import pickle
import random
from collections import Counter
from dataclasses import asdict, replace
from fractions import Fraction

import pytest

from services.contracts.base import wire_value
from services.model.budget import Budget
from services.model.mapping import without_congruences
from services.model.problem import Constraint, Problem, Variable
from services.presolve.big_constants import without_big_constants
from services.presolve.blocks import independent_blocks
from services.presolve.postsolve import certify_contradiction, restore_certificate
from services.presolve.presolver import presolve
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.verify.certificates import check_infeasible, check_ray
from services.verify.trees import check_tree
from tests.support import oracle, spellings, targets
from tests.support.oracle import lp

EVERY_REDUCTION = {
    "fixed_variables",
    "singleton_rows",
    "parallel_rows",
    "defined_variables",
    "implied_integers",
    "scaled_rows",
    "rounded_sides",
    "tightened_bounds",
    "redundant_rows",
}


def branching(problem):
    """This method takes a model as it is given."""
    return solve(problem, SolveOptions("branch-and-bound"), Budget(20), explain=False)


def cases(count):
    """Respelled models with their optima. A third have paid slacks, which are implied integers."""
    for seed in range(count):
        generator = random.Random(seed)
        if seed % 3:
            plain = oracle.random_problem(generator, continuous=seed % 2).minimising()
            expected = oracle.optimum(plain)
        else:
            equations = targets.equations(generator, 2, 5, planted=False, largest=9)
            plain, expected = targets.shortfalls(equations), oracle.least_miss(equations, sum, below_only=True)
        yield seed, without_congruences(spellings.respelled(plain, generator, seed % 4)), expected


def test_points_and_certificates_come_back_through_every_reduction():
    seen = Counter()
    for seed, problem, expected in cases(450):
        presolved = pickle.loads(pickle.dumps(presolve(problem, Budget(), keep_every_point=seed % 5 == 0)))
        seen.update(presolved.counts.keys())
        if presolved.contradiction is not None:
            certificate = certify_contradiction(presolved, Budget())
            seen["contradiction"] += 1
        else:
            answer = branching(presolved.problem)
            assert answer.objective == expected, seed
            if expected is not None:
                assert oracle.satisfies(problem, point := presolved.restore(answer.solution)), seed
                assert oracle.value(problem, point) == expected, seed
            certificate = restore_certificate(presolved, answer.certificate, expected, Budget())
        written = wire_value(asdict(certificate))
        seen["with forms"] += bool(written.get("forms"))
        if expected is None:
            check_infeasible(problem, written, Budget())
        else:
            assert presolved.contradiction is None
            check_tree(problem, written, expected, Budget())
    assert all(seen[name] >= 10 for name in (*EVERY_REDUCTION, "contradiction", "with forms")), seen


def test_rays_come_back():
    unbounded = 0
    for seed in range(200):
        generator = random.Random(seed)
        plain = oracle.random_problem(generator, continuous=seed % 2, size=3).minimising()
        freed = {name: replace(variable, upper=None) for name, variable in plain.variables.items()}
        problem = without_congruences(spellings.with_subtotals(plain.with_variables(freed), generator))
        presolved = presolve(problem, Budget())
        if presolved.contradiction is None and (answer := branching(presolved.problem)).status == "unbounded":
            ray = restore_certificate(presolved, answer.certificate, None, Budget())
            check_ray(problem, wire_value(asdict(ray)))
            unbounded += "defined_variables" in presolved.counts
    assert unbounded >= 30


def test_every_point_is_kept_when_that_is_asked_for():
    lost = 0
    for seed in range(150):
        problem = oracle.random_problem(random.Random(seed), congruences=False).minimising()
        expected = {tuple(sorted(point.items())) for point in oracle.integer_points(problem)}
        for keep in (True, False):
            presolved = presolve(problem, Budget(), keep_every_point=keep)
            points = [] if presolved.contradiction else oracle.integer_points(presolved.problem)
            restored = [tuple(sorted(presolved.restore(point).items())) for point in points]
            if all(reduction.keeps_every_point for reduction in presolved.reductions):
                assert sorted(restored) == sorted(expected), seed
            else:
                assert not keep and set(restored) <= expected
                lost += len(restored) < len(expected)
    assert lost >= 30


@pytest.mark.parametrize("rewrite", spellings.REWRITES)
def test_each_spelling_of_a_market_split_is_presolved_to_its_equations(rewrite):
    generator = random.Random(1)
    left = presolve(rewrite(targets.equations(generator, 3, 20), generator), Budget()).problem
    assert (len(left.variables), [row.equation for row in left.constraints]) == (20, [True] * 3)


@pytest.mark.parametrize("shape", ["fixings", "copies", "long row"])
def test_the_counted_work_is_linear_on_chains(shape):
    def work(count):
        one = Fraction(1)
        names = [f"x{index}" for index in range(count)]
        operator = "=" if shape == "copies" else "<="
        rows = [
            Constraint(f"r{index}", {names[index - 1]: one, name: -one}, operator, 0 * one)
            for index, name in enumerate(names)
            if index
        ]
        rows += [Constraint("all", dict.fromkeys(names, one), "<=", count * one)] * (shape == "long row")
        variables = {name: Variable(True, one * (name == "x0" and shape != "copies"), one) for name in names}
        budget = Budget()
        left = presolve(
            Problem(variables, rows[::-1], dict.fromkeys(names, one)), budget, keep_every_point=True
        ).problem
        assert len(left.variables) <= 1
        return budget.work

    assert work(2000) < 5 * work(500)


def test_blocks_are_split_and_the_smallest_stay_together():
    problem = lp("min; a + b + c + d + e + f; st; a + b + c >= 1; d + e >= 1; general; a b c d e f")
    assert [list(block.variables) for block in independent_blocks(problem)] == [["a", "b", "c"], ["d", "e"], ["f"]]
    assert [list(block.variables) for block in independent_blocks(problem, 2)] == [["a", "b", "c"], ["d", "e", "f"]]


def test_a_big_constant_shrinks_and_the_points_stay():
    shrunk = 0
    for seed in range(250):
        generator = random.Random(seed)
        plain = oracle.random_problem(generator, congruences=False, size=3)
        big = Fraction(generator.choice([-(10**7), 10**7]))
        rows = [replace(row, terms={**row.terms, "on": big}) for row in plain.constraints]
        problem = replace(plain.with_variables({"on": Variable(upper=Fraction(1))}), constraints=rows)
        smaller = without_big_constants(problem)
        assert oracle.integer_points(smaller) == oracle.integer_points(problem), seed
        shrunk += any(abs(row.terms["on"]) < 1000 for row in smaller.constraints)
    assert shrunk >= 10
