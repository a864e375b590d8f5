"""The drop-in `milp`, with SciPy's own tests, and against SciPy on random models."""

import inspect
import warnings
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse
from sublattice_client import SublatticeWarning
from sublattice_client.scipy import milp

from tests.support.requests import endless

with warnings.catch_warnings(action="ignore", category=pytest.PytestUnknownMarkWarning):
    from scipy.optimize.tests import test_milp as scipys_own

pytestmark = pytest.mark.filterwarnings("error::sublattice_client.SublatticeWarning")

# The others look for HiGHS's messages, or need a solver that stops short of the optimum.
APPLICABLE = [
    *("milp_iv", "milp_optional_args", "milp_1", "milp_2", "milp_3", "milp_4", "milp_5", "milp_6"),
    *("infeasible_prob_16609", "three_constraints_16878", "regression_gh24141"),
]


@pytest.mark.parametrize("name", APPLICABLE)
def test_scipys_own(name, monkeypatch):
    monkeypatch.setattr(scipys_own, "milp", milp)
    getattr(scipys_own, f"test_{name}")()


def test_the_signature_is_scipys():
    def shape(function):
        return [(one.name, one.kind, one.default) for one in inspect.signature(function).parameters.values()]

    assert shape(milp) == shape(optimize.milp)


@pytest.mark.parametrize("kinds", [2, 4], ids=["plain", "semicontinuous"])
def test_random_models_agree_with_scipy(kinds):
    chance, statuses = np.random.default_rng(kinds), Counter()
    for _ in range(12):
        sides = chance.integers(-8, 20, 3)
        rows = sparse.coo_array(chance.integers(-3, 6, (3, 5))), sides, sides + chance.choice([0, 3, np.inf], 3)
        costs, bounds = chance.integers(-9, 9, 5) / 4, (chance.integers(0, 3, 5), 6)
        model = {"integrality": chance.integers(0, kinds, 5), "bounds": bounds, "constraints": rows}
        ours, theirs = milp(costs, **model), optimize.milp(costs, **model, options={"mip_rel_gap": 0})
        assert ours.keys() >= theirs.keys()
        assert (ours.status, ours.success, ours.fun) == (
            theirs.status,
            theirs.success,
            pytest.approx(theirs.fun, abs=1e-5),
        )
        statuses[ours.status] += 1
    assert statuses[0] >= 3 and statuses[2] >= 1


def test_numbers_go_as_they_print():
    assert milp(np.float32([0.1]), bounds=(1, 2)).sublattice.objective == Fraction(1, 10)
    assert milp(np.array([2**53 + 1]), bounds=(1, 2)).sublattice.objective == 2**53 + 1


def test_unbounded_a_time_limit_a_gap_and_a_start():
    assert (milp(-1).status, milp(-1).x) == (3, None)
    given = endless()["problem"]
    upper = [np.inf if bound is None else bound for bound in given["upper"]]
    model = {"integrality": 1, "bounds": (0, upper), "constraints": (given["A"], given["b"], given["b"])}
    with pytest.warns(SublatticeWarning, match="node_limit"):
        first = milp(given["c"], **model, options={"time_limit": 0.7, "method": "ortools", "node_limit": 5})
    assert (first.status, first.success, first.mip_gap, list(given["A"] @ first.x)) == (1, False, 1, given["b"])
    again = milp(given["c"], **model, options={"mip_rel_gap": 1, "x0": first.x, "method": "ortools"})
    assert again.success and again.fun <= first.fun
