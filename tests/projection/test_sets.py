"""Projections against brute force and isl."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks.projection_models import STRUCTURED
from services.analysis.projection.project import project
from services.model.budget import Budget
from services.projection.answer import ListedPiece, Projection, ProjectOptions
from services.projection.pieces.piece import Piece
from services.projection.pieces.union import Union
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.system import from_problem
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.projection.jobs import as_submitted, cancelled_after
from tests.projection.models import FREE, in_pieces, isl_projection, isl_set, isl_union, model, random_system, real, row
from tests.support import oracle


def text(problem, *keep):
    return project(problem, ProjectOptions(keep)).written(latex=False)


def extends(problem, point):
    """By the exact branch-and-bound, which shares no code with projection."""
    fixed = problem.without_objective().with_rows(
        *(row({name: 1}, "=", value, name=f"fix {name}") for name, value in point.items())
    )
    return solve(fixed, SolveOptions("branch-and-bound"), explain=False).status == "optimal"


def test_mixed_radix_digits_fill_one_interval():
    problem = model(
        {"t": FREE, "a": (0, 9), "b": (0, 14), "c": (0, 19)}, ({"t": -1, "a": 300, "b": 20, "c": 1}, "=", 0)
    )
    assert text(problem, "t") == "0 <= t <= 2999"
    assert project(problem, ProjectOptions(["t"], "auxiliary")).auxiliaries == []


def test_a_hole_in_the_real_shadow():
    rows = ({"r": 5, "x": -5, "n": -1}, "<=", 0), ({"r": 40, "n": -19}, ">=", 1)
    problem = model(dict.fromkeys("nxr", FREE), *rows)
    answer = project(problem, ProjectOptions(["n", "x"]))
    assert not in_pieces(answer, {"n": 3, "x": 1})
    assert in_pieces(project(problem.relaxed(), ProjectOptions(["n", "x"])), {"n": 3, "x": 1})
    assert isl_union(answer).is_equal(isl_projection(problem, ["n", "x"]))


@pytest.mark.parametrize(
    ("sizes", "missing", "most"), [((6, 9, 20), 43, 4), ((7, 11), 59, 7), ((31, 41, 51, 61), 579, 24)]
)
def test_totals_of_coins(sizes, missing, most):
    coins = {f"n{size}": size for size in sizes}
    answer = project(
        model(dict.fromkeys(["t", *coins], (0, None)), ({"t": -1, **coins}, "=", 0)), ProjectOptions(["t"])
    )
    totals = {0}
    for total in range(1000):
        totals |= {total} if any(total - size in totals for size in sizes) else set()
    assert {total for total in range(-9, 1000) if in_pieces(answer, {"t": total})} == totals
    assert answer.largest_missing == max(set(range(1000)) - totals) == missing
    assert len(answer.pieces) <= most


@pytest.mark.parametrize(
    ("problem", "keep", "expected"),
    [
        (model({"y": FREE, "x": (0, 20)}, ({"y": 1, "x": -2}, "=", 0)), "y", "0 <= y <= 40, y = 0 (mod 2)"),
        (model(dict.fromkeys("tab", FREE), ({"t": 1, "a": 4, "b": 6}, "=", 1)), "t", "t = 1 (mod 2)"),
        (model({"x": FREE, "y": (0, 3)}), "x", "every point"),
        (model({"x": FREE, "y": FREE}, ({"y": 2}, "=", 1)), "x", "no point"),
        (model({"x": (0, 1)}), "", "every point"),
        (model({"r": real(), "k": FREE}, ({"r": 2, "k": -1}, "=", 0)), "r", "2 r = 0 (mod 1)"),
        (
            model({"r": real(), "k": (0, 1), "s": real(0, 1)}, ({"r": 1, "k": -3, "s": -1}, "=", 0)),
            "r",
            "0 <= r <= 1\nor 3 <= r <= 4",
        ),
        (model({"r": real(), "k": (0, None), "s": real(0, 1)}, ({"r": 1, "k": -1, "s": -1}, "=", 0)), "r", "r >= 0"),
        (
            model(
                {"x": real(0), "y": real(0), "z": real(0)},
                ({"x": 1, "y": 1, "z": 1}, "<=", 1),
                ({"x": 1, "z": -1}, "<=", 5),
            ),
            "xy",
            "x >= 0, y >= 0, x + y <= 1",
        ),
        (
            model({"t": FREE, "k": (0, 10**30)}, ({"t": 1, "k": -(10**20)}, "=", 7)),
            "t",
            f"7 <= t <= {10**50 + 7}, t = 7 (mod {10**20})",
        ),
    ],
)
def test_answers_as_a_person_reads_them(problem, keep, expected):
    assert text(problem, *keep) == expected


def test_without_a_finite_union_the_answer_has_auxiliaries():
    problem = model({"r": real(), "k": FREE}, ({"r": 1, "k": -1}, ">=", 0), ({"r": 3, "k": -3}, "<=", 1))
    answer = project(problem, ProjectOptions(["r"]))
    assert (answer.form, answer.pieces, len(answer.warnings)) == ("auxiliary", None, 1)
    for sixths in range(-9, 10):
        assert extends(as_submitted(answer.problem), {"r": Fraction(sixths, 6)}) == (sixths % 6 <= 2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_bounded_integer_models_against_brute_force(seed):
    generator = random.Random(seed)
    for _ in range(40):
        problem = oracle.random_problem(generator)
        keep = generator.sample(list(problem.variables), generator.randint(1, len(problem.variables)))[:3]
        expected = {tuple(point[name] for name in keep) for point in oracle.integer_points(problem)}
        answer = project(problem, ProjectOptions(keep))
        window = itertools.product(range(-3, 8), repeat=len(keep))
        assert {values for values in window if in_pieces(answer, dict(zip(keep, values, strict=True)))} == expected
        assert all(oracle.satisfies(problem, piece.witness) for piece in answer.pieces)


@pytest.mark.parametrize("shape", [{}, {"variables": (2, 4), "rows": (2, 4), "unbounded": 0.7, "equations": 0.2}])
def test_pieces_against_isl(shape):
    generator = random.Random(5)
    for _ in range(50):
        problem, keep = random_system(generator, **{"variables": (3, 4), **shape})
        assert isl_union(project(problem, ProjectOptions(keep))).is_equal(isl_projection(problem, keep))


def test_splitting_alone_against_isl():
    generator = random.Random(6)
    for _ in range(40):
        problem, keep = random_system(generator, variables=(3, 4), rows=(3, 4), size=4, unbounded=0.3)
        union = Union([False] * len(keep), Budget(), may_scan=False)
        union.add(from_problem(problem, keep))
        answer = Projection(keep, pieces=[ListedPiece(Piece.constraints(piece, keep)) for piece in union.pieces])
        assert isl_union(answer).is_equal(isl_projection(problem, keep))


@pytest.mark.slow
@pytest.mark.parametrize("family", STRUCTURED)
def test_structured_models_against_isl(family):
    make, sizes = STRUCTURED[family]
    for size in sizes[:3]:
        problem, keep = make(random.Random(size), size)
        assert isl_union(project(problem, ProjectOptions(keep))).is_equal(isl_projection(problem, keep))


@pytest.mark.parametrize("options", [{}, {"textbook": True}, {"cuts": True}])
def test_the_auxiliary_form_against_isl(options):
    generator = random.Random(7)
    for _ in range(40):
        problem, keep = random_system(generator, variables=(2, 3), rows=(2, 3), size=4, unbounded=0.8, equations=0.3)
        answer = project(problem, ProjectOptions(keep, "auxiliary", **options))
        again = as_submitted(answer.problem)
        assert list(again.variables) == [*keep, *answer.auxiliaries]
        assert all(again.variables[name].width is not None for name in answer.auxiliaries)
        assert isl_projection(again, keep).is_equal(isl_projection(problem, keep))


def test_every_cut_holds_at_every_point_with_the_corrections_that_its_congruences_give():
    generator, corrected = random.Random(8), 0
    for _ in range(25):
        problem, keep = random_system(generator, variables=(3, 3), rows=(2, 3), size=3, reach=2)
        cuts = project(problem, ProjectOptions(keep, "auxiliary", cuts=True, textbook=True)).cuts
        for point in oracle.integer_points(problem)[::5]:
            for cut in cuts:
                if cut.domain is not None:
                    name = cut.domain.auxiliary
                    (point[name],) = [
                        u for u in range(int(cut.domain.below)) if oracle.holds(cut.congruence, {**point, name: u})
                    ]
                    corrected += point[name] > 0
                assert oracle.holds(cut.inequality, point)
                assert cut.rank <= 3 - len(keep)
    assert corrected > 100


@pytest.mark.parametrize("form", ["pieces", "auxiliary"])
def test_mixed_models_against_branch_and_bound(form):
    generator, members = random.Random(9), 0
    for _ in range(60):
        problem = oracle.random_problem(generator, continuous=True, size=3)
        problem = problem.with_variables({"x0": replace(problem.variables["x0"], integer=generator.random() < 0.7)})
        keep = generator.sample(list(problem.variables), generator.randint(1, 2))
        answer = project(problem, ProjectOptions(keep, form))
        inside = solve(problem, SolveOptions("branch-and-bound"), explain=False).solution or dict.fromkeys(keep, 0)
        for _ in range(6):
            steps = {name: 1 if problem.variables[name].integer else Fraction(1, 2) for name in keep}
            point = {name: inside[name] + step * generator.choice([0, 0, 1, -1, 2]) for name, step in steps.items()}
            found = extends(answer.problem, point) if answer.pieces is None else in_pieces(answer, point)
            assert found == extends(problem, point)
            members += found
    assert 60 < members < 300


def test_finding_a_point_ends_on_endless_strips():
    generator, found = random.Random(10), 0
    for _ in range(60):
        names = ["x", "y", "z", "w"]
        forms = [{name: generator.randint(-30, 30) for name in names[:3]} for _ in range(3)]
        forms = [{**form, "w": form["x"] - 2 * form["y"]} for form in forms]
        lows = [generator.randint(-50, 50) for _ in forms]
        rows = [
            side for form, low in zip(forms, lows, strict=True) for side in ((form, ">=", low), (form, "<=", low + 1))
        ]
        problem = model(dict.fromkeys(names, FREE), *rows[: generator.choice([5, 6])])
        point = find_point(from_problem(problem, []), Budget())
        assert (point is None) == isl_set(problem, []).is_empty()
        assert point is None or oracle.satisfies(problem, dict(zip(names, point, strict=True)))
        found += point is not None
    assert 10 < found < 50


@pytest.mark.parametrize("form", ["pieces", "auxiliary"])
def test_a_stopped_job_has_the_exact_projection_so_far(form):
    problem, keep = STRUCTURED["batches"][0](random.Random(1), 4)
    expected, remaining = isl_projection(problem, keep), set()
    for work in (0, 400, 900, 1500, 2500):
        answer = project(problem, ProjectOptions(keep, form), cancelled_after(work))
        assert answer.stopped_by == "cancel" or answer.form == form
        found = isl_projection(answer.problem, keep) if answer.pieces is None else isl_union(answer)
        assert found.is_equal(expected)
        remaining.add(len(answer.remaining))
    assert len(remaining) > 1


def test_a_nest_of_loops_in_long_integers():
    size = 10**20
    problem = model(
        {"t": (0, 30), "a": (0, 9), "b": (0, 9)},
        ({"t": size, "a": -7 * size - 1, "b": -11 * size - 3}, "<=", 0),
        ({"t": size + 1, "a": -7 * size, "b": -11 * size + 5}, ">=", 0),
    )
    answer = project(problem, ProjectOptions(["t"], method="elimination", trace=True))
    assert any("tested each" in step.action for step in answer.trace)
    expected = {point["t"] for point in oracle.integer_points(problem)}
    assert {total for total in range(31) if in_pieces(answer, {"t": total})} == expected
