import os
import random
import threading
from dataclasses import replace
from fractions import Fraction

import psutil
import pytest

from services.backends.mip import MipOptions, solve_mip
from services.formats.reader import read_document
from services.model.budget import Budget, Progress
from services.model.caching import cached_property
from services.solve import portfolio
from services.solve.claims import decide
from services.solve.scheduling.entrant import Entrant
from services.solve.scheduling.task import Task
from services.solve.search import Credit, Search, SolveOptions, Verdict
from services.solve.solver import solve
from tests.support import data, oracle, requests, targets
from tests.support.oracle import lp

LINE = lp("min; x; st; x >= 1; bounds; x <= 9; general; x")


def entrant(name, share, work=None, opening=0.0):
    """One that proves the optimum after so much work, or never."""

    def run(search):
        while work is None or search.budget.work < work:
            search.budget.spend(1000)
        search.offer({"x": Fraction(1)})
        return Verdict("exact")

    return Entrant(Credit(name), run, share, opening, exact=True)


@pytest.mark.parametrize("work", [10**6, 10**7])
def test_a_wrong_first_guess_costs_a_constant_factor(work):
    search, threads = Search.of(LINE, Budget()), threading.active_count()
    verdict = decide(search, [entrant("favourite", 8.0, opening=10**5), entrant("outsider", 1.0, work)])
    assert (verdict.proof, search.best, search.findings.credit.method) == ("exact", 1, "outsider")
    assert 7 * work < search.budget.work < 11 * work
    assert threading.active_count() <= threads + 2  # those that are just ending


def test_one_method_s_point_and_another_s_bound_end_the_search():
    def with_only(act):
        def run(search):
            act(search)
            while True:
                search.budget.spend(1000)

        return run

    finder = Entrant(Credit("finder"), with_only(lambda search: search.offer({"x": Fraction(1)})), 1.0)
    prover = Entrant(Credit("prover"), with_only(lambda search: search.prove(Fraction(1, 2))), 1.0, exact=True)
    assert decide(Search.of(LINE, Budget(20)), [finder, prover]).proof == "exact"


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["scip", "highs"])
def test_a_back_end_that_pauses_takes_the_same_path_as_one_that_does_not(backend):
    problem, straight = data.model("miplib/lseu.mps"), Budget()
    expected = solve_mip(problem, MipOptions(backend), straight)
    with Task(lambda budget: solve_mip(problem, MipOptions(backend), budget), Budget()) as task:
        turns = 1
        while not task.advance(10_000):
            turns += 1
    assert (task.result, task.budget.work) == (expected, straight.work)
    assert turns > 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "backend"),
    [("enlight_hard.mps.gz", "scip"), ("sp150x300d.mps.gz", "highs"), ("p2m2p1m1p0n100.mps", "cp-sat")],
)
def test_each_back_end_can_win_and_one_thread_repeats_itself(name, backend, monkeypatch):
    monkeypatch.setitem(portfolio._BACKEND_SHARES, backend, 1.0)
    problem, budgets = data.model(f"miplib/{name}"), [Budget(60), Budget(60)]
    first, second = (solve(problem, budget=budget, explain=False) for budget in budgets)
    assert (first.method, first.backend, first.stopped_by) == ("ortools", backend, None)
    assert (first, budgets[0].work) == (second, budgets[1].work)


def test_several_threads_run_side_by_side_and_leave_no_process():
    problem, most = data.model("miplib/stein27.mps"), 0
    before = set(psutil.Process().children())

    def count(**_figures):
        nonlocal most
        most = max(most, len(set(psutil.Process().children()) - before))

    answer = solve(problem, budget=Budget(60, threads=2), progress=Progress(count))
    assert (answer.status, answer.objective) == ("optimal", 18)
    assert most >= 2
    assert set(psutil.Process().children()) == before


def test_a_helper_that_dies_costs_only_its_own_work():
    here = os.getpid()

    def die(search):
        while os.getpid() == here:
            search.budget.spend(1000)
        os._exit(1)

    search = Search.of(LINE, Budget(20, threads=2))
    assert decide(search, [Entrant(Credit("mortal"), die, 1.0), entrant("steady", 1.0, 10**7)]).proof == "exact"
    assert search.best == 1


@pytest.mark.parametrize("backend", ["scip", "highs", "cp-sat"])
def test_a_cancelled_back_end_keeps_its_best_point(backend):
    problem, kept = read_document(requests.endless()["problem"]).problem, []
    budget = Budget(60, cancelled=lambda: any(answer.solution for answer in kept))
    answer = solve(problem, SolveOptions("ortools", backend), budget, Progress(keep=kept.append))
    assert (answer.status, answer.stopped_by, answer.backend) == ("feasible", "cancel", backend)
    assert oracle.satisfies(problem, answer.solution)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "enumeration"])
def test_a_long_search_has_a_point_early_and_promises_no_end(method):
    problem = targets.min_max(targets.equations(random.Random(0), 12, 110, planted=False))
    kept, reports = [], []
    budget = Budget(60, cancelled=lambda: any(answer.solution for answer in kept))
    answer = solve(
        problem, SolveOptions(method), budget, Progress(lambda **figures: reports.append(figures), kept.append)
    )
    assert (answer.status, answer.stopped_by) == ("feasible", "cancel")
    assert budget.work < 1_500_000
    assert not any(report.get("seconds_remaining") for report in reports)


def test_exact_reserves_take_over_when_only_a_heuristic_is_left():
    failing = Entrant(Credit("failing"), lambda _search: Verdict(None, doubt="it broke"), 1.0)
    heuristic = replace(entrant("heuristic", 1.0), exact=False, heuristic=True)
    search = Search.of(LINE, Budget(20))
    assert decide(search, [failing, heuristic, entrant("reserve", 0.0, 1000)]).proof == "exact"
    assert search.findings.warnings == ["it broke, so the exact search took over"]


def test_a_method_paused_inside_a_cached_property_blocks_no_other():
    class Slow:
        def __init__(self, budget):
            self.budget = budget

        @cached_property
        def value(self):
            self.budget.spend(10)
            return 1

    with Task(lambda budget: Slow(budget).value, Budget()) as paused:
        assert not paused.advance(1)
        assert Slow(Budget()).value == 1
