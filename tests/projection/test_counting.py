"""Counting the points of a projection."""

import math
import random

import pytest

from services.analysis.projection.project import project
from services.projection.answer import ProjectOptions
from tests.projection.jobs import run_job
from tests.projection.models import FREE, isl_projection, model, random_system


def count(problem, keep):
    return project(problem, ProjectOptions(list(keep), count=True, method="elimination")).count


@pytest.mark.slow
@pytest.mark.parametrize(("kept", "reach", "systems"), [(1, 30, 40), (2, 30, 60), (3, 40, 25), (4, 4, 15)])
def test_against_isl(kept, reach, systems):
    generator, total = random.Random(kept), 0
    for _ in range(systems):
        shape = {"variables": (kept + 1,) * 2, "rows": (1, 3), "size": 2 + (kept < 3), "reach": reach, "equations": 0.2}
        problem = random_system(generator, **shape)[0]
        keep = list(problem.variables)[:kept]
        found = count(problem, keep)
        assert found == isl_projection(problem, keep).count_val().to_python()
        total += found
    assert total > 20 * systems


def test_sets_far_too_large_to_list():
    size = 10**15
    simplex = model(dict.fromkeys("wxyzs", (0, None)), (dict.fromkeys("wxyzs", 1), "=", size))
    assert count(simplex, "xy") == math.comb(size + 2, 2)
    assert count(simplex, "wxyz") == math.comb(size + 4, 4)
    coins = model(dict.fromkeys("xyz", (0, None)), ({"x": 1, "y": 2, "z": 3}, "=", size))
    assert count(coins, "xyz") == ((size + 3) ** 2 + 6) // 12


def test_an_endless_set_has_no_count():
    result = run_job("project", model({"x": (0, None), "y": FREE}), keep=["x"], count=True)
    assert (result["count"], result["warnings"]) == (None, ["the set is infinite, so it has no count"])
