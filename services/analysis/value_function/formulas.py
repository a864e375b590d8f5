"""The closed form of a value function and its periods, each sought once and with limited work."""

from collections.abc import Sequence
from fractions import Fraction

from services.analysis.value_function.answer import Periods, Repetition, ValueFunction
from services.analysis.value_function.closed_form import MOST_VARIABLES, closed_form
from services.analysis.value_function.family import Family
from services.analysis.value_function.formula import Formula
from services.analysis.value_function.periods import eventual_period
from services.analysis.value_function.writing import MOST_TERMS, written

# In seconds' worth of work.
_GLANCE_SECONDS = 0.05
_FORMULA_SECONDS = 0.8
_LINEAR_FORMULA_SECONDS = 0.3
_ROW_FORMULA_SECONDS = 0.3
_PERIOD_WORK_SECONDS = 0.5
# After this many rows whose own formula was out of reach, the others are not tried.
_ROW_FORMULA_FAILURES = 2


class Formulas:
    """`rows` are those whose changes the formula takes. `refusal` is a reason not to look for one."""

    def __init__(self, family: Family, rows: Sequence[str], sign: int, refusal: str | None) -> None:
        self._family, self._rows, self._sign = family, rows, sign
        if refusal is None and (count := len(family.problem.variables)) > MOST_VARIABLES:
            refusal = f"a closed form is out of reach for {count} variables; the most tried is {MOST_VARIABLES}"
        self._refusal = refusal or (None if rows else "no row is asked about")
        self._is_sought, self._failures = False, 0

    def glance(self) -> None:
        """A formula that costs no more than a few solves is the quickest way to everything else."""
        if not self._refusal:
            self._family.formula = closed_form(self._family.problem, self._rows, self._family.budget, _GLANCE_SECONDS)

    def find(self, answer: ValueFunction) -> None:
        """The family solves by the formula from now on, if there is one."""
        family, budget = self._family, self._family.budget
        if self._is_sought or self._refusal:
            answer.formula_omitted = self._refusal or answer.formula_omitted
            return
        self._is_sought = True
        family.formula = linear = family.formula or closed_form(family.problem, self._rows, budget, _FORMULA_SECONDS)
        if family.formula is None:
            advice = "; it may be within reach for fewer rows" if len(self._rows) > 1 else ""
            answer.formula_omitted = f"the elimination has too many scenarios or rows{advice}"
        else:
            answer.formula = written(family.formula, self._sign)
            answer.formula_omitted = None if answer.formula else f"it has over {MOST_TERMS} terms"
        if family.problem.integers:
            linear = closed_form(family.problem.relaxed(), self._rows, budget, _LINEAR_FORMULA_SECONDS)
        answer.lp_formula = None if linear is None else written(linear, self._sign)

    def periods(self, row: str, step: Fraction) -> Periods:
        formula, budget = self._family.formula, self._family.budget
        if formula is None and not self._refusal and len(self._rows) > 1 and self._failures < _ROW_FORMULA_FAILURES:
            formula = closed_form(self._family.problem, [row], budget, _ROW_FORMULA_SECONDS)
            self._failures += formula is None
        if formula is None:
            return Periods(omitted=self._refusal or "they come from a closed form, which is out of reach")
        with budget.attempt(_PERIOD_WORK_SECONDS):
            return Periods(self._period(formula, row, step), self._period(formula, row, -step), None)
        return Periods(omitted="the roundings' common period is too long to examine")

    def _period(self, formula: Formula, row: str, step: Fraction) -> Repetition | None:
        if (period := eventual_period(formula, row, step, self._family.budget)) is None:
            return None
        rise = self._sign * period.rise * (1 if step > 0 else -1)
        return Repetition(period.length * abs(step), rise, None if period.start is None else period.start * step)
