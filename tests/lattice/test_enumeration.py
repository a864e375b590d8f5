"""The compiled search: it loses no point, in any precision, with any multipliers, on any processor."""

import itertools
import os
import platform
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from services.formats.reader import read_document
from services.lattice.enumeration.box import build_box
from services.lattice.enumeration.estimate import estimate_tree
from services.lattice.enumeration.geometry import approximate_geometry, exact_geometry
from services.lattice.enumeration.lanes import REGISTER_BYTES
from services.lattice.enumeration.margins import error_margins
from services.lattice.enumeration.points import Enumeration
from services.lattice.enumeration.refinement import Refinement
from services.lattice.enumeration.splitting import Branch, Selection
from services.lattice.enumeration.tree import plan_tree, walk_tree
from services.model.budget import Budget, Progress
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support.data import data_file
from tests.support.systems import read_system, system_problem


def planted(seed):
    """Equations with a known solution, and all their solutions by meeting in the middle."""
    generator = random.Random(seed)
    size = generator.randint(3, 18)
    upper = [generator.choice([1, 1, 1, 2, 3] if size > 8 else [1, 5, 12]) for _ in range(size)]
    largest = generator.choice([3, 20, 1000])
    rows = [[generator.randint(-largest // 3, largest) for _ in upper] for _ in range(generator.randint(1, 3))]
    point = [generator.randint(0, limit) for limit in upper]
    sides = [np.dot(row, point).item() for row in rows]
    matrix, half, halves = np.array(rows), size // 2, {}
    for left in itertools.product(*(range(limit + 1) for limit in upper[:half])):
        halves.setdefault(tuple(sides - matrix[:, :half] @ left), []).append(left)
    solutions = {
        left + right
        for right in itertools.product(*(range(limit + 1) for limit in upper[half:]))
        for left in halves.get(tuple(matrix[:, half:] @ right), [])
    }
    return read_document({"A": rows, "b": sides, "upper": upper}).problem, solutions


def walked(problem, tree, threads=1, split_level=None):
    slices = walk_tree(tree, Budget(threads=threads), Branch(lower=Selection(split_level)) if split_level else None)
    points = [point for _, vectors in slices for point in tree.box.points(vectors)]
    return sorted(tuple(point[name] for name in problem.variables) for point in points)


def check_walks(seeds):
    walks = 0
    for seed in seeds:
        problem, solutions = planted(seed)
        box = build_box(problem, Budget())
        if not box.basis or len(solutions) > 3000:
            continue
        geometry = (approximate_geometry if seed % 2 else exact_geometry)(box, Budget())
        for refinement in (Refinement.never(geometry), Refinement.regular(geometry)):
            tree = plan_tree(box, geometry, refinement)
            double = replace(tree, dtype=np.float64, margins=error_margins(geometry, refinement, np.float64))
            assert walked(problem, tree) == walked(problem, double) == sorted(solutions), seed
            assert walked(problem, tree, 3, geometry.depth // 2) == sorted(solutions), seed
            walks += 1
    assert walks > len(seeds)


@pytest.mark.slow
def test_every_way_of_walking_finds_each_point_once():
    check_walks(range(60))


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 features")
@pytest.mark.parametrize("features", ["+avx,+avx2,+fma", ""])
def test_narrower_registers_find_the_same_points(features, tmp_path):
    if (width := 32 if features else 16) >= REGISTER_BYTES:
        pytest.skip("this processor's own registers are no wider")
    settings = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(tmp_path)}
    program = (
        "from tests.lattice.test_enumeration import *; check_walks(range(12)); "
        f"from services.lattice.enumeration.lanes import *; assert REGISTER_BYTES == {width}"
    )
    subprocess.run(
        [sys.executable, "-c", program], env=os.environ | settings, cwd=Path(__file__).parents[2], check=True
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "count"),
    [
        ("marketsplit/ms_06_050_001.dat", 45),
        ("marketsplit/ms_07_200_248.dat", 1),
        ("marketsplit/ms_07_050_002.dat", 180),
        ("diophantine/KM_Id7_t2_k3.in", 30),
        ("diophantine/in_sd.txt", 25),
        ("diophantine/n8_282.txt.gz", 104),
    ],
)
def test_published_counts(path, count):
    problem = system_problem(read_system(data_file(path)))
    answer = solve(problem, SolveOptions("enumeration", solutions="all"), Budget(threads=2))
    assert (len(answer.solutions), answer.complete, answer.proof) == (count, True, "exact")


def test_refinement_shrinks_the_tree_and_the_estimate_follows():
    problem = system_problem(read_system(data_file("marketsplit/ms_06_050_001.dat")))
    box = build_box(problem, Budget())
    geometry, counts = approximate_geometry(box, Budget()), []
    for refinement in (Refinement.never(geometry), Refinement.regular(geometry)):
        counts.append(sum(nodes for nodes, _ in walk_tree(plan_tree(box, geometry, refinement), Budget())))
        assert counts[-1] / 3 < estimate_tree(geometry, refinement, Budget()).nodes < counts[-1] * 3
    assert counts[1] < counts[0] / 1.5


def skewed(box, factor):
    """The same lattice, with each vector a large multiple of its neighbour away from reduced."""
    basis = [box.basis[0]]
    for previous, vector in itertools.pairwise(box.basis):
        basis.append([entry + factor * other for entry, other in zip(vector, previous, strict=True)])
    return box.with_basis(basis)


def test_precision_rises_as_the_basis_gets_worse_and_no_point_is_lost():
    problem = read_document({"A": [[3, 7, 9, 11, 14]], "b": [60], "upper": 5}).problem
    solutions = [x for x in itertools.product(range(6), repeat=5) if np.dot(x, [3, 7, 9, 11, 14]) == 60]
    precisions = []
    for factor in (0, 300, 10**6):
        box = skewed(build_box(problem, Budget()), factor)
        geometry = exact_geometry(box, Budget())
        tree = plan_tree(box, geometry, Refinement.never(geometry))
        precisions.append(tree and tree.dtype)
        assert tree is None or walked(problem, tree) == solutions
        batches = Enumeration(box, Budget(), Progress(), eager=False)
        assert sorted(tuple(point.values()) for batch in batches for point in batch) == solutions
    assert precisions == [np.float32, np.float64, None]


def test_the_defect_of_a_float_factorisation_covers_its_distance_from_the_exact_one():
    for seed in range(20):
        box = build_box(planted(seed)[0], Budget())
        if box.basis:
            rough, exact = approximate_geometry(box, Budget()), exact_geometry(box, Budget())
            assert np.abs(rough.apart - exact.apart).max() <= rough.defect < 1e-4


@pytest.mark.slow
def test_a_long_search_reports_what_remains_and_claims_nothing_once_cancelled():
    problem = system_problem(read_system(data_file("marketsplit/ms_08_100_000.dat")))
    reports = []
    budget = Budget(cancelled=lambda: sum(report.get("stage") == "full search" for report in reports) > 5)
    answer = solve(
        problem,
        SolveOptions("enumeration", solutions="all"),
        budget,
        Progress(lambda **figures: reports.append(figures)),
    )
    assert (answer.stopped_by, answer.complete) == ("cancel", False)
    assert answer.status in ("unknown", "optimal")
    last = [report for report in reports if report.get("stage") == "full search"][-1]
    assert 0 < last["fraction"] < 0.5 and last["seconds_remaining"] > 0


def test_an_estimate_that_has_been_overrun_is_reported_as_unknown(monkeypatch):
    def too_low(*arguments):
        estimate = estimate_tree(*arguments)
        return replace(estimate, tested=estimate.tested * 20_000 / estimate.nodes)

    monkeypatch.setattr("services.lattice.enumeration.candidates.estimate_tree", too_low)
    reports = []
    problem = system_problem(read_system(data_file("marketsplit/ms_06_100_002.dat")))
    solve(problem, SolveOptions("enumeration", solutions="all"), progress=Progress(lambda **news: reports.append(news)))
    searching = [report for report in reports if report.get("stage") == "full search"]
    assert searching[0]["fraction"] > 0
    assert (searching[-1]["fraction"], searching[-1]["seconds_remaining"]) == (None, None)


def test_a_pruned_search_that_finds_nothing_is_followed_by_a_full_one():
    rows, upper = read_system(data_file("marketsplit/ms_07_200_248.dat"))
    rows[0][-1] += 1
    stages = set()
    answer = solve(
        system_problem((rows, upper)),
        SolveOptions("enumeration"),
        progress=Progress(lambda **figures: stages.add(figures.get("stage"))),
        explain=False,
    )
    assert (answer.status, answer.proof) == ("infeasible", "exact")
    assert {"pruned search", "full search"} <= stages
