"""Replaying a derivation that fixes binaries, case by case, and propagates bounds through rows."""

from collections import ChainMap
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from services.model.numbers import ZERO, to_number
from services.model.problem import Constraint, Variable, activity_range
from services.model.rounding import rounded_variable
from services.verify.report import require


def check_cases(
    cut: Constraint, cases: Sequence[Mapping[str, Any]], rows: Mapping[str, Constraint], box: dict[str, Variable]
) -> None:
    """In every case, either the bounds conflict, or the cut holds wherever they do."""
    require(cases and cases[-1]["variable"] is None, "no case covers the remaining points")
    remaining: ChainMap[str, Variable] = ChainMap({}, box)
    for number, case in enumerate(cases, 1):
        bounds, name = remaining.new_child(), case["variable"]
        possible = True
        if name is not None:
            value, known = to_number(case["value"]), box[name]
            is_binary = known.integer and known.lower in (0, 1) and known.upper in (0, 1) and value in (0, 1)
            require(is_binary, f"{name} is not binary")
            possible = narrow(bounds, name, value, value)
        if possible and all(_propagate(rows[row], bounds) for row in case["rows"]):
            greatest = activity_range(cut.terms, bounds)[1]
            require(greatest is not None and greatest <= cut.rhs, f"case {number} does not imply the cut")
        if name is not None and not narrow(remaining, name, 1 - value, 1 - value):
            return


def narrow(box: MutableMapping[str, Variable], name: str, lower: Fraction | None, upper: Fraction | None) -> bool:
    """Intersect a variable's range with another. Return whether any value is left."""
    old = box[name]
    lowers, uppers = ([end for end in ends if end is not None] for ends in ((old.lower, lower), (old.upper, upper)))
    new = box[name] = rounded_variable(replace(old, lower=max(lowers, default=None), upper=min(uppers, default=None)))
    return new.width is None or new.width >= 0


def _propagate(row: Constraint, box: MutableMapping[str, Variable]) -> bool:
    for sign, side in ((1, row.upper), (-1, row.lower)):
        if side is None:
            continue
        ends = {name: box[name].lower if sign * value > 0 else box[name].upper for name, value in row.terms.items()}
        unbounded = [name for name, end in ends.items() if end is None]
        room = side - sum((row.terms[name] * end for name, end in ends.items() if end), ZERO)
        if not unbounded and sign * room < 0:
            return False
        for name in [] if len(unbounded) > 1 else unbounded or ends:
            limit, old = (ends[name] or ZERO) + room / row.terms[name], box[name]
            if sign * row.terms[name] > 0:
                if (old.upper is None or limit < old.upper) and not narrow(box, name, None, limit):
                    return False
            elif (old.lower is None or limit > old.lower) and not narrow(box, name, limit, None):
                return False
    return True
