"""A function that pauses and resumes.

SCIP and HiGHS can only be paused from inside their own callbacks, with their stacks alive. So each task has a
thread, which stands still in `Budget.spend` when its turn is over. Only one of them ever runs, and turns are
measured in counted work, so the clock and the operating system decide nothing.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Generic, Self, TypeVar

from services.model.budget import Budget

Result = TypeVar("Result")


# The first turn of `first_to_end`, for a share of 1. Each round is a quarter longer, up to the longest.
_FIRST_TURN_WORK = 10_000
_LONGEST_TURN_WORK = 100_000


class _Abandoned(BaseException):
    """Unwinds a task that is no longer wanted, past any handler of ordinary errors."""


class Task(Generic[Result]):
    """`function` gets a budget of its own, with the limits of `parent`. Its work is charged to the parent too."""

    def __init__(self, function: Callable[[Budget], Result], parent: Budget, threads: int | None = None) -> None:
        self._function, self._parent = function, parent
        self.budget = parent.branch(self._pause, threads)
        self.done = False
        self._outcome: list[Result] = []
        self._error: BaseException | None = None
        self._thread: threading.Thread | None = None
        self._abandoned = False
        self._resumed, self._yielded = threading.Lock(), threading.Lock()
        self._resumed.acquire()
        self._yielded.acquire()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    @property
    def result(self) -> Result:
        return self._outcome[0]

    @property
    def succeeded(self) -> bool:
        return bool(self._outcome)

    def advance(self, work: float) -> bool:
        """Run for about so much work, and return whether the function has ended. What it raises is raised here."""
        before = self.budget.work
        self.budget.turn_ends = before + work
        self._switch()
        self._parent.work += self.budget.work - before
        if self._error is not None:
            raise self._error
        return self.done

    def close(self) -> None:
        if self._thread is not None and not self.done:
            self._abandoned = True
            self._switch()

    def _switch(self) -> None:
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, daemon=True)
            self._thread.start()
        else:
            self._resumed.release()
        try:
            self._yielded.acquire()
        except BaseException:
            # An interrupt from the keyboard. The thread is running, and unwinds by itself at its next count.
            self._abandoned, self._thread, self.budget.turn_ends = True, None, 0.0
            raise

    def _run(self) -> None:
        try:
            self._outcome.append(self._function(self.budget))
        except BaseException as error:
            self._error = error
        self.done = True
        self._yielded.release()

    def _pause(self) -> None:
        if not self._abandoned:
            self._yielded.release()
            self._resumed.acquire()
        if self._abandoned:
            self.budget.check()  # a method that a limit stops may still hand over its last point
            raise _Abandoned


def first_to_end(rivals: Sequence[tuple[Callable[[Budget], Result | None], float]], budget: Budget) -> Result | None:
    """Run functions in turns, each with its share of the work, until one returns something other than None."""
    with ExitStack() as stack:
        tasks = {stack.enter_context(Task(function, budget)): share for function, share in rivals}
        turn = float(_FIRST_TURN_WORK)
        allowed = dict.fromkeys(tasks, 0.0)
        while tasks:
            for task, share in list(tasks.items()):
                allowed[task] += turn * share
                if allowed[task] > task.budget.work and task.advance(allowed[task] - task.budget.work):
                    if task.result is not None:
                        return task.result
                    del tasks[task]
                budget.spend(0)
            turn = min(1.25 * turn, _LONGEST_TURN_WORK)
    return None
