"""The optimum of a model with conditions.

A condition with bounds becomes rows. One that lacks a bound is left out, and is branched on if the optimum of the
rest breaks it (Beale and Tomlin, for sets). Each node is a whole solve, so it pays to have few. A first plan is
therefore sought within trial bounds, on which no claim rests. No better plan can cost more than it does, and that
cutoff usually proves the missing bounds, after which the root settles the model.
"""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Protocol

from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.certificates import Ray
from services.model.check import is_feasible, violations
from services.model.conditions import at_zero, settled, without_conditions
from services.model.errors import UnsupportedError
from services.model.lowering import LeftOut, Lowering, ProvedBound, bounded, live_members, lower_conditions
from services.model.mapping import recession_cone
from services.model.numbers import ONE, ZERO
from services.model.problem import Condition, Indicator, Point, Problem, Semicontinuous, Variable
from services.solve.answer import Answer
from services.solve.conditional.bounds import prove_bounds
from services.solve.search import SolveOptions, relative_gap

# Trial bounds are these multiples of the model's largest side or bound. A small one is quick, a large one finds more.
_TRIAL_FACTORS = (10, 10_000)
# Each trial gets this much work, in seconds' worth, and ends at this gap. A better plan gives tighter bounds.
_TRIAL_WORK_SECONDS, _TRIAL_GAP = 5.0, Fraction(1, 2)
# The accounts that some methods give of themselves, which would speak of the helper variables.
_ACCOUNTS = ("tree", "congruence_cuts", "projected", "improvements")


class PlainSolver(Protocol):
    def __call__(
        self, problem: Problem, options: SolveOptions, budget: Budget, progress: Progress[Answer], *, explain: bool
    ) -> Answer: ...


@dataclass(frozen=True, slots=True)
class Evidence:
    """From these a checker builds the rows of which a certificate speaks. With `only`, it first drops the others."""

    bounds: Sequence[ProvedBound]
    cutoff: Fraction | None
    only: Sequence[str] | None = None


