"""Parts of a model that share no variable, and the proof of the whole from proofs of the parts."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from services.model.certificates import Certificate, Tree
from services.model.problem import Problem
from services.presolve.proof_trees import ProofTree, read_certificate, with_objective_branch, write_certificate
from services.presolve.reductions import WeightedSum

Member = TypeVar("Member", bound=Hashable)

# Trees of blocks with continuous costs multiply. Past this many nodes the answer goes without a certificate.
_LARGEST_JOINED_TREE = 5_000


def connected_groups(holdings: Sequence[Collection[Member]]) -> list[list[int]]:
    """The positions of the collections, in groups such that no two groups have a member in common."""
    holders = defaultdict(list)
    for position, members in enumerate(holdings):
        for member in members:
            holders[member].append(position)
    seen: set[int] = set()
    groups = []
    for first in range(len(holdings)):
        if first not in seen:
            group = [first]
            seen.add(first)
            for position in group:
                for member in holdings[position]:
                    fresh = [other for other in holders.pop(member, ()) if other not in seen]
                    group += fresh
                    seen.update(fresh)
            groups.append(sorted(group))
    return groups


def independent_blocks(problem: Problem, most: int | None = None) -> list[Problem]:
    """Models whose objectives add up to this one's, less its constant, from the largest to the smallest.

    If there would be more than `most`, the smallest ones stay together as one.
    """
    rows = problem.constraints
    held = {name for row in rows for name in row.terms}
    holdings: list[Collection[str]] = [row.terms for row in rows]
    holdings += [(name,) for name in problem.variables if name not in held]
    groups = sorted(connected_groups(holdings), key=lambda group: -sum(len(holdings[one]) for one in group))
    if most is not None and len(groups) > most:
        groups[most - 1 :] = [sorted(position for group in groups[most - 1 :] for position in group)]
    if len(groups) == 1:
        return [Problem(problem.variables, rows, problem.objective, problem.sense, table=problem.table)]
    number_of = {name: number for number, group in enumerate(groups) for one in group for name in holdings[one]}
    names: list[list[str]] = [[] for _ in groups]
    for name in problem.variables:
        names[number_of[name]].append(name)
    return [
        Problem(
            {name: problem.variables[name] for name in own},
            [rows[position] for position in group if position < len(rows)],
            {name: problem.objective[name] for name in own if name in problem.objective},
            problem.sense,
        )
        for group, own in zip(groups, names, strict=True)
    ]


def joined_certificate(problem: Problem, parts: Iterable[tuple[Problem, Tree, Fraction]]) -> Certificate | None:
    """One tree for a minimisation, from each of its blocks with a tree and the optimum that it proves.

    The next block's tree is planted at each leaf that is not empty, and the sums are added. A block whose
    objective takes integer steps is first brought down to one such leaf, so that those trees only add up.
    """
    trees = []
    for block, tree, optimum in parts:
        nodes = read_certificate(tree, block)
        leaves = [node.value for node in tree.nodes if node.variable is None and node.value is not None]
        if not block.objective:
            continue
        if all(block.variables[name].integer for name in block.objective) and leaves != [optimum]:
            nodes = with_objective_branch(nodes, block, optimum)
        trees.append(nodes)
    joined: ProofTree = [WeightedSum(True)]
    for nodes in sorted(trees, key=_open_leaves):
        if len(joined) + _open_leaves(joined) * (len(nodes) - 1) > _LARGEST_JOINED_TREE:
            return None
        joined = [
            planted
            for node in joined
            for planted in (_planted(nodes, node) if isinstance(node, WeightedSum) and node.of_objective else [node])
        ]
    return write_certificate(joined, problem)


def _open_leaves(nodes: ProofTree) -> int:
    return sum(isinstance(node, WeightedSum) and node.of_objective for node in nodes)


def _planted(nodes: ProofTree, leaf: WeightedSum) -> ProofTree:
    return [
        WeightedSum(
            True, {**leaf.rows, **node.rows}, {**leaf.variables, **node.variables}, {**leaf.forms, **node.forms}
        )
        if isinstance(node, WeightedSum) and node.of_objective
        else node
        for node in nodes
    ]
