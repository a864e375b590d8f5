"""Splitting an enumeration tree by the prefixes of its coordinates.

A node belongs to the share that the hash of its y names. That depends on the basis alone, so a share is the same
set of points on every processor. Each share walks the top of the tree again. To keep that cheap when the shares are
many, they are told apart in two steps: at an upper level, and within that at a lower one.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from services.lattice.enumeration.estimate import Estimate

# A share has about so many nodes of the level at which it is told apart. More make the shares more even.
_NODES_PER_SHARE = 400
# Walking the top of the tree again may add this much to the whole search.
_REPEATED_SHARE = 0.03
# From so many shares on they are told apart in two steps.
_MOST_IN_ONE_STEP = 256
_MOST_SHARES = 2**26
# Threads divide a level with at least this many nodes, in a tree of so many times more.
_NODES_FOR_THREADS, _TREE_RATIO = 100_000, 20


class Selection(NamedTuple):
    """The nodes of a level whose hash leaves this `remainder`. Level -1 selects all."""

    level: int = -1
    remainder: int = 0
    modulus: int = 1


_ALL = Selection()


@dataclass(frozen=True, slots=True)
class Branch:
    """The part of a tree that is below both selections."""

    upper: Selection = _ALL
    lower: Selection = _ALL

    def parts(self, count: int) -> list["Branch"]:
        level, remainder, modulus = self.lower
        return [
            replace(self, lower=Selection(level, remainder + modulus * part, modulus * count)) for part in range(count)
        ]


@dataclass(frozen=True, slots=True)
class Split:
    upper: Selection
    lower: Selection

    @property
    def shares(self) -> int:
        return self.upper.modulus * self.lower.modulus

    def branch(self, share: int) -> Branch:
        within, among = divmod(share, self.upper.modulus)
        return Branch(self.upper._replace(remainder=among), self.lower._replace(remainder=within))


def split_tree(estimate: Estimate, shares: float) -> Split | None:
    """A split into about so many shares, or as many as the tree's shape allows. None if it allows no two."""
    from_level = np.cumsum(estimate.tested[::-1])[::-1]

    def level_for(count: int) -> int:
        wide = np.flatnonzero(estimate.tested >= _NODES_PER_SHARE * count)
        return int(wide[-1]) if len(wide) else 0

    wanted = int(min(shares, _MOST_SHARES))
    while wanted >= 2:
        groups = 1 if wanted <= _MOST_IN_ONE_STEP else math.isqrt(wanted)
        lower = Selection(level_for(wanted), 0, wanted // groups)
        upper = _ALL if groups == 1 else Selection(level_for(groups), 0, groups)
        repeated = from_level[lower.level] / groups + (from_level[upper.level] if groups > 1 else 0)
        # At one level the two selections would take the same hash, and some shares would be empty.
        if 0 < lower.level != upper.level and wanted * repeated <= _REPEATED_SHARE * estimate.nodes:
            return Split(upper, lower)
        wanted //= 2
    return None


def whole_branch(estimate: Estimate) -> Branch | None:
    """The whole tree, with a level at which threads can divide it, if it is worth dividing."""
    wide = np.flatnonzero(estimate.tested >= _NODES_FOR_THREADS)
    is_large = len(wide) and wide[-1] > 0 and estimate.nodes > _TREE_RATIO * _NODES_FOR_THREADS
    return Branch(lower=Selection(int(wide[-1]))) if is_large else None