class Brancher:
    def __init__(
        self,
        problem: Problem,
        options: SolveOptions,
        budget: Budget,
        solver: PlainSolver,
        progress: Progress[Answer] | None = None,
    ) -> None:
        self.problem, self.options, self.budget, self.solver = problem, options, budget, solver
        self.progress = progress or Progress()
        self.best = Answer("unknown", options.method)
        self.warnings: dict[str, None] = {}
        self.is_numerical = False
        if options.start is not None:
            self._offer(replace(self.best, solution=options.start))

    def solve(self, *, explain: bool) -> Answer:
        try:
            return self._search(explain)
        except Stopped as stop:
            return self._unfinished(stop.reason)

    def _search(self, explain: bool) -> Answer:
        evidence, lowering = self._lowered(self.problem, None)
        if lowering.left_out:
            self._try_bounds(lowering, evidence.bounds)
            if self.best.solution is not None:
                evidence, lowering = self._lowered(self.problem, self.best.objective)
        start = self.best.solution and lowering.extended(self.best.solution)

        def keep(so_far: Answer) -> None:
            self.progress.keep(self._of_root(so_far, lowering, evidence))

        watching = Progress(self.progress.report, keep)
        root = self.solver(lowering.problem, replace(self.options, start=start), self.budget, watching, explain=explain)
        answer = self._of_root(root, lowering, evidence)
        if root.stopped_by or (broken := self._broken(self.problem, lowering, root)) is None:
            return answer
        if self.options.proof == "certificate":
            raise UnsupportedError(f"for a certificate, {broken}; state one, or ask for proof 'exact'", field="problem")
        self.best = answer
        return self._branch(_split(self.problem, broken.condition, root), root)

    def _lowered(self, node: Problem, cutoff: Fraction | None) -> tuple[Evidence, Lowering]:
        self.budget.spend(100 + 10 * len(node.conditions) + len(node.variables))
        cutoff = cutoff if node.objective else None
        bounds = prove_bounds(node, cutoff, self.budget)
        return Evidence(bounds, cutoff), lower_conditions(node, bounds)

    def _try_bounds(self, lowering: Lowering, proved: Sequence[ProvedBound]) -> None:
        rows = [*self.problem.constraints, *(one.row for one in self.problem.conditions if isinstance(one, Indicator))]
        ends = [row.rhs for row in rows]
        ends += [end for one in self.problem.variables.values() for end in (one.lower, one.upper) if end]
        scale = int(max((abs(end) for end in ends if end), default=ONE)) + 1
        needs = dict.fromkeys(need for one in lowering.left_out for need in one.needs)
        for factor in _TRIAL_FACTORS:
            if self.best.solution is not None:
                return
            variables = dict(self.problem.variables)
            for name, side in needs:
                end = Fraction(scale * factor)
                variables[name] = bounded(variables[name], side, end if side == "upper" else -end)
            trial = lower_conditions(replace(self.problem, variables=variables), proved).problem
            options = SolveOptions(gap=_TRIAL_GAP, certify=False)
            with self.budget.attempt(_TRIAL_WORK_SECONDS):
                self._offer(self.solver(trial, options, self.budget, Progress(keep=self._publish), explain=False))
            self.budget.check()

    def _own(self, point: Point) -> Point:
        return {name: point[name] for name in self.problem.variables}

    def _offer(self, found: Answer) -> bool:
        """Keep its point if that meets the whole model and is the best so far. Return whether it was kept."""
        if found.solution is None or not is_feasible(self.problem, point := self._own(found.solution)):
            return False
        value, best = self.problem.value_at(point), self.best
        if best.objective is not None and self.problem.sign * (value - best.objective) >= 0:
            return False
        best = replace(best, method=found.method, reason=found.reason, backend=found.backend)
        self.best = replace(best, status="feasible", solution=point, objective=value)
        return True

    def _publish(self, found: Answer) -> None:
        if self._offer(found):
            self.progress.keep(self._unfinished(None))

    def _unfinished(self, stopped_by: StopReason | None) -> Answer:
        best, sign = self.best, self.problem.sign
        bound, proved, gap = best.bound, best.proved_bound, None
        if best.objective is not None:
            bound, proved = (
                None if end is None else sign * min(sign * end, sign * best.objective) for end in (bound, proved)
            )
            gap = None if bound is None else relative_gap(sign * best.objective, sign * bound)
        warnings = list(self.warnings)
        return replace(best, bound=bound, proved_bound=proved, gap=gap, stopped_by=stopped_by, warnings=warnings)

    def _of_root(self, root: Answer, lowering: Lowering, evidence: Evidence) -> Answer:
        """What an answer for the root's rows says of the model. Its bounds hold, though its point may not."""
        self._offer(root)
        is_wrong = root.status == "infeasible" and self.best.solution is not None
        if is_wrong or (root.solution is None and root.proof is None) or self._broken(self.problem, lowering, root):
            self.best = replace(self.best, bound=root.bound, proved_bound=root.proved_bound, doubt=root.doubt)
            return replace(self._unfinished(root.stopped_by), warnings=root.warnings)
        extras: dict[str, Any] = {
            name: value for name, value in root.extras.items() if not (lowering.choices and name in _ACCOUNTS)
        }
        if root.certificate is not None:
            extras["lowering"] = evidence
        answer = replace(root, solution=root.solution and self._own(root.solution), near_miss=None, extras=extras)
        if root.near_miss is not None:
            point = self._own(root.near_miss[0])
            worst = max(violations(self.problem, point), key=lambda violation: violation.amount, default=None)
            answer = replace(answer, near_miss=None if worst is None else (point, worst))
        if root.status == "unbounded":
            return self._unbounded(self.problem, answer)
        return replace(answer, conflict=root.conflict and _in_user_names(root.conflict, lowering, evidence))

    def _unbounded(self, node: Problem, found: Answer) -> Answer:
        """With a point and a ray in the user's variables, if the conditions stay as they are along the ray."""
        point = self._own(found.solution or {})
        if isinstance(found.certificate, Ray):
            ray = {name: found.certificate.ray.get(name, ZERO) for name in point}
            further = {name: value + ray[name] for name, value in point.items()}
            for start in (point, further):
                if is_feasible(node, start) and is_feasible(recession_cone(settled(node, start)), ray):
                    moves = {name: move for name, move in ray.items() if move}
                    return replace(found, solution=start, certificate=Ray(moves), extras={})
        proof = "exact" if found.proof == "certificate" else found.proof
        return replace(found, solution=point, certificate=None, proof=proof, extras={})

    def _broken(self, node: Problem, lowering: Lowering, found: Answer) -> LeftOut | None:
        """A condition that was left out, and that keeps this answer from being one for the node."""
        if not lowering.left_out or found.solution is None:
            return None
        if found.status == "unbounded" and self._unbounded(node, found).certificate is not None:
            return None
        points = [found.solution, *([_along_ray(found)] if found.status == "unbounded" else [])]
        for point, one in itertools.product(points, lowering.left_out):
            name = one.condition.variable if isinstance(one.condition, Semicontinuous) else None
            alone = Problem({name: node.variables[name]} if name else {}, conditions=[one.condition])
            if not is_feasible(alone, point):
                return one
        return lowering.left_out[0] if found.status == "unbounded" else None

    def _branch(self, children: Sequence[Problem], root: Answer) -> Answer:
        """Best bound first, and among equals the latest. A node without a bound comes before all others."""
        sign, order = self.problem.sign, itertools.count(0, -1)
        nodes: list[tuple[bool, Fraction, int, Problem]] = []
        options = replace(self.options, start=None, gap=ZERO, certify=True, conflict=False)

        def add(problems: Sequence[Problem], parent: Answer) -> None:
            for problem in problems:
                heapq.heappush(nodes, (parent.bound is not None, sign * (parent.bound or ZERO), next(order), problem))

        self._note(root)
        add(children, root)
        for count in itertools.count(1):
            if not nodes:
                break
            has_bound, bound, _, node = heapq.heappop(nodes)
            if has_bound:
                proved = root.proved_bound if self.is_numerical else sign * bound
                self.best = replace(self.best, bound=sign * bound, proved_bound=proved)
                if (gap := self._unfinished(None).gap) == 0:
                    break
                if gap is not None and gap <= self.options.gap:
                    return self._unfinished(None)
            self.progress.report(stage="branching on conditions", nodes=count)
            lowering = self._lowered(node, self.best.objective)[1]
            found = self.solver(lowering.problem, options, self.budget, Progress(keep=self._publish), explain=False)
            self._publish(found)
            self._note(found)
            if found.proof is None:
                return self._unfinished(found.stopped_by)
            if (broken := self._broken(node, lowering, found)) is not None:
                add(_split(node, broken.condition, found), found)
            elif found.status == "unbounded":
                return self._unbounded(node, found)
        value = self.best.objective
        return replace(
            self._unfinished(None),
            status="infeasible" if value is None else "optimal",
            bound=value,
            proved_bound=root.proved_bound if self.is_numerical else value,
            gap=None if value is None else ZERO,
            proof="numerical" if self.is_numerical else "exact",
            reason="it solved the cases of the conditions whose variables have no bounds",
        )

    def _note(self, found: Answer) -> None:
        self.warnings |= dict.fromkeys(found.warnings)
        self.is_numerical |= found.proof == "numerical" or found.bound != found.proved_bound


