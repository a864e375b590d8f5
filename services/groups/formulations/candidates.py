"""Group relaxations that cut off a linear optimum, each a sum of all-integer rows and a small modulus.

Section 4.5 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
takes a tableau row and picks the modulus by three rules. That works while a small number divides the basis's
determinant. So we also try the model's own rows, and for small primes we eliminate the variables that are
furthest from their bounds. This finds the sums that come nearest to rule (ii) when none meets it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import islice

import numpy as np
from flint import fmpq

from services.cuts.snapshot import Flags, Floats, Indices, Snapshot
from services.exact.rational import cleared, from_flint
from services.exact.sparse import solve_square
from services.relaxation.numbered import weighted_sum

MODULI = range(2, 21)

_PRIMES = (2, 3, 5, 7)
_TABLEAU_ROWS = 2
_FRACTIONAL_TRIED = 20
_MOST_ROWS = 1200
_LARGEST_SLACK = 12
_LEAST_VIOLATION = 1e-3
_FAR = 1e9
_MEASURED = 12


@dataclass(frozen=True, slots=True)
class Candidate:
    """`weights` are by place of row. `depth` is how far the relaxation's best rounding cut is from the point."""

    weights: dict[int, int]
    modulus: int
    depth: float = 0.0
    classes: int = 0


def choose_modulus(basic: int, others: Sequence[int], rhs: int) -> int | None:
    """The three rules: not a divisor of the right side, if possible one of `basic`, and with the most zero residues.

    >>> choose_modulus(1000, [930, 1725, -935, -620, 35], 127)
    5
    """
    return max(
        (modulus for modulus in MODULI if rhs % modulus),
        key=lambda modulus: (basic % modulus == 0, sum(entry % modulus == 0 for entry in others)),
        default=None,
    )


