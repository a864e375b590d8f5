"""Reading a group relaxation from a result, and checking that the model implies it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.numbers import ONE, common_divisor, to_number
from services.model.problem import Constraint, Terms, Variable, activity_range, combine
from services.verify.cut_scenarios import CONSTANT, always_whole
from services.verify.evidence import Json
from services.verify.irreducibles_listing import Vector
from services.verify.report import WrongError, require


@dataclass(frozen=True, slots=True)
class Group:
    """At every feasible point, `forms` are integers from 0 to `upper` that solve the congruences."""

    forms: list[Terms]
    columns: list[Vector]
    upper: list[int | None]
    rhs: Vector
    moduli: Vector


def whole(value: object) -> int:
    number = to_number(value)
    require(number.denominator == 1, f"{number} is not whole")
    return number.numerator


def read_group(entry: Json, variables: Mapping[str, Variable], rows: Mapping[str, Constraint]) -> Group:
    moduli = tuple(map(whole, entry["moduli"]))
    require(all(modulus > 0 for modulus in moduli), "a modulus is not positive")

    def element(values: Sequence[object]) -> Vector:
        return tuple(whole(value) % modulus for value, modulus in zip(values, moduli, strict=True))

    members, count = [*entry["members"], *entry["held"]], len(entry["members"])
    upper = [None if member["upper"] is None else whole(member["upper"]) for member in members]
    forms = [_form(member, bound, variables, rows) for member, bound in zip(members, upper, strict=True)]
    require(all(bound == 0 for bound in upper[count:]), "a held member can move")
    columns, rhs = [element(member["residues"]) for member in members], element(entry["rhs"])
    stated = [
        combine(
            [
                (Fraction(-rhs[index], modulus), {CONSTANT: ONE}),
                *((Fraction(column[index], modulus), form) for column, form in zip(columns, forms, strict=True)),
            ]
        )
        for index, modulus in enumerate(moduli)
    ]
    given = {
        name: combine([(1 / row.modulus, {**row.terms, CONSTANT: -row.rhs})])
        for name, row in rows.items()
        if row.modulus and all(variables[other].integer for other in row.terms)
    }
    for form in stated:
        near = [known for known in given.values() if _fractional(known) <= _fractional(form) | {CONSTANT}]
        follows = always_whole(form, near) or always_whole(form, list(given.values()))
        require(follows, "a congruence does not follow from the model")
    require(all(always_whole(given[name], stated) for name in entry["replaces"]), "it does not imply what it replaces")
    return Group(forms[:count], columns[:count], upper[:count], rhs, moduli)


def _fractional(form: Terms) -> set[str]:
    return {name for name, value in form.items() if value.denominator != 1}


def _form(member: Json, upper: int | None, variables: Mapping[str, Variable], rows: Mapping[str, Constraint]) -> Terms:
    source = variables[member["variable"]] if member["row"] is None else rows[member["row"]]
    terms = {member["variable"]: ONE} if isinstance(source, Variable) else source.terms
    require(all(variables[name].integer for name in terms), "a member is not an integer")
    unit = common_divisor(terms.values()) * {"lower": 1, "upper": -1}[member["side"]]
    near, far = (source.lower, source.upper) if unit > 0 else (source.upper, source.lower)
    if near is None:
        raise WrongError("a member counts from a side that is missing")
    steps, origin = combine([(1 / unit, terms)]), math.ceil(near / unit)
    if upper is not None:
        reach = activity_range(steps, variables)[1] if far is None else far / unit
        require(reach is not None and math.floor(reach) - origin <= upper, "a member can pass its stated bound")
    return {**steps, CONSTANT: Fraction(-origin)}
