"""A closed form, and its evaluation at any changes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any

from services.analysis.value_function.branches import History, Ratio, recovered
from services.analysis.value_function.symbols import Rounding, Symbols
from services.model.caching import cached_property
from services.model.numbers import ZERO
from services.projection.williams_hooker.forms import Congruence, Form

Changes = Mapping[str, Fraction]
_Shape = frozenset[tuple[str, Fraction]]


@dataclass(frozen=True)
class Scenario:
    """Its value is the largest of the `terms`, wherever the `rows` are at least zero and the congruences hold."""

    terms: Sequence[Ratio]
    rows: Sequence[Form]
    congruences: Sequence[Congruence]
    history: History

    @property
    def forms(self) -> list[Form]:
        return [*(term.form for term in self.terms), *self.rows, *(entry.form for entry in self.congruences)]

    @cached_property
    def _constants(self) -> tuple[dict[_Shape, Fraction], dict[_Shape, Fraction]]:
        def by_shape(ratios: Sequence[Ratio]) -> dict[_Shape, Fraction]:
            return {
                frozenset((name, Fraction(value, size)) for name, value in form.terms.items()): Fraction(
                    form.constant, size
                )
                for form, size in ratios
            }

        return by_shape(self.terms), by_shape([Ratio(row) for row in self.rows])

    def beats(self, other: "Scenario") -> bool:
        """Whether it plainly applies wherever the other does, and is no worse."""
        (terms, rows), (other_terms, other_rows) = self._constants, other._constants
        return (
            all(shape in other_terms and constant <= other_terms[shape] for shape, constant in terms.items())
            and all(shape in other_rows and constant >= other_rows[shape] for shape, constant in rows.items())
            and all(entry in other.congruences for entry in self.congruences)
        )


@dataclass(frozen=True)
class Formula:
    """The optimum is the least value of a scenario. `names` gives the symbol of each variable of the model."""

    symbols: Symbols
    scenarios: Sequence[Scenario]
    names: Mapping[str, str]

    @property
    def forms(self) -> list[Form]:
        return [form for scenario in self.scenarios for form in scenario.forms]

    @cached_property
    def roundings(self) -> dict[str, Rounding]:
        return self.symbols.used_by(self.forms)

    @cached_property
    def size(self) -> int:
        """About how many operations an evaluation takes."""
        return sum(1 + len(form.terms) for form in (*self.forms, *(entry.form for entry in self.roundings.values())))

    @cached_property
    def denominator(self) -> int:
        return lcm(*(term.denominator for scenario in self.scenarios for term in scenario.terms))

    def value(self, changes: Changes) -> Fraction | None:
        """None if the changed model is infeasible."""
        return self._best(changes)[0]

    def solution(self, changes: Changes) -> tuple[Fraction, dict[str, Fraction]] | None:
        """The optimum, and a point found by undoing the eliminations of the best scenario."""
        value, scenario = self._best(changes)
        if value is None:
            return None
        history = self.scenarios[scenario].history
        values = {symbol: changes.get(row, ZERO) for symbol, row in self.symbols.changes.items()}
        forms = [form for entry in history for form in (entry.values() if isinstance(entry, Mapping) else entry.bounds)]
        for name, (form, divisor, _) in self.symbols.used_by(forms).items():
            values[name] = Fraction(form.at(values) // divisor)
        recovered(history, values)
        return value, {name: values[symbol] for name, symbol in self.names.items()}

    def _best(self, changes: Changes) -> tuple[Fraction | None, int]:
        scale = 1
        amounts: list[int] = []
        for row in self.symbols.changes.values():
            numerator, denominator = changes[row].as_integer_ratio() if row in changes else (0, 1)
            if scale % denominator:
                scale, amounts = scale * denominator, [amount * denominator for amount in amounts]
            amounts.append(numerator * (scale // denominator))
        best, scenario = self.evaluate(scale, *amounts)
        return None if best is None else Fraction(best, self.denominator * scale), scenario

    @cached_property
    def evaluate(self) -> Callable[..., tuple[int | None, int]]:
        """`evaluate(scale, *changes)` takes the changes times `scale`, which must make them integers.

        It returns the optimum times `scale * denominator`, and its scenario. This is straight-line code in
        integers, which is several times quicker than walking the forms. Its text holds only numbers and our
        own symbols, and nothing that a request names.
        """
        namespace: dict[str, Any] = {}
        exec("\n    ".join(self._code()), namespace)
        function: Callable[..., tuple[int | None, int]] = namespace["evaluate"]
        return function

    def _code(self) -> Iterator[str]:
        def scaled(form: Form) -> str:
            parts = [name if value == 1 else f"{value} * {name}" for name, value in form.terms.items()]
            return "(" + " + ".join([*parts, f"{form.constant} * scale"] if form.constant or not parts else parts) + ")"

        yield f"def evaluate({', '.join(['scale', *self.symbols.changes])}):"
        for name, (form, divisor, _) in self.roundings.items():
            yield f"{name} = {scaled(form)} // ({divisor} * scale) * scale"
        yield "best, scenario = None, 0"
        for number, scenario in enumerate(self.scenarios):
            tests = [f"{scaled(row)} >= 0" for row in scenario.rows]
            tests += [f"not {scaled(entry.form)} % ({entry.modulus} * scale)" for entry in scenario.congruences]
            terms = [scaled(form.times(self.denominator // size)) for form, size in scenario.terms]
            yield f"if {' and '.join(tests) or True}:"
            yield f"    value = {terms[0] if len(terms) == 1 else 'max(' + ', '.join(terms) + ')'}"
            yield f"    if best is None or value < best: best, scenario = value, {number}"
        yield "return best, scenario"
