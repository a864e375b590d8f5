"""Sets, indicators and semicontinuous variables, against a list of all points and against a solve of every case."""

import copy
import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest

from services.contracts.contract import contracts
from services.contracts.problem import read_problem
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from services.model.errors import InputError, UnsupportedError
from services.solve.solver import solve
from tests.support.checking import forgeries, run, verdict


def random_model(generator, *, finite):
    """With `finite`, all variables are integers, and their bounds or one row keep them within -3 and 4."""
    names = ["a", "b", "c", "d"]

    def row(size):
        terms = {name: generator.choice([-3, -2, -1, 1, 2, 3]) for name in generator.sample(names, size)}
        return {"terms": terms, "op": generator.choice(["<=", "<=", ">=", ">=", "="]), "rhs": generator.randint(-3, 6)}

    variables, rows = {"z": {"type": "binary"}}, [row(3) for _ in range(generator.randint(1, 2))]
    for name in names:
        is_integer, is_semi = finite or generator.random() < 0.3, generator.random() < 0.3
        kind = [["continuous", "semicontinuous"], ["integer", "semi-integer"]][is_integer][is_semi]
        lower, upper = generator.choice([(2, 4), (-3, -2), (1, 3)] if is_semi else [(0, 3), (-2, 2), (0, 1), (0, 4)])
        if generator.random() < 0.5:
            far = "upper" if upper > 0 else "lower"
            if finite:
                rows.append(
                    {"terms": {name: 2}, "op": "<=" if upper > 0 else ">=", "rhs": 2 * (upper if upper > 0 else lower)}
                )
            lower, upper = (lower, None) if far == "upper" else (None, upper)
        variables[name] = {"type": kind, "lower": lower, "upper": upper}
    rows += [
        {**row(2), "if": {"variable": "z", "value": generator.randint(0, 1)}} for _ in range(generator.randint(0, 2))
    ]
    sets = [
        {
            "type": generator.randint(1, 2),
            "weights": dict(zip(generator.sample(names, size), generator.sample(range(9), size), strict=True)),
        }
        for size in generator.choice([[], [3], [4], [2, 3]])
    ]
    objective = {name: generator.randint(-4, 4) for name in variables}
    return {
        "variables": variables,
        "constraints": rows,
        "sos": sets,
        "objective": objective,
        "sense": generator.choice(["min", "max"]),
    }


def holds(model, point):
    for name, one in model["variables"].items():
        lower, upper = one.get("lower", 0), one.get("upper", 1)
        inside = (lower is None or lower <= point[name]) and (upper is None or point[name] <= upper)
        if not inside and not (one["type"].startswith("semi") and point[name] == 0):
            return False
    for row in model["constraints"]:
        excess = sum(factor * point[name] for name, factor in row["terms"].items()) - row["rhs"]
        is_on = "if" not in row or point["z"] == row["if"]["value"]
        if is_on and not {"<=": excess <= 0, ">=": excess >= 0, "=": excess == 0}[row["op"]]:
            return False
    for one in model["sos"]:
        places = [place for place, name in enumerate(sorted(one["weights"], key=one["weights"].get)) if point[name]]
        if places and places[-1] - places[0] >= one["type"]:
            return False
    return True


def all_values(model):
    """The objective at each point, best first."""
    ranges = [range(2), *[range(-3, 5)] * 4]
    points = (dict(zip(model["variables"], values, strict=True)) for values in itertools.product(*ranges))
    values = [
        sum(cost * point[name] for name, cost in model["objective"].items()) for point in points if holds(model, point)
    ]
    return sorted(values, reverse=model["sense"] == "max")


