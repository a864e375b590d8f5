"""Allocation and Kronecker bases: python -m benchmarks.allocation thesis|large|basis [PEER_SEEDS [PEER_SECONDS]]

`thesis` runs ten seeds a size, and the three peers on the first PEER_SEEDS of them (ten unless given).
A peer is stopped at PEER_SECONDS (60 unless given), which makes the ratio a lower bound.
"""

import random
import statistics
import sys
from fractions import Fraction

from benchmarks.harness import head, measure, row
from services.analysis.allocation.allocator import allocate
from services.backends.mip import TITLES, MipOptions, solve_mip
from services.lattice.kernel import Metric, solve_equations
from services.lattice.reformulation.kronecker import MatrixEquations, kronecker_basis
from services.model.budget import Budget
from services.model.numbers import ONE
from services.model.problem import Constraint, Problem, Variable
from tests.support.trades import random_trade

SIZES = [(16, 5), (22, 9), (30, 12), (15, 15), (60, 8), (50, 15), (30, 20)]
SEEDS = range(10)
LIMIT = 60


def ours(trade):
    found = allocate(trade, Budget(LIMIT))
    return found.proof, float(found.objective - found.bound)


def direct_model(trade, whole_slacks):
    """The thesis's (5.22) with its rescaled rows. CP-SAT needs the slacks to be declared whole."""
    count = sum(trade.accounts.values())
    variables, rows, objective = {}, [], {}
    for name, size in trade.accounts.items():
        cells = {f"{name}_{lot.name}": lot for lot in trade.lots}
        variables |= {cell: Variable(upper=min(size, lot.quantity)) for cell, lot in cells.items()}
        slacks = {f"{name}_over": -ONE, f"{name}_under": ONE}
        variables |= dict.fromkeys(slacks, Variable(whole_slacks))
        objective |= dict.fromkeys(slacks, 1 / size)
        paid = {cell: count * lot.price for cell, lot in cells.items()}
        rows.append(Constraint(f"{name}_size", dict.fromkeys(cells, ONE), "=", size))
        rows.append(Constraint(f"{name}_paid", paid | slacks, "=", size * count * trade.average_price))
    for lot in trade.lots:
        rows.append(Constraint(lot.name, {f"{name}_{lot.name}": ONE for name in trade.accounts}, "=", lot.quantity))
    return Problem(variables, rows, objective)


def peer(trade, backend):
    return solve_mip(direct_model(trade, backend == "cp-sat").minimising(), MipOptions(backend), Budget()).claim


def thesis(peer_seeds=10, peer_seconds=LIMIT):
    head("lots x accounts", "proved", "ours, median s", "ours, worst s", "best peer, median s", "median ratio")
    for size in SIZES:
        trades = [random_trade(seed, *size) for seed in SEEDS]
        mine = [measure(ours, trade) for trade in trades]
        theirs = []
        for trade in trades[: int(peer_seeds)]:
            best = float(peer_seconds)
            for backend in TITLES:
                run = measure(peer, trade, backend, limit=best)
                best = min(best, run.seconds) if run.value == "optimal" else best
            theirs.append(best)
        times = [run.seconds for run in mine]
        ratio = statistics.median(seconds / taken for seconds, taken in zip(theirs, times, strict=False))
        middle, over = statistics.median(theirs), "over " * (max(theirs) == float(peer_seconds))
        proved = sum(run.value[0] is not None for run in mine)
        row(
            "{} x {}".format(*size),
            proved,
            statistics.median(times),
            max(times),
            f"{over}{middle:.3g}",
            f"{over}{ratio:.0f}",
        )


def large():
    head("seed", "proof", "gap", "s", "MB")
    for seed in SEEDS:
        run = measure(ours, random_trade(seed, 200, 100, largest=5000, prices=(25_000, 25_100), tick=Fraction(1, 100)))
        row(seed, *run.value, run.seconds, run.megabytes)


def basis(width=60, height=8):
    generator = random.Random(0)
    a = [[1, generator.randint(5, 105)] for _ in range(width)]
    x = [[generator.randint(0, 6) for _ in range(width)] for _ in range(height)]
    c = [[sum(line), sum(units * price for units, (_, price) in zip(line, a, strict=True))] for line in x]
    d = [[sum(column) for column in zip(*x, strict=True)]]
    cells = [(i, j) for j in range(width) for i in range(height)]
    rows = [[a[j][k] * (i == line) for i, j in cells] for line in range(height) for k in range(2)]
    rows += [[int(j == column) for _, j in cells] for column in range(width)]
    sides = [side for line in (*c, *d) for side in line]

    def product():
        found = kronecker_basis(MatrixEquations(a, [[1] * height], c, d), Budget())
        return len([found.vector(*pair) for pair in found.order])

    def whole():
        return len(solve_equations(rows, sides, Metric([1] * len(cells), [0] * len(cells)), Budget()).basis)

    small, large_one = measure(product), measure(whole)
    assert small.value == large_one.value
    head("size", "rank", "Kronecker, s", "whole lattice, s", "ratio")
    row(f"{width} x {height}", small.value, small.seconds, large_one.seconds, large_one.seconds / small.seconds)


if __name__ == "__main__":
    {"thesis": thesis, "large": large, "basis": basis}[sys.argv[1]](*sys.argv[2:])
