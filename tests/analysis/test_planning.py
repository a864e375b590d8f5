"""Duals, cost ranges, true summaries, conflicts, repairs, tolerance and starts, against brute force and HiGHS."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import highspy
import pytest

from services.analysis.corner.corner import corner
from services.analysis.value_function import joint as module
from services.analysis.value_function.study import ValueFunctionOptions, value_function
from services.contracts.base import wire_value
from services.formats.json_model import write_named
from services.formats.mps_writer import write_mps
from services.formats.reader import read_document
from services.model.budget import Budget
from services.model.errors import InputError
from services.model.loosening import with_changes
from services.model.problem import Constraint, Problem, Variable
from services.relaxation import vertex
from services.relaxation.vertex import solve_by_basis
from services.solve.solver import solve
from tests.support import data, oracle
from tests.support.checking import forgeries, run, verdict

DECIMALS = oracle.lp(
    "max; 10 a + 13 b + 18 c + 31 d + 7 e + 15 f; st; capacity: 1.1 a + 1.5 b + 2 c + 3.5 d + e + 3.3 f <= 4.7;"
    "binary; a b c d e f"
)


def asked(problem, kind="solve", **options):
    """The result, which verify must accept."""
    request = {"kind": kind, "problem": wire_value(write_named(problem)), "options": options}
    result = run(request)
    assert verdict(request, result)["wrong"] == []
    return request, result


def planning(name):
    return data.read_bytes(data.shared(f"cases/planning/{name}").read_bytes()).problem


def cover(generator, columns, rows, per_column, *, integer=False):
    terms = [{} for _ in range(rows)]
    for column in range(columns):
        for row in generator.sample(range(rows), per_column):
            terms[row][f"x{column}"] = Fraction(generator.randint(1, 9))
    variables = {f"x{column}": Variable(integer) for column in range(columns)}
    constraints = [
        Constraint(f"r{row}", one, ">=", Fraction(generator.randint(5, 50))) for row, one in enumerate(terms) if one
    ]
    return Problem(variables, constraints, {name: Fraction(generator.randint(5000, 9999), 100) for name in variables})


def test_the_summary_does_not_depend_on_a_grid_that_nobody_chose():
    row = asked(DECIMALS, "value-function")[1]["rows"]["capacity"]
    assert (row["next_improvement"]["change"], row["next_improvement"]["gain"], row["free_tightening"]) == (
        "3/10",
        3,
        "1/10",
    )
    assert (row["on_grid"], row["steps"][0]["from"], row["steps"][-1]["to"]) == (False, -10, 10)
    row = asked(DECIMALS, "value-function", step=1)[1]["rows"]["capacity"]
    assert (row["next_improvement"]["change"], row["free_tightening"], row["on_grid"]) == (1, 0, True)
    fitted = asked(DECIMALS, "value-function", step="auto", rows=["cap*"])[1]
    assert (fitted["step"], fitted["range"]) == ("1/10", ["-7/2", "7/2"])
    with pytest.raises(InputError, match="no row matches 'x\\*'"):
        asked(DECIMALS, "value-function", rows=["x*"])


def test_true_summaries_against_brute_force():
    off_grid = 0
    for seed in range(40):
        problem = oracle.random_problem(random.Random(seed), congruences=False)
        answer = value_function(problem, ValueFunctionOptions(formula=False))
        for row in problem.constraints if answer.status == "optimal" else ():
            others = replace(problem, constraints=[one for one in problem.constraints if one is not row])
            needed = []
            for point in oracle.integer_points(others):
                activity = sum(value * point[name] for name, value in row.terms.items())
                change = max([activity - row.upper if row.upper is not None else 0, 0]) + min(
                    [activity - row.lower if row.lower is not None else 0, 0]
                )
                needed += [abs(change)] * (problem.sign * (oracle.value(problem, point) - answer.objective) < 0)
            found = answer.rows[row.name].next_improvement
            assert (found and abs(found.change)) == min(needed, default=None), (seed, row.name)
            off_grid += bool(found and found.change % 1)
    assert off_grid > 2


@pytest.mark.parametrize("continuous", [False, True])
def test_joint_solves_and_shared_cuts_give_the_value_at_each_point(monkeypatch, continuous):
    monkeypatch.setattr("services.analysis.value_function.family.Record.__setattr__", always_dear)
    monkeypatch.setattr("services.analysis.value_function.family._ROWS_FOR_CUTS", 1)
    joint = Counter()
    original = module.lowest_under
    monkeypatch.setattr(module, "lowest_under", lambda *given: joint.update([1]) or original(*given))
    for seed in range(3):
        problem = oracle.knapsacks(random.Random(seed), continuous=continuous)
        options = ValueFunctionOptions(range=[Fraction(-8), Fraction(8)], step=Fraction(4), formula=False)
        answer = value_function(problem, options, Budget(trusts_backends=False))
        for name, row in answer.rows.items():
            for step in row.steps:
                for change in {step.start, step.to}:
                    value = None if step.value is None else step.value + step.slope * (change - step.start)
                    assert value == oracle.optimum(with_changes(problem, {name: change})), (seed, name, change)
            assert not row.bounds
    assert joint[1] > 2


def always_dear(record, name, value):
    object.__setattr__(record, name, name == "is_dear" or value)


def test_cost_ranges_and_steps_against_brute_force():
    ends = Counter()
    for seed in range(60):
        problem = oracle.random_problem(random.Random(seed), continuous=seed % 2)
        if not (points := oracle.candidate_points(problem)):
            continue
        result = asked(problem, "value-function", costs=["*"])[1]
        for name, found in result["costs"].items():
            value, own = Fraction(result["objective"]), Fraction(result["solution"][name])
            lines = [(oracle.value(problem, point), point[name]) for point in points]
            crossings = [
                ((value - at) / (slope - own), problem.sign * (own - slope)) for at, slope in lines if slope != own
            ]
            low = max((change for change, way in crossings if way < 0), default=None)
            high = min((change for change, way in crossings if way > 0), default=None)
            assert [end if end is None else Fraction(end) for end in found["range"]] == [low, high], (seed, name)
            for step in found["steps"]:
                start, to, first, slope = (Fraction(step[key]) for key in ("from", "to", "value", "slope"))
                for change in (start, to):
                    best = problem.sign * min(problem.sign * (at + change * rate) for at, rate in lines)
                    assert first + slope * (change - start) == best, (seed, name)
            assert found["complete"]
            ends.update([low is None, high is None, len(found["steps"]) > 2 and "many"])
    assert min(ends[True], ends[False], ends["many"]) > 2


def test_a_cost_that_can_make_the_model_unbounded():
    found = asked(
        oracle.lp("min; 3 x + 2 y; st; c: x + 2 y >= 3; general; x y"), "value-function", costs=["y"], range=[-5, 9]
    )[1]
    assert found["costs"]["y"]["range"] == [-2, 1]
    assert [(step["from"], step["to"], step["status"]) for step in found["costs"]["y"]["steps"]] == [
        (-5, -2, "unbounded"), (-2, 1, "optimal"), (1, 4, "optimal"), (4, 9, "optimal")
    ]  # fmt: skip


def test_duals_and_cost_ranges_agree_with_highs(tmp_path):
    problem = cover(random.Random(1), 60, 30, 6)
    (tmp_path / "model.mps").write_text(write_mps(problem))
    peer = highspy.Highs()
    peer.silent()
    peer.readModel(str(tmp_path / "model.mps"))
    peer.run()
    request, result = asked(problem, duals=True)
    assert (result["proof"], verdict(request, result)["status"]) == ("certificate", "verified")
    assert [float(Fraction(row["dual"])) for row in result["rows"].values()] == pytest.approx(
        peer.getSolution().row_dual, abs=1e-7
    )
    assert [float(Fraction(cost)) for cost in result["reduced_costs"].values()] == pytest.approx(
        peer.getSolution().col_dual, abs=1e-7
    )
    ranging, names = peer.getRanging()[1], [name for name, value in result["solution"].items() if value][:3]
    for name, found in asked(problem, "value-function", costs=names, range=[0, 1])[1]["costs"].items():
        theirs = [side.value_[int(name[1:])] for side in (ranging.col_cost_dn, ranging.col_cost_up)]
        assert [float(problem.objective[name] + Fraction(end)) for end in found["range"]] == pytest.approx(theirs)


def test_duals_with_the_integers_fixed_say_so_and_cannot_be_forged():
    problem = oracle.lp("max; 5 x + 4 y + 3 z; st; a: 6 x + 4 y + 2 z <= 25; b: x + 2 y + z <= 7; general; x")
    request, result = asked(problem, duals=True)
    assert result["rows"] == {
        "a": {"activity": 25, "slack": 0, "dual": "3/2"},
        "b": {"activity": "13/2", "slack": "1/2", "dual": 0},
    }
    assert result["reduced_costs"] == {"x": -4, "y": -2, "z": 0}
    assert "value-function" in result["warnings"][0]
    for part in ("rows", "reduced_costs"):
        assert all(verdict(request, forged)["wrong"] for _, forged in forgeries(result, part))


@pytest.mark.parametrize("fault", ["none", "hidden"])
def test_a_large_basis_is_solved_by_refinement(monkeypatch, fault):
    """With `hidden`, some columns are better than their twins by less than HiGHS can see."""
    calls, problem = Counter(), cover(random.Random(2), 260, 130, 12)
    refine, again = vertex.solve_by_refinement, vertex.ClearedProgram._refined
    monkeypatch.setattr(vertex, "_ELIMINATION_WORK", 0)
    monkeypatch.setattr(
        vertex, "solve_by_refinement", lambda *given: calls.update(["solve_by_refinement"]) or refine(*given)
    )
    monkeypatch.setattr(vertex.ClearedProgram, "_refined", lambda *given: calls.update(["again"]) or again(*given))
    if fault == "hidden":
        twins = {f"{name}_twin": name for name in problem.variables}
        rows = [
            replace(row, terms={**row.terms, **{f"{name}_twin": value for name, value in row.terms.items()}})
            for row in problem.constraints
        ]
        costs = {
            twin: problem.objective[name] + Fraction((-1) ** int(name[1:]), 10**20) for twin, name in twins.items()
        }
        problem = Problem(
            {**problem.variables, **dict.fromkeys(twins, Variable(False))}, rows, {**problem.objective, **costs}
        )
    found = solve_by_basis(problem, Budget())
    assert oracle.satisfies(problem, found.point)
    assert sum(row.rhs * found.multipliers.get(row.name, 0) for row in problem.constraints) == found.value
    for name, cost in problem.objective.items():
        assert cost >= sum(row.terms.get(name, 0) * found.multipliers.get(row.name, 0) for row in problem.constraints)
    assert (min(found.multipliers.values()) > 0, calls["solve_by_refinement"] >= 2, calls["again"] > 0) == (
        True,
        True,
        fault == "hidden",
    )


def test_without_a_tableau_the_curves_and_the_cone_are_the_same(monkeypatch):
    def figures(problem):
        rows = value_function(
            problem, ValueFunctionOptions(rows=["r0", "r1", "r2"], range=[Fraction(-60), Fraction(30)], formula=False)
        ).rows
        return [
            (
                [
                    step.value + step.slope * (change - step.start)
                    for step in row.steps
                    for change in range(int(step.start), int(step.to) + 1)
                ],
                row.free_tightening,
                row.eventual_prices,
                row.next_improvement and row.next_improvement.gain,
            )
            for row in rows.values()
        ]

    linear, whole = cover(random.Random(3), 14, 7, 3), cover(random.Random(3), 8, 4, 2, integer=True)
    expected, cone = figures(linear), corner(whole)
    monkeypatch.setattr("services.analysis.value_function.linear.is_beyond_tableau", lambda _: True)
    monkeypatch.setattr("services.analysis.value_function.linear.tableau_within", lambda *_: None)
    assert figures(linear) == expected
    large = asked(whole, "corner")[1]
    assert (Fraction(large["objective"]), Fraction(large["lp_bound"]), large["group"]) == (
        cone.objective,
        cone.lp_bound,
        None,
    )


def test_a_linear_program_has_steps_for_every_row_with_one_solve():
    answer = value_function(planning("lot-sizing-linear.lp"))
    assert (answer.solves, sum(row.summarised and not row.bounds for row in answer.rows.values())) == (1, 252)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "size"), [("lot-sizing-infeasible.lp", 8), ("roster-infeasible.lp.gz", 28)])
def test_a_conflict_at_real_size(name, size):
    request, result = asked(planning(name))
    assert (len(result["conflict"]), result["conflict_minimal"], verdict(request, result)["status"]) == (
        size,
        True,
        "verified",
    )
    if bounds := result["conflict_bounds"]:
        assert verdict(request, {**result, "conflict_bounds": dict([*bounds.items()][1:])})["wrong"]


def test_conflicts_and_repairs_against_brute_force():
    seen = Counter()
    for seed in range(150):
        problem = read_document(write_named(oracle.random_problem(random.Random(seed), congruences=False))).problem
        if oracle.optimum(problem) is not None:
            continue
        result = asked(problem, repair=True)[1]
        rows, bounds = [row for row in problem.constraints if row.name in result["conflict"]], result["conflict_bounds"]
        kept = {
            name: Variable(
                True, *(getattr(one, side) if side in bounds.get(name, ()) else None for side in ("lower", "upper"))
            )
            for name, one in problem.variables.items()
        }
        assert not oracle.integer_points(Problem(kept, rows), reach=6 if len(kept) < 4 else 3), seed
        assert all(
            oracle.integer_points(replace(problem, constraints=[one for one in rows if one is not row])) for row in rows
        )
        least = min(
            sum(missed(row, point) for row in problem.constraints)
            for point in oracle.box(problem, list(problem.variables))
        )
        repaired = with_changes(
            problem, {name: Fraction(change) for name, change in result["repair"]["changes"].items()}
        )
        assert (Fraction(result["repair"]["total"]), Fraction(result["repair"]["objective"])) == (
            least,
            oracle.optimum(repaired),
        )
        seen.update([min(len(rows), 2), bool(bounds) and "bounds"])
    assert min(seen[1], seen[2], seen["bounds"]) > 1


def missed(row, point):
    activity = sum(value * point[name] for name, value in row.terms.items())
    return max(0, 0 if row.upper is None else activity - row.upper, 0 if row.lower is None else row.lower - activity)


def test_at_a_limit_the_conflict_is_marked_as_not_minimal(monkeypatch):
    monkeypatch.setattr("services.solve.solver._CONFLICT_WORK_SECONDS", 0)
    monkeypatch.setattr("services.solve.solver._CONFLICT_RATIO", 0)
    problem = oracle.lp("min; x; st; a: x + y >= 3; b: x + y + z <= 2; c: z <= 7; general; x y z")
    result = asked(problem)[1]
    assert (result["conflict_minimal"], "set the option conflict" in result["warnings"][0]) == (False, True)
    assert (asked(problem, conflict=True)[1]["conflict_minimal"], asked(problem, conflict=False)[1]["conflict"]) == (
        True,
        None,
    )


def test_rounded_data_shows_its_objective_and_names_the_tolerance():
    problem = oracle.lp("min; u; st; a: 3 u = 1; b: u = 0.33333333")
    request, result = asked(problem)
    assert result["approximate_solution"]["objective_approx"] == pytest.approx(1 / 3, abs=1e-5)
    assert "set the option tolerance to 1e-" in result["warnings"][0] and len(result["warnings"][0]) < 220
    assert asked(problem, tolerance="1e-9")[1]["status"] == "infeasible"
    result = asked(problem, tolerance="1e-8")[1]
    assert (result["status"], Fraction(result["objective"])) == ("optimal", (1 - Fraction(1, 10**8)) / 3)
    assert verdict(request, {**result, "tolerance": None})["wrong"]


PLANTS = (
    "min; 3 old + 2 new + 20 run_old + 45 run_new; st; demand: 3 old + 3 new = {};"
    "a: old - 12 run_old <= 0; b: new - 25 run_new <= 0; binary; run_old run_new"
)


@pytest.mark.parametrize(
    ("demand", "start", "word"),
    [
        (31, {"old": 31 / 3, "run_old": 0.9999999997, "new": 0, "run_new": 0}, "integers were kept"),
        (31, {"run_old": 1, "run_new": 0}, "integers were kept"),
        (37, {"old": 12, "run_old": 1, "new": 0, "run_new": 0}, "changing 1 of its 2 integers"),
        (37, {"old": 12}, "not used"),
        (36, {"old": 12, "run_old": 1}, None),
    ],
)
def test_a_start_is_completed_or_repaired(demand, start, word):
    problem = oracle.lp(PLANTS.format(demand))
    result = asked(problem, start=start)[1]
    assert Fraction(result["objective"]) == solve(problem).objective
    assert [word in warning for warning in result["warnings"]] == [True] * bool(word)
