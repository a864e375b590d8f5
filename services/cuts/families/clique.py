"""Clique inequalities: of binary assignments that exclude each other in pairs, at most one holds.

Source: Atamturk, Nemhauser and Savelsbergh, "Conflict Graphs in Solving Integer Programming Problems".
Probing gives the conflicts. A clique grows greedily from each fractional assignment, by falling value,
and is then extended by assignments that are false at the point.
"""

from collections.abc import Iterator

from flint import fmpq

from services.cuts.probes import Literal, fractional_probes
from services.cuts.probing import Probe
from services.cuts.rows import Case, CutRow, Derivation
from services.cuts.snapshot import Snapshot

_LEAST_VIOLATION = 1e-3
_MOST_EXTENSIONS = 12
_EXTENSION_WORK = 150_000


def separate(view: Snapshot) -> Iterator[CutRow]:
    probes = {literal: probe for literal, probe in fractional_probes(view).items() if probe.conflict is None}
    truth = {(column, value): view.point[column] if value else 1 - view.point[column] for column, value in probes}
    order = sorted(probes, key=lambda literal: -truth[literal])
    seen = set()
    enough = view.budget.work + _EXTENSION_WORK
    for first in order:
        members = [first]
        view.budget.spend(len(order) / 5)
        for literal in order:
            if all(_excludes(probes[member], literal) for member in members):
                members.append(literal)
        violated = len(members) > 2 and sum(map(truth.__getitem__, members)) > 1 + _LEAST_VIOLATION
        if violated and (key := frozenset(members)) not in seen:
            seen.add(key)
            yield _cut(view, _extended(view, {member: probes[member] for member in members}, enough))


def _excludes(probe: Probe, literal: Literal) -> bool:
    return (literal[0], literal[1] == 1) in probe.bounds


def _extended(view: Snapshot, members: dict[Literal, Probe], enough: float) -> dict[Literal, Probe]:
    known: dict[Literal, Probe] = view.memory["probes"]
    common = set.intersection(*(set(probe.bounds) for probe in members.values()))
    candidates = [(column, int(is_upper)) for column, is_upper in sorted(common) if view.model.binary(column)]
    for _ in range(_MOST_EXTENSIONS):
        if not candidates or view.budget.work > enough:
            break
        literal = candidates.pop(0)
        if literal not in known:
            known[literal] = Probe(view.model, *literal, view.budget)
        if all(column != literal[0] for column, _ in members):
            members[literal] = known[literal]
            candidates = [other for other in candidates if _excludes(known[literal], other)]
    return members


def _cut(view: Snapshot, members: dict[Literal, Probe]) -> CutRow:
    """Each member's case rules out the later ones. The earlier ones are false in it by assumption."""
    literals = list(members)
    cases = []
    for position, (literal, probe) in enumerate(members.items(), 1):
        steps = [probe.bounds[column, value == 1][1] for column, value in literals[position:]]
        cases.append(Case(*literal, probe.rows_behind(steps)))
    terms = {column: fmpq(2 * value - 1) for column, value in literals}
    rhs = fmpq(1 - sum(value == 0 for _, value in literals))
    view.budget.spend(20 + len(literals) ** 2)
    return view.model.new_cut(terms, rhs, "clique", Derivation("probing", cases=[*cases, Case(None, 0, [])]))
