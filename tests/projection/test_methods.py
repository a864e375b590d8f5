"""Hulls, covers and scans against elimination, brute force and isl, with their approximations and certificates."""

import copy
import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.analysis.projection.project import project
from services.exact.linear_program import solve_relaxation
from services.formats.reader import read_bytes
from services.model.budget import Budget
from services.projection.answer import ProjectOptions
from services.verify.project import check
from tests.projection.jobs import cancelled_after, checked, run_job
from tests.projection.models import in_pieces, isl_projection, isl_union, model, random_system, real
from tests.support import data, oracle
from tests.support.checking import forgeries

PYRAMID = model(
    dict.fromkeys("xyzs", real(0)),
    ({"x": 2, "z": 1, "s": 1}, "=", 3),
    ({"y": 3, "z": 1}, "<=", 3),
)


def by(method, problem, keep, budget=None):
    return project(problem, ProjectOptions(keep, method=method), budget)


def linear_system(generator, **shape):
    problem, _ = random_system(generator, variables=(3, 6), rows=(2, 6), size=4, reach=4, **shape)
    rows = [replace(row, modulus=None) for row in problem.constraints]
    return replace(problem, constraints=rows).relaxed(), list(problem.variables)[: generator.randint(1, 4)]


def least(problem, costs):
    found = solve_relaxation(replace(problem, objective=costs), Budget())
    return found.status, found.value


def as_model(answer):
    (piece,) = answer.pieces
    return replace(model(dict.fromkeys(answer.keep, real())), constraints=piece.constraints)


@pytest.mark.slow
def test_hulls_against_elimination_and_the_simplex_method():
    generator, seen = random.Random(1), set()
    for _ in range(70):
        problem, keep = linear_system(generator, unbounded=generator.choice([0, 0.3, 0.9]), equations=0.3)
        hull, eliminated = (by(method, problem, keep) for method in ("hull", "elimination"))
        assert len(hull.pieces) == len(eliminated.pieces)
        if not hull.pieces:
            seen.add("empty")
            continue
        seen |= {"bounded" if hull.vertices else "unbounded", *(row.op for row in hull.pieces[0].constraints)}
        rows = [*hull.pieces[0].constraints, *eliminated.pieces[0].constraints]
        for terms, sign in itertools.product([*(row.terms for row in rows), *({name: 1} for name in keep)], (1, -1)):
            costs = {name: Fraction(sign * value) for name, value in terms.items()}
            assert least(as_model(hull), costs) == least(as_model(eliminated), costs) == least(problem, costs)
    assert seen >= {"empty", "bounded", "unbounded", "="}


def test_every_polytope_is_verified_whole():
    generator, verified = random.Random(2), 0
    for _ in range(60):
        problem, keep = linear_system(generator, equations=0.25)
        result = run_job("project", problem, keep=keep)
        if result["pieces"]:
            report = checked(check, problem, result)
            assert (report.wrong, report.not_checked) == ([], [])
            verified += 1
    assert verified > 30


def test_a_polytope_with_a_changed_number_is_rejected():
    result = run_job("project", PYRAMID, keep=list("xyz"))
    corners = {(0, 0, 0), (0, 0, 3), (0, 1, 0), ("3/2", 0, 0), ("3/2", 1, 0)}
    assert {tuple(vertex.values()) for vertex in result["vertices"]} == corners
    for part in ("vertices", "certificate"):
        for path, forged in forgeries(result, part):
            assert checked(check, PYRAMID, forged).wrong, path


def test_a_polytope_that_lacks_a_vertex_or_a_facet_is_rejected():
    result = run_job("project", PYRAMID, keep=list("xyz"))
    for place in range(5):
        fewer_vertices, fewer_facets = copy.deepcopy(result), copy.deepcopy(result)
        del fewer_vertices["vertices"][place], fewer_vertices["certificate"]["witnesses"][place]
        del fewer_facets["pieces"][0]["constraints"][place]
        assert checked(check, PYRAMID, fewer_vertices).wrong and checked(check, PYRAMID, fewer_facets).wrong


def test_a_planners_polygon():
    problem = read_bytes(data.shared("cases/planning/mix-continuous.lp").read_bytes()).problem
    result = run_job("project", problem, keep=["totalA", "totalB"])
    assert (result["method"], len(result["vertices"])) == ("hull", 16)
    assert checked(check, problem, result).wrong == []
    corners = [[*map(Fraction, vertex.values())] for vertex in result["vertices"]]
    for (a, b), (c, d), (e, f) in zip(corners, corners[1:] + corners[:1], corners[2:] + corners[:2], strict=True):
        assert (c - a) * (f - d) > (d - b) * (e - c)


