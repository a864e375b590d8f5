"""The plug-in for CVXPY, with CVXPY's standard tests of a solver."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests.solver_test_helpers import StandardTestLPs, lp_5
from sublattice_client import SublatticeWarning
from sublattice_client.cvxpy import Sublattice

from tests.support.requests import endless

pytestmark = pytest.mark.filterwarnings("error::sublattice_client.SublatticeWarning")

# Of these, test_lp_7 is for SDPA alone, and test_mi_lp_6 takes seconds.
OWN = {name for name in vars(StandardTestLPs) if name.startswith("test_")}


@pytest.mark.parametrize("name", sorted(OWN - {"test_lp_5", "test_lp_7", "test_mi_lp_6"}))
def test_cvxpys_own(name):
    getattr(StandardTestLPs, name)(solver=Sublattice())


def test_cvxpys_own_test_whose_equations_rounding_has_made_independent():
    with pytest.warns(SublatticeWarning, match="last digits"):
        lp_5().solve(Sublattice())
    StandardTestLPs.test_lp_5(solver=Sublattice(exact_first=False, tolerance=1e-9))


def test_duals_of_a_maximum_with_a_parameter_are_those_of_highs():
    chance, x, room = np.random.default_rng(1), cp.Variable((3, 4), bounds=[0, 5]), cp.Parameter()
    rows = [cp.sum(x, axis=1) <= room, chance.random((2, 3)) @ x[:, 0] >= 0.5, cp.sum(x[:, 3]) == 2]
    problem = cp.Problem(cp.Maximize(cp.sum(cp.multiply(chance.random((3, 4)), x)) - cp.abs(x[0, 1] - 1) + 3), rows)

    def figures(solver):
        problem.solve(solver=solver)
        return np.hstack([problem.value, x.value.ravel(), *(row.dual_value for row in rows)])

    for room.value in (6.5, 8):
        assert figures(Sublattice()) == pytest.approx(figures(cp.HIGHS), abs=1e-7)


def test_an_infeasible_program_has_a_ray_for_its_duals():
    x = cp.Variable(2)
    rows = [x >= 1, 2 * cp.sum(x) <= 1]
    problem = cp.Problem(cp.Minimize(x[0]), rows)
    assert (problem.solve(solver=Sublattice()), problem.status) == (np.inf, cp.INFEASIBLE)
    assert rows[1].dual_value > 0 and list(rows[0].dual_value) == [2 * rows[1].dual_value] * 2


def test_a_time_limit_a_gap_and_a_start(server):
    given = endless()["problem"]
    x, slack = cp.Variable(given["upper"].count(1), boolean=True), cp.Variable(len(given["b"]), nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(slack)), [np.array(given["A"]) @ cp.hstack([x, slack]) == given["b"]])

    def start():
        job = problem.solver_stats.extra_stats.job_id
        return server.http.get(f"/v1/jobs/{job}/request").json()["options"]["start"]

    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=Sublattice(method="ortools"), time_limit=0.7)
    assert (problem.status, start()) == (cp.USER_LIMIT, None)
    x.value = np.arange(x.size) == 2
    problem.solve(solver=Sublattice(method="ortools", mip_rel_gap=1))
    assert problem.status == cp.OPTIMAL
    assert list(start().values())[len(given["b"]) :] == [index == 2 for index in range(x.size)]


def test_a_cone_is_refused():
    x = cp.Variable(2, integer=True)
    with pytest.raises(cp.SolverError, match="SUBLATTICE"):
        cp.Problem(cp.Minimize(cp.norm(x - 0.5))).solve(solver=Sublattice())
