import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.formats.json_model import write_named
from services.formats.lp_writer import write_lp
from services.formats.mps_writer import write_mps
from services.formats.portable import portable, renamed, split_ranges
from services.formats.reader import read_document, read_text
from services.model.problem import Constraint, Problem, Variable
from tests.support import oracle, peers

WRITERS = {"lp": write_lp, "mps": write_mps}
AWKWARD_NAMES = ["a b", "1st", "e5", "End", "x[1]", "größe", "inf", "a_b", "free", "x(1)"]


def one_sided(problem):
    rows = {(frozenset(row.terms.items()), row.op, row.rhs, row.modulus) for row in split_ranges(problem.constraints)}
    return dict(problem.variables), rows, problem.objective, problem.sense, problem.constant


@pytest.mark.parametrize("form", ["lp", "mps", "json"])
def test_writing_then_reading_is_the_identity(form):
    for seed in range(300):
        problem = oracle.random_problem(random.Random(seed), continuous=seed % 2 == 0)
        if form == "json":
            reading = read_document(write_named(problem))
        else:
            problem = portable(problem)
            reading = read_text(WRITERS[form](problem))
        assert one_sided(reading.problem) == one_sided(problem)


@pytest.mark.slow
@pytest.mark.parametrize("form", WRITERS)
def test_highs_and_scip_find_the_same_optimum_in_our_files(form, tmp_path):
    path = tmp_path / f"model.{form}"
    for seed in range(60):
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, continuous=seed % 2 == 0, size=3)
        columns = dict(zip(problem.variables, generator.sample(AWKWARD_NAMES, 10), strict=False))
        rows = dict(zip((row.name for row in problem.constraints), generator.sample(AWKWARD_NAMES, 10), strict=False))
        path.write_text(WRITERS[form](renamed(problem, columns, rows)))
        expected = oracle.optimum(problem)
        for peer in (peers.highs_optimum, peers.scip_optimum):
            assert peer(path) == (None if expected is None else pytest.approx(float(expected), abs=1e-5)), (
                path.read_text()
            )


@pytest.mark.parametrize("form", WRITERS)
def test_a_side_of_1e30_does_not_become_infinite(form):
    huge = Fraction(10**35)
    problem = Problem({"x": Variable(False)}, [Constraint("limit", {"x": Fraction(1)}, "<=", huge)])
    for model in (problem, replace(problem, variables={"x": Variable(False, upper=huge)}, constraints=[])):
        (row,) = read_text(WRITERS[form](model)).problem.constraints
        assert row.rhs / row.terms["x"] == huge


def test_a_long_name_is_changed_only_once():
    problem = portable(Problem({name * size: Variable() for name in "9x" for size in (200, 240, 241, 400)}))
    assert (len(problem.variables), portable(problem)) == (8, problem)
