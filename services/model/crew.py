"""How an engine hands parts of its work to other workers, and keeps its place across a restart.

The attempt that runs a job is its lead. It describes a long search once, as a `Plan`, and lends out shares of it.
It never depends on anybody's help: what nobody has begun, it takes back and does itself.
"""

from collections.abc import Callable, Mapping
from typing import Any


class Crew:
    """The job's other workers and its checkpoints. This one has neither, and `services.jobs.crew` has both.

    `size` is how many workers the job may use at once, the lead included. A checkpoint is plain data about a
    `subject`, which must say in its `repr` everything that the checkpoint depends on. `earlier` has the fields of
    the answer that an earlier attempt stored, and its `notes`.
    """

    size = 1
    earlier: Mapping[str, Any] | None = None

    def recall(self, subject: object) -> Any:
        """The last checkpoint of an earlier attempt about the subject, or None."""
        return None

    def checkpoint(self, subject: object, state: Callable[[], object]) -> None:
        """Store the state, in place of any earlier one about the subject."""

    def exchange(
        self, name: str, plan: object, news: object, lent: Mapping[str, object], *, takes_back: bool
    ) -> dict[str, list[Any] | None]:
        """Say which shares of a plan are lent, and learn of those that have come back, with what each found.

        One that comes back with None was not done. With `takes_back`, so does one that nobody has begun.
        """
        return dict.fromkeys(lent)

    def withdraw(self, name: str) -> None:
        """Forget a plan and its shares."""
