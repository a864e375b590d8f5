"""Irreducible solutions of any group from those of groups of prime order.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.4.3 and
4.4.4. Once the solutions modulo d are written as C lambda + D mu, those modulo d p are the mu that satisfy

    sum(a . D[j] / d * mu[j]) = (a0 - a . C[s]) / d   (mod p).

The source's second congruence drops the carries, and so differs from this one. We remove the reducible
vectors after every prime, not only at the end.
"""

import numpy as np
from flint import fmpz

from services.groups.irreducibles.congruences import Congruences, Irreducibles, Vectors, within
from services.groups.irreducibles.disaggregation import Classes
from services.groups.irreducibles.minimal import minimal
from services.groups.irreducibles.searches import search_group
from services.groups.irreducibles.sizes import TooManyError, most_vectors
from services.model.budget import Budget, Progress

_LARGEST_MODULUS = 2**30


def by_subgroups(problem: Congruences, budget: Budget, progress: Progress[None]) -> Irreducibles:
    width = len(problem.columns)
    found = Irreducibles(within(np.eye(width, dtype=np.int64), problem.upper), np.zeros((1, width), np.int64))
    for row, modulus in enumerate(problem.moduli):
        if modulus > _LARGEST_MODULUS:
            raise TooManyError(modulus, "elements in the group", f"{_LARGEST_MODULUS:,} for this method")
        entries, done = np.array([column[row] for column in problem.columns], object), 1
        for prime in [int(factor) for factor, power in fmpz(modulus).factor() for _ in range(power)]:
            progress.report(stage="subgroups", row=row + 1, modulus=done * prime, vectors=len(found.homogeneous))
            residues = (found.homogeneous @ entries // done % prime).tolist()
            sides = (problem.rhs[row] - found.inhomogeneous @ entries) // done % prime
            starts = [found.inhomogeneous[sides == 0]]
            for side in sorted(set(sides.tolist()) - {0}):
                before = found.inhomogeneous[sides == side]
                steps = _sums(found.homogeneous, residues, side, prime, len(before), budget)
                starts.append((before[:, None, :] + steps).reshape(len(before) * len(steps), width))
            closed = _sums(found.homogeneous, residues, 0, prime, 1, budget)
            parts = (minimal(within(part, problem.upper), budget) for part in (closed, np.concatenate(starts)))
            found, done = Irreducibles(*parts), done * prime
    return found


def _sums(vectors: Vectors, residues: list[int], side: int, prime: int, copies: int, budget: Budget) -> Vectors:
    """The irreducible sums of these vectors whose residues add up to `side`. Each will be needed `copies` times."""
    classes = Classes.by_column(residues, [None] * len(residues))
    columns = [(residues[places[0]],) for places in classes.members]
    found = search_group(Congruences(columns, (side,), (prime,), classes.upper), budget, Progress()).collect()
    sums = found.inhomogeneous if side else found.homogeneous
    most = min(most_vectors(len(residues)), most_vectors(vectors.shape[1] * copies))
    if (count := classes.count(sums, budget)) > most:
        raise TooManyError(count, "vectors in a stage of the subgroup procedure", f"{most:,}", about="exactly")
    budget.spend(count * vectors.size / 500)
    products: Vectors = classes.share(sums, budget) @ vectors
    return products
