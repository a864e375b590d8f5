"""A group problem, and the lists of vectors that solve one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Element = tuple[int, ...]
# One vector in each row. The entries are machine integers, or Python's where those could overflow.
Vectors = NDArray[Any]

SAFE_SIZE = 2**50


@dataclass(frozen=True, slots=True)
class Congruences:
    """`sum(columns[j] * z[j]) = rhs` modulo `moduli`, over integers `0 <= z <= upper`. All residues are reduced."""

    columns: Sequence[Element]
    rhs: Element
    moduli: Element
    upper: Sequence[int | None]

    @property
    def zero(self) -> Element:
        return (0,) * len(self.moduli)

    def step(self, element: Element, column: Element, times: int = 1) -> Element:
        return tuple((a + times * b) % m for a, b, m in zip(element, column, self.moduli, strict=True))

    def order(self, column: Element) -> int:
        return math.lcm(*(m // math.gcd(m, entry) for entry, m in zip(column, self.moduli, strict=True)))


@dataclass(frozen=True, slots=True)
class Irreducibles:
    homogeneous: Vectors
    inhomogeneous: Vectors


def as_vectors(rows: Sequence[Sequence[int]], width: int) -> Vectors:
    vectors = np.array(rows, dtype=object).reshape(len(rows), width)
    return vectors.astype(np.int64) if largest(vectors) < SAFE_SIZE else vectors


def largest(vectors: Vectors) -> int:
    return max(int(vectors.max(initial=0)), -int(vectors.min(initial=0)))


def within(vectors: Vectors, upper: Sequence[int | None]) -> Vectors:
    top = largest(vectors)
    bounded = [(place, bound) for place, bound in enumerate(upper) if bound is not None and bound < top]
    if not bounded:
        return vectors
    places, bounds = zip(*bounded, strict=True)
    kept: Vectors = vectors[(vectors[:, places] <= np.array(bounds, vectors.dtype)).all(axis=1)]
    return kept


def in_order(vectors: Vectors) -> Vectors:
    if not vectors.size:
        return vectors
    if vectors.dtype == object:
        return as_vectors(sorted(vectors.tolist()), vectors.shape[1])
    keys = vectors.astype(np.int16) if largest(vectors) < 2**15 else vectors
    return vectors[np.lexsort(keys.T[::-1])]
