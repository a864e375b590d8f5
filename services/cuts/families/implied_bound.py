"""Implied bounds: if a binary's value gives x a tighter bound, a line joins the two bounds of x.

Source: Savelsbergh, "Preprocessing and Probing Techniques for Mixed Integer Programming Problems".
A value that leads to a conflict gives the cut that rules it out.
"""

from collections.abc import Iterator

from flint import fmpq

from services.cuts.probes import fractional_probes
from services.cuts.rows import Case, CutRow, Derivation
from services.cuts.shorten import shortened
from services.cuts.snapshot import Snapshot
from services.exact.rational import to_float

_LEAST_VIOLATION = 1e-4


def separate(view: Snapshot) -> Iterator[CutRow]:
    model, probes = view.model, fractional_probes(view)
    for (binary, value), probe in probes.items():
        if probe.conflict is not None:
            cases = [Case(binary, value, probe.rows_behind([probe.conflict])), Case(None, 0, [])]
            terms = {binary: fmpq(2 * value - 1)}
            yield model.new_cut(terms, fmpq(value - 1), "implied-bound", Derivation("probing", cases=cases))
            continue
        share = view.point[binary] if value else 1 - view.point[binary]
        opposite = probes[binary, 1 - value]
        view.budget.spend(len(probe.bounds) / 2)
        for (column, is_upper), (bound, step) in probe.bounds.items():
            if view.distance[column] < _LEAST_VIOLATION and view.near_upper[column] != is_upper:
                continue
            known = model.upper[column] if is_upper else model.lower[column]
            other, other_step = opposite.bounds.get((column, is_upper), (known, None))
            if other is None or column == binary:
                continue
            sign = 1 if is_upper else -1
            if sign * (view.point[column] - to_float(other) - to_float(bound - other) * share) > _LEAST_VIOLATION:
                at_zero, at_one = (other, bound) if value else (bound, other)
                terms = {column: fmpq(sign), binary: sign * (at_zero - at_one)}
                short = shortened(model, {j: entry for j, entry in terms.items() if entry}, sign * at_zero, view.point)
                view.budget.spend(60)
                if short is not None:
                    rest = [] if other_step is None else opposite.rows_behind([other_step])
                    cases = [Case(binary, value, probe.rows_behind([step])), Case(None, 0, rest)]
                    yield model.new_cut(short[0], short[1], "implied-bound", Derivation("probing", cases=cases))
