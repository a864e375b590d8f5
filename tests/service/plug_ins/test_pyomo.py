"""The plug-in for Pyomo, with the models on which Pyomo tests its own solvers."""

import pyomo.environ as pyo
import pyscipopt
import pytest
import sublattice_client.pyomo  # noqa: F401
from pyomo.gdp import Disjunction
from pyomo.solvers.tests.models.base import all_models

from tests.support.requests import endless

pytestmark = pytest.mark.filterwarnings("error::sublattice_client.SublatticeWarning")

LINEAR = [name for name, model in all_models().items() if model.capabilities <= {"linear", "integer", "sos1", "sos2"}]


def solve(model, **options):
    return pyo.SolverFactory("sublattice").solve(model, **options)


def scips_answer(name):
    """By way of the LP file that Pyomo writes. Its package lacks the answers that its own tests compare with."""
    case, scip = all_models(name)(), pyscipopt.Model()
    case.generate_model()
    case.model.write("model.lp")
    scip.hideOutput()
    scip.readProblem("model.lp")
    scip.optimize()
    return scip.getObjVal()


@pytest.mark.parametrize("name", LINEAR)
def test_pyomos_own_models(name):
    case = all_models(name)()
    case.generate_model(["dual", "rc"])
    case.warmstart_model()
    model, (_, results) = case.model, case.solve("sublattice", "python", {}, {}, True, False)
    if "infeasible" in name or "unbounded" in name:
        assert str(results.solver.termination_condition) in name
        return
    if name.endswith("kernel"):
        model.load_solution(results.solution(0))
    else:
        model.solutions.load_from(results)
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    assert pyo.value(objective) == pytest.approx(scips_answer(name))


@pytest.mark.parametrize("name", ["LP_duals_maximize", "LP_duals_minimize"])
def test_duals_are_those_of_highs(name):
    def figures(solver):
        (case := all_models(name)()).generate_model(["dual", "rc"])
        pyo.SolverFactory(solver).solve(case.model)
        return {part.name: figure for suffix in (case.model.dual, case.model.rc) for part, figure in suffix.items()}

    assert figures("sublattice") == pytest.approx(figures("highs"))


def small():
    model = pyo.ConcreteModel()
    model.x, model.y, model.fixed = pyo.Var(bounds=(0, 10)), pyo.Var(within=pyo.NonNegativeReals), pyo.Var()
    model.fixed.fix(2)
    model.range = pyo.Constraint(expr=(3, model.x + model.y + model.fixed, 16))
    model.loose = pyo.Constraint(expr=model.y >= 1)
    model.profit = pyo.Objective(expr=3 * model.x + model.fixed * model.y + 1, sense=pyo.maximize)
    return model


def test_values_bounds_and_suffixes():
    model = small()
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    results = solve(model)
    assert pyo.check_optimal_termination(results)
    assert (model.x(), model.y(), results.problem.lower_bound, results.problem.upper_bound) == (10, 4, 39, 39)
    assert (model.dual[model.range], model.rc[model.x], model.slack[model.loose]) == (2, 1, -3)
    model.loose.set_value(model.y >= 99)
    assert solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible


def test_a_time_limit_a_gap_a_start_and_the_log(server, tmp_path, capsys):
    given, model = endless()["problem"], pyo.ConcreteModel()
    model.x = pyo.Var(range(len(given["c"])), within=pyo.Integers, bounds=lambda _, index: (0, given["upper"][index]))
    model.rows = pyo.ConstraintList()
    for row, side in zip(given["A"], given["b"], strict=True):
        model.rows.add(pyo.sum_product(row, model.x) == side)
    model.cost = pyo.Objective(expr=pyo.sum_product(given["c"], model.x) + 1000)
    used = pyo.SolverFactory("sublattice")
    used.options["method"] = "ortools"
    results = used.solve(model, timelimit=0.7, logfile="run.log", tee=True)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert results.problem.lower_bound < results.problem.upper_bound == model.cost()
    assert "SCIP " in (tmp_path / "run.log").read_text() and "time limit" in capsys.readouterr().out
    before = model.cost()
    assert pyo.check_optimal_termination(used.solve(model, warmstart=True, options={"MIPGap": 0.5}))
    assert model.cost() <= before
    assert len(server.http.get(f"/v1/jobs/{used.result.job_id}/request").json()["options"]["start"]) == len(model.x)


@pytest.mark.parametrize(
    ("extra", "complaint"),
    [
        (lambda model: pyo.Constraint(expr=model.x * model.y <= 1), "extra is quadratic"),
        (lambda model: pyo.Objective(expr=model.x), "profit, extra"),
        (lambda model: Disjunction(expr=[[model.x <= 1], [model.y <= 1]]), "Disjunct"),
    ],
)
def test_what_cannot_be_taken_is_refused_by_name(extra, complaint):
    model = small()
    model.extra = extra(model)
    with pytest.raises(ValueError, match=complaint):
        solve(model)
