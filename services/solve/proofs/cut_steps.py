"""The steps that prove what the cut loop has derived: tightened bounds and rows, and cuts."""

from bisect import bisect_left
from collections import ChainMap, defaultdict
from functools import partial

from flint import fmpq

from services.cuts.report import with_ancestors
from services.cuts.rows import CutModel, CutRow
from services.cuts.splits import as_split_cut, is_split_cut
from services.exact.rational import UNIT, SparseVector
from services.exact.tableau import Bound
from services.presolve.propagation import implied_bounds
from services.solve.proofs.deductions import Deductions
from services.solve.proofs.log import Bounds, Part, ProofLog, Side


def can_derive(cut: CutRow) -> bool:
    """Lifted covers follow from no one split, and the format knows no other kind of step."""
    return is_split_cut(cut) or (cut.derivation is not None and cut.derivation.rule in ("probing", "bound"))


class CutSteps:
    """The model must be the log's, rounded. A cut rests on the bounds as they were when it was registered."""

    def __init__(self, log: ProofLog, model: CutModel) -> None:
        self._log, self._model = log, model
        self._proved: dict[CutRow, Side] = {}
        self._tightenings: dict[int, list[CutRow]] = defaultdict(list)
        self._seen = model.given

    def prove(self, rows: list[CutRow]) -> None:
        """Write these rows and all tightened bounds, with what they rest on."""
        bounds = [row for row in self._model.rows[self._seen :] if row.derivation and row.derivation.rule == "bound"]
        self._seen = len(self._model.rows)
        for row in bounds:
            ((column, entry),) = row.terms.items()
            self._tightenings[2 * column + (entry > 0)].append(row)
        for row in with_ancestors(self._model, [*rows, *bounds]):
            if row not in self._proved:
                self._proved[row] = self._split(row) if is_split_cut(row) else self._by_propagation(row)
                self._log.budget.spend(20)

    def bound(self, side: int, before: float = float("inf")) -> Side | None:
        rows = self._tightenings.get(side, ())
        earlier = bisect_left(rows, before, key=lambda row: row.number)
        return self._proved[rows[earlier - 1]] if earlier else self._log.bound(side)

    def side(self, row: CutRow, is_upper: bool) -> Side | None:
        if row.derivation is not None:
            return self._proved[row] if is_upper else None
        given = self._log.row(2 * row.number + is_upper)
        return (
            given
            if given is None or row.scale == 1
            else Side(given.line, given.value * row.scale, given.factor * row.scale)
        )

    def part(self, row: CutRow, weight: fmpq) -> Part:
        if row.derivation is not None and row.derivation.rule == "bound" and next(iter(row.terms.values())) < 0:
            return self._proved[row], dict.fromkeys(row.terms, UNIT), -weight  # its line is a lower bound
        side = self.side(row, weight < 0)
        assert side is not None
        return side, row.terms, weight

    def _parts(self, weights: SparseVector) -> list[Part]:
        return [self.part(self._model.rows[number], weight) for number, weight in weights.items() if weight]

    def _split(self, cut: CutRow) -> Side:
        log, model, bounds = self._log, self._model, partial(self.bound, before=cut.number)

        def column_bounds(column: int) -> tuple[Bound, Bound, bool]:
            if column < 0:
                return model.column(column)
            lower, upper = bounds(2 * column), bounds(2 * column + 1)
            return lower and lower.value, upper and upper.value, model.integer[column]

        split, value = as_split_cut(model, cut, column_bounds), cut.upper
        assert value is not None
        rounds = value.q == 1 and all(model.integer[column] and entry.q == 1 for column, entry in cut.terms.items())
        below, above = log.assume(split.form, True, split.at), log.assume(split.form, False, split.at + 1)
        parts = [
            [(assumed, split.form, side.of_form), *self._parts(side.of_rows)]
            for assumed, side in ((below, split.below), (above, split.above))
        ]
        first = log.derive(cut.terms, True, parts[0], bounds, value, rounds=rounds).line
        if split.is_chvatal:
            return log.join_cut(cut.terms, value, (first, below), (log.refute(parts[1], bounds).line, above))
        second = log.derive(cut.terms, True, parts[1], bounds, value, rounds=rounds).line
        return log.join_cut(cut.terms, value, (first, below), (second, above))

    def _by_propagation(self, cut: CutRow) -> Side:
        log, model, steps, value = self._log, self._model, cut.derivation, cut.upper
        assert steps is not None
        assert value is not None
        base = partial(self.bound, before=cut.number)
        if steps.rule == "bound":
            ((column, entry),) = cut.terms.items()
            row = model.rows[steps.sources[0]]
            part, rounds = self.part(row, -entry / row.terms[column]), model.integer[column]
            return log.derive({column: UNIT}, entry > 0, [part], base, entry * value, rounds=rounds)
        known, closed = _Known(log, base, model.integer), []
        for case in steps.cases[:-1]:
            assert case.variable is not None
            down, up = log.assume({case.variable: UNIT}, True, fmpq(0)), log.assume({case.variable: UNIT}, False, UNIT)
            inside, outside = (up, down) if case.value else (down, up)
            mark = known.mark()
            known.assume(2 * case.variable + 1 - case.value, inside)
            closed.append((self._close_case(cut, case.rows, known), inside, outside))
            known.undo(mark)
            known.assume(2 * case.variable + case.value, outside)
        line = self._close_case(cut, steps.cases[-1].rows, known)
        for own, inside, outside in reversed(closed):
            line = log.join_cut(cut.terms, value, (own, inside), (line, outside)).line
        return Side(line, value)

    def _close_case(self, cut: CutRow, numbers: list[int], known: "_Known") -> int:
        """The line that shows the cut, or a contradiction, after these rows have been propagated."""
        log = self._log
        for row in (self._model.rows[number] for number in numbers):
            for sign, value in ((1, row.upper), (-1, row.lower)):
                if value is not None and known.crossed is None:
                    side, terms, _ = part = self.part(row, -UNIT * sign)
                    changes = implied_bounds(row.terms, value, sign, *known.values)
                    log.budget.work += 5 + len(terms)
                    if changes is None:
                        return log.refute([part], known.deductions.bound).line
                    for column, is_upper, bound in changes:
                        known.imply(2 * column + is_upper, bound, side, terms)
        if (empty := known.crossed) is not None:
            closure = log.refute_crossed({empty: UNIT}, *map(known.deductions.bound, (2 * empty, 2 * empty + 1)))
            assert closure is not None
            return closure.line
        rounds = all(self._model.integer[column] and entry.q == 1 for column, entry in cut.terms.items())
        return log.derive(cut.terms, True, [], known.deductions.bound, cut.upper, rounds=rounds).line


