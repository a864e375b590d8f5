"""The proof log: derived inequalities, streamed to a file as they are found.

The format is that of Cheung, Gleixner and Steffy, "Verifying Integer Programming Results". Each line is an
assumption, a weighted sum of earlier lines, such a sum rounded, or the join of the two sides of a split. Every
sum is complete: it names the bound of each variable that it uses. The model is the user's own, except that a
congruence is an equation with one more integer, and that the format has no place for the objective's constant.
"""

import base64
import gzip
import io
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, Self

from flint import fmpq

from services.exact.rational import NOUGHT, UNIT, SparseVector, to_digits, to_flint
from services.formats.portable import safe_names
from services.limits import MAX_PROOF_BYTES
from services.model.budget import Budget
from services.model.certificates import Derivations
from services.model.numbers import common_divisor
from services.model.problem import Point, Problem, Terms
from services.model.rounding import objective_step


class ProofTooLargeError(Exception):
    """The log has passed its limit."""


class Side(NamedTuple):
    """Some form is at least, or at most, `value`. That is line `line` times `factor`, which is positive."""

    line: int
    value: fmpq
    factor: fmpq = UNIT


class Closure(NamedTuple):
    """A line that says that the objective, as minimised, is at least `value`. With None it says that 0 >= 1."""

    line: int
    value: fmpq | None


# A side of a form, that form, and its weight in a sum. A positive weight goes with a lower side.
Part = tuple[Side, SparseVector, fmpq]
# The side of a variable: twice its column, plus one for the upper bound.
Bounds = Callable[[int], Side | None]


