"""A search that must end in a certificate.

The method that was asked for runs on findings of its own, and passes on its points and its proved bounds. If it
leaves a certificate, that is the answer. Beside it, branch-and-cut writes a proof over the model as it was given,
from which it leaves out the reductions and cuts that the proof's steps cannot show.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from services.limits import MAX_PROOF_BYTES
from services.model.budget import Budget
from services.model.certificates import Certificate, Derivations, Ray, Tree, TreeNode
from services.solve.branch_and_cut.search import branch_and_cut
from services.solve.proofs.certificate_steps import write_certificate
from services.solve.proofs.log import ProofLog, ProofTooLargeError
from services.solve.proofs.tree_steps import TreeSteps
from services.solve.scheduling.task import first_to_end
from services.solve.search import Credit, Search, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound

# Shares of the work, where the method has 1. A tree that begins with a poor incumbent gives a needlessly long
# proof. Plain exact branching is for the unbounded regions and huge numbers on which branch-and-cut does not end.
_LOGGED_SHARE = 0.5
_PLAIN_SHARE = 0.03

_LOGGED = Credit("branch-and-cut", "branching with cuts wrote a proof of every step")
_PLAIN = Credit("branch-and-bound", "branching in exact arithmetic left a tree")
TOO_LARGE = (
    f"the proof passed its limit of {MAX_PROOF_BYTES // 10**6} MB, so the answer is exact but has no certificate"
)


def with_certificate(search: Search, method: Callable[[Search], Verdict]) -> Verdict:
    """The verdict has a certificate, unless that grew too large: then it is exact, with a warning."""
    findings, known = search.findings, list[Verdict]()

    def by_method(budget: Budget) -> Verdict | None:
        own = Search.of(search.problem, budget, search.progress)
        if (start := search.incumbent()) is not None:
            own.offer(start)

        def pass_on() -> None:
            if own.findings.point is not None and own.best != search.best:
                replace(search, credit=own.findings.credit).offer(own.findings.point)
            if own.findings.bound is not None:
                search.prove(own.findings.bound)

        own.findings.on_change = pass_on
        known.append(verdict := method(own))
        if not search.problem.objective and search.best is not None:
            return Verdict("certificate", Tree([TreeNode(search.best, multipliers={})]))
        if verdict.certificate is not None:
            findings.credit = own.findings.credit
            findings.extras.update(own.findings.extras)
        return verdict if verdict.certificate else None

    def by_log(budget: Budget) -> Verdict | None:
        own = replace(search, budget=budget, credit=_LOGGED)
        try:
            with ProofLog(search.problem, findings.sign, budget) as log:
                verdict = branch_and_cut(own, steps := TreeSteps(log))
                if verdict.proof == "exact":
                    verdict = Verdict("certificate", log.finish(steps.root, search.incumbent()))
        except ProofTooLargeError:
            if known and known[0].proof == "exact":
                verdict = known[0]
            else:
                budget.trusts_backends = False
                verdict = branch_and_cut(own)
            if verdict.proof == "exact":
                search.warn(TOO_LARGE)
        findings.credit = _LOGGED if verdict.proof else findings.credit
        return verdict if verdict.proof else None

    def by_branching(budget: Budget) -> Verdict | None:
        verdict = branch_and_bound(replace(search, budget=budget, credit=_PLAIN))
        findings.credit = _PLAIN
        if verdict.certificate is None:
            search.warn("the tree grew too large to keep, so the answer is exact but has no certificate")
        return verdict

    rivals = [(by_method, 1.0), (by_log, _LOGGED_SHARE), (by_branching, _PLAIN_SHARE)]
    return first_to_end(rivals, search.budget) or Verdict(None)


def as_derivations(search: Search, certificate: Certificate) -> Derivations | None:
    """The certificate of the search's answer in the VIPR format, which has no way to say that a model is unbounded."""
    if isinstance(certificate, Derivations | Ray):
        return certificate if isinstance(certificate, Derivations) else None
    point: dict[str, Fraction] | None = None if (best := search.incumbent()) is None else dict(best)
    with ProofLog(search.problem, search.findings.sign, search.budget) as log:
        is_trivial = point is not None and not search.problem.objective
        return log.finish(None if is_trivial else write_certificate(log, certificate), point)
