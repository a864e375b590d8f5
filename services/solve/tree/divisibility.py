"""A certificate for an optimum that rests on divisibility alone.

A perfect split is optimal because the groups' totals are whole: they cannot all be below the mean. That is a small
branch-and-bound tree over those totals, in which every other integer is taken as continuous.
"""

from fractions import Fraction

from services.model.certificates import Tree
from services.model.problem import Point
from services.solve.search import Search
from services.solve.tree.branch_and_bound import over_forms
from services.solve.tree.tree_search import TreeSearch
from services.structure.outline import Outline

# The tree gets this much work, in seconds' worth. Its exact linear program is as large as the model.
_WORK_SECONDS = 1.0


class _NeedsMoreError(Exception):
    """Whole totals alone allow a better value than the incumbent's."""


def divisibility_tree(search: Search, outline: Outline) -> Tree | None:
    """None unless the incumbent costs the least that the goals allow, and divisibility has raised that."""
    paid = [goal for goal in outline.goals if goal.program.objective]
    least = sum((goal.least or Fraction(0) for goal in paid), outline.problem.constant)
    if outline.rest.objective or search.best != least or not any(goal.is_raised for goal in paid):
        return None

    def refuse(_point: Point) -> None:
        raise _NeedsMoreError

    forms = [
        {name: Fraction(value) for name, value in outline.forms[form].items()} for goal in paid for form in goal.forms
    ]
    with search.budget.attempt(_WORK_SECONDS):
        extended, tableau, whole, named = over_forms(search, forms)
        tree = TreeSearch(extended, tableau, whole, refuse, in_order=True)
        try:
            tree.run()
        except _NeedsMoreError:
            return None
        return None if (nodes := tree.certificate()) is None else Tree(nodes, named)
    return None
