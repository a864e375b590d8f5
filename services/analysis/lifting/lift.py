"""Lifting block by block, or all blocks at once from a superadditive function."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.analysis.lifting.coefficients import Condition, Cone, Vector, conflict, valid_coefficients
from services.analysis.lifting.exact import held_at, peak
from services.analysis.lifting.facets import face, spanning_points
from services.analysis.lifting.function import Linking, NoFunctionError, find_linking, first_function, updated
from services.analysis.lifting.joint_function import JointFunction
from services.analysis.lifting.oracles import on_function, on_set
from services.analysis.lifting.piecewise import Function
from services.analysis.lifting.superadditive import Superadditivity, superadditivity
from services.model.budget import Budget, Progress
from services.model.certificates import Tree
from services.model.mapping import Affine, fix, substitute_terms
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, combine, evaluate, negated
from services.solve.search import SolveOptions
from services.solve.solver import solve

MOST_INEQUALITIES = 32
_FUNCTION_WORK_SECONDS = 5
# A function of several arguments is only for display unless all blocks are lifted from it.
_JOINT_WORK_SECONDS = {"sequential": 1, "simultaneous": 30}
_FACET_WORK_SECONDS = 5
_CERTIFICATE_WORK_SECONDS = 3
_LARGEST_FACET_TEST = 80


@dataclass(frozen=True, slots=True)
class Step:
    """The inequality gained `chosen . (block - fixed values)`, one of the `extreme` choices."""

    block: Sequence[str]
    extreme: list[Vector]
    chosen: Vector
    function_after: Function | None = None


@dataclass
class Lifted:
    """`slack` is the right side less the left. `tight_points` are affinely independent and span its face."""

    slack: Affine
    steps: list[Step] = field(default_factory=list)
    function: Function | None = None
    tight_points: list[Point] | None = None
    certificate: Tree | None = None

    @property
    def constraint(self) -> Constraint:
        return Constraint("lifted", negated(self.slack.terms), "<=", self.slack.constant)


@dataclass(frozen=True, slots=True)
class Obstacle:
    """No coefficients for `block` extend `inequality`, because of these conditions."""

    inequality: Constraint
    block: Sequence[str]
    conditions: list[Condition]
    at_least: Fraction | None = None
    at_most: Fraction | None = None


@dataclass
class Lifting:
    """The answer so far, which `run` fills in. The variables in `fixed` and in no block stay fixed."""

    problem: Problem
    inequality: Constraint
    fixed: Point
    blocks: Sequence[Sequence[str]]
    method: Literal["sequential", "simultaneous"]
    budget: Budget
    progress: Progress["Lifting"] = field(default_factory=Progress)
    status: Literal["lifted", "impossible", "invalid", "empty", "unknown"] = "unknown"
    start_slack: Fraction | None = None
    counterexample: Point | None = None
    obstacle: Obstacle | None = None
    linking: Linking | None = None
    function: Function | None = None
    joint: JointFunction | None = None
    joint_pieces: list[tuple[list[Constraint], Affine]] = field(default_factory=list)
    superadditive: Superadditivity | None = None
    inequalities: list[Lifted] = field(default_factory=list)
    dimension: int | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def still_fixed(self) -> dict[str, Fraction]:
        lifted = {name for block in self.blocks for name in block}
        return {name: value for name, value in self.fixed.items() if name not in lifted}

    def run(self) -> None:
        sign = ONE if self.inequality.op == "<=" else -ONE
        form = substitute_terms(self.inequality.terms, {name: Affine({}, value) for name, value in self.fixed.items()})
        slack = Affine(combine([(-sign, form.terms)]), sign * (self.inequality.rhs - form.constant))
        if not self._starts_valid(slack):
            return
        self.progress.report(stage="lifting function")
        self._find_function(slack)
        self.progress.keep(self)
        start = Lifted(slack, function=self.function)
        found = self._simultaneous(start) if self.method == "simultaneous" else []
        if not found:
            self.method = "sequential"
            found = self._sequential(start)
        self.inequalities, self.status = found, "lifted" if found else "impossible"
        if found:
            self.obstacle = None
            self.progress.keep(self)
            self._add_evidence()

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _starts_valid(self, slack: Affine) -> bool:
        found = peak(held_at(self.problem, self.fixed), negated(slack.terms), self.budget)
        if found is None:
            self.status = "empty"
            self._warn("no point of the set has the fixed values, so there is nothing to lift from")
        elif (point := found.beyond(negated(slack.terms), slack.constant)) is not None:
            self.status, self.counterexample = "invalid", point
        else:
            self.start_slack = slack.constant + evaluate(slack.terms, found.point)
            if self.start_slack:
                self._warn(f"the inequality is not tight: its right side could move by {self.start_slack}")
        return self.start_slack is not None

    def _find_function(self, slack: Affine) -> None:
        with suppress(NoFunctionError), self.budget.attempt(_FUNCTION_WORK_SECONDS):
            linking = find_linking(fix(self.problem, self.still_fixed).problem, self.blocks, self.fixed, self.budget)
            self.function, self.linking = first_function(linking, slack, self.budget), linking
        if self.function is None or self.linking is None:
            self._find_joint_function(slack)
            return
        with self.budget.attempt(_FUNCTION_WORK_SECONDS):
            start = -math.inf if self._can_use(self.linking, -ONE) else ZERO
            end = math.inf if start == 0 or self._can_use(self.linking, ONE) else ZERO
            self.superadditive = superadditivity(self.function, start, end, self.budget)

    def _find_joint_function(self, slack: Affine) -> None:
        try:
            with self.budget.attempt(_JOINT_WORK_SECONDS[self.method]):
                problem = fix(self.problem, self.still_fixed).problem
                joint = JointFunction(problem, slack, self.blocks, self.fixed, self.budget)
                self.joint_pieces, self.joint = joint.pieces(), joint
                return
            reason = "it takes too long to compute"
        except NoFunctionError as error:
            reason = str(error)
        self._warn(f"the coefficients come straight from the set, and no lifting function is given: {reason}")

    def _can_use(self, linking: Linking, sign: Fraction) -> bool:
        """Whether some block can move the function's argument to this side of zero."""
        for own, usage in zip(linking.own, linking.usages, strict=True):
            terms = combine([(sign, usage.terms)])
            if (found := peak(own, terms, self.budget)) and found.beyond(terms, -sign * usage.constant) is not None:
                return True
        return False

    def _by_function(self, function: Function, index: int) -> Cone:
        assert self.linking is not None
        oracle = on_function(function, self.linking.own[index], self.linking.usages[index], self.fixed, self.budget)
        return valid_coefficients(len(self.blocks[index]), oracle, self.budget)

    def _by_least_rise(self, joint: JointFunction, index: int) -> list[Vector]:
        oracle = joint.oracle(index)
        return [] if oracle is None else valid_coefficients(len(self.blocks[index]), oracle, self.budget).corners

    def _by_set(self, problem: Problem, slack: Affine, index: int) -> Cone:
        later = {name: self.fixed[name] for block in self.blocks[index + 1 :] for name in block}
        block = self.blocks[index]
        oracle = on_set(held_at(problem, {**self.still_fixed, **later}), slack, block, self.fixed, self.budget)
        return valid_coefficients(len(block), oracle, self.budget)

    def _extended(self, lifted: Lifted, index: int, extreme: list[Vector], chosen: Vector) -> Lifted:
        gained = dict(zip(self.blocks[index], chosen, strict=True))
        costs = Affine(combine([(-ONE, gained)]), evaluate(gained, self.fixed))
        function = None
        if lifted.function is not None and self.linking is not None and index + 1 < len(self.blocks):
            with self.budget.attempt(_FUNCTION_WORK_SECONDS):
                own, usage = self.linking.own[index], self.linking.usages[index]
                function = updated(lifted.function, own, usage, costs, self.budget)
        slack = Affine({**lifted.slack.terms, **costs.terms}, lifted.slack.constant + costs.constant)
        return Lifted(slack, [*lifted.steps, Step(self.blocks[index], extreme, chosen, function)], function)

    def _sequential(self, start: Lifted) -> list[Lifted]:
        """Follow every extreme choice, depth first, until there are enough inequalities."""
        found: list[Lifted] = []
        stack = [start]
        while stack and len(found) < MOST_INEQUALITIES:
            lifted = stack.pop()
            if (index := len(lifted.steps)) == len(self.blocks):
                self.inequalities, self.status = found, "lifted"
                found.append(lifted)
                continue
            self.progress.report(stage="lifting", block=index + 1, inequalities=len(found))
            if lifted.function is None:
                corners = self._by_set(self.problem, lifted.slack, index).corners
            else:
                corners = self._by_function(lifted.function, index).corners
            if not corners and self.obstacle is None:
                self.obstacle = self._explained(lifted, index)
            stack += [self._extended(lifted, index, corners, corner) for corner in reversed(corners)]
        if stack:
            self._warn(f"only the first {MOST_INEQUALITIES} of the extreme choices are followed")
        return found

    def _explained(self, lifted: Lifted, index: int) -> Obstacle:
        """For one variable, the tightest limit from each side of its fixed value."""
        block = self.blocks[index]
        if len(block) == 1:
            (name,) = block
            old, value = self.problem.variables[name], self.fixed[name]
            sides = [
                self._by_set(self.problem.with_variables({name: half}), lifted.slack, index)
                for half in (replace(old, upper=value), replace(old, lower=value))
            ]
            if all(cone.corners for cone in sides):
                limits = [cone.corners[0][0] for cone in sides]
                tight = [
                    next(known for known in reversed(cone.conditions) if known.move[0] and not known.room((limit, ONE)))
                    for cone, limit in zip(sides, limits, strict=True)
                ]
                return Obstacle(lifted.constraint, block, tight, *limits)
        return Obstacle(
            lifted.constraint, block, conflict(self._by_set(self.problem, lifted.slack, index), self.budget)
        )

    def _simultaneous(self, start: Lifted) -> list[Lifted]:
        """Corollary 2.7: any choice for each block, made against the superadditive function alone, is valid."""
        lower = None if self.superadditive is None else self.superadditive.lower_bound
        choices = []
        if lower is not None:
            choices = [self._by_function(lower, index).corners for index in range(len(self.blocks))]
        elif self.joint is not None:
            with self.budget.attempt(_JOINT_WORK_SECONDS["simultaneous"]):
                choices = [self._by_least_rise(self.joint, index) for index in range(len(self.blocks))]
        if not choices or not all(choices):
            self._warn("no superadditive function below the lifting function lifts every block, so they go in turn")
            return []
        if math.prod(map(len, choices)) > MOST_INEQUALITIES:
            self._warn(f"only the first {MOST_INEQUALITIES} of the extreme choices are followed")
        found = []
        for combination in itertools.islice(itertools.product(*choices), MOST_INEQUALITIES):
            lifted = Lifted(start.slack)
            for index, chosen in enumerate(combination):
                lifted = self._extended(lifted, index, choices[index], chosen)
            found.append(lifted)
        return found

    def _add_evidence(self) -> None:
        whole = held_at(self.problem, self.still_fixed)
        self.progress.report(stage="evidence")
        with self.budget.attempt(_CERTIFICATE_WORK_SECONDS):
            for lifted in self.inequalities:
                question = replace(whole, objective=lifted.slack.terms, sense="min", constant=lifted.slack.constant)
                answer = solve(question, SolveOptions("branch-and-bound"), self.budget, explain=False)
                self.budget.check()
                if answer.objective is None or answer.objective < 0:
                    raise AssertionError("a lifted inequality fails at a point of the set")
                lifted.certificate = answer.certificate if isinstance(answer.certificate, Tree) else None
        if len(whole.variables) <= _LARGEST_FACET_TEST:
            with self.budget.attempt(_FACET_WORK_SECONDS):
                self.dimension = len(spanning_points(whole, self.budget)) - 1
                for lifted in self.inequalities:
                    lifted.tight_points = spanning_points(face(whole, lifted.constraint), self.budget)
        if any(lifted.tight_points is None for lifted in self.inequalities):
            self._warn("the set is too large to decide for every inequality whether it is a facet")


def default_blocks(problem: Problem, fixed: Point) -> list[list[str]]:
    """Each fixed variable alone, in order, except that a continuous one goes with the integer that bounds it."""
    partner: dict[str, str] = {}
    for row in problem.constraints:
        names = list(row.terms)
        is_pair = len(names) == 2 and sum(problem.variables[name].integer for name in names) == 1
        if is_pair and all(name in fixed and name not in partner for name in names):
            partner.update(zip(names, names[::-1], strict=True))
    blocks: dict[str, list[str]] = {}
    for name in fixed:
        blocks.setdefault(partner[name] if partner.get(name) in blocks else name, []).append(name)
    return list(blocks.values())
