"""The symbols of a closed form: the changes of rows, and the roundings of forms in earlier symbols."""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd
from typing import NamedTuple

from services.projection.williams_hooker.forms import Form


class Rounding(NamedTuple):
    """The floor of `form / divisor`."""

    form: Form
    divisor: int
    depth: int


class Symbols:
    """Changes are any rationals, so a rounding is left out only where its argument is made of roundings."""

    def __init__(self, rows: Sequence[str]) -> None:
        self.changes = {f"d{number}": row for number, row in enumerate(rows)}
        self.roundings: dict[str, Rounding] = {}
        self._names: dict[tuple[frozenset[tuple[str, int]], int, int], str] = {}

    def floor(self, form: Form, divisor: int) -> Form:
        """The floor of `form / divisor`, in which all but the changes must be integers."""
        whole = {
            name: value // divisor
            for name, value in form.terms.items()
            if name not in self.changes and value % divisor == 0
        }
        rest = Form({name: value for name, value in form.terms.items() if name not in whole}, form.constant)
        if not rest.terms:
            return Form(whole, form.constant // divisor)
        shared = gcd(divisor, *rest.terms.values(), 0 if rest.is_whole(self.changes) else rest.constant)
        rest, divisor = rest.divided(shared), divisor // shared
        if len(rest.terms) == 1 and (inner := self.roundings.get(only := next(iter(rest.terms)))) and rest[only] == 1:
            merged = inner.form.plus(Form({}, rest.constant * inner.divisor))
            return Form(whole).plus(self.floor(merged, divisor * inner.divisor))
        constant, remainder = divmod(rest.constant, divisor)
        key = (frozenset(rest.terms.items()), remainder, divisor)
        if key not in self._names:
            self._names[key] = f"r{len(self._names)}"
            rounded = Form(dict(sorted(rest.terms.items())), remainder)
            self.roundings[self._names[key]] = Rounding(rounded, divisor, 1 + self.depth([rest]))
        return Form(whole, constant).plus(Form({self._names[key]: 1}))

    def unrounded(self, row: Form) -> Form:
        """An equivalent of `row >= 0`. A floor is at least an integer exactly when its argument is."""
        while len(row.terms) == 1:
            ((name, factor),) = row.terms.items()
            if factor < 0 or name not in self.roundings:
                break
            form, divisor, _ = self.roundings[name]
            row = form.plus(Form({}, row.constant // factor * divisor))
        return row

    def depth(self, forms: Iterable[Form]) -> int:
        roundings = self.roundings
        return max((roundings[name].depth for form in forms for name in form.terms if name in roundings), default=0)

    def used_by(self, forms: Iterable[Form]) -> dict[str, Rounding]:
        """The roundings that some forms depend on, each after those that it needs."""
        found: set[str] = set()
        waiting = list(forms)
        while waiting:
            for name in waiting.pop().terms:
                if name in self.roundings and name not in found:
                    found.add(name)
                    waiting.append(self.roundings[name].form)
        return {name: self.roundings[name] for name in sorted(found, key=lambda name: int(name[1:]))}

    def sandwiches(self, forms: Iterable[Form]) -> list[Form]:
        """Inequalities that hold each rounding within 1 of its argument."""
        rows = []
        for name, (form, divisor, _) in self.used_by(forms).items():
            remainder = form.plus(Form({name: -divisor}))
            rows += [remainder, Form({}, divisor - form.is_whole(self.changes)).plus(remainder, -1)]
        return rows


def substituted(form: Form, replaced: Mapping[str, Form]) -> Form:
    """A form with some of its variables replaced, all at once."""
    result = Form({name: value for name, value in form.terms.items() if name not in replaced}, form.constant)
    for name, value in form.terms.items():
        if name in replaced:
            result = result.plus(replaced[name], value)
    return result
