"""The `balance` job."""

from services.analysis.balancing.balancer import Balance, balance
from services.contracts.kinds.balance import BalanceOptions, BalanceResult, GroupFigures
from services.formats.solution_writer import csv_text, text_cell
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.numbers import approximate
from services.roster import Roster
from services.solve.search import relative_gap


def handle(roster: Roster, options: BalanceOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    relay: Progress[Balance] = Progress(
        progress.report, lambda so_far: progress.keep(_outcome(roster, so_far, options))
    )
    with budget.distrusting(options.proof != "numerical"):
        return _outcome(roster, balance(roster, budget, relay, seed=options.seed, effort=options.effort), options)


def _outcome(roster: Roster, found: Balance, options: BalanceOptions) -> Outcome:
    groups = [GroupFigures(size=size, means={}, counts={}) for size in roster.sizes]
    for feature, sums in zip(roster.features, roster.sums(found.groups), strict=True):
        for group, units in zip(groups, sums, strict=True):
            if feature.level is None:
                group.means[feature.column] = feature.mean(units, group.size)
            else:
                group.counts.setdefault(feature.column, {})[feature.level] = units
    numeric = [feature for feature in roster.features if feature.level is None]
    result = BalanceResult(
        stopped_by=found.stopped_by,
        status="optimal" if found.proof else "feasible",
        objective=found.objective,
        objective_approx=approximate(found.objective),
        bound=found.bound,
        gap=relative_gap(found.objective, found.bound),
        proof=found.proof,
        random_objective_approx=found.random_objective,
        assignment={name: group + 1 for name, group in zip(roster.names, found.groups, strict=True)},
        groups=groups,
        means={feature.column: feature.mean(feature.total, len(roster.names)) for feature in numeric},
        spreads={feature.column: feature.spread for feature in numeric},
        options=options,
    )
    table = csv_text([("name", "group"), *((text_cell(name), str(group)) for name, group in result.assignment.items())])
    return Outcome(result, {"groups.csv": table}, (-(result.objective_approx or 0.0), approximate(found.bound) or 0.0))
