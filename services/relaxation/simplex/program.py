"""An exact linear program in floats: scaled, and kept warm as its rows and bounds change."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np
from flint import fmpq

from services.compiled.records import Codes, Floats, Indices
from services.exact.rational import to_float
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.model.numbers import approximate
from services.relaxation.simplex import dual
from services.relaxation.simplex.state import AT_LOWER, BASIC, FAILED, FREE, OPTIMAL, PAUSED, Factors, Program

# The compiled code counts this many steps in a unit of work.
STEPS_PER_WORK = 1400
# The nucleus of a basis may have so many entries, which is 100 MB.
_LARGEST_NUCLEUS = 12_500_000
# Costs are perturbed by one to two times this share. More breaks ties better, and weakens every bound by as much.
_PERTURBATION = 4e-8
# It is at most this share of the objective's step, so that costs that differ late still differ. A reduced cost may
# be on the wrong side by that share of it.
_STEP_SHARE = 0.01
_TOLERANCE_SHARE = 0.025
_LEAST_PERTURBATION = 2e-15
# A variable with a wider range than this, in scaled units, counts as having one bound when it is perturbed.
_WIDE = 1e3
# An artificial bound is this many times as far as the farthest true one. Farther ones cost precision.
_FAR = 1e3
_LEAST_FAR = 1e6
_SCALING_PASSES = 4
# The budget is looked at after so many pivots. With more than that many for each column, the method is cycling.
_PIVOTS_AT_ONCE = 200
_PIVOTS_PER_COLUMN = 10
# Within these sizes no product of three numbers overflows or vanishes.
_SMALLEST, _LARGEST = 1e-40, 1e40


class FloatRow(Protocol):
    """The numbers of an exact row, each rounded to the nearest float. A missing side is infinite."""

    columns: Indices
    entries: Floats
    low: float
    high: float


def float_bound(bound: Bound, infinity: float) -> float:
    return infinity if bound is None else to_float(bound)


def fits_floats(numbers: Iterable[Fraction | None]) -> bool:
    """Whether `proved_bound` may be trusted with these numbers."""
    return all(not number or _SMALLEST < abs(approximate(number) or 0.0) < _LARGEST for number in numbers)


class WarmSimplex:
    """A minimisation. Units are powers of two, so scaling rounds nothing, and integers keep their own.

    With `for_proofs`, a variable without a near bound is perturbed so that its true reduced cost has the sign
    that a proof needs, by more than any rounding error. `step` is the spacing of the objective's values.
    """

    def __init__(
        self,
        bounds: tuple[Sequence[Bound], Sequence[Bound]],
        integer: Sequence[bool],
        costs: Mapping[int, fmpq],
        rows: Sequence[FloatRow],
        *,
        for_proofs: bool = False,
        step: float = math.inf,
    ) -> None:
        self.width = width = len(integer)
        self.units = _column_units(rows, np.array(integer, np.bool_))
        scaled = np.zeros(width)
        scaled[list(costs)] = list(map(to_float, costs.values()))
        scaled *= self.units
        sizes = np.abs(scaled[scaled != 0])
        self.cost_unit = float(_power_of_two(max(np.median(sizes), sizes.max() / 1e5))) if len(sizes) else 1.0
        self.state = state = Program(width=width, costs=scaled / self.cost_unit, factors=Factors())
        state.lower = np.array([float_bound(bound, -math.inf) for bound in bounds[0]]) / self.units
        state.upper = np.array([float_bound(bound, math.inf) for bound in bounds[1]]) / self.units
        state.places, state.weights = np.full(width, AT_LOWER), np.ones(width)
        state.least_reduced, state.greatest_reduced = np.zeros(width), np.zeros(width)
        towards_bound = np.where(state.lower > -math.inf, 1.0, np.where(state.upper < math.inf, -1.0, 0.0))
        if for_proofs:
            towards_bound[state.upper - state.lower > _WIDE] *= -1
        share = max(min(_PERTURBATION, _STEP_SHARE * step / self.cost_unit), _LEAST_PERTURBATION)
        state.dual_tolerance = _TOLERANCE_SHARE * share
        shares = share * (1 + np.random.default_rng(0).random(width))
        state.guides = state.costs + towards_bound * shares * (1 + np.abs(state.costs))
        self.rows: list[FloatRow] = []
        self.set_rows(rows)

    def set_rows(self, rows: Sequence[FloatRow], stand_ins: Sequence[FloatRow] | None = None) -> None:
        """A row keeps its place in or out of the basis, or takes that of its stand-in. New ones are basic."""
        state, width, height = self.state, self.width, len(rows)
        known = {id(row): width + place for place, row in enumerate(self.rows)}
        sources = np.array([*range(width), *(known.get(id(row), -1) for row in stand_ins or rows)], np.int64)
        state.places = np.append(state.places, BASIC)[sources]
        state.weights = np.append(state.weights, 1.0)[sources]
        self.rows, state.height = list(rows), height
        owners, columns, entries = _triples(rows)
        entries = entries * self.units[columns]
        largest = np.full(height, _SMALLEST**2)
        np.maximum.at(largest, owners, np.abs(entries))
        self.row_units = _power_of_two(np.where(largest > _SMALLEST**2, largest, 1.0))
        entries /= self.row_units[owners]
        order = np.argsort(columns, kind="stable")
        state.row_starts = np.searchsorted(owners, np.arange(height + 1))
        state.row_columns, state.row_entries = columns, entries
        state.column_starts = np.searchsorted(columns[order], np.arange(width + 1))
        state.column_rows, state.column_entries = owners[order], entries[order]
        state.lower = np.concatenate([state.lower[:width], np.array([row.low for row in rows]) / self.row_units])
        state.upper = np.concatenate([state.upper[:width], np.array([row.high for row in rows]) / self.row_units])
        ends = np.abs(np.concatenate([state.lower, state.upper]))
        state.far = max(state.far, _LEAST_FAR, _FAR * min(ends[ends < math.inf].max(initial=0.0), _LEAST_FAR))
        state.work += 40 * len(entries) + 400 * height + 100_000
        self._make_room(len(entries))

    def _make_room(self, nonzeros: int) -> None:
        """Pages that are never touched take no memory, so the factors get all that they could need."""
        state, factors, height = self.state, self.state.factors, self.state.height
        columns = self.width + height + 1
        for name in ("values", "reduced", "pivot_row"):
            setattr(state, name, np.zeros(columns))
        for name in ("ray", "pivot_column", "scratch", "multipliers"):
            setattr(state, name, np.zeros(height + 1))
        state.basis, state.movable, state.candidates = (np.zeros(columns, np.int64) for _ in range(3))
        for name in ("row_counts", "column_counts", "queue", "late_rows", "late_columns"):
            setattr(factors, name, np.zeros(columns, np.int64))
        for name in ("nucleus_rows", "nucleus_columns", "nucleus_places"):
            setattr(factors, name, np.zeros(columns, np.int64))
        count = 2 * height + dual.MOST_UPDATES + 2
        factors.pivot_rows, factors.pivots = np.zeros(count, np.int64), np.zeros(count)
        factors.starts, factors.count, factors.fresh = np.zeros(count + 1, np.int64), 0, 0
        nucleus = min(height * self.width, _LARGEST_NUCLEUS) + 1
        if (room := nucleus + nonzeros + (dual.MOST_UPDATES + 2) * (height + 1)) > factors.room or (
            nucleus > factors.nucleus_room
        ):
            factors.room, factors.nucleus_room = room, nucleus
            factors.nucleus, factors.rows, factors.entries = np.empty(nucleus), np.empty(room, np.int64), np.empty(room)

    def set_bounds(self, column: int, lower: Bound, upper: Bound) -> None:
        self.state.lower[column] = float_bound(lower, -math.inf) / self.units[column]
        self.state.upper[column] = float_bound(upper, math.inf) / self.units[column]

    def forget_basis(self) -> None:
        self.state.places[: self.width], self.state.places[self.width :] = AT_LOWER, BASIC
        self.state.weights[:] = 1.0

    def charge(self, budget: Budget) -> None:
        work, self.state.work = self.state.work, 0.0
        budget.spend(5 + work / STEPS_PER_WORK)

    def solve(self, budget: Budget) -> int:
        """How it ended. An optimum that rests on an artificial bound counts as a failure: it may be unbounded."""
        state = self.state
        ending = self._solve(budget)
        if ending == FAILED:
            self.forget_basis()
            ending = self._solve(budget)
        if ending != FAILED and self._rests_far():
            state.far *= _FAR
            ending = self._solve(budget)
            state.far /= _FAR
        return FAILED if ending == OPTIMAL and self._rests_far() else ending

    def _solve(self, budget: Budget) -> int:
        state = self.state
        last = state.pivots + 1000 + _PIVOTS_PER_COLUMN * (self.width + state.height)
        while state.pivots < last:
            dual.restart(state, True)
            before, ending = state.pivots, PAUSED
            for _ in range(1 + (last - state.pivots) // _PIVOTS_AT_ONCE):
                ending = dual.optimise(state, math.inf, _PIVOTS_AT_ONCE, False)
                self.charge(budget)
                if ending != PAUSED:
                    break
            # Only an ending that a fresh factorisation repeats is free of the updates' errors.
            if ending in (FAILED, PAUSED) or state.pivots == before:
                return FAILED if ending == PAUSED or not np.isfinite(state.values).all() else ending
        return FAILED

    def _rests_far(self) -> bool:
        state = self.state
        bounds = np.where(state.places == AT_LOWER, state.lower, state.upper)
        return bool((np.isinf(bounds) & (state.places != BASIC) & (state.places != FREE)).any())

    @property
    def places(self) -> Codes:
        return self.state.places

    @property
    def point(self) -> Floats:
        return self.state.values[: self.width] * self.units

    @property
    def value(self) -> float:
        """The true costs of the point."""
        return float(self.state.costs @ self.state.values[: self.width]) * self.cost_unit

    def duals(self) -> Floats:
        """Those of the basis for the true costs. A positive one takes its row's lower side."""
        dual.find_multipliers(self.state, True)
        return self.unscaled(self.state.multipliers) * self.cost_unit

    def unscaled(self, weights: Floats) -> Floats:
        """Weights of the scaled rows, as weights of the given ones."""
        return weights[: self.state.height] / self.row_units

    def tableau_weights(self, columns: Indices) -> Floats:
        """For each of these basic variables, the weights of the rows in whose sum it is the only basic one."""
        state = self.state
        row_of = np.zeros(self.width + state.height, np.int64)
        row_of[state.basis[: state.height]] = np.arange(state.height)
        weights = np.zeros((len(columns), state.height))
        for index, row in enumerate(row_of[columns].tolist()):
            dual.read_tableau_row(state, row)
            weights[index] = state.ray[: state.height]
        return -weights / self.row_units * self.units[columns, None]


