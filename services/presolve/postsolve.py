"""From a certificate of the presolved model to one of the given model.

Each leaf of a tree is a weighted sum, which the reductions rewrite. Each rounding on which a leaf relies
becomes a branch above the tree, whose other side is a leaf of its own. The result is an ordinary tree, so
whoever checks it needs to know nothing of presolve.
"""

from fractions import Fraction

from services.model.budget import Budget
from services.model.certificates import Certificate, Farkas, Ray, Rounding, Tree
from services.model.numbers import common_denominator
from services.model.rounding import rounded_bound
from services.presolve.presolver import Presolved
from services.presolve.proof_trees import Branch, ProofTree, read_certificate, with_objective_branch, write_certificate
from services.presolve.reductions import ImpliedInteger, Rounded, WeightedSum

# To undo one reduction for one leaf takes under a microsecond. Past this many, the answer goes without a
# certificate rather than keep its caller waiting.
_MOST_UNDOS = 5_000_000


def restore_certificate(
    presolved: Presolved, certificate: Certificate, optimum: Fraction | None, budget: Budget
) -> Certificate | None:
    """`optimum` is the value that a tree proves, if the model has one."""
    if isinstance(certificate, Ray):
        ray = presolved.restore_ray(certificate.ray)
        scale = common_denominator(ray.values())
        return Ray({name: move * scale for name, move in ray.items() if move})
    if not isinstance(certificate, Tree | Farkas):
        return None
    nodes = read_certificate(certificate, presolved.problem)
    if isinstance(certificate, Tree) and optimum is not None:
        leaves = [node.value for node in certificate.nodes if node.variable is None and node.value is not None]
        if leaves and rounded_bound(presolved.given, min(leaves)) < optimum:
            nodes = with_objective_branch(nodes, presolved.problem, optimum)
    return _restored(presolved, nodes, budget)


def certify_contradiction(presolved: Presolved, budget: Budget) -> Certificate | None:
    if isinstance(presolved.contradiction, Rounding | None):
        return presolved.contradiction
    return _restored(presolved, [presolved.contradiction], budget)


def _restored(presolved: Presolved, nodes: ProofTree, budget: Budget) -> Certificate | None:
    reductions = presolved.reductions
    leaves = [node for node in nodes if isinstance(node, WeightedSum)]
    undos = len(leaves) * len(reductions)
    if undos > _MOST_UNDOS:
        return None
    for leaf in leaves:
        _undo(presolved, leaf, len(reductions), budget)
    needed = {split for leaf in leaves for split in leaf.splits}
    # The latest rounding is the lowest branch: its refutation may rely on earlier ones.
    above: ProofTree = []
    after: ProofTree = []
    for position in range(len(reductions) - 1, -1, -1):
        if isinstance(reduction := reductions[position], Rounded) and reduction in needed:
            if (undos := undos + position) > _MOST_UNDOS:
                return None
            split = reduction.split()
            _undo(presolved, split.refutation, position, budget)
            needed |= split.refutation.splits
            (after if split.keeps_lower else above).append(split.refutation)
            above.append(Branch(split.form, split.at))
    implied = [reduction for reduction in reversed(reductions) if isinstance(reduction, ImpliedInteger)]
    whole = [*reversed(above), *nodes, *after]
    return write_certificate(
        [_in_declared_integers(node, implied) if isinstance(node, Branch) else node for node in whole], presolved.given
    )


def _undo(presolved: Presolved, leaf: WeightedSum, count: int, budget: Budget) -> None:
    """Undo the first `count` reductions."""
    budget.spend(50 + count / 2 + 6 * len(leaf.variables))
    for position in range(count - 1, -1, -1):
        presolved.reductions[position].undo_sum(leaf)


def _in_declared_integers(branch: Branch, implied: list[ImpliedInteger]) -> Branch:
    form, at = branch.form, branch.at
    for reduction in implied:
        form, times = reduction.undo_form(form)
        at -= times * reduction.constant
    return Branch(form, at)
