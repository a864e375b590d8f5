"""A method as the scheduler sees it, and how much of the work it is due."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from services.solve.search import Credit, Search, Track, Verdict

# A method's share is multiplied by the first factor while its bound has risen within the last half of its work,
# and by the second while it expects to end within so many times its work so far.
_ADVANCING_FACTOR = 1.5
_NEAR_END_FACTOR = 3
_NEAR_END_RATIO = 16
# Starting a method costs about this much work. It is charged in advance, so that one with a small share starts late.
_START_WORK = 20_000
# Once the leading back end has had this much work, first guesses count for less, and `late_share` takes over.
_LATE_WORK = 2_500_000

# The order of the openings. Exact branching takes two stages.
FIRST, FAVOURITE, OUTSIDER, CUTTING, BACKENDS = 0, 2, 3, 4, 5
# The share and the opening, in units of work, of the method that suits a model best, and of one that just might.
_FAVOURITE_SHARE, _FAVOURITE_OPENING = 16.0, 400_000
_OUTSIDER_SHARE, _OUTSIDER_OPENING = 0.15, 60_000


@dataclass(frozen=True)
class Entrant:
    """`opening` is the work that it gets before the shares count. Openings are taken by rising `stage`.

    With a `share` of zero it is a reserve, which runs only once the back ends have failed. An `exact` entrant
    takes no back end's word. A `scalable` one can use several threads. A `heuristic` one only finds points.
    Once only exact entrants are left, each has at least its `reserve_share`.
    """

    credit: Credit
    run: Callable[[Search], Verdict]
    share: float
    opening: float = 0.0
    stage: int = 0
    exact: bool = False
    scalable: bool = False
    heuristic: bool = False
    late_share: float = 0.0
    reserve_share: float = 1.0


def as_favourite(entrant: Entrant) -> Entrant:
    return replace(entrant, share=_FAVOURITE_SHARE, opening=_FAVOURITE_OPENING, stage=FAVOURITE)


def as_outsider(entrant: Entrant) -> Entrant:
    return replace(entrant, share=_OUTSIDER_SHARE, opening=_OUTSIDER_OPENING, stage=OUTSIDER)


@dataclass(eq=False)
class Account:
    """An entrant's work so far. `charged` is that work, less its opening, divided by its share at the time."""

    entrant: Entrant
    track: Track = field(default_factory=Track)
    work: float = 0.0
    charged: float = 0.0

    def __post_init__(self) -> None:
        self.share = self.entrant.share
        self.charged = _START_WORK / self.share if self.share else 0.0

    @property
    def priority(self) -> tuple[float, float]:
        """The least goes next."""
        if self.work < self.entrant.opening:
            return self.entrant.stage, self.work / self.entrant.opening
        return float("inf"), self.charged

    def charge(self, work: float) -> None:
        before, self.work = self.work, self.work + work
        expected = self.track.expected_work
        share = max(self.share, self.entrant.late_share) if self.charged > _LATE_WORK else self.share
        if expected is not None and expected < _NEAR_END_RATIO * self.work:
            share *= _NEAR_END_FACTOR
        elif self.work < 2 * self.track.gained_at:
            share *= _ADVANCING_FACTOR
        self.charged += max(0.0, self.work - max(before, self.entrant.opening)) / share


def threads_for(entrant: Entrant, rivals: Sequence[Entrant], threads: int) -> int:
    """One that can use them gets the threads that the others leave, or all if it is due most of the work."""
    if not entrant.scalable:
        return 1
    others = [rival for rival in rivals if rival is not entrant and rival.share]
    if entrant.share >= 2 * sum(rival.share for rival in others):
        return threads
    return max(1, (threads - len(others)) // (1 + sum(rival.scalable for rival in others)))
