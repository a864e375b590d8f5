"""The small simplex method, in machine integers and beyond them, against the general exact one."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.exact.linear_program import solve_relaxation
from services.model.budget import Budget
from services.projection.polyhedra.long_tableau import LongTableau
from services.projection.polyhedra.simplex import Polyhedron
from tests.projection.models import model, real


@pytest.mark.parametrize(("size", "overflows"), [(9, False), (3000, True), (2**31 - 1, True), (2**63, True)])
def test_minima_and_implied_rows(size, overflows):
    generator, long, bounded = random.Random(size), 0, 0

    def form():
        return (*(generator.randint(-size, size) for _ in "xyzw"), generator.randint(-size // 4, size))

    def least(rows, costs):
        given = [(dict(zip("xyzw", row, strict=False)), ">=", -row[-1]) for row in rows]
        objective = {name: Fraction(cost) for name, cost in zip("xyzw", costs, strict=False) if cost}
        return solve_relaxation(replace(model(dict.fromkeys("xyzw", real()), *given), objective=objective), Budget())

    for _ in range(30):
        rows, costs = [form() for _ in range(9)], form()
        polyhedron, expected = Polyhedron(rows, 4, Budget()), least(rows, costs)
        assert polyhedron.feasible == (expected.status != "infeasible")
        if polyhedron.feasible:
            assert polyhedron.minimum(costs) == (None if expected.value is None else expected.value + costs[-1])
            dropped = polyhedron.drop_implied([(place, row, False) for place, row in enumerate(rows)])
            for place, row in enumerate(rows):
                value = least([one for other, one in enumerate(rows) if other not in {place, *dropped}], row).value
                assert (place in dropped) == (value is not None and value + row[-1] >= 0)
            bounded += expected.value is not None
        long += isinstance(polyhedron._tableau, LongTableau)
    assert bounded > 5 and bool(long) == overflows
