"""One round of separation: ask the families, and keep a diverse few of their most promising cuts."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from services.cuts.derive import Recipe, derive
from services.cuts.families import GENERAL, SEPARATORS
from services.cuts.previews import Preview, Previewer
from services.cuts.rows import CutRow
from services.cuts.snapshot import Snapshot

Candidate = CutRow | Preview

# A cut must be at least this far from the point, and the cosine between two at most that.
_LEAST_EFFICACY = 1e-5
_MOST_PARALLEL = 0.98
# More cuts in a round gain more in it, and make its linear program dearer.
_MOST_CUTS = 300
# Of each family, so many recipes are worked out, within that much work.
_MOST_RECIPES = 300
_MOST_GENERAL_RECIPES = 100
_WORK_PER_FAMILY = 100_000


def find_cuts(view: Snapshot, families: Iterable[str], costs: Counter[str] | None = None) -> list[Candidate]:
    """Cuts that are not yet registered, and may or may not cut off the point. `costs` gets each family's work."""
    cuts: list[Candidate] = []
    seen: set[Hashable] = set()
    previewer = Previewer(view)
    for family in families:
        started = view.budget.work
        with np.errstate(all="ignore"):
            proposals = list(SEPARATORS[family](view))
        cuts += [proposal for proposal in proposals if isinstance(proposal, CutRow)]
        recipes = [proposal for proposal in proposals if isinstance(proposal, Recipe) and proposal.score > 0]
        recipes.sort(key=lambda recipe: -recipe.score)
        enough = view.budget.work + _WORK_PER_FAMILY
        for recipe in recipes[: _MOST_GENERAL_RECIPES if family in GENERAL else _MOST_RECIPES]:
            cut: Candidate | None = None
            if recipe.rule in ("rounding", "chvatal"):
                cut = previewer.preview(recipe)
            elif view.budget.work < enough and (key := _key(recipe)) not in seen:
                seen.add(key)
                cut = derive(view.model, recipe, view.point, view.budget)
            cuts += [cut] if cut else []
        if costs is not None:
            costs[family] += int(view.budget.work - started)
    return cuts


def _key(recipe: Recipe) -> Hashable:
    """Equal for the same cut found from different rows of one sum."""
    sizes = frozenset((row, round(weight / recipe.divisor, 9)) for row, weight in recipe.multipliers.items())
    return recipe.rule, sizes, frozenset(recipe.upper), recipe.pivot, frozenset(recipe.weights.items())


def violation_at(view: Snapshot, cut: Candidate) -> float:
    return float(cut.entries @ view.value[cut.columns]) - cut.high


def made_exact(view: Snapshot, candidate: Candidate) -> CutRow | None:
    """The cut itself, if it cuts off the point."""
    cut = derive(view.model, candidate.recipe, view.point, view.budget) if isinstance(candidate, Preview) else candidate
    if cut is None or not _is_deep(cut, violation := violation_at(view, cut)):
        return None
    if cut.number < 0:
        cut.violation = violation
    return cut


def _is_deep(cut: Candidate, violation: float) -> bool:
    return violation > _LEAST_EFFICACY * cut.norm + 1e-9 * abs(cut.high)


def select(view: Snapshot, candidates: Sequence[Candidate], acceptable: Callable[[CutRow], bool]) -> list[Candidate]:
    """The deepest cuts, sparse ones preferred, leaving out any that is nearly parallel to a better one."""
    ranked = []
    for cut in candidates:
        if _is_deep(cut, violation := violation_at(view, cut)) and (isinstance(cut, Preview) or acceptable(cut)):
            ranked.append((violation / cut.norm * (1 - len(cut.columns) / view.width / 2), cut))
    view.budget.spend(2 * len(candidates) + 12 * len(ranked))
    ranked.sort(key=lambda pair: -round(pair[0], 9))
    # Lengths are measured in units of each variable's size in the cuts, or large coefficients would hide the rest.
    units = np.zeros(view.width)
    if ranked:
        sizes = np.concatenate([np.abs(cut.entries) / cut.norm for _, cut in ranked])
        np.maximum.at(units, np.concatenate([cut.columns for _, cut in ranked]), sizes)
    chosen: list[Candidate] = []
    places = np.cumsum(units > 0) - 1
    directions = np.zeros((np.count_nonzero(units), min(_MOST_CUTS, len(ranked))), np.float32)
    nonzeros, allowed = 0, 5000 + 10 * view.width
    for _, cut in ranked:
        if len(chosen) == _MOST_CUTS or nonzeros > allowed:
            break
        direction = (cut.entries / units[cut.columns]).astype(np.float32)
        direction /= float(direction @ direction) ** 0.5 or 1.0
        own = places[cut.columns]
        if not chosen or (direction @ directions[own, : len(chosen)]).max() < _MOST_PARALLEL:
            directions[own, len(chosen)] = direction
            chosen.append(cut)
            nonzeros += len(cut.columns)
    return chosen
