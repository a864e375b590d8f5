"""Minimising by projection onto the objective (Williams and Hooker, "Integer Programming as Projection").

`by_elimination` is their section 4: eliminate every variable, search the scenarios of what is left, and work
back to a solution. `by_branching` is their section 6: branch on the scenarios of each step as it is taken,
so that the tree is at most as deep as there are variables.

The source reads the optimum from the last inequalities. But the objective can enter a congruence, so here it
is an integer that is eliminated last. In a mixed model the reals go first, and then the objective of a best
point lies on a grid. A missing lower bound means unbounded only if some scenario is feasible.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import lcm
from typing import Literal

from services.model.budget import Budget, Stopped
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Point, Problem, fresh_name
from services.projection.polyhedra.points import branch
from services.projection.polyhedra.simplex import Polyhedron, unit
from services.projection.williams_hooker.congruence_cuts import CongruenceCut
from services.projection.williams_hooker.elimination import Eliminator, Step, recovered
from services.projection.williams_hooker.forms import Form, merged
from services.projection.williams_hooker.generalised import Generalised, Inequality
from services.projection.williams_hooker.scenarios import Scenario, scenarios

MOST_SHOWN = 500
_CAP_WORK_SECONDS = 0.1
_DEEPEST_TREE = 400
_NODES_BETWEEN_REPORTS = 200


@dataclass
class Node:
    """`value` is the node's linear bound, or at a `solution` its objective. `omitted` counts children not shown."""

    label: str
    value: Fraction | None
    status: Literal["branched", "solution", "pruned", "infeasible"]
    scenario: dict[str, int] = field(default_factory=dict)
    eliminates: str | None = None
    children: list["Node"] = field(default_factory=list)
    omitted: int = 0


