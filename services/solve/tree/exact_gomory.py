"""Gomory's cuts, read from an exact tableau and added to it."""

from fractions import Fraction

from services.exact.rational import from_flint, to_flint
from services.exact.tableau import FIXED, FREE, OBJECTIVE, Tableau
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Problem


class GomoryCutter:
    """For the tableau of a rounded model. `steps` holds the spacing of each column that lies on a grid."""

    def __init__(self, problem: Problem, tableau: Tableau) -> None:
        self.tableau = tableau
        self.steps = {tableau.column_of[name]: ONE for name in problem.integers}
        forms = {OBJECTIVE: problem.objective}
        forms.update((column, row.terms) for column, row in enumerate(problem.constraints, len(problem.variables)))
        for column, terms in forms.items():
            if terms and all(problem.variables[name].integer for name in terms):
                self.steps[column] = common_divisor(terms.values())
        self._sources = [column for column in (OBJECTIVE, *range(len(problem.variables))) if column in self.steps]
        self._cuts: list[int] = []

    def fractional(self) -> list[int]:
        """The objective first, and then the integers in order, as in Gomory's proof that the method ends."""
        return [column for column in self._sources if from_flint(self.tableau.values[column]) % self.steps[column]]

    def drop_slack_cuts(self) -> None:
        for column in self._cuts:
            if column in self.tableau.rows:
                self.tableau.forget(column)
        self._cuts = [column for column in self._cuts if column in self.tableau.rests]

    def cut(self, basic: int) -> bool:
        """Add the fractional cut of a row, or the mixed-integer one if it has continuous columns.

        With z[j] the steps that column j has moved from its bound, the row reads
        `basic + sum(a[j] * z[j]) = value`. Return False if a free column prevents a cut.
        """
        tableau = self.tableau
        unit = self.steps[basic] * (-1 if basic == OBJECTIVE else 1)
        part = from_flint(tableau.values[basic]) / unit % 1
        sizes = {}
        for column, entry in tableau.rows[basic].items():
            side = tableau.rests[column]
            size = Fraction(-entry, tableau.denominators[basic]) / unit * self.steps.get(column, ONE)
            if side == FREE and (column not in self.steps or size.denominator != 1):
                return False
            if side not in (FIXED, FREE):
                sizes[column] = size * side
        pure = all(column in self.steps for column in sizes)
        form = {}
        for column, size in sizes.items():
            up, down = (size % 1, -size % 1) if column in self.steps else (size, -size)
            mixed = [up, down * part / (1 - part)]
            factor = up if pure else min(mixed) if column in self.steps else max(mixed)
            if factor:
                form[column] = factor * tableau.rests[column] / self.steps.get(column, ONE)
        self._add(form, part, whole=pure)
        return True

    def _add(self, form: dict[int, Fraction], rise: Fraction, *, whole: bool) -> None:
        """The form must rise by at least so much. A fractional cut's slack is an integer."""
        tableau = self.tableau
        column = len(tableau.lower)
        present = sum((factor * from_flint(tableau.values[other]) for other, factor in form.items()), ZERO)
        tableau.lower.append(to_flint(present + rise))
        tableau.upper.append(None)
        tableau.define(column, form)
        self._cuts.append(column)
        if whole:
            self.steps[column] = ONE
