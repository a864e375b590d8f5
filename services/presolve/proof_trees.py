"""A branch-and-bound certificate in the shape in which it can be rewritten, and back.

A proof tree lists its nodes in preorder. A branch is on an integer form, and a leaf is a `WeightedSum` that
says which sides it takes: those of rows, of the model's bounds, or of the branches above it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from services.exact.rational import NOUGHT, from_flint, to_flint
from services.exact.tableau import bounds_of
from services.model.certificates import Farkas, Tree, TreeNode
from services.model.numbers import ONE, common_divisor
from services.model.problem import Problem, common_range, fresh_name
from services.model.rounding import rounded
from services.presolve.reductions import IntegerForm, WeightedSum, integer_form

# The lower and the upper bound that the branches above a node put on each form.
Path = Mapping[IntegerForm, tuple[int | None, int | None]]


@dataclass(frozen=True, slots=True)
class Branch:
    """`form <= at` and then `form >= at + 1`."""

    form: IntegerForm
    at: int


ProofTree = list[Branch | WeightedSum]


def read_certificate(certificate: Tree | Farkas, problem: Problem) -> ProofTree:
    tree = certificate if isinstance(certificate, Tree) else Tree([TreeNode(None, multipliers=certificate.multipliers)])
    forms = {
        name: integer_form({key: int(value) for key, value in terms.items()}) for name, terms in tree.forms.items()
    }
    used = {name for node in tree.nodes for name in node.multipliers or ()}
    rows = {
        row.name: {name: to_flint(value) for name, value in row.terms.items()}
        for row in problem.constraints
        if row.name in used
    }
    costs = {name: to_flint(cost) for name, cost in problem.objective.items()}
    nodes: ProofTree = [
        WeightedSum(node.value is not None)
        if node.variable is None or node.at is None
        else Branch(forms.get(node.variable, ((node.variable, 1),)), node.at)
        for node in tree.nodes
    ]
    for given, (leaf, path) in zip(tree.nodes, _with_paths(nodes), strict=True):
        if isinstance(leaf, WeightedSum):
            leaf.variables.update(costs if leaf.of_objective else {})
            for name, multiplier in (given.multipliers or {}).items():
                weight = to_flint(multiplier)
                if name in forms:
                    leaf.add_form(forms[name], weight)
                else:
                    leaf.add_row(name, weight)
                leaf.add_variables(dict(forms[name]) if name in forms else rows[name], -weight)
            _lean_on_branches(leaf, path)
    return nodes


def _lean_on_branches(leaf: WeightedSum, path: Path) -> None:
    for form, (lower, upper) in path.items():
        weight = leaf.variables.get(name := _variable_of(form) or "")
        if weight and (lower if weight > 0 else upper) is not None:
            leaf.add_form(form, leaf.variables.pop(name))


def _variable_of(form: IntegerForm) -> str | None:
    return form[0][0] if len(form) == 1 and form[0][1] == 1 else None


def _with_paths(nodes: ProofTree) -> Iterator[tuple[Branch | WeightedSum, Path]]:
    waiting: list[Path] = [{}]
    for node in nodes:
        path = waiting.pop()
        yield node, path
        if isinstance(node, Branch):
            lower, upper = path.get(node.form, (None, None))
            waiting.append({**path, node.form: (node.at + 1 if lower is None else max(lower, node.at + 1), upper)})
            waiting.append({**path, node.form: (lower, node.at if upper is None else min(upper, node.at))})


def with_objective_branch(nodes: ProofTree, problem: Problem, optimum: Fraction) -> ProofTree:
    """The same proof without a leaf that needs the objective rounded up, which must take integer steps.

    A first branch asks whether the objective is a step below the optimum. Below it, every leaf is then empty.
    """
    step = common_divisor(problem.objective.values())
    form = integer_form({name: int(cost / step) for name, cost in problem.objective.items()})
    for leaf in nodes:
        if isinstance(leaf, WeightedSum) and leaf.of_objective:
            leaf.of_objective = False
            leaf.add_form(form, -to_flint(step))
    below = int((optimum - problem.constant) / step) - 1
    return [Branch(form, below), *nodes, WeightedSum(True, forms={form: to_flint(step)})]


def write_certificate(nodes: ProofTree, problem: Problem) -> Tree | Farkas | None:
    """None if a branch is on a form without terms, which a certificate cannot say."""
    if any(isinstance(node, Branch) and not node.form for node in nodes):
        return None
    if isinstance(root := nodes[0], WeightedSum) and not root.of_objective:
        sides = _Sides(problem)
        if (sides.total(root, {}) or NOUGHT) > 0:
            return Farkas({name: from_flint(weight) for name, weight in root.rows.items() if weight})
    sides = _Sides(rounded(problem))
    taken = {*problem.variables, *sides.rows}
    names: dict[IntegerForm, str] = {}
    for node in nodes:
        if isinstance(node, Branch) and not _variable_of(node.form) and node.form not in names:
            names[node.form] = fresh_name(f"form{len(names) + 1}", taken)
    written = []
    for node, path in _with_paths(nodes):
        if isinstance(node, Branch):
            written.append(TreeNode(None, _variable_of(node.form) or names[node.form], node.at))
        elif (total := sides.total(node, path)) is None:
            written.append(TreeNode(None, multipliers={}))
        else:
            weights = {**node.rows, **{names[form]: weight for form, weight in node.forms.items() if form in names}}
            value = problem.constant + from_flint(total) if node.of_objective else None
            written.append(TreeNode(value, multipliers={key: from_flint(one) for key, one in weights.items() if one}))
    forms = {name: {key: ONE * value for key, value in form} for form, name in names.items()}
    return Tree(_with_inner_values(written, problem.constant), forms)


class _Sides:
    def __init__(self, problem: Problem) -> None:
        self.rows = {row.name: row for row in problem.constraints}
        self._variables = problem.variables

    def total(self, leaf: WeightedSum, path: Path) -> fmpq | None:
        """The bound that a leaf's sides add up to. None if the branches alone leave no point."""
        narrowed = {}
        for form, branched in path.items():
            own = bounds_of(self._variables[name]) if (name := _variable_of(form)) else (None, None)
            ends: tuple[Any, Any] = common_range(own, branched)
            narrowed[form] = lower, upper = (
                None if ends[0] is None else fmpq(ends[0]),
                None if ends[1] is None else fmpq(ends[1]),
            )
            if lower is not None and upper is not None and lower > upper:
                return None
        weights_of_forms: dict[IntegerForm, fmpq] = {((name, 1),): weight for name, weight in leaf.variables.items()}
        for form, weight in leaf.forms.items():
            weights_of_forms[form] = weights_of_forms.get(form, NOUGHT) + weight
        parts = [(weight, bounds_of(self.rows[name])) for name, weight in leaf.rows.items() if weight]
        parts += [
            (weight, narrowed.get(form) or bounds_of(self._variables[form[0][0]]))
            for form, weight in weights_of_forms.items()
            if weight
        ]
        total = NOUGHT
        for weight, (lower, upper) in parts:
            if (side := lower if weight > 0 else upper) is None:
                raise AssertionError("a proof takes a side that the model lacks")
            total += weight * side
        return total


def _with_inner_values(nodes: Sequence[TreeNode], default: Fraction) -> list[TreeNode]:
    """Give each branch the least value below it. One with only empty leaves takes its parent's."""
    least: list[Fraction | None] = []
    below: list[Fraction | None] = []
    for node in reversed(nodes):
        children = [node.value] if node.variable is None else [below.pop(), below.pop()]
        below.append(min((value for value in children if value is not None), default=None))
        least.append(below[-1])
    filled, inherited = [], [default]
    for node, value in zip(nodes, reversed(least), strict=True):
        parent = inherited.pop()
        if node.variable is not None:
            inherited += [parent if value is None else value] * 2
        filled.append(node if node.variable is None else replace(node, value=inherited[-1]))
    return filled
