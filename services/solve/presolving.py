"""Running a method on the presolved model, block by block, and bringing its findings back."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from services.model.budget import Budget
from services.model.certificates import Certificate, Tree
from services.model.numbers import ZERO
from services.model.problem import Problem
from services.presolve.blocks import independent_blocks, joined_certificate
from services.presolve.postsolve import certify_contradiction, restore_certificate
from services.presolve.presolver import Presolved, presolve
from services.solve.near_miss import as_near_miss
from services.solve.scheduling.task import Task
from services.solve.search import Credit, GapClosed, Search, Verdict

# Each block costs a few milliseconds to set up, so beyond this many the smallest are solved as one.
_MOST_BLOCKS = 256
# Blocks take turns of this much work, so that all have a point early. Most end within their first.
_BLOCK_TURN_WORK = 300_000
# Only so many of the largest blocks may use several threads, since each keeps its helper processes alive.
_BLOCKS_WITH_THREADS = 4
# The findings of several blocks are joined after this many times the work that joining takes.
_JOINING_RATIO = 10

_SETTLED = Credit("branch-and-bound", "presolve settled the model in exact arithmetic, with no search")


def through_presolve(search: Search, method: Callable[[Search], Verdict], *, certify: bool) -> Verdict:
    """The method gets searches whose models are presolved, connected and free of congruences."""
    search.progress.report(stage="presolve")
    presolved = presolve(search.problem, search.budget)
    if presolved.contradiction is not None:
        search.findings.credit = _SETTLED
        certificate = certify_contradiction(presolved, search.budget) if certify else None
        return Verdict("certificate" if certificate else "exact", certificate)
    search.budget.spend(presolved.problem.nonzeros)
    blocks = _Blocks(search, presolved)
    verdict = blocks.solve(method)
    if verdict.certificate is None or (len(blocks.searches) == 1 and presolved.problem == search.problem):
        return verdict
    if certify and (certificate := restore_certificate(presolved, verdict.certificate, search.best, search.budget)):
        return replace(verdict, certificate=certificate)
    return verdict.without_certificate()


class _Blocks:
    def __init__(self, search: Search, presolved: Presolved) -> None:
        self._search, self._presolved = search, presolved
        problems = independent_blocks(presolved.problem, _MOST_BLOCKS)
        self.searches = [Search.of(problem, search.budget, search.progress) for problem in problems]
        self._work = [0.0] * len(problems)
        self._joined: list[object] = [None] * len(problems)
        self._changed, self._next_join = False, 0.0
        start = search.incumbent()
        for block in self.searches:
            if start is not None:
                block.offer({name: start[name] for name in block.problem.variables})
            if len(problems) == 1 and search.findings.bound is not None:
                block.prove((search.findings.proved_bound or ZERO) - presolved.problem.constant)
            block.findings.on_change = self._on_change

    def solve(self, method: Callable[[Search], Verdict]) -> Verdict:
        try:
            verdicts = self._take_turns(method) if len(self.searches) != 1 else {0: method(self.searches[0])}
            for number, verdict in verdicts.items():
                self._close(self.searches[number], verdict)
        finally:
            with suppress(GapClosed):
                self._join()
        return self._joined_verdict(verdicts)

    def _take_turns(self, method: Callable[[Search], Verdict]) -> dict[int, Verdict]:
        """The smallest go first, and an infeasible one ends it all."""

        def solve_block(block: Search, budget: Budget) -> Verdict:
            return method(replace(block, budget=budget))

        verdicts: dict[int, Verdict] = {}
        budget = self._search.budget
        with ExitStack() as stack:
            tasks = {
                number: stack.enter_context(
                    Task(partial(solve_block, block), budget, None if number < _BLOCKS_WITH_THREADS else 1)
                )
                for number, block in reversed(list(enumerate(self.searches)))
            }
            while tasks:
                for number, task in list(tasks.items()):
                    if task.advance(_BLOCK_TURN_WORK):
                        verdicts[number] = tasks.pop(number).result
                        if task.result.proof and self.searches[number].best is None:
                            return {number: task.result}
                        self._close(self.searches[number], task.result)
                    self._work[number] = task.budget.work
                    if self._changed and budget.work >= self._next_join:
                        self._join()
                    budget.spend(0)
        return verdicts

    def _close(self, block: Search, verdict: Verdict) -> None:
        if verdict.proof is not None and not verdict.unbounded and block.best is not None:
            block.findings.on_change = lambda: None
            (block.claim if verdict.proof == "numerical" else block.prove)(block.best)
            self._changed = True

    def _on_change(self) -> None:
        self._changed = True
        if len(self.searches) == 1:
            self._join()

    def _join(self) -> None:
        """Hand the blocks' points and bounds to the search on the whole model."""
        search, presolved, parts = self._search, self._presolved, [block.findings for block in self.searches]
        self._changed = False
        self._next_join = search.budget.work + _JOINING_RATIO * (
            search.problem.nonzeros + len(search.problem.variables)
        )
        search.findings.credit = self._credit()
        for warning in (warning for part in parts for warning in part.warnings):
            search.warn(warning)
        search.findings.extras.update(_added_up(part.extras for part in parts))
        if len(parts) == 1 and parts[0].near_miss is not None:
            missed = search.restore(presolved.restore(parts[0].near_miss[0]))
            search.findings.near_miss = as_near_miss(search.findings.problem, missed)
        points = [part.point for part in parts]
        is_new = not parts or any(new is not old for new, old in zip(points, self._joined, strict=True))
        if is_new and None not in points:
            self._joined = list(points)
            whole = presolved.restore({name: value for point in points for name, value in (point or {}).items()})
            if not search.offer(whole):
                raise AssertionError("a point of the presolved model fails the given one")
        constant = presolved.problem.constant
        proved = [part.proved_bound for part in parts]
        best = [bound for part in parts if (bound := part.best_bound) is not None]
        if None not in proved:
            search.prove(sum(filter(None, proved), constant))
        search.findings.claimed = None
        if len(best) == len(parts) and [bound.value for bound in best] != proved:
            doubt = next((bound.doubt for bound in best if bound.doubt), None)
            search.claim(sum((bound.value for bound in best), constant), doubt)

    def _credit(self, number: int | None = None) -> Credit | None:
        """That of the block that took the most work."""
        if not self.searches:
            return _SETTLED
        number = max(range(len(self.searches)), key=self._work.__getitem__) if number is None else number
        credit = self.searches[number].findings.credit
        if credit is None or len(self.searches) == 1:
            return credit
        blocks = f"{len(self.searches)} independent blocks were solved apart"
        return replace(credit, reason=f"{blocks}; in the hardest, {credit.reason}" if credit.reason else blocks)

    def _joined_verdict(self, verdicts: dict[int, Verdict]) -> Verdict:
        problem = self._presolved.problem
        for number, verdict in verdicts.items():
            if verdict.proof is not None and self.searches[number].best is None:
                self._search.findings.credit = self._credit(number)
                return verdict
        if any(verdict.proof is None for verdict in verdicts.values()):
            return Verdict(None)
        if unbounded := next((verdict for verdict in verdicts.values() if verdict.unbounded), None):
            return unbounded
        if any(verdict.proof == "numerical" for verdict in verdicts.values()):
            return Verdict("numerical")
        certificate = self._joined_tree(problem, verdicts)
        return Verdict("certificate" if certificate else "exact", certificate)

    def _joined_tree(self, problem: Problem, verdicts: dict[int, Verdict]) -> Certificate | None:
        parts = [
            (block.problem, tree, block.best)
            for number, block in enumerate(self.searches)
            if isinstance(tree := verdicts[number].certificate, Tree) and block.best is not None
        ]
        if len(parts) < len(self.searches):
            return None
        if len(parts) != 1:
            return joined_certificate(problem, parts)
        nodes = [
            node if node.value is None else replace(node, value=node.value + problem.constant)
            for node in parts[0][1].nodes
        ]
        return replace(parts[0][1], nodes=nodes)


def _added_up(extras: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The blocks' counts, such as nodes, and their tables of counts."""
    total: dict[str, Any] = {}
    for name, count in (pair for own in extras for pair in own.items()):
        total[name] = (
            dict(Counter(total.get(name)) + Counter(count)) if isinstance(count, dict) else total.get(name, 0) + count
        )
    return total
