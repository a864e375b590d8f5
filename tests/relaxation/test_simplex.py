"""The compiled simplex method and its safe bound, against the exact simplex method."""

import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np

from services.cuts.rows import CutModel
from services.exact.linear_program import solve_relaxation
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable, activity_range, combine
from services.relaxation.simplex.program import WarmSimplex
from services.relaxation.simplex.safe_bound import proved_bound
from services.relaxation.simplex.state import FAILED, INFEASIBLE, OPTIMAL


def linear_program(generator, rows, size):
    """Sparse rows of very different scales, with thirds that no float holds, and some bounds missing."""

    def number():
        return Fraction(generator.randint(-40, 40), generator.choice([1, 3, 7]))

    ends = [(0, 1), (0, 9), (0, 9), (-3, 50), (0, None), (None, 4), (None, None)]
    variables = {
        f"x{index}": Variable(False, *(None if end is None else Fraction(end) for end in generator.choice(ends)))
        for index in range(size)
    }
    constraints = []
    for index in range(rows):
        scale = Fraction(10) ** generator.randint(-4, 4)
        terms = {name: scale * value for name in generator.sample(list(variables), 4) if (value := number())}
        side, shape = scale * number() / 4, generator.choice(["<=", "<=", ">=", "=", "range"])
        span = 30 * scale if shape == "range" else None
        side += {"<=": 15, ">=": -15, "range": -15}.get(shape, 0) * scale
        constraints.append(Constraint(f"c{index}", terms, ">=" if span else shape, side, span=span))
    return Problem(variables, constraints, {name: cost for name in variables if (cost := number())})


def simplex_of(problem):
    model = CutModel(problem)
    return model, WarmSimplex((model.lower, model.upper), model.integer, model.costs, model.rows)


def test_it_ends_as_the_exact_method_does_cold_and_warm():
    seen = Counter()
    for seed in range(90):
        generator = random.Random(seed)
        problem = linear_program(generator, generator.randint(2, 30), generator.randint(5, 20))
        model, simplex = simplex_of(problem)
        for count in (len(model.rows) // 2, len(model.rows)):
            exact = solve_relaxation(
                Problem(problem.variables, problem.constraints[:count], problem.objective), Budget()
            )
            simplex.set_rows(model.rows[:count])
            ending = simplex.solve(Budget())
            assert ending == {"optimal": OPTIMAL, "infeasible": INFEASIBLE, "unbounded": FAILED}[exact.status], seed
            assert ending != OPTIMAL or math.isclose(simplex.value, exact.value, rel_tol=1e-6, abs_tol=1e-6)
            seen[exact.status] += 1
    assert min(seen.values()) >= 15 and len(seen) == 3, seen


def test_the_safe_bound_is_just_below_the_exact_one_for_any_multipliers():
    finite = 0
    for seed in range(150):
        generator = random.Random(seed)
        problem = linear_program(generator, 8, 8)
        if seed % 4:
            problem = problem.with_variables(
                dict.fromkeys(problem.variables, Variable(False, Fraction(-1, 3), Fraction(7)))
            )
        _, simplex = simplex_of(problem)
        simplex.solve(Budget())
        simplex.duals()
        simplex.state.multipliers *= 1 + np.random.default_rng(seed).normal(size=9) * generator.choice([0, 1e-9, 1])
        bound = proved_bound(simplex.state, True) * simplex.cost_unit
        weights = map(Fraction, simplex.unscaled(simplex.state.multipliers) * simplex.cost_unit)
        used = [(weight, row) for weight, row in zip(weights, problem.constraints, strict=True) if weight]
        rest = combine([(Fraction(1), problem.objective), *((-weight, row.terms) for weight, row in used)])
        least = activity_range(rest, problem.variables)[0]
        if bound > -math.inf:
            exact = least + sum(weight * (row.lower if weight > 0 else row.upper) for weight, row in used)
            assert exact - Fraction(1, 10**7) * (1 + abs(exact)) < bound <= exact, seed
            finite += 1
    assert finite >= 100
