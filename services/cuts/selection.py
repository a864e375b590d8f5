"""One round of separation: ask the families, derive their most promising cuts, and keep a diverse few."""

from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from services.cuts.derive import Recipe, derive
from services.cuts.families import GENERAL, SEPARATORS
from services.cuts.rows import CutRow
from services.cuts.snapshot import Snapshot

_LEAST_EFFICACY = 1e-5
_MOST_PARALLEL = 0.95
_MOST_CUTS = 250
_DERIVED = 200
_DERIVED_GENERAL = 30
_WORK_PER_FAMILY = 150_000


def find_cuts(view: Snapshot, families: Iterable[str]) -> list[CutRow]:
    """Exact cuts, not yet registered, that may or may not cut off the point."""
    cuts: list[CutRow] = []
    seen: set[Hashable] = set()
    for family in families:
        with np.errstate(all="ignore"):
            proposals = list(SEPARATORS[family](view))
        cuts += [proposal for proposal in proposals if isinstance(proposal, CutRow)]
        recipes = [proposal for proposal in proposals if isinstance(proposal, Recipe) and proposal.score > 0]
        recipes.sort(key=lambda recipe: -recipe.score)
        enough = view.budget.work + _WORK_PER_FAMILY
        for recipe in recipes[: _DERIVED_GENERAL if family in GENERAL else _DERIVED]:
            if view.budget.work < enough and (key := _key(recipe)) not in seen:
                seen.add(key)
                if cut := derive(view.model, recipe, view.point, view.budget):
                    cuts.append(cut)
    return cuts


def _key(recipe: Recipe) -> Hashable:
    """Equal for the same cut found from different rows of one sum."""
    sizes = frozenset((row, round(weight / recipe.divisor, 9)) for row, weight in recipe.multipliers.items())
    return recipe.rule, sizes, frozenset(recipe.upper), recipe.pivot, frozenset(recipe.weights.items())


def select(view: Snapshot, candidates: Sequence[CutRow], acceptable: Callable[[CutRow], bool]) -> list[CutRow]:
    """The deepest cuts, sparse ones preferred, leaving out any that is nearly parallel to a better one."""
    point = view.value[: view.width]
    ranked = []
    for cut in candidates:
        violation = float(cut.entries @ point[cut.columns]) - cut.high
        if violation > _LEAST_EFFICACY * cut.norm + 1e-9 * abs(cut.high) and acceptable(cut):
            if cut.number < 0:
                cut.violation = violation
            ranked.append((violation / cut.norm * (1 - len(cut.terms) / view.width / 2), cut))
    view.budget.spend(4 * len(candidates) + 25 * len(ranked))
    ranked.sort(key=lambda pair: -round(pair[0], 9))
    # Lengths are measured in units of each variable's size in the cuts, or large coefficients would hide the rest.
    units = np.zeros(view.width)
    for _, cut in ranked:
        units[cut.columns] = np.maximum(units[cut.columns], np.abs(cut.entries) / cut.norm)
    chosen: list[CutRow] = []
    users: dict[int, int] = {column: index for index, column in enumerate(np.flatnonzero(units).tolist())}
    places = np.zeros(view.width, np.int64)
    places[list(users)] = np.arange(len(users))
    directions = np.zeros((len(users), min(_MOST_CUTS, len(ranked))), np.float32)
    nonzeros, allowed = 0, 5000 + 10 * view.width
    for _, cut in ranked:
        if len(chosen) == _MOST_CUTS or nonzeros > allowed:
            break
        direction = cut.entries / units[cut.columns]
        direction /= np.linalg.norm(direction) or 1.0
        if not chosen or (direction @ directions[places[cut.columns], : len(chosen)]).max() < _MOST_PARALLEL:
            directions[places[cut.columns], len(chosen)] = direction
            chosen.append(cut)
            nonzeros += len(cut.terms)
    return chosen
