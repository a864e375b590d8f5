"""Proving the bounds that a model's conditions need and that it does not state."""

import math
from collections import deque
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from services.model.budget import Budget
from services.model.lowering import BoundSide, Need, ProvedBound, bounded, lower_conditions, with_cutoff
from services.model.mapping import recession_cone
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Problem, Terms, Variable, combine, fresh_name
from services.relaxation.warm_start import solve_linear

# The linear programs get this much work, in seconds' worth. What they leave unproved is branched on.
_PROGRAMS_WORK_SECONDS = 10.0
# A continuous variable's bound is rounded outwards to a multiple of this, so that it brings no long number into a row.
_STEP = Fraction(1, 1000)


def prove_bounds(problem: Problem, cutoff: Fraction | None, budget: Budget) -> list[ProvedBound]:
    """Bounds that hold at every point whose objective is `cutoff` or better, each resting on the earlier ones."""
    needs = dict.fromkeys(need for one in lower_conditions(problem).left_out for need in one.needs)
    if not needs:
        return []
    prover = _Prover(with_cutoff(problem, cutoff).relaxed(), problem.integers, budget)
    prover.propagate(prover.plain.constraints)
    with budget.attempt(_PROGRAMS_WORK_SECONDS):
        prover.optimise(needs)
    return prover.behind(needs)


class _Prover:
    def __init__(self, plain: Problem, integers: Collection[str], budget: Budget) -> None:
        self.plain, self.integers, self.budget = plain, set(integers), budget
        self.box = dict(plain.variables)
        self.rows = {row.name: row for row in plain.constraints}
        self.rows_of: dict[str, list[Constraint]] = {name: [] for name in plain.variables}
        for row in plain.constraints:
            for name in row.terms:
                self.rows_of[name].append(row)
        self.proved: list[ProvedBound] = []

    def _end(self, name: str, side: BoundSide) -> Fraction | None:
        return self.box[name].lower if side == "lower" else self.box[name].upper

    def _record(self, name: str, side: BoundSide, value: Fraction, multipliers: Terms) -> None:
        if name in self.integers:
            value = Fraction(math.ceil(value) if side == "lower" else math.floor(value))
        else:
            value = (math.floor if side == "lower" else math.ceil)(value / _STEP) * _STEP
        self.box[name] = bounded(self.box[name], side, value)
        self.proved.append(ProvedBound(name, side, value, multipliers))

    def propagate(self, rows: Collection[Constraint]) -> None:
        """A side of a row bounds a variable once all its others are bounded. Each takes the best of one round."""
        waiting = deque([rows])
        while waiting:
            offers: dict[Need, tuple[Fraction, Terms]] = {}
            for row in waiting.popleft():
                self.budget.spend(5 + 3 * len(row.terms))
                for sign, side in ((1, row.upper), (-1, row.lower)):
                    if side is not None:
                        self._offer(row, sign, side, offers)
            for (name, which), (value, multipliers) in offers.items():
                self._record(name, which, value, multipliers)
            if offers:
                waiting.append({row.name: row for name, _ in offers for row in self.rows_of[name]}.values())

    def _offer(self, row: Constraint, sign: int, side: Fraction, offers: dict[Need, tuple[Fraction, Terms]]) -> None:
        rests = {name: self._end(name, "lower" if sign * one > 0 else "upper") for name, one in row.terms.items()}
        endless = [name for name, end in rests.items() if end is None]
        if len(endless) > 1:
            return
        room = side - sum((row.terms[name] * end for name, end in rests.items() if end), ZERO)
        for name in endless or row.terms:
            factor = row.terms[name]
            which: BoundSide = "upper" if sign * factor > 0 else "lower"
            if self._end(name, which) is None:
                value, other = (rests[name] or ZERO) + room / factor, offers.get((name, which))
                if other is None or (value < other[0]) == (which == "upper"):
                    offers[name, which] = value, {row.name: -sign / abs(factor)}

    def optimise(self, needs: Collection[Need]) -> None:
        """One linear program for each bound that is still missing. A ray rules out all the variables that it moves."""
        hopeless = self._endless([need for need in needs if self._end(*need) is None])
        basis = None
        for name, side in needs:
            if self._end(name, side) is not None or (name, side) in hopeless:
                continue
            sign = ONE if side == "lower" else -ONE
            program = replace(self.plain, variables=dict(self.box), objective={name: sign}, sense="min", constant=ZERO)
            found = solve_linear(program, self.budget, basis)
            if found.status == "infeasible":
                return
            if found.value is None:
                hopeless |= {(moved, "upper" if step > 0 else "lower") for moved, step in found.ray.items() if step}
            else:
                basis = found.basis
                self._record(name, side, sign * found.value, found.multipliers)
                self.propagate(self.rows_of[name])

    def _endless(self, needs: Collection[Need]) -> set[Need]:
        """Rays add up, so one program finds a ray that moves all those variables that can only move one way and do."""
        cone = recession_cone(replace(self.plain, variables=dict(self.box)))
        variables, rows, moves = dict(cone.variables), [], {}
        for name, side in needs:
            if self._end(name, "lower" if side == "upper" else "upper") is not None:
                move = moves[name, side] = fresh_name(f"{name} moves", variables)
                variables[move] = Variable(False, ZERO, ONE)
                terms = {name: ONE if side == "upper" else -ONE, move: -ONE}
                rows.append(Constraint(fresh_name(move, self.rows), terms, ">=", ZERO))
        if len(moves) < 2:
            return set()
        program = Problem(variables, [*cone.constraints, *rows], dict.fromkeys(moves.values(), -ONE))
        point = solve_linear(program, self.budget).point
        return {need for need, move in moves.items() if point.get(move)}

    def behind(self, needs: Collection[Need]) -> list[ProvedBound]:
        """The bounds that are needed, and those on which they rest."""
        wanted, kept = set(needs), []
        for bound in reversed(self.proved):
            if (bound.variable, bound.side) in wanted:
                kept.append(bound)
                rest = combine(
                    [
                        (ONE if bound.side == "lower" else -ONE, {bound.variable: ONE}),
                        *((-weight, self.rows[name].terms) for name, weight in bound.multipliers.items()),
                    ]
                )
                wanted |= {(name, "lower" if factor > 0 else "upper") for name, factor in rest.items()}
        return kept[::-1]
