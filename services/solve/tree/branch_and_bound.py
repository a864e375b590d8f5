"""Branch-and-bound in exact arithmetic.

The method is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 1.2.4: solve the relaxation, split on a fractional variable, and drop a node that is
infeasible, integer, or no better than the incumbent. The source leaves open which node and which
variable, and assumes a bounded region. See `tree_search`, `branching` and `recession` for those.
"""

from collections.abc import Sequence

from services.exact.linear_program import read_solution
from services.exact.simplex import optimise
from services.exact.tableau import Tableau
from services.model.certificates import Farkas, Ray, Tree
from services.model.numbers import ONE, ZERO, common_denominator
from services.model.problem import FREE_INTEGER, Constraint, Point, Terms, fresh_name
from services.model.rounding import crossed_sides, rounded
from services.relaxation.warm_start import warm_tableau
from services.solve.search import Search, Verdict, find_any_point
from services.solve.tree.recession import find_recession
from services.solve.tree.tree_search import TreeSearch


def branch_and_bound(search: Search, order: Sequence[str] | None = None) -> Verdict:
    """Solve to the end. `order` lists all integers, to branch on the first that is fractional."""
    problem = rounded(search.problem)
    if empty := crossed_sides(problem):
        return Verdict("certificate", empty)
    tableau = warm_tableau(problem, search.budget)
    root = read_solution(problem, tableau, optimise(tableau, search.budget))
    if root.status == "infeasible" and problem == search.problem:
        return Verdict("certificate", Farkas(root.multipliers))
    if root.value is not None:
        search.prove(root.value)
    is_whole = root.status != "infeasible" and all(root.point[name].denominator == 1 for name in problem.integers)
    if is_whole:
        search.offer(root.point)
    lacks_incumbent = root.status != "infeasible" and problem.objective and search.best is None
    if lacks_incumbent and (root.status == "unbounded" or find_recession(problem.without_objective(), search.budget)):
        # Without an incumbent, nothing would stop the search from climbing for ever.
        verdict = find_any_point(search, lambda part: branch_and_bound(part, order))
        if verdict is not None:
            return verdict
    if root.status == "unbounded":
        scale = common_denominator(root.ray.values())
        return Verdict("certificate", Ray({name: value * scale for name, value in root.ray.items()}), unbounded=True)
    return _search_tree(search.on(problem), tableau, order, at_root=is_whole or root.status == "infeasible")


def _search_tree(search: Search, tableau: Tableau, order: Sequence[str] | None, *, at_root: bool) -> Verdict:
    problem = search.problem
    recession = None if at_root else find_recession(problem, search.budget)
    whole = problem.integers if order is None else order
    forms: dict[str, Terms] = {}
    if recession is not None:
        search, tableau, whole, forms = over_forms(search, recession.forms)

    def accept(point: Point) -> None:
        if not search.offer(point if recession is None else recession.whole_point(problem, point, search.budget)):
            raise AssertionError("an integer point of the exact relaxation fails the model")

    tree = TreeSearch(search, tableau, whole, accept, in_order=order is not None and recession is None)
    tree.run()
    search.progress.report(nodes=tree.nodes)
    nodes = tree.certificate()
    return Verdict("exact") if nodes is None else Verdict("certificate", Tree(nodes, forms))


def over_forms(search: Search, forms: Sequence[Terms]) -> tuple[Search, Tableau, list[str], dict[str, Terms]]:
    """The search with an integer for each form, its tableau, those integers, and the definitions of the new ones."""
    problem = search.problem
    taken = {*problem.variables, *(row.name for row in problem.constraints)}
    single = [name for terms in forms if len(terms) == 1 for name in terms]
    named = {fresh_name(f"form{index}", taken): terms for index, terms in enumerate(forms, 1) if len(terms) > 1}
    rows = [Constraint(name, {**terms, name: -ONE}, "=", ZERO) for name, terms in named.items()]
    extended = search.on(problem.with_variables(dict.fromkeys(named, FREE_INTEGER)).with_rows(*rows))
    return extended, warm_tableau(extended.problem, search.budget), [*single, *named], named
