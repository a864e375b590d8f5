"""The planner's two questions about a row, answered by searches that no range limits.

Both gallop outwards and then bisect. Each solution's own reach skips ahead and often lands on the answer, so every
other solve tries to confirm that. Where the objective's values lie on a grid, one solve with a cap on the objective
replaces all that. Distances count steps from the present right-hand side in one direction.
"""

from fractions import Fraction

from services.analysis.value_function.segments import Hit, Line
from services.analysis.value_function.sweep import Sweep

_GROWTH = 8
# Few plans lie between as a rule, and each try to confirm finds the next. Only after so many does bisection join in.
_TRIES_BEFORE_HALVING = 5
# How many times further than the search has come a solution is followed.
_LOOK_AHEAD = 1000


def reached_freely(sweep: Sweep, hit: Hit, value: Fraction) -> int:
    """How far the integers of a solution can follow the tightening of an inequality and stay within a value."""
    direction, distance = -sweep.loosens, abs(hit.place)
    ends = sorted((direction * distance, direction * (distance + 1) * _LOOK_AHEAD))
    for part in sweep.reach(hit.point, *ends):
        if part.line is not None:
            distance = max([distance, *(abs(end) for end in (part.low, part.high) if part.line.at(end) <= value)])
    return distance


def free_tightening(sweep: Sweep, present: Hit, nearby: int) -> int:
    """The most steps by which an inequality can tighten with the same optimum. There must be a most."""
    direction = -sweep.loosens
    free, costly, confirm = reached_freely(sweep, present, present.value), sweep.costly_from, True
    while costly is None or costly > free + 1:
        distance = free + 1 if confirm else (free + 1) * _GROWTH if costly is None else (free + costly) // 2
        hit = sweep.best(direction * distance, direction * distance)
        if hit is not None and hit.value <= present.value:
            free, confirm = reached_freely(sweep, hit, present.value), not confirm
            if free > nearby and sweep.can_cap:
                return max(free, direction * (sweep.tightest(present.value) or 0))
        else:
            costly, confirm = distance, not confirm
    return free


def next_improvement(sweep: Sweep, present: Hit, prices: dict[int, Fraction | None], nearby: int) -> Hit | None:
    """The optimum at the nearest place where it is better. An equation may move either way, and ties go to the best.

    `prices` are the eventual ones by direction. The first `nearby` steps are looked at first.
    """
    found: list[Hit] = []
    for direction in [] if sweep.never_improves else [sweep.loosens] if sweep.loosens else [1, -1]:
        price = prices[direction]
        endless = price is not None and price * direction < 0
        limit = abs(found[0].place) if found else None
        if (hit := _nearest_better(sweep, present.value, direction, nearby, limit, endless)) is not None:
            found.append(hit)
    return min(found, key=lambda hit: (abs(hit.place), hit.value), default=None)


def _nearest_better(
    sweep: Sweep, value: Fraction, direction: int, width: int, limit: int | None, endless: bool
) -> Hit | None:
    """With `endless`, the optimum improves without bound, so no search may go all the way out at once."""

    def better(near: int, far: int | None) -> tuple[Hit, Fraction] | None:
        """A better solution as near as its integers allow, and the best value between the two distances."""
        ends = (direction * near, None if far is None else direction * far)
        hit = sweep.best(*ends[::direction])
        if hit is None or hit.value >= value:
            return None
        nearest = hit
        for part in sweep.reach(hit.point, *sorted((direction * near, hit.place))):
            if part.line is not None and part.witness is not None:
                low, high = part.line.below(Line(value), part.low, part.high)
                if low <= high and abs(place := low if direction > 0 else high) < abs(nearest.place):
                    nearest = Hit(place, part.witness.at(place), part.line.at(place))
        return nearest, hit.value

    near, far = 1, width if limit is None else limit
    found = better(near, far)
    if found is None and sweep.can_cap:
        place = sweep.tightest(value - (sweep.envelope.spacing or 0))
        return None if place is None or place * direction <= far else sweep.best(place, place)
    while found is None:
        if limit is not None:
            return None
        near, far = far + 1, far * _GROWTH
        found = better(near, far if endless else None)
        if found is None and not endless:
            return None
    tries = 0
    while near < (distance := abs(found[0].place)):
        far = (near + distance - 1) // 2 if tries >= _TRIES_BEFORE_HALVING and tries % 2 else distance - 1
        if (nearer := better(near, far)) is None:
            near = far + 1
        found, tries = nearer or found, tries + 1
    hit, least = found
    return hit if hit.value == least else sweep.best(hit.place, hit.place)
