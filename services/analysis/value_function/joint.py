"""One solve that answers a question about many rows.

Where a solve is dear, most of it goes into proving that the present plan is optimal, and that proof is nearly the same
whichever row has moved a little. So the model gets a binary for each run of changes of each row, of which one is
chosen, and is asked by how much any can come under the line that is known there. Usually none can.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from services.analysis.value_function.family import Family
from services.analysis.value_function.segments import Hit, Line
from services.analysis.value_function.sweep import Sweep
from services.model.budget import Stopped
from services.model.check import violations
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable, fresh_name

# A row leaves the joint search after so many better solutions. Its own solves are cheaper where steps are many.
_MOST_HITS = 3
# A joint model has at most so many runs.
_MOST_RUNS = 60


@dataclass(frozen=True, slots=True)
class Run:
    """Places of one row, with a line to come under. `point` attains that at `low`, if one is known."""

    sweep: Sweep
    low: int
    high: int
    line: Line
    point: Point | None = None


def lowest_under(family: Family, runs: Sequence[Run], level: Fraction) -> tuple[Fraction, Run, Hit] | None:
    """The least by which a solution is above the line of its run, with where that is. None if no run has a solution.

    The objective is kept near `level`, so that a back end's tolerances mean what they do on the model itself.
    """
    model = family.problem
    variables, objective, rows = (
        dict(model.variables),
        dict(model.objective),
        {row.name: row for row in model.constraints},
    )
    names, links = [], []

    def added(run: Run, most: int, places: int, cost: Fraction) -> str:
        name, row = fresh_name(f"run_{len(variables)}", variables), rows[run.sweep.row.name]
        variables[name] = Variable(True, ZERO, ONE * most)
        rows[row.name] = replace(row, terms={**row.terms, name: -places * run.sweep.step}) if places else row
        objective.update({name: cost} if cost else {})
        return name

    for run in runs:
        chosen = added(run, 1, run.low, level - run.line.at(run.low))
        further = added(run, run.high - run.low, 1, -run.line.slope) if run.high > run.low else None
        names.append((chosen, further))
        if further is not None:
            links.append(
                Constraint(fresh_name(further, rows), {further: ONE, chosen: ONE * (run.low - run.high)}, "<=", ZERO)
            )
    links.append(Constraint(fresh_name("one_run", rows), {chosen: ONE for chosen, _ in names}, "=", ONE))
    start = runs[0].point and {**dict.fromkeys(variables, ZERO), **runs[0].point, names[0][0]: ONE}
    answer = family.solve(Problem(variables, [*rows.values(), *links], objective, "min", model.constant), start)
    if answer.stopped_by is not None:
        raise Stopped(answer.stopped_by)
    if answer.solution is None or answer.objective is None:
        return None
    run, further = next(
        (run, further) for run, (chosen, further) in zip(runs, names, strict=True) if answer.solution[chosen]
    )
    point = {name: answer.solution[name] for name in model.variables}
    place = run.low + (0 if further is None else int(answer.solution[further]))
    return answer.objective - level, run, Hit(place, point, model.value_at(point))


def settle_jointly(family: Family, sweeps: Sequence[Sweep], level: Fraction, reach: int | None = None) -> None:
    """Prove what is known within `reach` of no change, or improve it. Places with no known solution stay open."""
    hits = dict.fromkeys(sweeps, 0)
    while (
        len(
            runs := [run for sweep in sweeps if hits[sweep] < _MOST_HITS for run in _open_runs(sweep, reach)][
                :_MOST_RUNS
            ]
        )
        > 1
    ):
        found = lowest_under(family, runs, level)
        excess = ZERO if found is None else min(found[0], ZERO)
        if found is not None and excess < 0:
            hits[found[1].sweep] += 1
            found[1].sweep.offer(found[2])
        for run in runs:
            run.sweep.learn(run.low, run.high, None, Line(run.line.intercept + excess, run.line.slope))


def _open_runs(sweep: Sweep, reach: int | None) -> list[Run]:
    """Of an inequality's flat run, the loosest place stands for all."""
    runs: list[Run] = []
    for cell in sweep.envelope.open:
        low, high = (cell.low, cell.high) if reach is None else (max(cell.low, -reach), min(cell.high, reach))
        if low <= high and cell.upper is not None and cell.witness is not None:
            if runs and (runs[-1].high + 1, runs[-1].line) == (low, cell.upper) and cell.upper.slope:
                runs[-1] = replace(runs[-1], high=high)
                continue
            if sweep.loosens and not cell.upper.slope:
                low = high = high if sweep.loosens > 0 else low
            runs.append(Run(sweep, low, high, cell.upper, cell.witness.at(low)))
    return runs


def rule_out_improvements(family: Family, sweeps: Sequence[Sweep], present: Hit) -> None:
    """Drop these inequalities all at once. If the optimum stays, no loosening of one can help.

    If it does not, the rows that the better solution breaks are set aside, and the others tried again.
    """
    model, dropped = family.problem, {sweep.row.name: sweep for sweep in sweeps}
    while len(dropped) > 1:
        answer = family.solve(
            replace(model, constraints=[row for row in model.constraints if row.name not in dropped]), present.point
        )
        if answer.stopped_by is not None:
            raise Stopped(answer.stopped_by)
        if answer.solution is None or answer.objective is None:
            return
        if answer.objective >= present.value:
            for sweep in dropped.values():
                sweep.never_improves = True
                sweep.learn(None, None, None, Line(present.value))
            return
        point = answer.solution
        kept = {name: one for name, one in dropped.items() if not any(violations(Problem({}, [one.row]), point))}
        dropped = kept if len(kept) < len(dropped) else {}


def confirm_costly(family: Family, distances: dict[Sweep, int], present: Hit) -> None:
    """Show for as many inequalities as it is true that tightening by their distance makes the optimum worse."""
    runs = []
    for sweep, distance in distances.items():
        place = -sweep.loosens * distance
        part = next(sweep.reach(present.point, place, place), None)
        runs.append(
            Run(sweep, place, place, Line(present.value), part.witness.at(place) if part and part.witness else None)
        )
    runs.sort(key=lambda run: (run.point is None, family.problem.value_at(run.point or present.point)))
    while len(runs) > 1:
        found = lowest_under(family, runs, present.value)
        if found is None or found[0] > 0:
            for run in runs:
                run.sweep.costly_from = abs(run.low)
            return
        runs.remove(found[1])
