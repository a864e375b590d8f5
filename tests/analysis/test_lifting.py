import copy
import itertools
import random
from fractions import Fraction

import pytest

from services.contracts.kinds.lift import CONTRACT
from services.contracts.problem import read_problem
from services.model.errors import InputError
from services.model.problem import Constraint, Problem, Variable
from tests.cuts.flow_models import flow_problem, flow_vertices, from_example
from tests.cuts.jobs import as_row, checked, numbers, run
from tests.support import oracle
from tests.support.data import example

PLANE = read_problem({"A": [[12, -7], [5, 4]], "b": [35, 25], "op": "<="}).problem
COVER = ({"y1": 3, "y2": 3, "y3": 3, "s": -1}, 6)


def lift(problem, start, fixed, **options):
    inequality = {"terms": {name: str(value) for name, value in start[0].items()}, "op": "<=", "rhs": str(start[1])}
    result = run("lift", problem, inequality=inequality, fixed=fixed, **options)
    assert checked("lift", problem, result).wrong == []
    return result


def found(result):
    return [(numbers(entry["terms"]), Fraction(entry["rhs"])) for entry in result["inequalities"]]


def at(pieces, place):
    values = [
        Fraction(piece["intercept"]) + Fraction(piece["slope"]) * place
        for piece in pieces
        if (piece["from"] is None or Fraction(piece["from"]) <= place)
        and (piece["to"] is None or place <= Fraction(piece["to"]))
    ]
    return min(values, default=None)


def same(first, second):
    return len(first) == len(second) and all(entry in second for entry in first)


def test_two_variables():
    expected = example("lift-2d")["expected"]["lift_x2_le_2_from_x1_eq_3"]
    result = lift(PLANE, ({"x2": 1}, 2), {"x1": 3})
    assert [at(result["lifting_function"]["pieces"], -step) for step in range(4)] == expected["phi_at_0_1_2_3"]
    first, second, rhs = expected["result_le"]
    assert found(result) == [({"x1": Fraction(first, second), "x2": 1}, Fraction(rhs, second))]
    assert result["inequalities"][0]["facet"]


def test_impossible_lifting_gives_its_points():
    expected = example("lift-2d")["expected"]["lift_x2_le_3_from_x1_eq_2"]
    result = lift(PLANE, ({"x2": 1}, 3), {"x1": 2})
    assert (result["status"], result["points"]) == ("impossible", [{"x1": 1, "x2": 5}, {"x1": 3, "x2": 2}])
    # The text's coefficient is that of 2 - x1.
    assert (-result["obstacle"]["at_most"], -result["obstacle"]["at_least"]) == (
        expected["pi_at_least"],
        expected["pi_at_most"],
    )


def test_invalid_and_empty_starts():
    result = lift(PLANE, ({"x2": 1}, 2), {"x1": 2})
    assert (result["status"], result["points"]) == ("invalid", [{"x1": 2, "x2": 3}])
    assert lift(PLANE, ({"x2": 1}, 2), {"x1": 9})["status"] == "empty"


@pytest.mark.parametrize("number", range(4))
def test_four_cases(number):
    whole = example("lift-four-cases")
    base, case = whole["input"]["base_set"], whole["expected"]["cases"][number]
    problem = flow_problem([*base["sign"], case["sign0"]], [*base["a"], case["a0"]], [1] * 6, case["b"])
    top = case["fixed_at"] == "upper"
    result = lift(problem, from_example(whole["input"]["inequality"]), {"x6": 6 * top, "y6": int(top)})
    assert [at(result["lifting_function"]["pieces"], u) for u in range(-6, 7)] == whole["expected"][
        "phi_at_minus6_to_6"
    ]
    rotated = [
        {**entry, **{kind: entry[kind][1:] + entry[kind][:1] for kind in "xy"}} for entry in case["inequalities"]
    ]
    assert same(found(result), [from_example(entry) for entry in rotated])
    assert all(entry["facet"] for entry in result["inequalities"])


def test_flow_facet_is_reached_from_a_face():
    case = example("lift-flow-facet")
    problem = flow_problem(*(case["input"][key] for key in ("sign", "a", "u", "b")))
    terms, rhs = from_example(case["expected"]["inequality_2_1"])
    result = lift(problem, (terms, rhs), {"x1": 3, "y1": 1})
    assert result["inequalities"][found(result).index((terms, rhs))]["facet"]


