"""What a check finds.

Each kind has a module here, named after it, with `check(problem, result, report)`. `result` is the JSON of
the kind's result, whose shape is already known to be right, with its numbers as `to_number` takes them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from services.model.budget import Budget
from services.model.errors import InputError


class WrongError(Exception):
    """Ends the check of one claim, and says what is wrong with it."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise WrongError(otherwise)


@dataclass
class Report:
    budget: Budget = field(default_factory=Budget)
    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    finished: bool = True

    @contextmanager
    def claim(self, statement: str) -> Iterator[None]:
        """Check one claim. Evidence that is malformed, or names what does not exist, makes it wrong."""
        self.budget.check()
        with self._noting_faults(statement):
            yield
        self.checked.append(statement)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Around a whole check: a fault outside any claim ends it."""
        finished = False
        with self._noting_faults("the result can be read"):
            yield
            finished = True
        if not finished:
            self.skip("the remaining claims", "the result could not be read")

    @contextmanager
    def _noting_faults(self, statement: str) -> Iterator[None]:
        try:
            yield
        except (WrongError, InputError) as error:
            self.wrong.append(f"{statement}: {error}")
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            self.wrong.append(f"{statement}: the evidence is malformed ({type(error).__name__}: {str(error)[:100]})")

    def skip(self, statement: str, reason: str) -> None:
        self.not_checked.append(f"{statement}: {reason}")

    def give_up(self, statement: str, reason: str) -> None:
        """Evidence was there and was not read, so nobody knows whether the result is valid."""
        self.finished = False
        self.skip(statement, reason)