def by_cases(model):
    """The status and the optimum, from one plain model for each way in which the conditions can hold."""
    semis = [name for name, one in model["variables"].items() if one["type"].startswith("semi")]
    ways = [[[], [name]] for name in semis]
    for one in model["sos"]:
        members = sorted(one["weights"], key=one["weights"].get)
        ways.append([members[:start] + members[start + one["type"] :] for start in range(len(members))])
    values = []
    for switch, *zeros in itertools.product((0, 1), *ways):
        variables = {
            name: {**one, "type": "integer" if one["type"] in ("binary", "integer", "semi-integer") else "continuous"}
            for name, one in model["variables"].items()
        }
        variables["z"] |= {"lower": switch, "upper": switch}
        for name in itertools.chain(*zeros[: len(semis)]):
            variables[name] |= {"lower": 0, "upper": 0}
        rows = [
            {key: row[key] for key in ("terms", "op", "rhs")}
            for row in model["constraints"]
            if row.get("if", {"value": switch})["value"] == switch
        ]
        rows += [{"terms": {name: 1}, "op": "=", "rhs": 0} for name in itertools.chain(*zeros)]
        answer = solve(
            read_problem({**model, "variables": variables, "constraints": rows, "sos": []}).problem, explain=False
        )
        if answer.status == "unbounded":
            return "unbounded", None
        values += [answer.objective] * (answer.status == "optimal")
    return ("optimal", (max if model["sense"] == "max" else min)(values)) if values else ("infeasible", None)


def checked(model, **options):
    request = {"kind": "solve", "problem": model, "options": options}
    result = run(request)
    found = verdict(request, result)
    assert found["valid"], (found["wrong"], model, options)
    assert (
        found["complete"]
        or result["proof"] != "certificate"
        or "repair" in options
        or result["conflict_proof"] not in (None, "certificate")
    ), (found, model)
    for point in filter(None, [result["solution"], *(result["solutions"] or ())]):
        assert point.keys() == model["variables"].keys()
    return result


def number(value):
    return None if value is None else Fraction(value)


@pytest.mark.slow
def test_optima_lists_and_counts_are_those_of_all_points(seeds=range(30)):
    seen = Counter()
    for seed in seeds:
        model = random_model(random.Random(seed), finite=True)
        values, result = (
            all_values(model),
            checked(model, duals=True, proof=["numerical", "exact", "certificate"][seed % 3]),
        )
        assert number(result["objective"]) == next(iter(values), None), seed
        listed = checked(model, solutions=4)
        assert [
            sum(cost * point[name] for name, cost in model["objective"].items()) for point in listed["solutions"]
        ] == values[:4], seed
        assert listed["complete"]
        assert checked(model, solutions="count")["count"] == (values.count(values[0]) if values else 0), seed
        seen.update([result["status"], "proved" * bool(result.get("lowering", {}).get("bounds"))])
    assert min(seen["optimal"], seen["infeasible"], seen["proved"]) >= 3


@pytest.mark.slow
def test_variables_without_bounds_give_the_best_of_the_cases(seeds=range(60)):
    seen = Counter()
    for seed in seeds:
        model = random_model(random.Random(seed), finite=False)
        result = checked(model, repair=True) if seed % 4 == 0 else checked(model, duals=True)
        assert (result["status"], number(result["objective"])) == by_cases(model), seed
        assert result["status"] != "infeasible" or result["conflict_minimal"]
        has_cutoff = result.get("lowering", {}).get("cutoff") is not None
        seen.update([result["status"], "cutoff" * has_cutoff, "branched" * ("cases" in result["reason"])])
    assert min(seen[what] for what in ("optimal", "infeasible", "unbounded", "cutoff", "branched")) >= 2, seen


FAR = {
    "variables": {"x": {"type": "continuous"}, "y": {"type": "continuous"}, "open": {"type": "binary"}},
    "objective": {"x": 1, "y": 3, "open": 1000},
    "constraints": [
        {"name": "need", "terms": {"x": "1e-9", "y": "1e-9"}, "op": ">=", "rhs": 1},
        {"name": "shut", "terms": {"x": 1}, "op": "<=", "rhs": 0, "if": {"variable": "open", "value": 0}},
    ],
}


