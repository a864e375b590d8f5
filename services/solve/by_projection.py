"""What the two projection methods share: the search, and its account in the result."""

from collections.abc import Callable
from dataclasses import replace

from services.formats.json_model import write_constraint, write_named
from services.model.problem import Point
from services.projection.williams_hooker.listed_cuts import listed_cuts
from services.projection.williams_hooker.optimising import MOST_SHOWN, Minimiser, Node
from services.solve.search import Search, Verdict


def run(search: Search, method: Callable[[Minimiser], None]) -> Verdict:
    """Run one of the minimiser's methods. The tree and the cuts go into the result however it ends."""

    def offer(point: Point) -> None:
        if not search.offer(point):
            raise AssertionError("a point recovered from the projection fails the model")

    problem = search.problem
    minimiser = Minimiser(problem, search.budget, offer, lambda: search.best, report=search.progress.report)
    unbounded = minimiser.relaxation_unbounded
    if unbounded:
        # With rational data, one feasible point now makes the model itself unbounded.
        problem = problem.without_objective()
        minimiser = Minimiser(problem, search.budget, offer, lambda: None if search.best is None else problem.constant)
    elif minimiser.root.value is not None:
        search.prove(minimiser.root.value)
    try:
        method(minimiser)
    finally:
        search.progress.report(nodes=minimiser.nodes)
        search.findings.extras.update(_evidence(minimiser, 0 if unbounded else search.findings.sign))
    return Verdict("exact", unbounded=unbounded and search.best is not None)


def _evidence(minimiser: Minimiser, sign: int) -> dict[str, object]:
    """`sign` turns a value of the minimisation into one of the user's objective, and is 0 if there is none."""

    def signed(node: Node) -> Node:
        value = None if node.value is None or not sign else sign * node.value
        return replace(node, value=value, children=[signed(child) for child in node.children])

    evidence: dict[str, object] = {"tree": signed(minimiser.root), "nodes": minimiser.nodes}
    if cuts := listed_cuts(minimiser.cuts, frozenset()):
        evidence["congruence_cuts"] = [
            {
                "inequality": write_constraint(cut.inequality),
                "rank": cut.rank,
                "eliminates": cut.eliminates,
                "congruence": cut.congruence and write_constraint(cut.congruence),
                "domain": cut.domain,
                "text": cut.text,
            }
            for cut in cuts[:MOST_SHOWN]
        ]
    if sign and (projected := minimiser.projected(sign)) is not None:
        evidence["projected"] = write_named(projected)
    return evidence
