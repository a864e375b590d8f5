"""Forms and constraints as plain text and as LaTeX."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.problem import Constraint, Problem, Terms

_SUBSCRIPTED = re.compile(r"([A-Za-z])_?([0-9]*)")
_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_ESCAPES |= {character: "\\" + character for character in "#$%&_{}"}


@dataclass(frozen=True, slots=True)
class Notation:
    latex: bool

    def either(self, text: str, latex: str) -> str:
        return latex if self.latex else text

    def name(self, name: str) -> str:
        if not self.latex:
            return name
        if match := _SUBSCRIPTED.fullmatch(name):
            return f"{match[1]}_{{{match[2]}}}" if match[2] else match[1] + r"\_" * (len(name) > 1)
        return rf"\text{{{''.join(_ESCAPES.get(character, character) for character in name)}}}"

    def number(self, value: Fraction | int) -> str:
        if not self.latex or value.denominator == 1:
            return str(value)
        return rf"{'-' if value < 0 else ''}\tfrac{{{abs(value.numerator)}}}{{{value.denominator}}}"

    def sum(self, parts: Iterable[tuple[Fraction | int, str]]) -> str:
        """Multiples of symbols that are already written. The empty symbol stands for 1."""
        written = ""
        for factor, symbol in parts:
            if factor:
                size = "" if abs(factor) == 1 and symbol else self.number(max(factor, -factor))
                sign = (" - " if factor < 0 else " + ") if written else "-" * (factor < 0)
                written += sign + (self.either(" ", r"\,") if size and symbol else "").join((size, symbol))
        return written or "0"

    def form(self, terms: Terms, constant: Fraction | int = 0) -> str:
        return self.sum([*((value, self.name(name)) for name, value in terms.items()), (constant, "")])

    def relation(self, op: str) -> str:
        return self.either(op, {"<=": r"\le", ">=": r"\ge"}.get(op, op))

    def congruence(self, left: str, right: str, modulus: Fraction | int) -> str:
        return self.either(
            f"{left} = {right} (mod {modulus})", rf"{left} \equiv {right} \pmod{{{self.number(modulus)}}}"
        )

    def constraint(self, row: Constraint) -> str:
        if row.modulus is not None:
            return self.congruence(self.form(row.terms), self.number(row.rhs), row.modulus)
        if row.lower is not None and row.upper is not None and not row.equation:
            below = self.relation("<=")
            return f"{self.number(row.lower)} {below} {self.form(row.terms)} {below} {self.number(row.upper)}"
        return f"{self.form(row.terms)} {self.relation(row.op)} {self.number(row.rhs)}"

    def conditions(self, rows: Sequence[Constraint]) -> list[str]:
        """Each row, with the two bounds on one form written together."""
        joined: list[Constraint] = []
        one_sided: dict[tuple[frozenset[tuple[str, Fraction]], str], int] = {}
        for row in rows:
            terms = frozenset(row.terms.items())
            if row.op == "=" or row.span is not None:
                joined.append(row)
            elif (place := one_sided.pop((terms, "<=" if row.op == ">=" else ">="), None)) is not None:
                low, high = (row, joined[place]) if row.op == ">=" else (joined[place], row)
                joined[place] = Constraint.between(row.name, row.terms, low.rhs, high.rhs)
            else:
                one_sided[terms, row.op] = len(joined)
                joined.append(row)
        return [self.constraint(row) for row in joined]

    def lines(self, lines: Sequence[str]) -> str:
        return self.either("\n".join(lines), r"\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}")

    def words(self, words: str) -> str:
        return self.either(words, rf"\text{{{words}}}")

    def listed(self, parts: Iterable[str]) -> str:
        return self.either(", ", r",\quad ").join(parts)

    def union(self, pieces: Sequence[Sequence[Constraint]]) -> str:
        if not pieces:
            return self.words("no point")
        parts = [self.listed(self.conditions(piece)) or self.words("every point") for piece in pieces]
        return self.lines([parts[0], *(self.words("or ") + part for part in parts[1:])])

    def existential(self, problem: Problem, kept: Sequence[str]) -> str:
        """A model as a condition on its kept variables."""
        domains = []
        for name, variable in problem.variables.items():
            if variable.lower is None and variable.upper is None:
                bounds = self.name(name) if name not in kept else ""
            else:
                bounds = self.constraint(Constraint.between(name, {name: Fraction(1)}, variable.lower, variable.upper))
            kind = "" if name in kept else self.words("some integer " if variable.integer else "some real ")
            domains += [self.words("for " if kind else "with ") + kind + bounds] if bounds else []
        return self.lines([*self.conditions(problem.constraints), *domains] or [self.words("every point")])


TEXT, LATEX = Notation(False), Notation(True)