def test_no_big_m_is_guessed():
    assert checked(FAR)["solution"] == {"x": 10**9, "y": 0, "open": 1}
    free_flow = {**FAR, "objective": {"y": 3, "open": 1000}}
    assert checked(free_flow)["objective"] == 1000
    with pytest.raises(UnsupportedError, match="'shut' needs an upper bound on 'x'"):
        checked(free_flow, proof="certificate")


def test_a_forged_bound_or_cutoff_is_found_out():
    model = copy.deepcopy(FAR)
    model["constraints"][0]["terms"] = {"x": 1, "y": 1}
    model["constraints"][0]["rhs"] = 900
    request, result = {"kind": "solve", "problem": model}, checked(model)
    assert (result["objective"], result["proof"]) == (1900, "certificate")
    forged = list(forgeries(result, "lowering", change=lambda value: value - 2000))
    assert len(forged) >= 3
    assert not any(verdict(request, one)["valid"] for _, one in forged)
    cheat = {
        **result,
        "solution": {"x": 900, "y": 0, "open": 0},
        "objective": 900,
        "objective_approx": 900.0,
        "bound": 900,
    }
    assert "indicator constraint 'shut'" in verdict(request, cheat)["wrong"][0]


def test_a_conflict_names_the_row_behind_a_big_m_and_no_helper():
    model = {
        "variables": {name: {"type": "continuous"} for name in "xyw"},
        "constraints": [
            {"name": "room", "terms": {"x": 1, "w": 1}, "op": "<=", "rhs": 5},
            {"name": "space", "terms": {"y": 1}, "op": "<=", "rhs": 5},
            {"name": "idle", "terms": {"w": 1}, "op": "<=", "rhs": 9},
            {"name": "need", "terms": {"x": 1, "y": 1}, "op": ">=", "rhs": 7},
        ],
        "sos": [{"name": "either", "type": 1, "weights": {"x": 1, "y": 2}}],
    }
    result = checked(model, repair=True)
    assert (result["conflict"], result["conflict_proof"]) == (["room", "space", "need", "either"], "certificate")
    assert result["repair"]["total"] == 2


def test_a_start_and_a_tolerance_respect_the_conditions():
    model = {
        "variables": {"x": {"type": "semi-integer", "lower": 4, "upper": 9}, "z": {"type": "binary", "lower": 1}},
        "objective": {"x": 1},
        "constraints": [{"terms": {"x": 1}, "op": ">=", "rhs": "5.0001", "if": {"variable": "z"}}],
    }
    assert checked(model, start={"x": 2, "z": 1})["objective"] == 6
    assert checked(model, tolerance="0.001")["objective"] == 5


@pytest.mark.parametrize("kind", [kind for kind, one in contracts().items() if one.read is None and kind != "solve"])
def test_no_other_kind_drops_a_condition(kind):
    with pytest.raises(UnsupportedError, match="indicator constraint 'shut'"):
        find_handler(kind)(read_problem(FAR).problem, None, Budget(), Progress())


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"sos": [{"type": 2, "weights": {"x": 1, "y": 1}}]}, "sos[0].weights", "must differ"),
        ({"sos": [{"type": 1, "weights": {"v": 1}}]}, "sos[0].weights.v", "unknown variable"),
        ({"sos": [{"name": "need", "type": 1, "weights": {}}]}, "sos[0].name", "used twice"),
        ({"constraints": [{**FAR["constraints"][1], "if": {"variable": "y"}}]}, "constraints[0].if.variable", "binary"),
        ({"quadratic": {}}, "quadratic", "quadratic terms"),
        ({"objectives": []}, "objectives", "multiple objectives"),
    ],
)
def test_a_fault_in_json_is_named(change, field, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_problem({**FAR, **change})
    assert refusal.value.field == f"problem.{field}"
