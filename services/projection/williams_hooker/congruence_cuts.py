"""Congruence cuts: a bound raised to the next value that its variable can reach, and combined with another row.

See Williams and Hooker, "Integer Programming as Projection", section 5. The congruence and domain are those
of their Theorem 2 and not their formula (21), which allows corrections that cut off feasible points. For a
real variable, or a bound with real terms, the correction is real: Theorem 5 of Williams, "The general
solution of a mixed integer linear programme over a cone".
"""

from collections.abc import Container
from dataclasses import dataclass
from fractions import Fraction
from math import gcd

from services.projection.williams_hooker.forms import Congruence, Form
from services.projection.williams_hooker.generalised import Inequality


@dataclass(frozen=True, slots=True)
class Correction:
    """At every feasible point, one value from 0 to just below `period` meets the congruence.

    A bound stays true when that value is taken off its slack. `choices` is how many values can occur.
    """

    name: str
    congruence: Congruence
    period: Fraction
    real: bool
    choices: int

    @property
    def most(self) -> int:
        return -(-self.period // 1) if self.real else int(self.period) - 1


@dataclass(frozen=True, slots=True)
class CongruenceCut:
    inequality: Inequality
    variable: str
    correction: Correction | None


def correction_for(bound: Form, variable: str, congruence: Congruence, name: str, reals: Container[str]) -> Correction:
    """The correction of `bound >= 0`, where `congruence` is the variable's merged one.

    Write the bound as a x + f >= 0 and the congruence as e x + d = 0 (mod m). The slack u = a x + f at the
    nearest such x satisfies e (u - f) + a d = 0 (mod |a| m), and the next x is |a| m / e further on.
    """
    factor, step = bound[variable], congruence.form[variable]
    known = congruence.form.times(factor).plus(bound, -step)
    modulus = abs(factor) * congruence.modulus
    real = not bound.is_whole(reals)
    period = Fraction(modulus, step)
    choices = min(-(-period // 1), modulus // gcd(modulus, *known.terms.values()))
    return Correction(name, Congruence(known.plus(Form({name: step})), modulus), period, real, choices)


def congruence_cut(
    bound: Inequality, correction: Correction, other: Inequality, multipliers: tuple[int, int]
) -> Inequality:
    """A nonnegative combination of a corrected bound and another row."""
    corrected = bound.form.plus(Form({correction.name: -1}))
    return Inequality(corrected.plus(other.form, multipliers[1], multipliers[0]), max(bound.rank, other.rank) + 1)
