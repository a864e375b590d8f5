"""A model whose rows may be missed: each by a fixed amount, or by any amount at a cost."""

from dataclasses import dataclass, replace
from fractions import Fraction

from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Indicator, Point, Problem, Variable, fresh_name

# Beyond this a tolerance is no allowance for rounding, but another model.
MAX_TOLERANCE = Fraction(1, 10)


def widened(problem: Problem, tolerance: Fraction) -> Problem:
    """Each side of a row moves out by the tolerance times its own size, or times 1 if that is more."""

    def moved(side: Fraction | None, sign: int) -> Fraction | None:
        return None if side is None else side + sign * tolerance * max(ONE, abs(side))

    def wide(row: Constraint) -> Constraint:
        return (
            row if row.modulus else Constraint.between(row.name, row.terms, moved(row.lower, -1), moved(row.upper, 1))
        )

    if not tolerance:
        return problem
    conditions = tuple(
        replace(one, row=wide(one.row)) if isinstance(one, Indicator) else one for one in problem.conditions
    )
    return replace(problem, constraints=list(map(wide, problem.constraints)), conditions=conditions)


@dataclass(frozen=True, slots=True)
class Elastic:
    """A model that minimises the total change of right-hand sides. `changes` gives each new variable's row and sign."""

    problem: Problem
    changes: dict[str, tuple[str, int]]

    @staticmethod
    def of(problem: Problem) -> "Elastic":
        variables, changes, rows = dict(problem.variables), {}, []
        for row in problem.constraints:
            terms = dict(row.terms)
            for sign, word, is_tight in ((1, "up", row.upper), (-1, "down", row.lower)):
                if is_tight is not None or row.modulus:
                    name = fresh_name(f"{row.name}_{word}", variables)
                    variables[name], changes[name], terms[name] = Variable(False), (row.name, sign), -sign * ONE
            rows.append(replace(row, terms=terms))
        return Elastic(Problem(variables, rows, dict.fromkeys(changes, ONE), conditions=problem.conditions), changes)

    def changes_at(self, point: Point) -> dict[str, Fraction]:
        """What to add to each right-hand side that has to change."""
        total: dict[str, Fraction] = {}
        for name, (row, sign) in self.changes.items():
            total[row] = total.get(row, ZERO) + sign * point[name]
        return {row: change for row, change in total.items() if change}


def with_changes(problem: Problem, changes: Point) -> Problem:
    """The model with these amounts added to the right-hand sides of its rows."""
    rows = [
        replace(row, rhs=row.rhs + changes[row.name]) if row.name in changes else row for row in problem.constraints
    ]
    return replace(problem, constraints=rows)