def test_exact_lifting_beats_h_plus():
    case = example("flow-cover-integer")
    problem = flow_problem(*(case["input"][key] for key in ("sign", "a", "u", "b")))
    result = lift(problem, from_example(case["expected"]["mir"]), {"x3": 10, "y3": 2})
    assert result["inequalities"][found(result).index(from_example(case["expected"]["exactly_lifted"]))]["facet"]


def test_ternary_block():
    problem = oracle.lp(
        "Minimize; 0 s; Subject To; row: 5 y1 + 5 y2 + 5 y3 + x4 + 2 y4 - s <= 12; low: x4 - y4 >= 0;"
        "high: x4 - 3 y4 <= 0; Bounds; y4 <= 2; Binaries; y1 y2 y3; General; y4"
    )
    result = lift(problem, COVER, {"x4": 0, "y4": 0}, order=[["x4", "y4"]])
    function = result["lifting_function"]
    assert [at(function["pieces"], u) for u in range(-5, 15)] == example("lift-ternary")["expected"][
        "phi_at_minus5_to_14"
    ]
    assert found(result) == [({**COVER[0], "x4": 1}, 6)]
    assert (function["domain"], function["superadditive"]) == ("nonnegative", True)


def test_simultaneous_lifting():
    case = CONTRACT.examples["flow"]
    result = lift(read_problem(case.problem).problem, COVER, case.options["fixed"], method="simultaneous")
    blocks = example("lift-simultaneous")["expected"]["block4_extreme"]
    expected = [({**COVER[0], "y5": -4} | numbers({"x4": x, "y4": y} if x else {}), 2) for x, y in blocks]
    assert result["method"] == "simultaneous"
    assert same(found(result), expected)


def random_knapsack(generator, rows):
    names = [f"x{index}" for index in range(5)]
    variables = {name: Variable(True, Fraction(0), Fraction(generator.choice([1, 1, 2]))) for name in names}
    constraints = [
        Constraint(
            f"c{index}",
            {name: Fraction(generator.choice([1, 1, 1, -1]) * generator.randint(1, 9)) for name in names},
            generator.choice(["<=", "<=", "<=", ">=", "="]) if rows == 1 else "<=",
            Fraction(generator.randint(4, 14)),
        )
        for index in range(rows)
    ]
    return Problem(variables, constraints)


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "method"), list(itertools.product([1, 2], ["sequential", "simultaneous"])))
def test_integer_sets_against_enumeration(rows, method):
    statuses, joint = set(), 0
    for seed in range(40 if rows == 1 else 24):
        generator = random.Random(seed)
        problem = random_knapsack(generator, rows)
        points, fixed = oracle.integer_points(problem), {"x3": generator.randint(0, 1), "x4": generator.randint(0, 1)}
        face = [point for point in points if fixed.items() <= point.items()]
        if not face:
            continue
        terms = {f"x{index}": generator.randint(1, 3) for index in range(3)}
        rhs = max(sum(value * point[name] for name, value in terms.items()) for point in face)
        result = lift(problem, (terms, rhs), fixed, method=method)
        statuses.add(result["status"])
        for entry in result["inequalities"]:
            row = as_row(entry)
            assert all(oracle.holds(row, point) for point in points)
            moved = [point for point in points if point["x4"] != fixed["x4"]]
            if result["method"] == "sequential" and moved:
                assert any(sum(value * point[name] for name, value in row.terms.items()) == row.rhs for point in moved)
        if rows == 1:
            check_function(problem, terms, rhs, fixed, result["lifting_function"])
        elif result["joint_function"]:
            check_joint_function(problem, terms, rhs, fixed, result["joint_function"])
            joint += result["method"] == method and result["status"] == "lifted"
    assert "lifted" in statuses and (rows == 1 or joint > 5)


def check_joint_function(problem, terms, rhs, fixed, function):
    def value(form, point):
        return Fraction(form["constant"]) + sum(factor * point[name] for name, factor in numbers(form["terms"]).items())

    points = oracle.integer_points(problem)
    for lifted in oracle.box(problem, list(fixed)):
        slacks = [rhs - sum(v * at[n] for n, v in terms.items()) for at in points if lifted.items() <= at.items()]
        place = {name: value(form, lifted) for name, form in function["arguments"].items()}
        cells = [one for one in function["pieces"] if all(oracle.holds(as_row(c), place) for c in one["constraints"])]
        assert min((value(one["value"], place) for one in cells), default=None) == min(slacks, default=None)


