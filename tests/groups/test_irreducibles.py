"""The `irreducibles` job beside the thesis, published vectors, 4ti2 and brute force."""

import math
import random
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from services.contracts.kinds.irreducibles import CONTRACT
from services.contracts.problem import read_problem
from services.model.budget import Stopped
from services.model.errors import InputError
from services.model.problem import Constraint, Problem, Variable
from tests.cuts.jobs import checked, run
from tests.groups.models import congruences, least, master, random_group, solutions
from tests.support import oracle
from tests.support.checking import forgeries
from tests.support.data import data_file, example


def irreducibles(problem, **options):
    problem = problem if isinstance(problem, Problem) else read_problem(problem).problem
    result = run("irreducibles", problem, **options)
    assert checked("irreducibles", problem, result).wrong == []
    return result


def both(result):
    return result["homogeneous"], result["inhomogeneous"]


def test_modulus_four_and_its_aggregated_form():
    expected, problem = example("group-mod4")["expected"], congruences([[3, 7, 9]], [22], [4])
    assert both(irreducibles(problem)) == both(expected)
    aggregated = irreducibles(problem, aggregate=True)
    assert (aggregated["variables"], both(aggregated)) == (["x1 + x2", "x3"], both(expected["aggregated"]))


def test_the_other_worked_examples():
    assert both(irreducibles(congruences([[1, 2]], [3], [4]), method="subgroups")) == both(
        example("group-subgroup")["expected"]
    )
    assert both(irreducibles(congruences([[1724, -937]], [127], [5]))) == both(
        example("group-choose-modulus")["expected"]
    )
    path, advanced = example("group-path")["expected"], example("group-advanced-aggregation")["expected"]
    assert len(irreducibles(congruences([[1, 5, -3]], [3], [4]))["inhomogeneous"]) == path["inhomogeneous_count"]
    assert (
        irreducibles(congruences([[1, 1, 2]], [3], [4]))["inhomogeneous"]
        == path["variant_with_residues_1_1_2"]["inhomogeneous"]
    )
    result = irreducibles(congruences([[1, 4, 1], [3, 2, 1]], [2, 1], [5, 4]))
    assert (len(result["homogeneous"]), result["inhomogeneous"]) == (
        advanced["homogeneous_count"],
        advanced["inhomogeneous"],
    )


def test_table_4_1():
    case = example("group-table-4-1")
    problem = congruences([case["input"]["residues"]], [1], [11])
    for aggregate, name in ((False, "disaggregated"), (True, "aggregated")):
        for counts_only in (False, True):
            assert (
                irreducibles(problem, aggregate=aggregate, counts_only=counts_only)["counts"] == case["expected"][name]
            )


def test_tables_4_2_and_4_4():
    def counts(*moduli):
        return run("irreducibles", master(*moduli), counts_only=True, every_rhs=True)["counts"]

    for modulus, expected in example("group-table-4-2")["expected"].items():
        assert counts(int(modulus)) | {"total": expected["total"]} == expected
    for name, total in example("group-table-4-4")["expected"].items():
        assert sum(counts(*map(int, name.split("x"))).values()) == total
    for size, count in example("knapsack-table-4-2")["expected"].items():
        row = [*range(1, int(size) + 1), *range(-int(size), 0)]
        assert len(irreducibles({"A": [row], "b": [0]})["homogeneous"]) == 2 * count + int(size)


def test_the_rows_of_the_integral_basis_example():
    case = example("hiker-integral-basis")
    for row, vectors in (("first_row_le", "first_irreducibles_x2_s3"), ("second_row_le", "second_irreducibles")):
        *entries, rhs = case["input"][row]
        assert irreducibles({"A": [entries], "b": [rhs], "op": "<="})["indecomposable"] == sorted(
            case["expected"][vectors]
        )


def matrix(path):
    (count, width), numbers = (values := list(map(int, path.read_text().split())))[:2], values[2:]
    return [numbers[row * width : (row + 1) * width] for row in range(count)]


def published(name):
    return sorted(matrix(data_file(f"algebra/4ti2/{name}")))


@pytest.mark.parametrize("name", ["44", "magic33"])
def test_4ti2_hilbert_cases(name):
    rows = matrix(data_file(f"algebra/4ti2/hilbert/{name}.mat"))
    assert irreducibles({"A": rows, "b": [0] * len(rows)})["homogeneous"] == published(f"hilbert/{name}.hil.chk")


def test_4ti2_zsolve_cases():
    rows = matrix(data_file("algebra/4ti2/zsolve/system.mat"))
    result = irreducibles({"A": rows, "b": [2, 1, 1], "op": ["<=", "<=", ">="], "lower": [None, 0]})
    assert both(result) == (published("zsolve/system.zhom.chk"), published("zsolve/system.zinhom.chk"))
    # In these files a positive lower bound, or a negative upper one, means that there is none.
    bounds = {"lower": [0, 0, 0, None, -1, -1], "upper": [1, 4, None, None, 2, 1]}
    rows = matrix(data_file("algebra/4ti2/zsolve/hppi6.mat"))
    result = irreducibles({"A": rows, "b": [0, 0], "op": "<=", **bounds}, signed=["x4", "x5", "x6"])
    assert both(result) == (published("zsolve/hppi6.zhom.chk"), published("zsolve/hppi6.zinhom.chk"))


