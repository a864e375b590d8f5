"""Deep insertion keeps the lattice, whatever the entries, and leaves no insertion that its rule would make."""

import random
from fractions import Fraction

import flint
import numpy as np
import pytest

from services.backends.reduction import lll
from services.lattice import deep_insertion
from services.lattice.deep_insertion import deeply_reduced, quickly_reduced
from services.model.budget import Budget


def knapsack_lattice(seed, size, bits):
    generator = random.Random(seed)
    return [
        [*(int(row == column) for column in range(size)), *(generator.randint(-(2**bits), 2**bits) for _ in range(3))]
        for row in range(size)
    ]


def same_lattice(first, second):
    return flint.fmpz_mat(first).hnf() == flint.fmpz_mat(second).hnf()


def best_insertion(rows):
    """The least share of a place's squared length that a later vector's projection has, in exact arithmetic."""
    rest, least = np.array([list(map(Fraction, row)) for row in rows]), Fraction(1)
    while len(rest) > 1:
        first = rest[0]
        least = min(least, min((rest[1:] ** 2).sum(axis=1)) / (first @ first))
        rest = rest[1:] - np.outer(rest[1:] @ first / (first @ first), first)
    return least


@pytest.mark.parametrize("bits", [3, 20, 43, 44, 62, 200])
def test_the_lattice_is_kept_and_the_first_vector_is_short(bits):
    for seed in range(12):
        rows = knapsack_lattice(seed, 1 + 2 * seed, bits)
        usual = sum(entry**2 for entry in lll(rows, Budget())[0])
        for reduced in (quickly_reduced(rows, Budget()), deeply_reduced(rows, 1e6, Budget())):
            assert same_lattice(rows, reduced)
            assert sum(entry**2 for entry in reduced[0]) <= 2 * usual


def test_no_insertion_is_left_where_lll_leaves_some():
    for seed in range(3):
        rows = knapsack_lattice(seed, 24, 30)
        assert best_insertion(lll(rows, Budget())) < 0.98 < best_insertion(deeply_reduced(rows, 1e6, Budget()))


def test_an_operation_that_could_overflow_is_not_made():
    """The floats are wrong on purpose, and ask for 2^22 times a vector with an entry of 2^43."""
    rows = np.array([[2**43, 1], [0, 1]])
    basis, factor = rows.copy(), np.array([[1.0, 0], [2**22, 1]])
    _, ending = deep_insertion._reduce(basis, factor, np.arange(2), np.array([2.0**43, 1]), False, 100)
    assert (ending, basis.tolist()) == (deep_insertion._TOO_LONG, rows.tolist())


@pytest.mark.parametrize(("bits", "calls"), [(20, 0), (50, 1)])
def test_fplll_gets_only_the_long_entries(bits, calls, monkeypatch):
    handed = []
    monkeypatch.setattr(deep_insertion, "lll", lambda rows, budget: handed.append(rows) or lll(rows, budget))
    quickly_reduced(knapsack_lattice(0, 20, bits), Budget())
    assert len(handed) == calls


def test_the_bold_rule_stops_when_its_work_is_spent():
    rows, spent = quickly_reduced(knapsack_lattice(1, 70, 40), Budget()), []
    for work in (0, 2_000, 200_000):
        budget = Budget()
        assert same_lattice(rows, deeply_reduced(rows, work, budget))
        spent.append(budget.work)
    assert spent[0] + 2_000 <= spent[1] < spent[0] + 3_000 < spent[2]