def check_function(problem, terms, rhs, fixed, function):
    (row,) = problem.constraints
    places = [Fraction(half, 2) for half in range(-24, 25)]
    base = [
        (sum(v * p[n] for n, v in terms.items()), sum(v * (p | fixed)[n] for n, v in row.terms.items()))
        for p in oracle.box(problem, list(terms))
    ]
    sign = -1 if row.op == ">=" else 1
    values = {u: at(function["pieces"], u) for u in places}
    for u in places:
        allowed = [
            left
            for left, used in base
            if oracle.holds(row, {**dict.fromkeys(row.terms, 0), "x0": (used + sign * u) / row.terms["x0"]})
        ]
        assert values[u] == (rhs - max(allowed) if allowed else None)
    if function["superadditive"] is False:
        u, v = map(Fraction, function["not_superadditive_at"])
        first, second, both = (at(function["pieces"], place) for place in (u, v, u + v))
        assert both is not None and (first is None or first + second > both)
    if (pieces := function["superadditive_lower_bound"]) is not None:
        lower = {u: value for u in places[::3] if (value := at(pieces, u)) is not None}
        assert all(values[u] is None or value <= values[u] for u, value in lower.items())
        assert all(lower[u] + lower[v] <= lower[u + v] for u, v in itertools.product(lower, lower) if u + v in lower)
        assert not function["superadditive"] or all(value == values[u] for u, value in lower.items())


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sequential", "simultaneous"])
def test_flow_blocks_against_all_vertices(method):
    for seed in range(10):
        generator = random.Random(seed)
        data = [1, 1, generator.choice([1, -1]), 1], [generator.randint(3, 9) for _ in range(4)], [1] * 4
        excess = generator.randint(1, 2)
        supply = data[1][0] + data[1][1] - excess
        terms = {"x1": 1, "x2": 1, "y1": excess - data[1][0], "y2": excess - data[1][1], "s": -1}
        fixed = dict.fromkeys(["x3", "y3", "x4", "y4"], 0)
        result = lift(flow_problem(*data, supply), (terms, excess), fixed, method=method)
        assert result["order"] == [["x3", "y3"], ["x4", "y4"]]
        assert result["inequalities"]
        for entry in result["inequalities"]:
            assert all(oracle.holds(as_row(entry), point) for point in flow_vertices(*data, supply))
            assert entry["facet"] or result["method"] == "simultaneous"


def test_endless_sets_and_variables_that_stay_fixed():
    problem = oracle.lp("Minimize; 0 x; Subject To; c: 2 x - 3 y + z <= 1; General; x y z")
    result = lift(problem, ({"x": 1}, 0), {"y": 0, "z": 0}, order=["y"])
    assert found(result) == [({"x": 1, "y": -2}, 0)]
    assert (result["still_fixed"], result["lifting_function"]) == ({"z": 0}, None)


def test_changed_numbers_are_rejected():
    case = CONTRACT.examples["cover"]
    problem, result = read_problem(case.problem).problem, run("lift", case.problem, **case.options)
    for name in ("x1", "x3"):
        forged = copy.deepcopy(result)
        forged["inequalities"][0]["terms"][name] += 1
        assert any("whole set" in line for line in checked("lift", problem, forged).wrong)
    impossible = lift(PLANE, ({"x2": 1}, 3), {"x1": 2})
    impossible["points"][0]["x2"] = 4
    assert checked("lift", PLANE, impossible).wrong


def test_malformed_results_are_rejected():
    result = lift(PLANE, ({"x2": 1}, 2), {"x1": 3})
    (entry,) = result["inequalities"]
    broken = [{"certificate": entry["certificate"] | {"nodes": []}}, {"tight_points": None}, {"terms": {"z": 1}}]
    changes = [{"inequalities": [entry | part]} for part in broken]
    for change in (*changes, {"status": "invalid"}, {"status": "impossible"}, {"inequality": None}):
        assert checked("lift", PLANE, result | change).wrong, change


@pytest.mark.parametrize(
    ("fixed", "order", "message"),
    [({"x1": "1/2"}, None, "integrality"), ({"x1": 1}, ["x2"], "not in fixed"), ({"x1": 1}, ["x1", "x1"], "twice")],
)
def test_bad_options(fixed, order, message):
    with pytest.raises(InputError, match=message):
        lift(PLANE, ({"x2": 1}, 3), fixed, order=order)