def normaliz(name, title, width):
    text = data_file(f"algebra/normaliz/{name}.ref").read_text()
    block = re.search(rf"{title}[^\n]*:\n((?: .*\n)*)", text)[1]
    return sorted([int(entry) for entry in line.split()[:width]] for line in block.splitlines())


def test_normaliz_cases():
    free = Variable(True, None, None)
    magic = read_problem({"A": matrix(data_file("algebra/4ti2/hilbert/magic33.mat")), "b": [0] * 7}).problem
    even = [Constraint(f"even{n}", {f"x{n}": Fraction(1)}, "=", Fraction(0), Fraction(2)) for n in (1, 3, 7, 9)]
    assert irreducibles(magic.with_rows(*even))["homogeneous"] == normaliz("3x3magiceven", "further Hilbert basis", 9)
    # Normaliz reads `x2 > -3/2` as `x2 >= -3/2 + 1`.
    strip = read_problem({"A": [[0, -2], [0, 2], [-2, 2]], "b": [1, 3, 3], "op": "<="}).problem
    cases = {
        "ChineseRemainder": congruences([[2], [1], [-1]], [-1, 1, -5], [5, 7, 11]),
        "InhomIneqSymb": strip.with_variables({"x1": free, "x2": free}),
        "NumSemi": read_problem({"A": [[6, 10, 15]], "b": [97]}).problem,
    }
    for name, problem in cases.items():
        width = len(problem.variables)
        expected = (
            normaliz(name, "Hilbert basis elements of recession", width),
            normaliz(name, "module generators", width),
        )
        assert both(irreducibles(problem)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "subgroups", "completion"])
def test_congruences_against_the_definition(method):
    for seed in range(120):
        rows, rhs, moduli, upper = data = random_group(random.Random(seed), bounded=seed % 3 > 0)
        expected = least(filter(any, solutions(rows, [0] * len(rhs), moduli, upper))), least(solutions(*data))
        result = irreducibles(congruences(*data), method=method)
        assert both(result) == expected, seed
        assert result["status"] == ("complete" if expected[1] else "infeasible")
        assert run("irreducibles", congruences(*data), method=method, counts_only=True)["counts"] == result["counts"]


def test_knapsack_master_solutions_against_the_definition():
    cases = (random_group(random.Random(seed), bounded=seed % 3 > 0) for seed in range(80))
    for rows, rhs, moduli, upper in (case for case in cases if len(case[0]) == 1 and case[2][0] < 10):
        homogeneous = least(filter(any, solutions(rows, [0], moduli, upper)))
        result = irreducibles(congruences(rows, rhs, moduli, upper), method="knapsack-master")
        assert both(result) == (homogeneous, least(solutions(rows, rhs, moduli, upper)))


def test_table_4_1_from_the_knapsack_master():
    case = example("group-table-4-1")
    result = irreducibles(congruences([case["input"]["residues"]], [1], [11]), method="knapsack-master")
    assert result["method"] == "knapsack-master"
    assert {kind: len(result[kind]) for kind in ("homogeneous", "inhomogeneous")} == case["expected"]["disaggregated"]


def test_the_walk_agrees_with_the_other_methods_on_larger_groups():
    for seed in range(25):
        generator = random.Random(seed)
        moduli = generator.choice([[21], [36], [97], [6, 10], [4, 2, 6]])
        rows = [[generator.randrange(100) for _ in range(3)] for _ in moduli]
        problem = congruences(rows, [generator.randrange(4) * 2 for _ in moduli], moduli, [None, 9, None])
        first, *others = (both(irreducibles(problem, method=method)) for method in ("auto", "subgroups", "completion"))
        assert others == [first, first]


def random_system(generator):
    width = generator.randint(2, 4)
    rows = [[generator.randint(-5, 5) for _ in range(width)] for _ in range(generator.choice([1, 1, 2]))]
    return rows, [generator.randint(-3, 7) for _ in rows], [generator.choice(["<=", ">=", "="]) for _ in rows]


@pytest.mark.skipif(not shutil.which("4ti2-zsolve"), reason="4ti2 is not installed")
def test_linear_systems_against_4ti2(tmp_path, seeds=range(60)):
    for seed in seeds:
        rows, rhs, operators = random_system(generator := random.Random(seed))
        signs = [generator.choice([1, 1, 1, 2, -1]) for _ in rows[0]]
        relations = [[operator[0] for operator in operators]]
        for suffix, table in {"mat": rows, "rhs": [rhs], "sign": [signs], "rel": relations}.items():
            lines = [f"{len(table)} {len(table[0])}", *(" ".join(map(str, line)) for line in table), ""]
            (tmp_path / f"system.{suffix}").write_text("\n".join(lines))
        subprocess.run(["4ti2-zsolve", "-q", tmp_path / "system"], check=True, capture_output=True)
        bounds = {
            "lower": [0 if sign == 1 else None for sign in signs],
            "upper": [0 if sign < 0 else None for sign in signs],
        }
        signed = [f"x{place}" for place, sign in enumerate(signs, 1) if sign == 2]
        ours = both(irreducibles({"A": rows, "b": rhs, "op": operators, **bounds}, signed=signed))
        theirs = [sorted(matrix(tmp_path / f"system.{suffix}")) for suffix in ("zhom", "zinhom")]
        assert list(ours) == theirs, seed


