"""The `solve` job."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

from services.analysis.plans.duals import duals_at
from services.analysis.plans.repair import least_repair
from services.analysis.plans.starts import usable_start
from services.backends.log import Log, logged
from services.contracts.base import wire_value
from services.contracts.kinds import solve as contract
from services.handlers import Outcome
from services.model.budget import Budget, Progress, Stopped
from services.model.loosening import widened
from services.model.numbers import approximate, to_number
from services.model.problem import Problem
from services.solve.proofs.log import as_text
from services.solve.search import SolveOptions, relative_gap
from services.solve.solver import Answer, solve

# Once a limit has ended the search, the duals of its plan may still take this long.
_LAST_DUALS_SECONDS = 0.3
_FIXED_INTEGERS = (
    "the duals and reduced costs are those with the integers fixed at this plan, so they do not say what a change is "
    "worth once the integers may follow it; the job value-function does"
)


def handle(problem: Problem, options: contract.SolveOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    with logged() if options.log else nullcontext() as log:
        job = _Job(widened(problem, options.tolerance), options, budget, progress, log)
        answer = job.solve()
        if options.duals and answer.solution is not None and answer.status != "unbounded":
            answer = job.with_duals(answer)
        if options.repair and answer.status == "infeasible":
            answer = job.with_repair(answer)
        return job.outcome(answer)


class _Job:
    def __init__(
        self,
        problem: Problem,
        options: contract.SolveOptions,
        budget: Budget,
        progress: Progress[Outcome],
        log: Log | None,
    ) -> None:
        self.problem, self.options, self.budget, self.progress = problem, options, budget, progress
        self.log, self._logged = log, ""
        self.warnings: list[str] = []
        self.fields: dict[str, Any] = {"tolerance": options.tolerance or None}

    def solve(self) -> Answer:
        options, earlier, start = self.options, _earlier(self.budget.crew.earlier), None
        if isinstance(options.start, dict):
            self.progress.report(stage="start")
            start, warning = usable_start(self.problem, options.start, self.budget)
            self.warnings += filter(None, [warning])
        chosen = SolveOptions(
            options.method,
            options.backend,
            start,
            options.gap,
            options.solutions,
            True,
            options.proof,
            options.conflict,
        )
        return solve(self.problem, chosen, self.budget, Progress(self.progress.report, self.keep), earlier=earlier)

    def with_duals(self, answer: Answer) -> Answer:
        self.progress.report(stage="duals")
        budget = Budget(_LAST_DUALS_SECONDS) if self.budget.stop_reason() else self.budget
        with suppress(Stopped):
            if (duals := duals_at(self.problem, answer.solution or {}, answer.certificate, budget)) is None:
                self.warnings.append("there are no duals, since the plan's integers leave the objective unbounded")
                return answer
            if duals.point is not answer.solution and (answer.status == "optimal" or answer.solutions):
                self.warnings.append("there are no duals, since the plan's continuous values are not the best ones")
                return answer
            self.fields |= {"rows": duals.rows, "reduced_costs": duals.reduced_costs}
            self.warnings += [_FIXED_INTEGERS] * bool(self.problem.integers)
            if duals.point is answer.solution:
                return answer
            value, sign = self.problem.value_at(duals.point), self.problem.sign
            gap = None if answer.bound is None else relative_gap(sign * value, sign * answer.bound)
            return replace(answer, solution=duals.point, objective=value, gap=gap)
        self.warnings.append("a limit came before the duals")
        return replace(answer, stopped_by=answer.stopped_by or self.budget.stop_reason())

    def with_repair(self, answer: Answer) -> Answer:
        def keep(so_far: object) -> None:
            self.fields["repair"] = so_far
            self.keep(answer)

        self.progress.report(stage="repair")
        with self.budget.distrusting(self.options.proof != "numerical"):
            self.fields["repair"], warnings, stopped_by = least_repair(self.problem, self.budget, keep)
        self.warnings += [f"repair: {warning}" for warning in warnings]
        return replace(answer, stopped_by=stopped_by)

    def keep(self, answer: Answer) -> None:
        self.progress.keep(self.outcome(answer))

    def outcome(self, answer: Answer) -> Outcome:
        fields = {name: getattr(answer, name) for name in contract.SolveResult.model_fields if hasattr(answer, name)}
        fields |= {**self.fields, "warnings": [*self.warnings, *answer.warnings]}
        if answer.near_miss is not None:
            point, violation = answer.near_miss
            fields["approximate_solution"] = {
                "solution": point,
                "objective": self.problem.value_at(point),
                "objective_approx": approximate(self.problem.value_at(point)),
                "violation": violation.amount,
                "violation_approx": approximate(violation.amount),
                "violates": violation.what,
            }
        if answer.solutions is not None:
            fields["solutions"] = contract.ExactPoints(answer.solutions)
        fields["objective_approx"] = approximate(answer.objective)
        repair = self.fields.get("repair")
        return Outcome(
            contract.SolveResult.model_validate({**wire_value(answer.extras), **fields}),
            self._artifacts(answer),
            merit=(
                answer.solution is not None,
                -self.problem.sign * (fields["objective_approx"] or 0.0),
                answer.proof is not None,
                len(answer.solutions or ()),
                repair is not None,
                0.0 if repair is None else -(approximate(repair.total) or 0.0),
            ),
            notes=wire_value({"proved_bound": answer.proved_bound, "doubt": answer.doubt}),
        )

    def _artifacts(self, answer: Answer) -> dict[str, str]:
        files = {} if answer.derivations is None else {"proof.vipr": as_text(answer.derivations)}
        if self.log is not None:
            figures = f"objective {approximate(answer.objective)}, bound {approximate(answer.bound)}".replace(
                "None", "none"
            )
            if (line := f"{answer.status} by {answer.method}: {figures}") != self._logged:
                self.log.write("Sublattice", f"{self.budget.elapsed:.2f} s, {line}")
                self._logged = line
            files["backend.log"] = self.log.text()
        return files


def _earlier(stored: Mapping[str, Any] | None) -> Answer | None:
    if stored is None or stored["method"] is None:
        return None
    notes, point = stored["notes"], stored["solution"]
    return Answer(
        **{name: stored[name] for name in ("status", "method", "reason", "backend")},
        solution=point and {name: to_number(value) for name, value in point.items()},
        bound=None if stored["bound"] is None else to_number(stored["bound"]),
        proved_bound=None if notes.get("proved_bound") is None else to_number(notes["proved_bound"]),
        doubt=notes.get("doubt"),
    )
