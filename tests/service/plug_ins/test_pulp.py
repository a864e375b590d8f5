"""The plug-in for PuLP. What all plug-ins share is tested here too."""

import itertools
import random
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import pulp
import pytest
from pulp.tests import test_pulp as pulps_own
from sublattice_client import SublatticeWarning
from sublattice_client.pulp import Sublattice

from tests.support.processes import eventually, free_port
from tests.support.requests import endless

pytestmark = pytest.mark.filterwarnings("error::sublattice_client.SublatticeWarning", "ignore::DeprecationWarning")


class TestPulpsOwn(pulps_own.BaseSolverTest.PuLPTest):
    """PuLP's tests of a solver. Some check only the solvers that they list, and for those ours takes a listed name."""

    solveInst = Sublattice  # noqa: N815
    NAMES = {
        "test_dual_variables_reduced_costs": "HiGHS",
        "test_initial_value": "GUROBI",
        "test_logPath": "COIN_CMD",
        "test_sequential_solve": "COINMP_DLL",
        "test_column_based_modelling_resolve": "COINMP_DLL",
    }
    SKIPPED = {
        "test_measuring_solving_time": "it waits for a limit of 10 s",
        "test_time_limit_no_solution": "it needs a solver that finds no packing of 60 items in a second",
        "test_options_parsing_SCIP_HIGHS": "it passes SCIP's and HiGHS's own options",
        "test_parse_cplex_mipopt_solution": "it reads CPLEX's files",
    }

    def setUp(self):
        if self._testMethodName in self.SKIPPED:
            self.skipTest(f"does not apply: {self.SKIPPED[self._testMethodName]}")
        self.solver = Sublattice(msg=False)
        self.solver.name = self.NAMES.get(self._testMethodName, self.solver.name)


def solver(**options):
    return Sublattice(msg=False, **options)


def request_of(server, used):
    return server.http.get(f"/v1/jobs/{used.result.job_id}/request").json()


def hard_model():
    """Points come at once, and a proof never does."""
    given, model = endless()["problem"], pulp.LpProblem("split")
    columns = [model.add_variable(f"x{index}", 0, upper, "Integer") for index, upper in enumerate(given["upper"])]
    model += pulp.lpDot(given["c"], columns) + 1000
    for row, side in zip(given["A"], given["b"], strict=True):
        model += pulp.lpDot(row, columns) == side
    return model


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_duals_slacks_and_reduced_costs_are_those_of_cbc(sense):
    chance, model = random.Random(sense), pulp.LpProblem("mix", sense)
    columns = [model.add_variable(f"x{index}", 0, 9) for index in range(12)]
    model += pulp.lpSum(round(chance.uniform(-5, 5), 2) * column for column in columns) + 7
    for kind in (pulp.LpConstraintLE, pulp.LpConstraintGE, pulp.LpConstraintEQ) * 3:
        terms = pulp.lpSum(round(chance.uniform(0, 3), 2) * column for column in columns)
        model += pulp.LpConstraint(terms, kind, rhs=round(4 * sum(terms.values()) - 3 * kind, 1))

    def figures(used):
        assert model.solve(used) == pulp.LpStatusOptimal
        of_rows = [figure for row in model.constraints() for figure in (row.pi, row.slack)]
        return [model.objective.value(), *of_rows, *(figure for x in columns for figure in (x.varValue, x.dj))]

    ours = figures(solver())
    assert any(row.pi for row in model.constraints()) and any(row.slack < 0 for row in model.constraints())
    assert ours == pytest.approx(figures(pulp.PULP_CBC_CMD(msg=False)), abs=1e-4)


def test_a_float_is_its_shortest_decimal_and_no_figure_outlives_its_solve():
    model, used = pulp.LpProblem("tenths", pulp.LpMaximize), solver(conflict=True)
    x = model.add_variable("x", 0, 1e20, "Integer")
    model += x
    model += 0.1 * x <= 0.3, "most"
    model.solve(used)
    assert (x.varValue, used.result.rows["most"]["activity"]) == (3, Fraction(3, 10))
    model += x >= 4, "least"
    assert model.solve(used) == pulp.LpStatusInfeasible
    assert (x.varValue, model.constraints()[0].pi, used.result.conflict) == (None, None, ["most", "least"])


@pytest.mark.parametrize(("third", "tolerance"), [(1 / 3, "1e-12"), (0.3333333333, "1e-09"), (0.333333, "1e-06")])
def test_rounded_data_gets_the_least_tolerance_and_a_warning(third, tolerance):
    model = pulp.LpProblem("rounded")
    u = model.add_variable("u", 0)
    model += u
    model += 3 * u == 1
    model += u == third
    with pytest.warns(SublatticeWarning, match=f"tolerance of {tolerance}") as caught:
        assert model.solve(solver()) == pulp.LpStatusOptimal
    assert caught[0].filename == __file__
    assert u.varValue == pytest.approx(1 / 3, abs=float(tolerance))
    assert model.solve(solver(tolerance=0)) == pulp.LpStatusInfeasible