def _triples(rows: Sequence[FloatRow]) -> tuple[Indices, Indices, Floats]:
    owners = np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows])
    columns = np.concatenate([np.zeros(0, np.int64), *(row.columns for row in rows)])
    return owners, columns, np.concatenate([np.zeros(0), *(row.entries for row in rows)])


def _column_units(rows: Sequence[FloatRow], integer: np.ndarray) -> Floats:
    """Units that bring the geometric mean of each continuous variable's entries near that of its rows."""
    owners, columns, entries = _triples(rows)
    logarithms, units = np.log2(np.maximum(np.abs(entries), _SMALLEST)), np.zeros(len(integer))
    lengths, heights = np.bincount(owners, minlength=len(rows)), np.bincount(columns, minlength=len(integer))
    for _ in range(_SCALING_PASSES * (not integer.all())):
        means = np.bincount(owners, logarithms + units[columns], len(rows)) / np.maximum(lengths, 1)
        excess = np.bincount(columns, logarithms - means[owners], len(integer)) / np.maximum(heights, 1)
        units = np.where(integer, 0.0, -excess)
    return np.ldexp(1.0, np.rint(np.clip(units, -30, 30)).astype(np.int64))


def _power_of_two(sizes: Floats) -> Floats:
    return np.ldexp(1.0, np.rint(np.log2(sizes)).astype(np.int64))
