"""The search for an augmenting vector among the irreducible solutions of a row's group relaxation.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.6.2. Around the
present point each variable can step up or down. Modulo a small number, the steps of a row's variables and its slack
form a group problem, and the disaggregated formulation has a column for each irreducible solution. Those are far too
many to list, so we visit them implicitly, as the source suggests: a vector grows by a step that repairs a row which it
breaks, for as long as no part of it sums to zero. The search is in floats, and each step is then taken exactly.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numba import njit

from services.groups.formulations.group_relaxation import of_sum
from services.model.budget import Budget
from services.model.numbers import ONE, common_divisor
from services.model.problem import Constraint, Point, Problem, Terms, evaluate

_STEPS_PER_WORK = 150
_TOLERANCE = 0.5
# No vector is this long, so a bound this far away is as good as none.
_FAR = 1000
_LARGEST_FLOAT = 10**100


@dataclass(frozen=True, slots=True)
class Reach:
    """How far one search goes: the steps in a vector, and the work."""

    length: int
    steps: int


class Neighbourhood:
    """Move 2j raises variable j and move 2j + 1 lowers it. Side 0 is the objective, which must fall."""

    def __init__(self, problem: Problem, point: Point, budget: Budget) -> None:
        """`problem` is a rounded minimisation over integers, without congruences."""
        self._problem, self._budget, self.point = problem, budget, dict(point)
        self._names = list(problem.variables)
        self._index = {name: column for column, name in enumerate(self._names)}
        self._entries: dict[str, dict[int, int]] = {name: {} for name in self._names}
        self._exact_rooms: list[int] = []
        triples = []
        for place, (terms, sign, side) in enumerate(_sides(problem)):
            budget.spend(10 + 10 * len(terms))
            unit = sign * (common_divisor(terms.values()) or ONE)
            for name, value in terms.items():
                entry = self._entries[name][place] = int(value / unit)
                move, size = 2 * self._index[name], _as_float(entry)
                triples += [(move, place, size), (move + 1, place, -size)]
            self._exact_rooms.append(-1 if side is None else (side - evaluate(terms, point)) // unit)
        table = np.array(sorted(triples), np.float64).reshape(len(triples), 3)
        moves, sides, entries = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2].copy()
        self._by_move = (np.searchsorted(moves, np.arange(2 * len(self._names) + 1)), sides, entries)
        costs = np.bincount(moves, entries * (sides == 0), 2 * len(self._names))
        order = np.lexsort((costs[moves], sides))
        self._repairs: tuple[Any, ...] = tuple(array[order[entries[order] < 0]] for array in (moves, sides, -entries))
        self._rooms = np.array([_as_float(room) for room in self._exact_rooms])
        self._caps = np.array([cap for name in self._names for cap in self._caps_of(name)], np.int64)

    def advance(self, vector: Mapping[str, int]) -> bool:
        """Add a vector as often as the model allows, in exact arithmetic. Return whether that improved the point."""
        uses: dict[int, int] = defaultdict(int)
        limits = []
        for name, change in vector.items():
            self._budget.spend(10 + len(self._entries[name]))
            variable = self._problem.variables[name]
            if (end := variable.upper if change > 0 else variable.lower) is not None:
                limits.append((end - self.point[name]) // change)
            for side, entry in self._entries[name].items():
                uses[side] += entry * change
        limits += [self._exact_rooms[side] // use for side, use in uses.items() if side and use > 0]
        if uses.pop(0, 0) >= 0 or not (times := min(limits, default=0)):
            return False
        for side, use in uses.items():
            self._exact_rooms[side] -= times * use
            self._rooms[side] = _as_float(self._exact_rooms[side])
        for name, change in vector.items():
            self.point[name] += times * change
            self._caps[2 * self._index[name] : 2 * self._index[name] + 2] = self._caps_of(name)
        return True

    def _caps_of(self, name: str) -> list[int]:
        ends = self._problem.variables[name].upper, self._problem.variables[name].lower
        return [_FAR if end is None else min(int(abs(end - self.point[name])), _FAR) for end in ends]

    def search(self, row: Constraint | None, modulus: int, reach: Reach) -> dict[str, int] | None:
        """The best augmenting vector found. Without a row, it may be any sum of irreducible solutions."""
        residues, caps = np.zeros(len(self._caps), np.int64), self._caps.copy()
        if row is not None:
            for name, value in of_sum([(1, row)], modulus).terms.items():
                residues[2 * self._index[name]], residues[2 * self._index[name] + 1] = value % modulus, -value % modulus
            caps[residues == 0] = 0
        moves, sides, gains = (array[caps[self._repairs[0]] > 0] for array in self._repairs)
        largest = np.zeros(len(self._rooms))
        np.maximum.at(largest, sides, gains)
        repairs = (np.searchsorted(sides, np.arange(len(self._rooms) + 1)), moves, largest)
        group = (residues, 0 if row is None else modulus)
        best, steps = _deepen(self._by_move, repairs, self._rooms.copy(), caps, group, reach.length, reach.steps)
        self._budget.spend(
            100 + (steps + 5 * len(self._repairs[0])) / _STEPS_PER_WORK + 5 * len(row.terms if row else ())
        )
        vector: dict[str, int] = {}
        for move in best.tolist():
            vector[self._names[move // 2]] = vector.get(self._names[move // 2], 0) + (-1 if move % 2 else 1)
        return vector or None


def _as_float(value: int) -> float:
    return float(max(-_LARGEST_FLOAT, min(value, _LARGEST_FLOAT)))


def _sides(problem: Problem) -> Iterator[tuple[Terms, int, Fraction | None]]:
    yield problem.objective, 1, None
    for row in problem.constraints:
        yield from ((row.terms, sign, side) for sign, side in ((1, row.upper), (-1, row.lower)) if side is not None)


@njit(cache=True)
def _apply(by_move: Any, rooms: Any, move: int, sign: int) -> int:
    starts, sides, entries = by_move
    for place in range(starts[move], starts[move + 1]):
        rooms[sides[place]] -= sign * entries[place]
    return int(starts[move + 1] - starts[move])


@njit(cache=True)
def _side_to_repair(by_move: Any, repairs: Any, rooms: Any, taken: Any, left: int) -> int:
    """The broken side with the fewest repairs. -1 if none is broken, and -2 if one is beyond `left` more steps."""
    starts, sides, _ = by_move
    firsts, _, largest = repairs
    chosen = -1
    if rooms[0] < -_TOLERANCE:
        if rooms[0] + left * largest[0] < -_TOLERANCE:
            return -2
        chosen = 0
    for move in taken:
        for side in sides[starts[move] : starts[move + 1]]:
            if rooms[side] < -_TOLERANCE:
                if rooms[side] + left * largest[side] < -_TOLERANCE:
                    return -2
                if chosen < 0 or firsts[side + 1] - firsts[side] < firsts[chosen + 1] - firsts[chosen]:
                    chosen = side
    return chosen


@njit(cache=True)
def _deepen(by_move: Any, repairs: Any, rooms: Any, caps: Any, group: Any, length: int, most: int) -> tuple[Any, int]:
    """Search ever longer vectors, until one length gives an improvement. Return its moves, and the steps taken.

    A move that a node has tried is barred below its later children, so each vector is met once. The subset sums of the
    residues are a set of bits.
    """
    (firsts, moves, _), (residues, modulus) = repairs, group
    taken, best, count, steps = np.zeros(length, np.int64), np.zeros(length, np.int64), 0, 0
    sides, cursors, totals = np.zeros((3, length + 1), np.int64)
    sums, used, barred = np.ones(length + 1, np.int64), np.zeros_like(caps), np.zeros_like(caps)
    for limit in range(1, length + 1):
        depth, cursors[0] = 0, firsts[0]
        while depth >= 0 and steps < most:
            steps += 2
            if cursors[depth] == firsts[sides[depth] + 1]:
                for move in moves[firsts[sides[depth]] : cursors[depth]]:
                    barred[move] = 0 if barred[move] == depth + 1 else barred[move]
                depth -= 1
                if depth >= 0:
                    _apply(by_move, rooms, taken[depth], -1)
                    used[taken[depth]] -= 1
                    barred[taken[depth]] = depth + 1
                continue
            move = moves[cursors[depth]]
            cursors[depth] += 1
            if barred[move] or used[move] == caps[move] or used[move ^ 1]:
                continue
            left = limit - depth - 1
            if modulus:
                residue = residues[move]
                totals[depth + 1] = (totals[depth] + residue) % modulus
                if sums[depth] >> (modulus - residue) & 1:
                    if totals[depth + 1]:
                        continue
                    left = 0
                turned = sums[depth] << residue | sums[depth] >> (modulus - residue)
                sums[depth + 1] = (sums[depth] | turned) & ((1 << modulus) - 1)
            taken[depth] = move
            steps += (depth + 3) * _apply(by_move, rooms, move, 1) + 10
            side = _side_to_repair(by_move, repairs, rooms, taken[: depth + 1], left)
            if side >= 0:
                used[move] += 1
                depth += 1
                sides[depth], cursors[depth] = side, firsts[side]
                continue
            if side == -1:
                count, best[:] = depth + 1, taken
                rooms[0] = -1.0
            _apply(by_move, rooms, move, -1)
            barred[move] = depth + 1
        if count or steps >= most:
            break
    return best[:count], steps


def warm_up() -> None:
    """Compile the search, or load it from the cache."""
    neighbourhood = Neighbourhood(Problem({}), {}, Budget())
    neighbourhood.search(None, 0, Reach(1, 1))
