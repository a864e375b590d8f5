"""A search gives the same answer however its shares are dealt, and from whichever checkpoint it goes on."""

import pickle
import random
from fractions import Fraction

import pytest

from services.analysis.value_function.study import ValueFunctionOptions, value_function
from services.contracts.sample_models import market_split
from services.formats.reader import read_document
from services.jobs.freezing import ForeignDataError, build, thaw
from services.model.budget import Budget, Stopped
from services.model.problem import Constraint, Problem, Variable
from services.solve.branch_and_cut.search import branch_and_cut
from services.solve.search import Search, SolveOptions
from services.solve.solver import solve
from tests.support import data, oracle
from tests.support.crews import WhimsicalCrew, hasten
from tests.support.systems import read_system, system_problem

ALL = SolveOptions("enumeration", solutions="all")


@pytest.fixture(autouse=True)
def _hastened(monkeypatch):
    hasten(monkeypatch)


def stopped_at(work, crew):
    budget = Budget(cancelled=lambda: budget.work > work, crew=crew)
    return budget


def as_set(solutions):
    found = {tuple(point.values()) for point in solutions}
    assert len(found) == len(solutions)
    return found


@pytest.mark.parametrize(("size", "threads"), [(1, 1), (2, 1), (5, 2)])
def test_the_shares_of_an_enumeration_give_the_published_count(size, threads):
    problem, crew = system_problem(read_system(data.data_file("marketsplit/ms_06_050_001.dat"))), WhimsicalCrew(size)
    answer = solve(problem, ALL, Budget(threads=threads, crew=crew))
    assert (len(as_set(answer.solutions)), answer.complete, crew.done > 10, crew.failed > 0) == (
        45,
        True,
        *[size > 1] * 2,
    )


def test_an_enumeration_goes_on_from_its_checkpoint():
    problem, whole = system_problem(read_system(data.data_file("marketsplit/ms_06_050_001.dat"))), Budget()
    expected, first = as_set(solve(problem, ALL, whole).solutions), WhimsicalCrew()
    assert not solve(problem, ALL, stopped_at(0.85 * whole.work, first)).complete
    second = Budget(crew=WhimsicalCrew(1, left=first.stored))
    answer = solve(problem, ALL, second)
    assert (as_set(answer.solutions), answer.complete, second.crew.recalled) == (expected, True, 1)
    assert second.work < 0.6 * whole.work


def test_helpers_join_the_pruned_searches():
    problem, crew = read_document(market_split(rows=8, seed=2)).problem, WhimsicalCrew(2)
    answer = solve(problem, SolveOptions("enumeration"), Budget(60, crew=crew))
    assert (answer.status, oracle.satisfies(problem, answer.solution), crew.done > 0) == ("optimal", True, True)


def test_an_optimisation_by_bands_goes_on_from_its_band():
    problem, whole = data.model("miplib/markshare_5_0.mps"), Budget()
    assert solve(problem, SolveOptions("enumeration"), whole).objective == 1
    recalled = 0
    for share in (0.6, 0.9):
        earlier = solve(problem, SolveOptions("enumeration"), stopped_at(share * whole.work, first := WhimsicalCrew()))
        second = WhimsicalCrew(2, left=first.stored)
        answer = solve(problem, SolveOptions("enumeration"), Budget(crew=second), earlier=earlier)
        assert (answer.status, answer.objective) == ("optimal", 1)
        recalled += second.recalled
    assert recalled


def two_knapsacks(seed):
    """With its optimum by dynamic programming."""
    generator = random.Random(seed)
    weights = [(generator.randint(20, 60), generator.randint(20, 60)) for _ in range(30)]
    values = [sum(pair) + generator.randint(0, 20) for pair in weights]
    limits, best = [sum(column) // 3 for column in zip(*weights, strict=True)], {(0, 0): 0}
    for (first, second), value in zip(weights, values, strict=True):
        for (one, two), total in list(best.items()):
            if (key := (one + first, two + second))[0] <= limits[0] and key[1] <= limits[1]:
                best[key] = max(best.get(key, 0), total + value)
    names = [f"x{index}" for index in range(len(values))]
    rows = [
        Constraint(
            f"c{side}",
            {name: Fraction(pair[side]) for name, pair in zip(names, weights, strict=True)},
            "<=",
            Fraction(limit),
        )
        for side, limit in enumerate(limits)
    ]
    objective = {name: Fraction(-value) for name, value in zip(names, values, strict=True)}
    return Problem(dict.fromkeys(names, Variable(upper=Fraction(1))), rows, objective), -max(best.values())


def test_branch_and_cut_in_subtrees_and_across_a_restart(monkeypatch):
    monkeypatch.setattr("services.solve.branch_and_cut.search._Search._cut", lambda *_: False)
    done = recalled = 0
    for seed in (0, 1, 4, 6):
        (problem, optimum), first = two_knapsacks(seed), WhimsicalCrew(3, seed)
        search = Search.of(problem, Budget(cancelled=lambda first=first: first.done > 1, crew=first))
        search.findings.on_change = lambda search=search, optimum=optimum: assert_bound(search, optimum)
        with pytest.raises(Stopped):
            branch_and_cut(search, first_work=1)
        search = Search.of(problem, Budget(crew=(second := WhimsicalCrew(3, seed, first.stored))))
        assert (branch_and_cut(search).proof, search.best) == ("exact", optimum)
        done, recalled = done + first.done + second.done, recalled + second.recalled
    assert done > 10 and recalled == 4


def assert_bound(search, optimum):
    assert search.findings.bound is None or search.findings.proved_bound <= optimum


def test_the_rows_of_a_value_function_spread_and_resume():
    def values(answer):
        return {
            name: (
                [(step.start, step.to, step.value) for step in row.steps],
                row.free_tightening,
                row.next_improvement and row.next_improvement.gain,
            )
            for name, row in answer.rows.items()
        }

    problem, options, whole = oracle.knapsacks(random.Random(1)), ValueFunctionOptions(formula=False), Budget()
    expected, first = values(value_function(problem, options, whole)), WhimsicalCrew()
    assert values(value_function(problem, options, Budget(crew=(crew := WhimsicalCrew(2))))) == expected
    assert value_function(problem, options, stopped_at(0.7 * whole.work, first)).stopped_by == "cancel"
    second = Budget(crew=WhimsicalCrew(left=first.stored))
    assert values(value_function(problem, options, second)) == expected
    assert (crew.done > 0, second.work < 0.8 * whole.work) == (True, True)


def test_only_plain_data_of_this_build_is_thawed():
    for frozen in (build().encode() + pickle.dumps(print), b"0" * 16 + pickle.dumps(1)):
        with pytest.raises(ForeignDataError):
            thaw(frozen)