def test_numbers_beyond_floats():
    huge = 10**400
    problem = model(dict.fromkeys("xys", real(0)), ({"x": huge, "y": huge + 1, "s": 1}, "=", 1))
    result = run_job("project", problem, keep=["x", "y"])
    assert result["vertices"] == [{"x": 0, "y": 0}, {"x": f"1/{huge}", "y": 0}, {"x": 0, "y": f"1/{huge + 1}"}]
    assert checked(check, problem, result).wrong == []


@pytest.mark.slow
@pytest.mark.parametrize("method", ["scan", "cover"])
def test_integer_sets_against_isl(method):
    generator, several = random.Random(3), 0
    for _ in range(40):
        problem, keep = random_system(generator, variables=(3, 3), rows=(1, 3), size=6, reach=3, equations=0.4)
        answer = by(method, problem, keep)
        assert answer.method == method and isl_union(answer).is_equal(isl_projection(problem, keep))
        several += len(answer.pieces) > 1
    assert several > 1


@pytest.mark.slow
def test_covers_of_mixed_models_against_elimination():
    generator, members = random.Random(4), 0
    for _ in range(40):
        problem, keep = random_system(generator, variables=(3, 4), rows=(2, 4), size=3, reach=2)
        relaxed = generator.sample(list(problem.variables), 2)
        problem = problem.with_variables({name: replace(problem.variables[name], integer=False) for name in relaxed})
        cover, eliminated = (by(method, problem, keep) for method in ("cover", "elimination"))
        for values in itertools.product([Fraction(step, 6) for step in range(-13, 14)], repeat=len(keep)):
            point = dict(zip(keep, values, strict=True))
            if all(name in relaxed or value.denominator == 1 for name, value in point.items()):
                assert in_pieces(cover, point) == in_pieces(eliminated, point)
                members += in_pieces(cover, point)
    assert members > 1000


@pytest.mark.slow
def test_a_cover_looks_only_at_choices_that_add_something():
    switches = {f"on{number}": (0, 1) for number in range(14)}
    problem = model(
        {"t": real(), "s": real(0, 1), **switches}, ({"t": 1, "s": -1, **dict.fromkeys(switches, -3)}, "=", 0)
    )
    answer = by("cover", problem, ["t"])
    assert len(answer.pieces) == 15
    assert all(in_pieces(answer, {"t": Fraction(half, 2)}) == (half % 6 <= 2) for half in range(90))


def totals(generator, count, rows=2):
    names = [f"x{number}" for number in range(count)]
    limits = [({name: generator.randint(1, 9) for name in names}, "<=", 4 * count) for _ in range(rows)]
    sums = [({**{name: generator.randint(0, 7) for name in names}, total: -1}, "=", 0) for total in "ab"]
    return model({"a": (0, None), "b": (0, None), **dict.fromkeys(names, (0, 2))}, *limits, *sums)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["hull", "scan", "cover"])
def test_a_stopped_job_has_an_inner_and_an_outer_set(method):
    problem, between = totals(random.Random(5), 4 if method == "cover" else 6), 0
    problem = problem.relaxed() if method == "hull" else problem
    whole = by(method, problem, ["a", "b"], budget := Budget())
    grid = [{"a": a, "b": b} for a in range(-1, 40, 2) for b in range(-1, 40, 3)]
    for share in (0.02, 0.2, 0.4, 0.6):
        answer = by(method, problem, ["a", "b"], cancelled_after(share * budget.work))
        if answer.pieces is None:
            assert answer.stopped_by == "cancel"
            inner, outer = replace(answer, pieces=answer.inner), replace(answer, pieces=[answer.outer])
            assert all(in_pieces(inner, at) <= in_pieces(whole, at) <= in_pieces(outer, at) for at in grid)
            between += any(in_pieces(inner, at) for at in grid) and not all(in_pieces(outer, at) for at in grid)
    assert between


@pytest.mark.slow
def test_totals_of_many_integers_against_dynamic_programming():
    problem = totals(random.Random(6), 16, rows=1)
    limit, first, second = problem.constraints
    lightest = {(0, 0): 0}
    for name in [*limit.terms] * 2:
        for (a, b), weight in list(lightest.items()):
            reached, weight = (a + first.terms.get(name, 0), b + second.terms.get(name, 0)), weight + limit.terms[name]  # noqa: PLW2901
            if weight <= lightest.get(reached, limit.rhs):
                lightest[reached] = weight
    answer = project(problem, ProjectOptions(["a", "b"], count=True))
    assert (answer.method, answer.count) == ("scan", len(lightest))
    assert all(in_pieces(answer, {"a": a, "b": b}) for a, b in list(lightest)[::7])
    assert all(oracle.satisfies(problem, piece.witness) for piece in answer.pieces if piece.witness)
