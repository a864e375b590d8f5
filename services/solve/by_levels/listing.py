"""The points of a model in the order of their cost, by lattice enumeration."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from services.model.problem import Point
from services.solve.by_levels.bands import Bands, NotEnumerableError
from services.solve.by_levels.completion import Completer
from services.solve.search import Search
from services.structure.outline import Outline

# A band that gives this many more points than twice the number wanted is left for a narrower one.
_SURPLUS = 200
# Each empty band is followed by one this many times as wide.
_WIDENING = 8
# Where nothing bounds the integers, the search gives up after so many empty bands in a row.
_MOST_EMPTY_BANDS = 8


def points_by_cost(
    search: Search, outline: Outline, completer: Completer, wanted: int | None
) -> Iterator[Sequence[Point]]:
    """Each choice of the integers with its best completion: the optimal ones, or with `wanted`, all from the best on.

    They come in batches. The outline must be of all integers. If the model has an objective, the search must
    hold its optimum.
    """
    bands, problem = Bands(outline, search.budget), outline.problem
    if bands.lowest is None:
        return

    def band(low: Fraction, high: Fraction | None) -> Iterator[list[tuple[Fraction, dict[str, Fraction]]]]:
        """The costs of the rest are unknown beforehand, so a band of values is searched from the least goals on."""
        rest = completer.rest_bound
        top = None if high is None or rest is None else high - problem.constant - rest
        bottom = bands.lowest if outline.rest.objective else low - problem.constant
        region = bands.region(bottom or Fraction(0), top)
        for batch in () if region is None else bands.points(region, top, search.progress, eager=wanted is not None):
            wholes = filter(None, map(completer.whole_point, filter(None, map(completer.priced, batch))))
            if problem.objective:
                wholes = filter(
                    lambda whole: whole[0] == low or (low < whole[0] and (high is None or whole[0] < high)), wholes
                )
            if outline.rest.variables:  # each may take a solve of its own
                yield from ([whole] for whole in wholes)
            else:
                yield list(wholes)

    if not problem.objective or search.best is None:
        yield from ([point for _, point in batch] for batch in band(problem.constant, None))
        return
    low, width, empty = search.best, bands.finest_width, 0
    is_bounded = all(problem.variables[name].width is not None for name in outline.integers)
    while True:
        high = None if is_bounded and empty >= 2 else low + width
        held = []
        for batch in band(low, high):
            yield [point for value, point in batch if value == low]
            if wanted is not None:
                held += [pair for pair in batch if pair[0] != low]
                if len(held) > 2 * wanted + _SURPLUS:
                    width, empty = sorted(value for value, _ in held)[len(held) // 2] - low, 0
                    break
        else:
            yield [point for _, point in sorted(held, key=lambda pair: pair[0])]
            if wanted is None or high is None:
                return
            low, empty = high, 0 if held or low == search.best else empty + 1
            width *= _WIDENING if empty else 2
            if empty > _MOST_EMPTY_BANDS:
                raise NotEnumerableError("enumeration cannot tell whether more solutions exist; use method 'auto'")