class Minimiser:
    """`offer` is given each point found, and `best` returns the best value known.

    Without `bounding`, every scenario is followed to its end.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        offer: Callable[[Point], object],
        best: Callable[[], Fraction | None],
        *,
        report: Callable[..., None] = lambda **_figures: None,
        textbook: bool = False,
        bounding: bool = True,
    ) -> None:
        self.problem, self.budget, self.offer, self.best, self.report = problem, budget, offer, best, report
        self.bounding = bounding
        self.objective = fresh_name("z", problem.variables)
        self.eliminator = Eliminator(budget, problem.variables, textbook=textbook)
        self.root = Node("root", None, "infeasible")
        self.nodes = 1
        self.spacing = common_divisor(problem.objective.values()) or ONE
        self.steps: list[Step] = []
        self.program = self._in_integers()
        self._real_steps = len(self.steps)
        relaxation = self.program.system.relaxation(budget)
        least = relaxation.minimum(self._cost(self.program)) if relaxation.feasible else None
        self.relaxation_unbounded = relaxation.feasible and least is None
        self.root.value = self._value(least)
        if least is not None and not textbook:
            self._cap_objective(relaxation)

    @property
    def cuts(self) -> list[CongruenceCut]:
        return [cut for step in self.steps[self._real_steps :] for cut in step.cuts]

    def projected(self, sign: int) -> Problem | None:
        """Once only the objective and auxiliaries are left, a model of them with `sign` times the same optimum."""
        if len(self.program.variables) > 1:
            return None
        return replace(
            self.program.problem(),
            objective={self.objective: sign * self.spacing},
            constant=sign * self.problem.constant,
            sense="min" if sign > 0 else "max",
        )

    def _in_integers(self) -> Generalised:
        """The program without its reals, in which the objective is `constant + spacing * z` for an integer z."""
        problem, name = self.problem, self.objective
        program = Generalised.of(problem)
        cost = Form.of({variable: -value / self.spacing for variable, value in problem.objective.items()}, ZERO)
        rows = [Inequality(Form({name: 1}).plus(cost)), *program.rows]
        mixed = not cost.is_whole(program.reals)
        reals = program.reals
        program = Generalised(
            [*program.variables, name], reals | {name} if mixed else reals, rows, program.equations, program.congruences
        )
        program = self.eliminator.cleaned(program)
        for step in self.eliminator.steps(program, reals):
            self.steps.append(step)
            program = step.result
        self._grid = lcm(*(row.form[name] for row in program.rows if row.form[name])) if mixed else 1
        self.spacing /= self._grid
        rows = [
            Inequality(row.form.without(name).times(self._grid).plus(Form({name: row.form[name]})))
            for row in program.rows
        ]
        return self.eliminator.cleaned(replace(program, reals=frozenset(), rows=rows))

    def _cap_objective(self, relaxation: Polyhedron) -> None:
        """Bound the objective by that of any one point, which leaves most variables few values."""
        program = self.program
        with self.budget.attempt(_CAP_WORK_SECONDS):
            found = branch(relaxation, range(relaxation.width), guide=self._cost(program))
            if found is not None:
                cap = Form({self.objective: -1}, int(found.value(program.place[self.objective])))
                self.program = replace(program, rows=[*program.rows, Inequality(cap)])

    def by_elimination(self) -> None:
        for step in self.eliminator.steps(self.program, self.problem.variables):
            self.steps.append(step)
            self.program = step.result
            self.report(stage="elimination", remaining=len(self.program.variables) - 1)
        self.report(stage="scenarios")
        for scenario in scenarios(self.program, self.objective, self._promising, self.budget):
            child = self._child(self.root, scenario)
            if scenario.open:
                self._finish(
                    child, self.program.fixed(scenario.values), self.steps[self._real_steps :], scenario.values
                )

    def by_branching(self) -> None:
        if len(self.program.variables) > _DEEPEST_TREE:
            raise Stopped("size")
        self._expand(self.root, self.program, [], {})

    def _expand(self, node: Node, program: Generalised, steps: list[Step], fixed: dict[str, int]) -> None:
        while solved := [name for form in program.equations for name in form.terms]:
            steps = [*steps, self.eliminator.step(program, solved)]
            program = steps[-1].result
        names = [name for name in program.variables if name != self.objective]
        if not names:
            return self._finish(node, program, steps, fixed)
        relaxation = program.system.relaxation(self.budget)
        least = relaxation.minimum(self._cost(program)) if relaxation.feasible else None
        node.value = self._value(least)
        if least is None or not self._promising(least):
            node.status = "infeasible" if least is None else "pruned"
            return None
        if self.bounding and not relaxation.fractional(range(relaxation.width)):
            point = dict(zip(program.variables, map(Fraction, relaxation.point()), strict=True))
            if not any(entry.form.at(point) % entry.modulus for entry in program.congruences):
                return self._found(node, steps, {**fixed, **point})
        named = self.eliminator.named
        step = self.eliminator.step(program, names, relaxation)
        node.eliminates, node.status = step.variable, "infeasible"
        for scenario in scenarios(step.result, self.objective, self._promising, self.budget):
            child = self._child(node, scenario, step)
            if scenario.open:
                part = self.eliminator.cleaned(step.result.fixed(scenario.values))
                self._expand(child, part, [*steps, step], {**fixed, **scenario.values})
        self.eliminator.named = named
        return None

    def _finish(self, node: Node, program: Generalised, steps: Sequence[Step], fixed: Mapping[str, int]) -> None:
        """Only the objective is left: round its greatest lower bound up into its residue class."""
        name = self.objective
        congruence, conditions = merged(program.congruences, name, ())
        last = Step(name, "", [row.form for row in program.rows if row.form[name]], congruence, program)
        point = {name: last.value({})}
        if any(entry.form.constant % entry.modulus for entry in conditions) or any(
            row.form.at(point) < 0 for row in program.rows
        ):
            node.status, node.value = "infeasible", None
        else:
            self._found(node, steps, {**fixed, **point})

    def _found(self, node: Node, steps: Sequence[Step], point: Mapping[str, int | Fraction]) -> None:
        values = recovered(steps, {name: Fraction(value) for name, value in point.items()})
        node.status, node.value = "solution", self._value(values[self.objective])
        values[self.objective] /= self._grid
        values = recovered(self.steps[: self._real_steps], values)
        self.budget.spend(50 + 10 * self.problem.nonzeros)
        self.offer({name: values[name] for name in self.problem.variables})

    def _child(self, parent: Node, scenario: Scenario, step: Step | None = None) -> Node:
        label = ", ".join(f"{name} = {value}" for name, value in scenario.values.items()) or "no correction"
        if step is not None and step.congruence is None and len(step.bounds) == 1:
            label = f"{step.variable} = {-step.bounds[0].fixed(scenario.values).constant}"
        status: Literal["infeasible", "pruned"] = "infeasible" if scenario.bound is None else "pruned"
        child = Node(label, self._value(scenario.bound), status, dict(scenario.values))
        self.nodes += 1
        parent.status = "branched"
        if self.nodes <= MOST_SHOWN:
            parent.children.append(child)
        else:
            parent.omitted += 1
        if self.nodes % _NODES_BETWEEN_REPORTS == 0:
            self.report(nodes=self.nodes)
        return child

    def _cost(self, program: Generalised) -> tuple[int, ...]:
        return unit(program.place[self.objective], len(program.place))

    def _value(self, steps: Fraction | None) -> Fraction | None:
        return None if steps is None else self.problem.constant + self.spacing * steps

    def _promising(self, least: Fraction) -> bool:
        best = self.best()
        return not self.bounding or best is None or self.problem.constant + self.spacing * -(-least // 1) < best