class Finder:
    """Each variable and row is counted from its upper side if it is marked in `from_upper`."""

    def __init__(self, view: Snapshot, from_upper: Flags) -> None:
        self.view, self.from_upper = view, from_upper
        origins = np.where(from_upper, view.upper, view.lower)
        self._distances = np.where(np.isfinite(origins), np.abs(view.value - origins), _FAR)
        self._origins = np.where(np.isfinite(origins) & view.whole, origins, 0.0)
        self._signs = np.where(from_upper, -1, 1)
        self._sides = self._origins[view.width :] - view.row_sums(view.entries * self._origins[view.columns])

    def by_three_rules(self) -> Iterator[Candidate]:
        """From the fractional variables, the one nearest to a half first. Rows that cannot meet rule (ii) come last."""
        model, weaker = self.view.model, []
        for column, weights in self._tableau_rows():
            entries = weighted_sum(model, {place: fmpq(weight) for place, weight in weights.items()})
            rhs = sum(weight * int(self._sides[place]) for place, weight in weights.items())
            others = [int(entry) for other, entry in entries.items() if other != column]
            others += [weight for place, weight in weights.items() if model.rows[place].low < model.rows[place].high]
            if modulus := choose_modulus(int(entries[column]), others, rhs):
                reduced = {place: weight % modulus for place, weight in weights.items() if weight % modulus}
                if int(entries[column]) % modulus:
                    weaker.append(Candidate(reduced, modulus))
                else:
                    yield Candidate(reduced, modulus)
        yield from weaker

    def search(self) -> list[Candidate]:
        """For each modulus, the sums that are violated most."""
        view = self.view
        tableau = [weights for _, weights in islice(self._tableau_rows(), _TABLEAU_ROWS)]
        places, matrix, distances = self._near_rows({place for weights in tableau for place in weights})
        found = []
        for modulus in MODULI:
            residues = matrix % modulus
            listed = [[weights.get(place, 0) % modulus for place in places.tolist()] for weights in tableau]
            combined = np.array(listed, np.int64).reshape(len(tableau), len(places))
            sums = np.concatenate([residues, combined @ residues])
            if modulus in _PRIMES:
                eliminated = _eliminated(residues, modulus)
                sums = np.concatenate([sums, eliminated[:, : matrix.shape[1]]])
                combined = np.concatenate([combined, eliminated[:, matrix.shape[1] :]])
            view.budget.spend(200 + sums.size / 40 + 25 * len(places) * (modulus in _PRIMES))
            violations, multiples = _violations(sums % modulus, distances, modulus)
            for index in np.argsort(-violations.round(6), kind="stable")[: _MEASURED * (4 if modulus < 4 else 1)]:
                if violations[index] > _LEAST_VIOLATION:
                    weights = np.zeros(len(view.rows), np.int64)
                    weights[places] = places == places[index] if index < len(places) else combined[index - len(places)]
                    found.append(self._measured(weights * multiples[index] % modulus, modulus, violations[index]))
        return found

    def _near_rows(self, needed: set[int]) -> tuple[Indices, Indices, Floats]:
        """The places of the all-integer rows near the point; their entries and sides; and the columns' distances.

        The columns are the variables and slacks that are off their bounds, the furthest first.
        """
        view, slacks = self.view, self._distances[self.view.width :]
        usable = np.flatnonzero(view.whole[view.width :] & (slacks < _LARGEST_SLACK))
        nearest = usable[np.argsort(slacks[usable], kind="stable")][:_MOST_ROWS]
        places = np.array(sorted({*nearest.tolist(), *needed}), np.int64)
        present = np.unique(view.columns[np.isin(view.owners, places)])
        moved, loose = present[self._distances[present] > 1e-7], np.flatnonzero(slacks[places] > 1e-7)
        active = np.concatenate([moved, view.width + places[loose]])
        order = np.argsort(-self._distances[active], kind="stable")
        matrix = np.column_stack([view.dense(places, moved), -np.eye(len(places))[:, loose]]) * self._signs[active]
        sides = np.fmod(self._sides[places], math.lcm(*MODULI))
        return places, np.column_stack([matrix[:, order], sides]).astype(np.int64), self._distances[active[order]]

    def _measured(self, weights: Indices, modulus: int, violation: float) -> Candidate:
        view = self.view
        view.budget.spend(60 + len(view.entries) / 100)
        shared = math.gcd(modulus, *np.unique(weights).tolist())
        weights, modulus = weights // shared, modulus // shared
        entries = np.bincount(view.columns, np.fmod(view.entries, modulus) * weights[view.owners], view.width)
        residues = (np.concatenate([entries, -weights]) * self._signs % modulus).astype(np.int64)
        residues[view.lower == view.upper] = 0
        rhs = int(weights @ np.fmod(self._sides, modulus)) % modulus
        length = np.linalg.norm(_roundings(modulus)[rhs, 1][residues]) or 1e-9
        places = np.flatnonzero(weights)
        weighed = dict(zip(places.tolist(), weights[places].tolist(), strict=True))
        return Candidate(weighed, modulus, float(violation / length), len(np.unique(residues[residues > 0])))

    def _tableau_rows(self) -> Iterator[tuple[int, dict[int, int]]]:
        """Each fractional variable, and the coprime weights of the tight rows that give its row of the tableau."""
        view = self.view
        assert view.basic is not None
        fractional = np.flatnonzero(view.fractional & view.basic[: view.width])
        nearness = np.abs(view.value[fractional] % 1 - 0.5).round(6)
        for column in fractional[np.argsort(nearness, kind="stable")].tolist()[:_FRACTIONAL_TRIED]:
            weights = view.shared(("tableau row", column), partial(self._tableau_row, column))
            if weights:
                yield column, weights

    def _tableau_row(self, column: int) -> dict[int, int]:
        """Empty if it needs a row with continuous variables."""
        view = self.view
        assert view.basic is not None
        transposed: dict[int, dict[str, Fraction]] = {
            other: {} for other in np.flatnonzero(view.basic[: view.width]).tolist()
        }
        for place in np.flatnonzero(~view.basic[view.width :]).tolist():
            for other in view.rows[place].terms.keys() & transposed.keys():
                transposed[other][str(place)] = from_flint(view.rows[place].terms[other])
        view.budget.spend(5 * sum(map(len, transposed.values())))
        solved = solve_square([(terms, Fraction(other == column)) for other, terms in transposed.items()], view.budget)
        weights = cleared({int(place): value for place, value in (solved or {}).items() if value})[0]
        shared = math.gcd(*weights.values())
        usable = all(view.rows[place].whole for place in weights)
        return {place: weight // shared for place, weight in weights.items()} if usable else {}


def _eliminated(residues: Indices, prime: int) -> Indices:
    """Gaussian elimination of all columns but the last, in order. Each row is followed by its weights."""
    count, width = residues.shape
    rows = np.column_stack([residues, np.eye(count, dtype=np.int64)]).astype(np.int8)
    sizes, waiting = np.ones(count), np.ones(count, np.bool_)
    for column in range(width - 1):
        holding = np.flatnonzero((rows[:, column] != 0) & waiting)
        if len(holding):
            pivot = holding[sizes[holding].argmin()]
            waiting[pivot] = False
            others = holding[holding != pivot]
            factors = rows[others, column] * np.int8(pow(int(rows[pivot, column]), -1, prime)) % np.int8(prime)
            rows[others] = (rows[others] - factors[:, None] * rows[pivot]) % np.int8(prime)
            sizes[others] += sizes[pivot]
    changed = np.flatnonzero(sizes > 1)
    return rows[changed[np.argsort(sizes[changed], kind="stable")]].astype(np.int64)


@cache
def _roundings(modulus: int) -> Floats:
    """By right side, multiple and residue: the coefficient of Gomory's mixed-integer cut, whose right side is 1."""
    elements = np.arange(modulus)
    sides = (elements[:, None] * elements % modulus)[:, :, None]
    residues = (elements[:, None] * elements % modulus)[None, :, :]
    with np.errstate(all="ignore"):
        return np.where(sides == 0, _FAR, np.minimum(residues / sides, (modulus - residues) / (modulus - sides)))


def _violations(sums: Indices, distances: Floats, modulus: int) -> tuple[Floats, Indices]:
    """For each sum, whose last entry is its right side, the largest violation and the multiple that gives it."""
    rows, columns = np.nonzero(sums[:, :-1])
    totals = np.bincount(rows * modulus + sums[rows, columns], distances[columns], len(sums) * modulus)
    sides = sums[:, -1]
    used = np.einsum("kmr,kr->km", _roundings(modulus)[sides], totals.reshape(len(sums), modulus))
    used[sides[:, None] * np.arange(modulus) % modulus == 0] = _FAR
    return 1 - used.min(axis=1), used.argmin(axis=1)
