"""Breaking the symmetry of groups that a model cannot tell apart.

If any two of k groups can be exchanged, some optimum has them in the order of their first items. The i-th item is
then in one of the first i groups, which leaves about one point in k! to a search.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from services.model.budget import Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Problem, Variable
from services.structure.assignment import Group, find_assignment
from services.structure.goals import as_sides
from services.structure.outline import Outline

_EXCLUDED = Variable(True, ZERO, ZERO)


def without_symmetry(outline: Outline, budget: Budget) -> Outline:
    """An outline with the same optimum, and perhaps fewer points."""
    problem = outline.problem
    if None in (end for ends in outline.stated.values() for end in ends):
        return outline
    budget.spend(2 * problem.nonzeros)
    rows = [
        Constraint.between(form, {name: ONE * value for name, value in terms.items()}, *as_sides(outline.stated[form]))
        for form, terms in outline.forms.items()
        if form != outline.plain_cost
    ]
    assignment = find_assignment(Problem({name: problem.variables[name] for name in outline.integers}, rows))
    if assignment is None:
        return outline
    classes: list[list[Group]] = []
    for group in assignment.groups:
        budget.spend(2 * problem.nonzeros * len(classes))
        if (equals := next((one for one in classes if _can_exchange(problem, one[0], group)), None)) is None:
            classes.append([group])
        else:
            equals.append(group)
    excluded = {
        group.cells[item]: _EXCLUDED
        for equals in classes
        for rank, item in enumerate(sorted(equals[0].cells, key=lambda item: -_weight(equals[0], item)))
        for group in equals[rank + 1 :]
    }
    return replace(outline, problem=problem.with_variables(excluded)) if excluded else outline


def _weight(group: Group, item: int) -> float:
    """The heaviest items go first, since fixing them narrows the rows most."""
    return sum(abs(float(row.terms.get(group.cells[item], 0))) for row in group.rows)


def _can_exchange(problem: Problem, first: Group, second: Group) -> bool:
    if first.cells.keys() != second.cells.keys():
        return False
    swap = {one.cells[item]: other.cells[item] for one, other in pairwise((first, second, first)) for item in one.cells}

    def shapes(names: Mapping[str, str]) -> Counter[object]:
        rows = (row for row in problem.constraints if not swap.keys().isdisjoint(row.terms))
        return Counter(
            (frozenset((names.get(name, name), value) for name, value in row.terms.items()), row.lower, row.upper)
            for row in rows
        )

    is_alike = all(
        problem.objective.get(name) == problem.objective.get(other)
        and problem.variables[name] == problem.variables[other]
        for name, other in swap.items()
    )
    return is_alike and shapes({}) == shapes(swap)