def test_a_feasible_model_gets_a_tolerance_only_on_request():
    model = pulp.LpProblem("seven", pulp.LpMaximize)
    x = model.add_variable("x", 0, cat="Integer")
    model += x
    model += x <= 0.7 / 0.1
    for options, most in (({}, 6), ({"exact_first": False}, 7)):
        model.solve(solver(**options))
        assert x.varValue == most


@pytest.mark.parametrize("unit", [1, 0.5])
def test_no_tolerance_lets_integers_miss_a_large_side(server, unit):
    model = pulp.LpProblem("parity")
    x, y = (model.add_variable(name, 0, cat="Integer") for name in "xy")
    model += 6 * unit * x + 10 * unit * y == 70_000_001 * unit
    assert model.solve(solver(labels={"parity": str(unit)})) == pulp.LpStatusInfeasible
    assert len(server.http.get(f"/v1/jobs?label=parity={unit}").json()["jobs"]) == (1 if unit == 1 else 3)


def test_a_time_limit_leaves_an_unproved_plan():
    model = hard_model()
    model.solve(solver(timeLimit=0.7, method="ortools"))
    assert (model.status, model.sol_status, model.valid()) == (
        pulp.LpStatusOptimal,
        pulp.LpSolutionIntegerFeasible,
        True,
    )


@pytest.mark.parametrize("gap", [{"gapRel": 0.5}, {"gapAbs": 900}, {"options": ["ratio 0.5"]}], ids=str)
def test_a_plan_within_the_gap_is_optimal(gap):
    model, used = hard_model(), solver(method="ortools", **gap)
    model.solve(used)
    assert (model.sol_status, used.result.status) == (pulp.LpSolutionOptimal, "feasible")
    assert 1000 < model.objective.value() <= 2 * used.result.bound


def test_a_start_limits_and_an_unknown_option(server):
    model = pulp.LpProblem("start")
    x, y = (model.add_variable(name, 0, 5, "Integer") for name in "xy")
    model += x + y >= 3
    x.setInitialValue(4)
    used = solver(warmStart=True, threads=1, timeLimit=20, workers=2, cuts=True).copy()
    with pytest.warns(SublatticeWarning, match="no option 'cuts'"):
        model.solve(used)
    sent = request_of(server, used)
    assert (sent["options"]["start"], sent["limits"]) == ({"x": 4}, {"seconds": 20, "threads": 1, "workers": 2})
    assert x.varValue == 4
    with pytest.raises(pulp.PulpSolverError, match=r"options\.method"):
        model.solve(solver(method="simplex"))
    model.solve(used := solver(options=["keep_jobs=false"]))
    assert (used.result.status, server.job(used.result.job_id)["status"]) == ("optimal", 404)
    assert "secret" not in str(solver(key="secret").toDict())


@pytest.mark.parametrize("level", [1, 2])
def test_special_ordered_sets(level):
    values, model = [5, 1, 4, 3, 1], pulp.LpProblem("sets", pulp.LpMaximize)
    columns = [model.add_variable(f"x{index}", 0, 1) for index in range(5)]
    model += pulp.lpDot(values, columns)
    getattr(model, f"sos{level}")["s"] = dict(zip(columns, itertools.count(1)))
    model.solve(solver())
    assert [x.varValue for x in columns] == ([1, 0, 0, 0, 0] if level == 1 else [0, 0, 1, 1, 0])


def test_ctrl_c_cancels_the_job(server):
    hard_model().toJson("model.json")
    program = (
        "import pulp, signal; from sublattice_client.pulp import Sublattice\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "pulp.LpProblem.fromJson('model.json')[1].solve(Sublattice(method='ortools', labels={'test': 'ctrl-c'}))"
    )
    client = str(Path(sys.modules["sublattice_client"].__file__).parents[1])
    command = [sys.executable, "-c", f"import sys; sys.path.insert(0, {client!r})\n{program}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as user:
        (job,) = eventually(lambda: server.http.get("/v1/jobs?label=test=ctrl-c&state=running").json()["jobs"])
        user.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in user.communicate(timeout=60)[1]
    assert server.job(job["id"])["state"] == "cancelled"


def test_ctrl_c_during_the_upload_cancels_the_job_too(server, monkeypatch):
    from sublattice_client import Client

    def interrupted(*arguments, submit=Client.submit, **more):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return submit(*arguments, **more)

    monkeypatch.setattr(Client, "submit", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        hard_model().solve(solver(method="ortools", labels={"test": "upload"}))
    signal.signal(signal.SIGINT, before)
    assert [job["state"] for job in server.http.get("/v1/jobs?label=test=upload").json()["jobs"]] == ["cancelled"]


def test_a_server_that_is_not_there(monkeypatch):
    monkeypatch.setattr("sublattice_client.plug_in.solving._FIRST_CONTACT_SECONDS", 0)
    absent = solver(url=f"http://127.0.0.1:{free_port()}")
    assert (absent.available(), solver().available()) == (False, True)
    with pytest.raises(pulp.PulpSolverError, match="SUBLATTICE_URL"):
        hard_model().solve(absent)