class _Values(dict[int, Bound]):
    """One bound of each variable, as `base` has it until it is set."""

    def __init__(self, base: Bounds, is_upper: bool) -> None:
        self._base, self._is_upper = base, is_upper

    def __missing__(self, column: int) -> Bound:
        side = self._base(2 * column + self._is_upper)
        return side and side.value


class _Known:
    """Deductions with their values. `crossed` is a variable whose bounds have crossed."""

    def __init__(self, log: ProofLog, base: Bounds, integer: list[bool]) -> None:
        self.deductions, self._integer = Deductions(log, base, integer), integer
        self.values = ChainMap(_Values(base, False)), ChainMap(_Values(base, True))
        self.crossed: int | None = None

    def mark(self) -> tuple[int, int | None]:
        self.values = self.values[0].new_child(), self.values[1].new_child()
        return len(self.deductions), self.crossed

    def undo(self, mark: tuple[int, int | None]) -> None:
        self.values = self.values[0].parents, self.values[1].parents
        self.deductions.undo(mark[0])
        self.crossed = mark[1]

    def assume(self, side: int, assumption: Side) -> None:
        if self._tighten(side, assumption.value):
            self.deductions.assume(side, assumption)

    def imply(self, side: int, value: fmpq, row: Side, terms: SparseVector) -> None:
        whole = fmpq(value.floor() if side & 1 else value.ceil())
        if self._tighten(side, whole if self._integer[side >> 1] else value):
            self.deductions.imply(side, row, terms)

    def _tighten(self, side: int, value: fmpq) -> bool:
        column, sign = side >> 1, 1 if side & 1 else -1
        old, other = self.values[side & 1][column], self.values[1 - (side & 1)][column]
        if old is not None and sign * (old - value) <= 0:
            return False
        self.values[side & 1][column] = value
        if other is not None and sign * (other - value) > 0:
            self.crossed = column
        return True
