"""Affine forms and congruences in named variables, with integer coefficients."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from services.model.numbers import common_denominator
from services.model.problem import Constraint, Operator, Point, Terms


@dataclass(frozen=True, slots=True)
class Form:
    terms: Mapping[str, int]
    constant: int = 0

    @staticmethod
    def of(terms: Terms, constant: Fraction, scale: int | None = None) -> "Form":
        """A rational form times `scale`, which by default is the least that makes it whole."""
        scale = scale or common_denominator([*terms.values(), constant])
        return Form({name: int(value * scale) for name, value in terms.items()}, int(constant * scale))

    def __getitem__(self, name: str) -> int:
        return self.terms.get(name, 0)

    def times(self, factor: int) -> "Form":
        return self.plus(_ZERO, 0, factor)

    def plus(self, other: "Form", factor: int = 1, own: int = 1) -> "Form":
        """`own * self + factor * other`."""
        terms = {name: own * value for name, value in self.terms.items()}
        for name, value in other.terms.items():
            terms[name] = terms.get(name, 0) + factor * value
        constant = own * self.constant + factor * other.constant
        return Form({name: value for name, value in terms.items() if value}, constant)

    def without(self, name: str) -> "Form":
        return Form({other: value for other, value in self.terms.items() if other != name}, self.constant)

    def fixed(self, values: Mapping[str, int]) -> "Form":
        constant = self.constant + sum(value * values[name] for name, value in self.terms.items() if name in values)
        return Form({name: value for name, value in self.terms.items() if name not in values}, constant)

    def divided(self, divisor: int) -> "Form":
        """The constant is rounded down."""
        return Form({name: value // divisor for name, value in self.terms.items()}, self.constant // divisor)

    def at(self, point: Point | Mapping[str, int]) -> Fraction | int:
        return self.constant + sum(value * point[name] for name, value in self.terms.items())

    def is_whole(self, reals: Container[str]) -> bool:
        return not any(name in reals for name in self.terms)

    def constraint(self, name: str, op: Operator = ">=") -> Constraint:
        """`self op 0`, turned so that the first coefficient is positive."""
        sign = -1 if next(iter(self.terms.values()), 1) < 0 else 1
        terms = {variable: Fraction(sign * value) for variable, value in self.terms.items()}
        return Constraint(name, terms, "<=" if sign < 0 and op == ">=" else op, Fraction(-sign * self.constant))


_ZERO = Form({})


@dataclass(frozen=True, slots=True)
class Congruence:
    """The form is a multiple of the modulus."""

    form: Form
    modulus: int

    def reduced(self, reals: Container[str]) -> "Congruence":
        """In lowest terms, with small coefficients. One that always holds has no terms and a constant of zero."""
        modulus = self.modulus
        terms = {name: value if name in reals else value % modulus for name, value in self.form.terms.items()}
        form = Form({name: value for name, value in terms.items() if value}, self.form.constant % modulus)
        divisor = gcd(modulus, form.constant, *form.terms.values())
        return Congruence(form.divided(divisor), modulus // divisor)

    def is_impossible(self, reals: Container[str]) -> bool:
        return self.form.is_whole(reals) and self.form.constant % gcd(self.modulus, *self.form.terms.values()) != 0

    def constraint(self, name: str) -> Constraint:
        terms = {variable: Fraction(value) for variable, value in self.form.terms.items()}
        return Constraint(name, terms, "=", Fraction(-self.form.constant % self.modulus), Fraction(self.modulus))


def merged(
    congruences: Iterable[Congruence], name: str, reals: Container[str]
) -> tuple[Congruence | None, list[Congruence]]:
    """An equivalent system in which at most one congruence has the variable, with a positive coefficient.

    This is the generalised Chinese remainder theorem (Williams and Hooker, "Integer Programming as
    Projection", Theorem 1). The merged congruence alone is weaker than the system: the source's pairwise
    conditions must stay too. We bring all to one modulus and run Euclid's algorithm on the variable's
    coefficients, so that the remainders are those conditions. An integer variable takes part as the
    congruence `x = 0 (mod 1)`. Its coefficient then divides the modulus, and the remainders include the
    condition under which the merged congruence can be solved.
    """
    listed = list(congruences)
    present = [congruence for congruence in listed if congruence.form[name]]
    others = [congruence for congruence in listed if not congruence.form[name]]
    if name not in reals:
        present.insert(0, Congruence(Form({name: 1}), 1))
    if not present:
        return None, others
    modulus = lcm(*(congruence.modulus for congruence in present))
    main, *rest = (congruence.form.times(modulus // congruence.modulus) for congruence in present)
    for form in rest:
        remainder = form
        while remainder[name]:
            main, remainder = remainder, main.plus(remainder, -(main[name] // remainder[name]))
        if (condition := Congruence(remainder, modulus).reduced(reals)).form != _ZERO:
            others.append(condition)
    main = main if main[name] > 0 else main.times(-1)
    small = {
        other: value if other in reals or other == name else value % modulus for other, value in main.terms.items()
    }
    main = Form({other: value for other, value in small.items() if value}, main.constant % modulus)
    divisor = gcd(modulus, main.constant, *main.terms.values())
    return Congruence(main.divided(divisor), modulus // divisor), others