class ProofLog:
    """`problem` is a minimisation without congruences, and `sign` turns it into the user's sense."""

    def __init__(self, problem: Problem, sign: int, budget: Budget) -> None:
        self.problem, self.budget, self._sign = problem, budget, sign
        self.column_of = {name: column for column, name in enumerate(problem.variables)}
        self.costs = self.numbered(problem.objective)
        self._body = tempfile.TemporaryFile()  # noqa: SIM115
        self._given: list[str] = []
        self._equations: set[int] = set()
        self._sides: dict[tuple[bool, int], tuple[Side, Terms]] = {}
        self._rounded: dict[tuple[bool, int], Side] = {}
        for column, (name, variable) in enumerate(problem.variables.items()):
            self._state(False, column, {name: Fraction(1)}, variable.lower, variable.upper)
        self._bound_count = len(self._given)
        for number, row in enumerate(problem.constraints):
            self._state(True, number, row.terms, row.lower, row.upper)
        self.lines, self._size = len(self._given), sum(map(len, self._given))
        budget.spend(10 * len(self._given) + 3 * problem.nonzeros)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._body.close()

    def numbered(self, terms: Terms) -> SparseVector:
        return {self.column_of[name]: to_flint(value) for name, value in terms.items()}

    def _state(self, is_row: bool, number: int, terms: Terms, lower: Fraction | None, upper: Fraction | None) -> None:
        text, is_equation = _terms_text(self.numbered(terms)), is_row and lower == upper
        for is_upper, value in enumerate((lower, upper)):
            if value is not None:
                if not (is_equation and is_upper):
                    sense = "E" if is_equation else "GL"[is_upper]
                    self._given.append(f"{'C' if is_row else 'B'}{len(self._given)} {sense} {value} {text}\n")
                self._sides[is_row, 2 * number + is_upper] = Side(len(self._given) - 1, to_flint(value)), terms
        self._equations.update([len(self._given) - 1] * is_equation)

    def bound(self, side: int) -> Side | None:
        """A bound of the model, rounded inwards for an integer."""
        return self._given_side(False, side)

    def row(self, side: int) -> Side | None:
        """The same for twice a row's number, plus one for its upper side."""
        return self._given_side(True, side)

    def _given_side(self, is_row: bool, side: int) -> Side | None:
        key = (is_row, side)
        if key not in self._rounded and key in self._sides:
            given, terms = self._sides[key]
            if terms and all(self.problem.variables[name].integer for name in terms):
                step, form = to_flint(common_divisor(terms.values())), self.numbered(terms)
                if (given.value / step).q != 1:
                    part = (given, form, (-1 if side & 1 else 1) / step)
                    scaled = {column: value / step for column, value in form.items()}
                    whole = self.derive(scaled, bool(side & 1), [part], self.bound, rounds=True)
                    given = Side(whole.line, whole.value * step, step)
            self._rounded[key] = given
        return self._rounded.get(key)

    def mark(self) -> tuple[int, int, int]:
        return self.lines, self._size, self._body.tell()

    def rewind(self, mark: tuple[int, int, int]) -> None:
        """Forget every line since the mark."""
        self.lines, self._size, position = mark
        self._body.seek(position)
        self._body.truncate()
        self._rounded = {key: side for key, side in self._rounded.items() if side.line < self.lines}

    def _write(self, statement: str, reason: str) -> int:
        text = f"D{self.lines} {statement} {{ {reason} }} -1\n".encode()
        self._size += len(text)
        if self._size > MAX_PROOF_BYTES:
            raise ProofTooLargeError
        self._body.write(text)
        self.lines += 1
        self.budget.work += 5 + len(text) / 30
        return self.lines - 1

    def assume(self, terms: SparseVector, is_upper: bool, value: fmpq) -> Side:
        return Side(self._write(_statement(terms, is_upper, value), "asm"), value)

    def _sum(self, target: SparseVector, parts: Iterable[Part], bounds: Bounds) -> tuple[dict[int, fmpq], fmpq]:
        """Each line's weight in a sum whose left side is `target`, and the value that this is at least."""
        rest, weights, value = dict(target), dict[int, fmpq](), NOUGHT
        present = rest.get
        for side, terms, weight in parts:
            if weight:
                weights[side.line] = weights.get(side.line, NOUGHT) + weight * side.factor
                value += weight * side.value
                for column, entry in terms.items():
                    rest[column] = present(column, NOUGHT) - weight * entry
                self.budget.work += 3 + len(terms) / 3
        for column, weight in rest.items():
            if weight:
                if (bound := bounds(2 * column + (weight < NOUGHT))) is None:
                    raise AssertionError("a step of the proof needs a bound that a variable lacks")
                weights[bound.line] = weights[bound.line] + weight if bound.line in weights else weight
                if bound.value:
                    value += weight * bound.value
        return weights, value

    def _write_sum(self, statement: str, rule: str, weights: Mapping[int, fmpq], *, negated: bool) -> int:
        listed = [f"{line} {-weight if negated else weight}" for line, weight in weights.items() if weight]
        return self._write(statement, " ".join([rule, str(len(listed)), *listed]))

    def derive(
        self,
        terms: SparseVector,
        is_upper: bool,
        parts: Iterable[Part],
        bounds: Bounds,
        value: fmpq | None = None,
        *,
        rounds: bool = False,
    ) -> Side:
        """A side of a form, at `value` or else as tight as can be. The parts add up to its lower side, or its
        upper one negated, but for single variables.
        """
        sign = -1 if is_upper else 1
        weights, least = self._sum(
            {column: -entry for column, entry in terms.items()} if is_upper else terms, parts, bounds
        )
        if rounds and all(line in self._equations or not weight for line, weight in weights.items()):
            # An equation cannot be rounded.
            weights = {
                self._write_sum(_statement(terms, is_upper, sign * least), "lin", weights, negated=is_upper): UNIT
                * sign
            }
        reached = fmpq(least.ceil()) if rounds else least
        if value is not None and sign * value > reached:
            raise AssertionError("a step of the proof falls short of what it is to show")
        value = sign * reached if value is None else value
        line = self._write_sum(
            _statement(terms, is_upper, value), "rnd" if rounds else "lin", weights, negated=is_upper
        )
        return Side(line, value)

    def refute(self, parts: Iterable[Part], bounds: Bounds) -> Closure:
        weights, least = self._sum({}, parts, bounds)
        if not least > 0:
            raise AssertionError("a step of the proof shows no contradiction")
        return Closure(self._write_sum(f"G {to_digits(least, 3, up=False)} 0", "lin", weights, negated=False), None)

    def refute_crossed(self, terms: SparseVector, lower: Side | None, upper: Side | None) -> Closure | None:
        """The contradiction in two sides of one form, if they cross."""
        if lower is None or upper is None or lower.value <= upper.value:
            return None
        return self.refute([(lower, terms, UNIT), (upper, terms, -UNIT)], self.bound)

    def bound_objective(self, parts: Iterable[Part], bounds: Bounds, cutoff: fmpq | None = None) -> Closure:
        """A bound in as few digits as stay above the cutoff, or with none, in all."""
        weights, least = self._sum(self.costs, parts, bounds)
        if cutoff is not None:
            if least < cutoff:
                raise AssertionError("a leaf of the proof falls short of the cutoff")
            least = next(
                (short for digits in (6, 12, 24) if (short := to_digits(least, digits, up=False)) > cutoff), least
            )
        return Closure(self._write_sum(self._about_objective(least), "lin", weights, negated=self._sign < 0), least)

    def _about_objective(self, value: fmpq | None) -> str:
        return "G 1 0" if value is None else f"G {value} OBJ" if self._sign > 0 else f"L {-value} OBJ"

    def join(self, first: tuple[Closure, Side], second: tuple[Closure, Side]) -> Closure:
        """From the two sides of a split, each with its assumption."""
        value = min((one.value for one, _ in (first, second) if one.value is not None), default=None)
        reason = f"uns {first[0].line} {first[1].line} {second[0].line} {second[1].line}"
        return Closure(self._write(self._about_objective(value), reason), value)

    def join_cut(self, terms: SparseVector, value: fmpq, first: tuple[int, Side], second: tuple[int, Side]) -> Side:
        """The same for an upper side that two lines each imply."""
        reason = f"uns {first[0]} {first[1].line} {second[0]} {second[1].line}"
        return Side(self._write(_statement(terms, True, value), reason), value)

    def finish(self, root: Closure | None, point: Point | None) -> Derivations:
        """The whole proof that a point is optimal, or that there is none. A model without objective needs no root."""
        problem, sign = self.problem, self._sign
        claim, solutions = "infeas", "0"
        if point is not None:
            optimum = to_flint(problem.value_at(point) - problem.constant)
            claim = f"range {sign * optimum} {sign * optimum}" if self.costs else "range -inf 0"
            solutions = f"1\nbest {_terms_text(self.numbered({name: point[name] for name in problem.variables}))}"
            if self.costs:
                assert root is not None
                self._conclude(root, optimum)
        integers = [str(self.column_of[name]) for name in problem.integers]
        costs = {column: sign * cost for column, cost in self.costs.items()}
        head = [
            *([f"% The model's objective is this one plus {sign * problem.constant}."] * bool(problem.constant)),
            "VER 1.0",
            f"VAR {len(problem.variables)}",
            " ".join(safe_names(problem.variables).values()),
            f"INT {len(integers)}",
            " ".join(integers),
            f"OBJ {'min' if sign > 0 or not costs else 'max'}",
            _terms_text(costs),
            f"CON {len(self._given)} {self._bound_count}",
            f"{''.join(self._given)}RTP {claim}",
            f"SOL {solutions}",
            f"DER {self.lines - len(self._given)}\n",
        ]
        packed = io.BytesIO()
        with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1, mtime=0) as archive:
            archive.write("\n".join(head).encode())
            self._body.seek(0)
            shutil.copyfileobj(self._body, archive)
            size = archive.tell()
        return Derivations(self.lines - len(self._given), size, base64.b64encode(packed.getbuffer()).decode())

    def _conclude(self, root: Closure, optimum: fmpq) -> None:
        """Where the objective takes steps, a bound above the next better one is rounded up."""
        assert root.value is not None
        costs = {column: self._sign * cost for column, cost in self.costs.items()}
        part = (Side(root.line, self._sign * root.value), costs, UNIT * self._sign)
        if root.value < optimum and (step := objective_step(self.problem)) is not None:
            steps = {column: cost / to_flint(step) for column, cost in self.costs.items()}
            whole = self.derive(steps, False, [(*part[:2], part[2] / to_flint(step))], self.bound, rounds=True)
            part = (whole, steps, to_flint(step))
        weights, least = self._sum(self.costs, [part], self.bound)
        if least < optimum:
            raise AssertionError("the proof falls short of the optimum")
        self._write_sum(self._about_objective(optimum), "lin", weights, negated=self._sign < 0)


def as_text(proof: Derivations) -> str:
    return gzip.decompress(base64.b64decode(proof.data)).decode()


def _terms_text(terms: SparseVector) -> str:
    listed = [f"{column} {value}" for column, value in terms.items() if value]
    return " ".join([str(len(listed)), *listed])


def _statement(terms: SparseVector, is_upper: bool, value: fmpq) -> str:
    return f"{'L' if is_upper else 'G'} {value} {_terms_text(terms)}"
