"""Seeded trades."""

import itertools
import random
from fractions import Fraction

from services.trade import Lot, Trade


def random_trade(seed, lots, accounts, *, largest=50, prices=(5, 105), tick=Fraction(1), measure="sum"):
    """Uniform prices and lot sizes, and accounts that split the total at random."""
    generator = random.Random(seed)
    bought = [
        Lot(f"lot{index}", Fraction(generator.randint(1, largest)), generator.randint(*prices) * tick)
        for index in range(lots)
    ]
    total = int(sum(lot.quantity for lot in bought))
    cuts = [0, *sorted(generator.sample(range(1, total), min(accounts, total) - 1)), total]
    sizes = {f"account{index}": Fraction(end - start) for index, (start, end) in enumerate(itertools.pairwise(cuts))}
    return Trade(bought, sizes, measure=measure)
