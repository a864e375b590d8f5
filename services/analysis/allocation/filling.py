"""Finding an allocation whose accounts have given totals, or totals as near as can be found."""

import itertools
import random
from collections.abc import Sequence

from services.analysis.allocation.baskets import Pool
from services.analysis.allocation.instance import Instance
from services.exact.integer import Matrix, Vector, dot
from services.model.budget import Budget

# The exact search for one basket gets this much work, in seconds' worth. Another filling is cheaper than more.
_LATTICE_WORK_SECONDS = 0.25


class Filler:
    """Its choices are pseudo-random, from a fixed seed."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.shuffler = random.Random(0)

    def basket(self, supplies: Sequence[int], count: int, total: int, *, thorough: bool = True) -> Vector:
        pool = Pool(self.instance.prices, supplies)
        basket = pool.by_exchanges(count, total, self.shuffler, self.budget)
        least, most = pool.extremes(count)
        if dot(pool.prices, basket) == min(max(total, least), most):
            return basket
        if pool.is_small(count):
            return pool.by_table(count, total, self.shuffler, self.budget)
        if thorough:
            with self.budget.attempt(_LATTICE_WORK_SECONDS):
                return pool.by_lattice(basket, total, self.shuffler, self.budget) or basket
        return basket

    def fill(self, totals: Sequence[int], tries: int, *, thorough: bool = True) -> Matrix:
        """Serve the accounts in turn, the smallest first, since they have the fewest ways to be right.

        Each takes nearly its share of every lot, so what remains stays as rich in choices as the whole. The
        last account's total is right by itself. One that misses goes first in the next try.
        """
        instance = self.instance
        order = sorted(range(len(totals)), key=instance.sizes.__getitem__)
        tables = []
        for _ in range(tries):
            left = list(instance.supplies)
            table: Matrix = [left] * len(totals)
            for account in order[:-1]:
                table[account] = self.basket(left, instance.sizes[account], totals[account], thorough=thorough)
                left[:] = [units - taken for units, taken in zip(left, table[account], strict=True)]
            tables.append(table)
            reached = instance.totals(table)
            missed = next((account for account in order if reached[account] != totals[account]), None)
            if missed is None:
                return table
            order.remove(missed)
            order.insert(0, missed)
        return min(tables, key=lambda table: instance.score(instance.totals(table)))

    def improve(self, table: Matrix) -> bool:
        """Split what two accounts hold between them anew, for every pair. Return whether any split was better."""
        instance = self.instance
        totals = instance.totals(table)
        before = instance.score(totals)
        for small, large in itertools.combinations(sorted(range(len(table)), key=instance.sizes.__getitem__), 2):
            both = [one + other for one, other in zip(table[small], table[large], strict=True)]
            joint, size = totals[small] + totals[large], instance.sizes[small]
            floor = (
                instance.fair_floor(small)
                if instance.measure == "sum"
                else joint * size // (size + instance.sizes[large])
            )

            def score(total: int, small: int = small, large: int = large, joint: int = joint) -> tuple[int, int]:
                pair = instance.deviation(small, total), instance.deviation(large, joint - total)
                return sum(pair) if instance.measure == "sum" else max(pair), sum(pair)

            self.budget.spend(10 + len(both) / 10)
            for wanted in (floor, floor + 1):
                if score(wanted) < score(totals[small]):
                    basket = self.basket(both, size, wanted, thorough=False)
                    if score(total := dot(instance.prices, basket)) < score(totals[small]):
                        table[small], table[large] = (
                            basket,
                            [units - taken for units, taken in zip(both, basket, strict=True)],
                        )
                        totals[small], totals[large] = total, joint - total
        return instance.score(totals) < before