def test_bounded_systems_generate_every_point(seeds=range(100)):
    for seed in seeds:
        rows, rhs, operators = random_system(generator := random.Random(seed))
        lower = [generator.randint(-2, 1) for _ in rows[0]]
        upper = [low + generator.randint(0, 3) for low in lower]
        document = {"A": rows, "b": rhs, "op": operators, "lower": lower, "upper": upper}
        homogeneous, inhomogeneous = both(irreducibles(document))
        reached = waiting = set(map(tuple, inhomogeneous))
        while waiting:
            sums = {tuple(map(sum, zip(point, move, strict=True))) for point in waiting for move in homogeneous}
            waiting = {point for point in sums if all(x <= top for x, top in zip(point, upper, strict=True))} - reached
            reached = reached | waiting
        assert reached == {tuple(point.values()) for point in oracle.integer_points(read_problem(document).problem)}


@pytest.mark.slow
def test_free_directions_and_numbers_of_any_size():
    result = irreducibles({"A": [[2, -3, 1]], "b": [1], "lower": [None, None, 0]})
    assert (result["free"], len(result["homogeneous"]), len(result["inhomogeneous"])) == ([[3, 2, 0]], 1, 1)
    huge = 10**40 + 121
    assert both(irreducibles(congruences([[3]], [1], [huge]))) == ([[str(huge)]], [[str(pow(3, -1, huge))]])
    fibonacci = [1, 2]
    while len(fibonacci) < 76:
        fibonacci.append(sum(fibonacci[-2:]))
    result = irreducibles(congruences([[1, fibonacci[-2]]], [0], [fibonacci[-1]]))
    assert {int(vector[1]) for vector in result["homogeneous"]} == {0, fibonacci[-1], *fibonacci[::2]}


@pytest.mark.parametrize(
    ("problem", "advice"),
    [
        (master(64), "'advanced'"),
        (congruences([[1, 2] * 40], [1], [12]), "set aggregate"),
        (congruences([list(range(1, 900, 9))], [1], [10**9 + 7]), "'advanced'"),
        (read_problem({"A": [list(range(-60, 60))], "b": [5]}).problem, "upper bounds"),
    ],
)
def test_large_answers_are_refused_with_an_estimate(problem, advice):
    result = run("irreducibles", problem)
    assert (result["status"], result["stopped_by"], result["homogeneous"]) == ("unknown", "size", None)
    assert result["estimate"] > 10**6 and advice in result["warnings"][0]


def test_what_cannot_be_listed_can_be_counted():
    counts = run("irreducibles", congruences([[1] * 200], [19], [20]), counts_only=True)["counts"]
    assert {name: int(count) for name, count in counts.items()} == {
        "homogeneous": math.comb(219, 20),
        "inhomogeneous": math.comb(218, 19),
    }


def test_a_time_limit_stops_the_count():
    with pytest.raises(Stopped, match="time"):
        run("irreducibles", master(55), seconds=0.2, counts_only=True)


@pytest.mark.parametrize("name", ["congruence", "magic-squares"])
def test_changed_and_malformed_results_are_rejected(name):
    problem = read_problem(CONTRACT.examples[name].problem).problem
    result = irreducibles(problem)
    for path, forged in forgeries(result):
        assert checked("irreducibles", problem, forged).wrong, path
    doubled = [[2 * entry for entry in result["homogeneous"][0]], *result["homogeneous"][:-1]]
    changes = [
        {"homogeneous": doubled},
        {"homogeneous": [[1]]},
        {"counts": None},
        {"variables": ["x1"]},
        {"free": None},
    ]
    for change in (*changes, {"status": "infeasible"}, {"inhomogeneous": [["one"]]}, {"classes": [[]]}):
        assert checked("irreducibles", problem, result | change).wrong, change


def test_a_missing_vector_is_rejected_for_congruences():
    problem = congruences([[3, 7, 9]], [22], [4])
    result = irreducibles(problem)
    shorter = {"homogeneous": result["homogeneous"][1:], "counts": {"homogeneous": 7, "inhomogeneous": 4}}
    assert checked("irreducibles", problem, result | shorter).wrong


@pytest.mark.parametrize(
    ("more", "options", "message"),
    [
        ({"type": "continuous"}, {}, "'x1' is continuous"),
        ({}, {"every_rhs": True}, "congruences alone"),
        ({}, {"signed": ["x3"]}, "unknown variable 'x3'"),
        ({"lower": 1}, {"signed": ["x1"]}, "leave out 0"),
    ],
)
def test_bad_requests(more, options, message):
    with pytest.raises(InputError, match=message):
        run("irreducibles", {"A": [[1, -2]], "b": [0], **more}, **options)
