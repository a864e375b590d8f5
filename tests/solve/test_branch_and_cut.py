"""Branch-and-cut on floats against exact oracles, through every way in which it closes a node."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from services.cuts.loop import CutLoop, CutOptions
from services.cuts.rows import CutModel
from services.model.budget import Budget
from services.model.problem import Constraint, Variable
from services.model.rounding import rounded
from services.solve.branch_and_cut import node_cuts, reliability, tree
from services.solve.branch_and_cut.search import branch_and_cut
from services.solve.search import Search, SolveOptions
from services.solve.solver import solve
from tests.support import data, delicate, oracle, spellings


def count_calls(monkeypatch, *names):
    calls = Counter()

    def counted(name, function, *arguments):
        calls[name] += 1
        return function(*arguments)

    for name in names:
        monkeypatch.setattr(tree, name, partial(counted, name, getattr(tree, name)))
    return calls


def searched(problem, **options):
    search = Search.of(problem, Budget(30))
    verdict = branch_and_cut(search, **options)
    assert verdict.proof is not None
    return None if search.best is None else problem.sign * search.best, search.findings.extras


@pytest.mark.parametrize("continuous", [False, True])
def test_small_models_against_brute_force(continuous):
    for seed in range(100):
        problem = oracle.random_problem(random.Random(seed), continuous=continuous, size=3)
        assert searched(problem)[0] == oracle.optimum(problem), seed


def test_trees_that_restart_with_cuts_and_leave_nodes_open(monkeypatch):
    monkeypatch.setattr(tree, "_SHORTEST_DIVE_WORK", 0)
    monkeypatch.setattr(tree, "_SLICE_WORK", 5)
    seen = Counter()
    for seed in range(16):
        problem = oracle.knapsacks(random.Random(seed), continuous=seed % 2)
        value, extras = searched(problem, first_work=100 * (seed % 4 > 1))
        assert value == oracle.optimum(problem), seed
        seen.update(branched=extras["nodes"] > 1, cut=bool(extras["cuts_by_family"]))
    assert seen["branched"] >= 12 and seen["cut"] >= 6, seen


def test_cuts_in_the_tree_lose_no_optimum(monkeypatch):
    """Local cuts that were kept outside their subtree would."""
    monkeypatch.setattr(tree, "_SHORTEST_DIVE_WORK", 0)
    monkeypatch.setattr(tree, "_SLICE_WORK", 1)
    monkeypatch.setattr(node_cuts, "_SHARE", 100)
    monkeypatch.setattr(node_cuts, "_LEAST_GROWTH", 60)
    seen = Counter()
    for seed in range(12):
        problem = oracle.knapsacks(random.Random(seed), continuous=seed % 2)
        search = Search.of(problem, Budget(20))
        loop = CutLoop(rounded(search.problem), CutOptions(), search.budget)
        searching = tree.SearchTree(search, loop.model, loop.model.rows)
        searching.separator = node_cuts.NodeSeparator(search, loop)
        assert searching.run()
        assert (search.best and -search.best) == oracle.optimum(problem), seed
        seen.update(search.findings.extras)
    assert seen["local_cuts"] >= 8 and seen["cuts_in_tree"] - seen["local_cuts"] >= 20, seen


@pytest.mark.slow
def test_delicate_models_against_dynamic_programming(monkeypatch):
    calls = count_calls(monkeypatch, "bound_of_basis", "solve_exactly")
    for seed in range(24):
        problem, optimum = delicate.delicate_model(random.Random(seed))
        answer = solve(problem, SolveOptions("branch-and-cut"), Budget(60))
        assert (answer.objective, answer.proof != "numerical", answer.warnings) == (optimum, True, []), seed
    assert min(calls["bound_of_basis"], calls["solve_exactly"]) >= 5, calls


def test_columns_without_bounds(monkeypatch):
    """The continuous variable's bounds become rows, so every proof must leave it a reduced cost of exactly zero."""
    calls = count_calls(monkeypatch, "bound_of_basis")
    for seed in range(12):
        problem = oracle.knapsacks(random.Random(seed), continuous=True)
        row = Constraint.between("range", {"y": Fraction(3)}, Fraction(0), Fraction(15, 2))
        freed = problem.with_variables({"y": Variable(False, None if seed % 2 else Fraction(0), None)}).with_rows(row)
        assert searched(freed)[0] == oracle.optimum(problem), seed
    assert calls["bound_of_basis"] >= 30


def test_a_simplex_method_that_fails_costs_only_time(monkeypatch):
    calls = count_calls(monkeypatch, "solve_exactly")
    monkeypatch.setattr(tree, "bound_of_basis", lambda *_arguments: None)
    for seed in range(6):
        problem = oracle.knapsacks(random.Random(seed), continuous=True)
        search = Search.of(problem, Budget(20))
        model = CutModel(rounded(search.problem))
        searching = tree.SearchTree(search, model, model.rows)
        searching.simplex.state.guides[:] *= -1  # it now heads for the worst point
        assert searching.run()
        assert (search.best and -search.best) == oracle.optimum(problem), seed
    assert calls["solve_exactly"] >= 6


def test_numbers_beyond_floats_go_to_exact_branching():
    problem = oracle.knapsacks(random.Random(1))
    huge = replace(problem, objective={name: cost * 10**400 for name, cost in problem.objective.items()})
    assert branch_and_cut(Search.of(huge, Budget())).proof is None
    assert solve(huge, SolveOptions("branch-and-cut")).objective == oracle.optimum(problem) * 10**400


@pytest.mark.parametrize("name", ["p0033", "egout", "lseu", "flugpl"])
@pytest.mark.parametrize("options", [SolveOptions("branch-and-cut"), SolveOptions("ortools", proof="exact")])
def test_public_models_are_proved_exactly(name, options):
    answer = solve(data.model(f"miplib/{name}.mps"), options, Budget(120))
    assert (answer.status, answer.proof) == ("optimal", "exact")
    assert float(answer.objective) == pytest.approx(data.facts(f"miplib/{name}.mps")["optimum"])


def test_independent_blocks_add_up_their_nodes():
    parts = [oracle.knapsacks(random.Random(seed)) for seed in (1, 2)]
    answer = solve(spellings.beside(*parts), SolveOptions("branch-and-cut"))
    assert answer.extras["nodes"] > max(solve(part, SolveOptions("branch-and-cut")).extras["nodes"] for part in parts)


@pytest.mark.parametrize("value", [-1e-9, 1.0, 1 + 1e-9])
def test_a_branch_splits_the_bounds_even_when_the_value_has_drifted_past_them(value, monkeypatch):
    for name in ("choose_branch", "_expected", "_score", "_aim"):  # Python cannot call them as compiled
        monkeypatch.setattr(reliability, name, getattr(reliability, name).py_func)
    search = Search.of(oracle.knapsacks(random.Random(0)), Budget(20))
    model = CutModel(rounded(search.problem))
    dive = tree.SearchTree(search, model, model.rows)._dive
    dive.program.lower[0], dive.program.upper[0], dive.program.values[0] = 0.0, 1.0, value
    dive.fractional[0], dive.probing_allowance = 0, 0
    assert reliability.choose_branch(dive, 1)
    assert (dive.next_side, dive.next_value) in {(0, 1.0), (1, 0.0)}