def _in_user_names(conflict: Sequence[str], lowering: Lowering, evidence: Evidence) -> list[str]:
    """The rows of a conflict, and those behind the big Ms. Some names may be of no constraint of the user's."""
    behind = [name for bound in evidence.bounds for name in bound.multipliers]
    return list(dict.fromkeys([*(lowering.origins.get(name, name) for name in conflict), *behind]))


def _along_ray(found: Answer) -> Point:
    ray = found.certificate.ray if isinstance(found.certificate, Ray) else {}
    return {name: value + ray.get(name, ZERO) for name, value in (found.solution or {}).items()}


def _split(node: Problem, condition: Condition, found: Answer) -> list[Problem]:
    """Two models that hold all the points of the node. Neither holds that of `found`, if it breaks the condition."""
    if isinstance(condition, Indicator):
        return [node.with_variables({condition.variable: Variable(True, value, value)}) for value in (ZERO, ONE)]
    if isinstance(condition, Semicontinuous):
        name, others = condition.variable, [one for one in node.conditions if one != condition]
        return [node.with_variables({name: at_zero(node.variables[name])}), replace(node, conditions=others)]
    members, point, further = condition.members, found.solution or {}, _along_ray(found)
    places = [place for place, name in enumerate(members) if point[name] or further[name]]
    if not places or places[-1] - places[0] < condition.order:
        places = live_members(condition, without_conditions(node))
    middle = (places[0] + places[-1]) // 2
    halves = members[middle + 1 :], members[: middle + 2 - condition.order]
    return [node.with_variables({name: at_zero(node.variables[name]) for name in half}) for half in halves]
