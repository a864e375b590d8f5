"""The irreducible solutions of congruences, found again in the plainest way."""

from collections.abc import Sequence

from services.model.budget import Budget

Vector = tuple[int, ...]

MOST_SUMS = 6_000_000


class TooLongError(Exception):
    """Listing them again would take too long."""


def add(first: Sequence[int], second: Sequence[int], moduli: Sequence[int], times: int = 1) -> Vector:
    return tuple((a + times * b) % modulus for a, b, modulus in zip(first, second, moduli, strict=True))


def list_again(
    columns: Sequence[Vector], rhs: Vector | None, moduli: Sequence[int], upper: Sequence[int | None], budget: Budget
) -> tuple[set[Vector], set[Vector]]:
    """The homogeneous and the inhomogeneous ones within the bounds. With no `rhs`, for every nonzero one.

    Columns are added in order for as long as no nonempty part of them sums to zero.
    """
    zero = (0,) * len(moduli)
    opposites = [add(zero, column, moduli, -1) for column in columns]
    moves: list[dict[Vector, Vector]] = [{} for _ in columns]
    homogeneous: set[Vector] = set()
    inhomogeneous = {(0,) * len(columns)} if rhs == zero else set()
    waiting, work = [((0,) * len(columns), 0, zero, {zero})], 0
    while waiting:
        vector, first, total, sums = waiting.pop()
        budget.check()
        for place in range(first, len(columns)):
            work += 1
            bound = upper[place]
            if (bound is not None and vector[place] >= bound) or (
                opposites[place] in sums and opposites[place] != total
            ):
                continue
            grown, move = (*vector[:place], vector[place] + 1, *vector[place + 1 :]), moves[place]
            if opposites[place] == total:
                homogeneous.add(grown)
                continue
            for element in sums - move.keys():
                move[element], work = add(element, columns[place], moduli), work + 10
            if (work := work + len(sums) + len(columns) // 4) > MOST_SUMS:
                raise TooLongError
            if rhs is None or move[total] == rhs:
                inhomogeneous.add(grown)
            waiting.append((grown, place, move[total], sums.union(map(move.__getitem__, sums))))
    return homogeneous, inhomogeneous
