"""The generalised integer program of Williams and Hooker: inequalities, congruences and bounded auxiliaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import gcd

from services.model.budget import Budget, Stopped
from services.model.caching import cached_property
from services.model.numbers import ONE, ZERO, common_denominator
from services.model.problem import Constraint, Problem, Variable
from services.projection.polyhedra.simplex import Row, unit
from services.projection.polyhedra.system import LARGEST_SYSTEM, Column, System, irredundant
from services.projection.williams_hooker.forms import Congruence, Form


@dataclass(frozen=True, slots=True)
class Inequality:
    """The form is at least zero. `rank` counts the rounds of congruence cuts behind it."""

    form: Form
    rank: int = 0


@dataclass(frozen=True)
class Generalised:
    """`variables` are free, and each of the `auxiliaries` lies between 0 and the number given."""

    variables: Sequence[str]
    reals: frozenset[str]
    rows: Sequence[Inequality]
    equations: Sequence[Form] = ()
    congruences: Sequence[Congruence] = ()
    auxiliaries: Mapping[str, int] = field(default_factory=dict)

    @staticmethod
    def of(problem: Problem) -> "Generalised":
        bounds = [
            Constraint.between(name, {name: ONE}, variable.lower, variable.upper)
            for name, variable in problem.variables.items()
            if variable.lower is not None or variable.upper is not None
        ]
        rows, equations, congruences = [], [], []
        for row in (*problem.constraints, *bounds):
            if row.modulus is not None:
                scale = common_denominator([*row.terms.values(), row.rhs, row.modulus])
                congruences.append(Congruence(Form.of(row.terms, -row.rhs, scale), int(row.modulus * scale)))
            elif row.equation:
                equations.append(Form.of(row.terms, -row.rhs))
            else:
                sides = [(sign, side) for sign, side in ((1, row.lower), (-1, row.upper)) if side is not None]
                rows += [Inequality(Form.of(row.terms, -side).times(sign)) for sign, side in sides]
        reals = frozenset(name for name, variable in problem.variables.items() if not variable.integer)
        return Generalised(list(problem.variables), reals, rows, equations, congruences)

    @cached_property
    def place(self) -> dict[str, int]:
        return {name: index for index, name in enumerate((*self.variables, *self.auxiliaries))}

    def dense(self, form: Form) -> Row:
        row = [0] * len(self.place) + [form.constant]
        for name, value in form.terms.items():
            row[self.place[name]] = value
        return tuple(row)

    @cached_property
    def system(self) -> System:
        """The program without its congruences. Its rows come first, and then the auxiliaries' bounds."""
        width = len(self.place)
        if width * (len(self.rows) + len(self.equations) + 2 * width) > LARGEST_SYSTEM:
            raise Stopped("size")
        rows = [self.dense(row.form) for row in self.rows]
        for name, most in self.auxiliaries.items():
            rows += (unit(self.place[name], width), unit(self.place[name], width, -1, most))
        columns = tuple(Column(name, name in self.reals, True) for name in self.place)
        return System(columns, rows, [self.dense(form) for form in self.equations], [])

    def fixed(self, values: Mapping[str, int]) -> "Generalised":
        """The scenario in which some auxiliaries have these values."""
        return replace(
            self,
            rows=[Inequality(row.form.fixed(values), row.rank) for row in self.rows],
            equations=[form.fixed(values) for form in self.equations],
            congruences=[Congruence(entry.form.fixed(values), entry.modulus) for entry in self.congruences],
            auxiliaries={name: most for name, most in self.auxiliaries.items() if name not in values},
        )

    def cleaned(self, *, rounding: bool) -> "Generalised":
        """Without what always holds or is said twice. With `rounding`, rows are tightened to lowest terms."""
        strongest: dict[frozenset[tuple[str, int]], Inequality] = {}
        for row in self.rows:
            form = row.form
            divisor = gcd(*form.terms.values(), 0 if form.is_whole(self.reals) else form.constant)
            form = form.divided(divisor) if rounding and divisor > 1 else form
            key = frozenset(form.terms.items())
            if (key or form.constant < 0) and (key not in strongest or form.constant < strongest[key].form.constant):
                strongest[key] = Inequality(form, row.rank)
        congruences = []
        for congruence in (entry.reduced(self.reals) for entry in self.congruences):
            if congruence.is_impossible(self.reals):
                return self.emptied()
            if congruence.form.terms and congruence not in congruences:
                congruences.append(congruence)
        if frozenset() in strongest or any(form.constant and not form.terms for form in self.equations):
            return self.emptied()
        equations = [form.divided(gcd(form.constant, *form.terms.values())) for form in self.equations if form.terms]
        return replace(self, rows=list(strongest.values()), equations=equations, congruences=congruences)

    def emptied(self) -> "Generalised":
        return Generalised(self.variables, self.reals, [Inequality(Form({}, -1))])

    def pruned(self, budget: Budget) -> "Generalised":
        """Without the rows that the others imply."""
        own = self.system.rows[: len(self.rows)]
        left = irredundant(self.system, budget, set(own) - set(self.system.rows[len(self.rows) :]))
        if left is None:
            return self.emptied()
        needed = set(left.rows) - set(self.system.rows[len(self.rows) :])
        return replace(self, rows=[row for row, dense in zip(self.rows, own, strict=True) if dense in needed])

    def ordered(self, form: Form) -> Form:
        return Form(dict(sorted(form.terms.items(), key=lambda term: self.place[term[0]])), form.constant)

    def problem(self) -> Problem:
        """The program as a model without an objective."""
        variables = {name: Variable(name not in self.reals, None, None) for name in self.variables}
        for name, most in self.auxiliaries.items():
            variables[name] = Variable(name not in self.reals, ZERO, Fraction(most))
        rows = [self.ordered(form).constraint("", "=") for form in self.equations]
        rows += [self.ordered(row.form).constraint("") for row in self.rows]
        rows += [Congruence(self.ordered(entry.form), entry.modulus).constraint("") for entry in self.congruences]
        return Problem(variables, [replace(row, name=f"c{number}") for number, row in enumerate(rows, 1)])
