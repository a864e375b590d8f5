"""What a check finds.

Each kind has a module here, named after it, with `check(problem, result, report)`. `result` is the JSON of
the kind's result, whose shape is already known to be right, with its numbers as `to_number` takes them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from services.model.budget import Budget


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

    @contextmanager
    def claim(self, statement: str) -> Iterator[None]:
        """Check one claim. Evidence that is malformed, or names what does not exist, makes it wrong."""
        self.budget.check()
        try:
            yield
        except WrongError as error:
            self.wrong.append(f"{statement}: {error}")
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            self.wrong.append(f"{statement}: the evidence is malformed ({type(error).__name__}: {str(error)[:100]})")
        self.checked.append(statement)

    def skip(self, statement: str, reason: str) -> None:
        self.not_checked.append(f"{statement}: {reason}")
