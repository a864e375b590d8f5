"""Solving a model: run a method, and turn what it found into an answer in the user's terms."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from services.model.budget import WORK_PER_SECOND, Budget, Progress, Stopped
from services.model.certificates import Certificate, Derivations, Farkas, Obstruction, Ray, Rounding, Tree
from services.model.numbers import approximate
from services.model.pacing import Pacer
from services.model.problem import Point, Problem
from services.solve.answer import Answer, Status
from services.solve.conditional.questions import solve_conditional
from services.solve.conflicts import Conflict, bounds_used, part_of, reduce_conflict, rows_used
from services.solve.counting import count_solutions
from services.solve.infeasibility import short_certificate
from services.solve.listing import Listing, list_solutions
from services.solve.methods import find_method
from services.solve.near_miss import advice_on, find_near_miss
from services.solve.proofs.certifying import as_derivations, with_certificate
from services.solve.proofs.log import ProofTooLargeError
from services.solve.search import (
    ClaimedBound,
    Credit,
    GapClosed,
    Method,
    Search,
    SolveOptions,
    Verdict,
    relative_gap,
)

__all__ = ["Answer", "Status", "solve"]

# A tree for a conflict alone is an extra, and gets this much work, in seconds' worth.
_CONFLICT_TREE_WORK_SECONDS = 0.5
# Unless it was asked for, the conflict itself gets this much, and so many times the work of the search.
_CONFLICT_WORK_SECONDS, _CONFLICT_RATIO = 10.0, 2
# Its witnesses are left out if they hold more values than this.
_MOST_WITNESS_VALUES = 1_000_000
# A bound alone is not handed over before this time, by which a tiny model is solved.
_FIRST_BOUND_SECONDS = 0.005


def solve(
    problem: Problem,
    options: SolveOptions | None = None,
    budget: Budget | None = None,
    progress: Progress[Answer] | None = None,
    *,
    explain: bool = True,
    earlier: Answer | None = None,
) -> Answer:
    """Solve any model. A limit gives an answer with `stopped_by`, never an exception.

    With `explain`, certificates are brought back through presolve, and an infeasible model gets a short one and
    a conflict, where those are quick. The search starts from the point and the bounds of an `earlier` answer.
    """
    options = options or SolveOptions()
    budget = budget or Budget()
    if problem.conditions:
        options = replace(options, start=(earlier and earlier.solution) or options.start)
        return solve_conditional(problem, options, budget, progress or Progress(), solve, explain=explain)
    with budget.distrusting(options.proof == "exact"):
        run = _Run(problem, replace(options, certify=options.certify and explain), budget, progress)
        return run.finish(explain, earlier)


class _Run:
    def __init__(
        self, problem: Problem, options: SolveOptions, budget: Budget, progress: Progress[Answer] | None
    ) -> None:
        self.problem, self.options, self.budget, self.progress = problem, options, budget, progress
        self.search = Search.of(problem, budget, progress)
        self.findings = self.search.findings
        self.verdict = Verdict(None)
        self.listing = None
        self.count: int | None = None
        self.derivations: Derivations | None = None
        if options.solutions is None:
            self.findings.gap = options.gap
        else:
            self.options = replace(options, gap=Fraction(0))
        if options.solutions is not None and options.solutions != "count":
            self.listing = Listing(self.search, None if options.solutions == "all" else options.solutions)
        if progress is not None:
            self.findings.on_change = self._publish
        self._kept_value: Fraction | None = None
        self._pacer = Pacer(_FIRST_BOUND_SECONDS)
        self._claimed_earlier: ClaimedBound | None = None

    def finish(self, explain: bool, earlier: Answer | None = None) -> Answer:
        try:
            with suppress(GapClosed):
                if earlier is not None:
                    self._start_from(earlier)
                if self.options.start is not None:
                    self.search.at_source().offer(self.options.start)
                self._search()
        except Stopped as stop:
            if self.listing is not None and not self.listing.complete:
                self.search.warn(f"the list was cut short ({stop.reason}), so there may be more solutions")
            return replace(self._answer(), stopped_by=stop.reason)
        answer = self._answer()
        return self._explained(answer) if answer.status == "infeasible" and explain else answer

    def _start_from(self, earlier: Answer) -> None:
        findings, sign = self.findings, self.problem.sign
        findings.credit = Credit(earlier.method, earlier.reason, earlier.backend)
        findings.bound = None if earlier.proved_bound is None else sign * earlier.proved_bound
        if earlier.bound is not None and earlier.bound != earlier.proved_bound:
            self._claimed_earlier = ClaimedBound(sign * earlier.bound, earlier.doubt)
        if earlier.solution is not None:
            self.search.at_source().offer(earlier.solution)

    def _best_bound(self) -> ClaimedBound | None:
        bounds = self.findings.best_bound, replace(self.findings, claimed=self._claimed_earlier).best_bound
        return max(filter(None, bounds), key=lambda bound: bound.value, default=None)

    def _optimise(self, method: Method) -> Verdict:
        """An earlier attempt may have proved the optimum, and been stopped while it listed."""
        is_known = self.options.solutions is not None and self.options.start is None and self.findings.closed
        return Verdict("exact") if is_known else method(self.search, self.options)

    def _certify(self, method: Method) -> None:
        verdict = with_certificate(self.search, lambda search: method(search, self.options))
        if verdict.certificate is not None:
            try:
                self.derivations = as_derivations(self.search, verdict.certificate)
            except ProofTooLargeError:
                self.search.warn("the certificate is too large to write as proof.vipr")
        self.verdict = verdict

    def _search(self) -> None:
        method = find_method(self.options.method)
        listing = self.listing
        if self.options.proof == "certificate":
            self._certify(method)
            return
        if self.options.solutions == "count":
            self.verdict = self._optimise(method)
            self._count(method)
            return
        if listing is None or self.problem.objective or self.options.method != "enumeration":
            self.verdict = self._optimise(method)
            if listing is None or self.verdict.proof is None or self.verdict.unbounded:
                return
            if self.findings.point is None:
                listing.complete, listing.more = True, None if listing.wanted is None else False
                return
        list_solutions(listing, method, self.options)
        if self.verdict.proof is None or listing.proof == "numerical":
            self.verdict = Verdict(listing.proof)

    def _count(self, method: Method) -> None:
        """No certificate covers a count."""
        if self.verdict.proof is None or self.verdict.unbounded:
            return
        if self.findings.point is None:
            self.count = 0
            return
        self.verdict = self.verdict.without_certificate()
        if (counted := count_solutions(self.search, method, self.options)) is not None:
            self.count = counted[0]
            self.verdict = Verdict("numerical") if counted[1] == "numerical" else self.verdict

    def _publish(self) -> None:
        """Show the figures, and hand over the answer: at once for a better point, else at a modest rate."""
        pace = self._pacer.when_due if self.findings.value == self._kept_value else self._pacer.now
        pace(self._keep)

    def _keep(self) -> None:
        if self.progress is not None:
            answer = self._answer()
            found = {} if answer.solutions is None else {"solutions": len(answer.solutions)}
            figures = {"objective": approximate(answer.objective), "bound": approximate(answer.bound), **found}
            self.progress.report(method=answer.method, **figures)
            self.progress.keep(answer)
            self._kept_value = self.findings.value

    def _answer(self) -> Answer:
        findings, verdict, sign = self.findings, self.verdict, self.problem.sign
        value, point, known = findings.value, findings.point, self._best_bound()
        if verdict.proof is None and findings.closed and self.options.proof != "certificate":
            verdict = Verdict("exact")
        bound = None if known is None else known.value
        credit = findings.credit or Credit(self.options.method)
        status: Status
        if verdict.proof is None:
            status = "unknown" if point is None else "feasible"
        elif verdict.unbounded:
            status, value, bound = "unbounded", None, None
        else:
            status, bound = "infeasible" if point is None else "optimal", value
        proved = findings.proved_bound if verdict.proof in (None, "numerical") else bound
        certificate = self._in_user_terms(verdict.certificate)
        warnings = list(findings.warnings)
        if verdict.proof is None and known is not None and known.doubt is not None:
            warnings.append(
                f"the bound is a back end's word, was not confirmed exactly, and may be wrong: {known.doubt}"
            )
        near_miss = findings.near_miss if point is None else None
        if near_miss is not None:
            warnings.append(advice_on(near_miss[1]))
        listed = (
            self.listing is not None and point is not None and not verdict.unbounded
        )  # no certificate covers a list
        return Answer(
            status=status,
            method=credit.method if self.options.method == "auto" else self.options.method,
            reason=credit.reason,
            backend=credit.backend,
            objective=None if value is None else sign * value,
            bound=None if bound is None else sign * bound,
            proved_bound=None if proved is None else sign * proved,
            doubt=None if known is None else known.doubt,
            gap=None if value is None or bound is None else relative_gap(value, bound),
            solution=point,
            proof="exact" if verdict.certificate and (listed or not certificate) else verdict.proof,
            certificate=certificate,
            derivations=self.derivations,
            solutions=None if self.listing is None else list(self.listing.points),
            complete=None if self.listing is None else self.listing.complete,
            more=None if self.listing is None else self.listing.more,
            count=self.count,
            near_miss=near_miss,
            warnings=warnings,
            extras=dict(findings.extras),
        )

    def _in_user_terms(self, certificate: Certificate | None) -> Certificate | None:
        """A certificate of the search's model, which has quotient variables and minimises."""
        congruences = [row.name for row in self.problem.constraints if row.modulus is not None]
        added = [name for name in self.search.problem.variables if name not in self.problem.variables]
        if isinstance(certificate, Tree):
            nodes = [
                node if node.value is None else replace(node, value=self.problem.sign * node.value)
                for node in certificate.nodes
            ]
            return Tree(nodes, certificate.forms, dict(zip(congruences, added, strict=True)))
        if isinstance(certificate, Ray):
            return Ray({name: value for name, value in certificate.ray.items() if name not in added})
        if isinstance(certificate, Rounding) and certificate.row in congruences:
            return None
        return certificate

    def _explained(self, answer: Answer) -> Answer:
        with suppress(Stopped):
            if answer.near_miss is None:
                self.findings.near_miss = find_near_miss(self.problem, self.budget)
                answer = self._answer()
            if not isinstance(answer.certificate, Farkas | Obstruction):
                certificate = short_certificate(self.problem, self.budget) or answer.certificate
                answer = replace(answer, certificate=certificate, proof="certificate" if certificate else answer.proof)
            if self.progress is not None:
                self.progress.keep(answer)
        if self.options.conflict is False:
            return answer
        conflict = Conflict.within(self.problem, answer.certificate, answer.proof == "numerical")
        seconds = _CONFLICT_WORK_SECONDS + _CONFLICT_RATIO * self.budget.work / WORK_PER_SECOND
        with suppress(Stopped), self.budget.attempt(math.inf if self.options.conflict else seconds):
            reduce_conflict(self.problem, conflict, self.budget)
        with suppress(Stopped):
            answer = self._narrowed(answer, conflict)
        return self._with_conflict(answer, conflict)

    def _with_conflict(self, answer: Answer, conflict: Conflict) -> Answer:
        rows, warnings, names = conflict.rows, list(answer.warnings), {row.name for row in conflict.rows}
        used = rows_used(answer.certificate)
        is_covered = used is not None and used <= names
        if self.options.proof == "certificate" and not is_covered and len(rows) < len(self.problem.constraints):
            warning = "the conflict is left out, since no certificate covers it; ask for proof 'exact' to have it"
            return replace(answer, warnings=[*warnings, warning])
        witnesses: dict[str, Point] | None = None
        if not conflict.is_minimal:
            advice = "raise limits.seconds" if self.budget.stop_reason() else "set the option conflict to true"
            warnings.append(f"the conflict may hold rows that it does not need; {advice} to reduce it further")
        elif len(rows) * len({name for row in rows for name in row.terms}) <= _MOST_WITNESS_VALUES:
            witnesses = {
                row.name: {
                    name: conflict.witnesses[row.name][name]
                    for other in rows
                    if other is not row
                    for name in other.terms
                }
                for row in rows
            }
        return replace(
            answer,
            conflict=[row.name for row in rows],
            conflict_bounds=bounds_used(self.problem, rows, answer.certificate if is_covered else None),
            conflict_minimal=conflict.is_minimal,
            conflict_proof="certificate" if is_covered else conflict.proof,
            conflict_witnesses=witnesses,
            warnings=warnings,
        )

    def _narrowed(self, answer: Answer, found: Conflict) -> Answer:
        """The answer with a certificate that rests on the conflict alone, and so proves that too."""
        conflict, used = found.rows, rows_used(answer.certificate)
        if found.farkas is not None and not isinstance(answer.certificate, Obstruction | Rounding):
            return replace(answer, certificate=found.farkas, proof="certificate")
        if used is not None and used <= {row.name for row in conflict}:
            return answer
        part = replace(self.problem.without_objective(), constraints=conflict)
        certificate = short_certificate(part, self.budget)
        if certificate is None and answer.certificate is not None:
            run = _Run(part_of(self.problem, conflict), SolveOptions("branch-and-bound"), self.budget, None)
            with self.budget.attempt(_CONFLICT_TREE_WORK_SECONDS):
                certificate = run.finish(explain=False).certificate
        if isinstance(certificate, Tree) and not _has_own_names(certificate, self.problem):
            certificate = None
        if certificate is not None:
            return replace(answer, certificate=certificate, proof="certificate")
        return answer


def _has_own_names(tree: Tree, problem: Problem) -> bool:
    return {*problem.variables, *(row.name for row in problem.constraints)}.isdisjoint(
        [*tree.forms, *tree.quotients.values()]
    )
