"""Results as text for a person. `--json` has everything that is left out here."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cli.text import first_lines, inequality, listed, number, summed, table, values
from services.formats.for_people import counted, rounded, signed

Result = Mapping[str, Any]

_MOST_MEMBERS_SHOWN = 60


def describe(kind: str, headline: str, result: Result) -> Iterator[str]:
    """The first line is terse, for scripts. The `headline` is the job's own."""
    yield _status(kind, result)
    yield headline
    yield from _DESCRIBERS[kind](result)
    yield from (f"warning: {warning}" for warning in result["warnings"])


def _status(kind: str, result: Result) -> str:
    if kind == "verify":
        return f"{result['status']}: {len(result['wrong'])} of {counted(len(result['checked']), 'checked claim')} wrong"
    parts = [result["status"]]
    if result.get("objective") is not None:
        parts.append(f"objective {number(result['objective'])}")
    if result["status"] != "optimal" and result.get("bound") is not None:
        parts.append(f"bound {number(result['bound'])}")
    return ", ".join(parts) + (f" (proof: {result['proof']})" if result.get("proof") else "")


def _solution(result: Result) -> Iterator[str]:
    if result.get("solution"):
        nonzero = [(name, number(value)) for name, value in result["solution"].items() if value]
        yield from table(["variable", "value"], nonzero) if nonzero else ["Every variable is zero."]


def _solve(result: Result) -> Iterator[str]:
    if result["method"]:
        yield f"method {result['method']}" + (f": {result['reason']}" if result["reason"] else "")
    yield from _why_infeasible(result)
    if text := (result["certificate"] or {}).get("text"):
        yield text
    if result["solutions"]:
        yield from table(["", "nonzero values"], list(enumerate(map(values, result["solutions"]), 1)))
    else:
        yield from _solution(result)
    if result.get("rows"):
        figures = [[name, *map(number, row.values())] for name, row in result["rows"].items()]
        yield from table(["row", "activity", "slack", "dual"], sorted(figures, key=lambda row: row[3] == "0"))


def _why_infeasible(result: Result) -> Iterator[str]:
    if result["conflict"]:
        yield f"These rows cannot hold together: {listed(result['conflict'])}"
    if bounds := result.get("conflict_bounds"):
        yield "These bounds take part: " + listed([f"{name} ({' and '.join(sides)})" for name, sides in bounds.items()])
    if (near := result["approximate_solution"]) and near.get("objective") is not None:
        yield f"The point that nearly satisfies it has the objective {number(near['objective'])}."
    if repair := result.get("repair"):
        least = "The least repair" if repair["proof"] else "The best repair found"
        total, objective = number(repair["total"]), number(repair["objective"])
        yield f"{least} changes right-hand sides by {total} in all, and then the objective is {objective}."
        yield from table(["row", "change"], [[name, number(change)] for name, change in repair["changes"].items()])


def _reformulate(result: Result) -> Iterator[str]:
    if result["problem"] is None:
        yield from filter(None, [(result["certificate"] or {}).get("text")])
    else:
        if result["rounds"]:
            rounds = [[entry["round"], entry["columns"], number(entry["bound"])] for entry in result["rounds"]]
            yield from table(["round", "columns", "bound"], rounds)
        yield "--out DIR writes model.lp, model.mps, and result.json, which 'sublattice map-back' takes."


def _allocate(result: Result) -> Iterator[str]:
    for trade in result.get("trades") or [result] * (result["allocation"] is not None):
        title = " ".join(filter(None, (trade.get("symbol"), trade.get("side"))))
        yield f"The overall average price{f' of {title}' * bool(title)} is {number(trade['average'])}."
        rows = [
            [
                name,
                *(number(entry[field]) for field in ("quantity", "average", "deviation")),
                values(trade["allocation"][name]),
            ]
            for name, entry in trade["accounts"].items()
        ]
        yield from table(["account", "quantity", "average", "deviation", "lots"], rows)


def _reconcile(result: Result) -> Iterator[str]:
    words, rows = {True: "yes", False: "no", None: "undecided"}, []
    for name, items in result["matches"].items():
        amount, difference = (number(result["figures"][name][field]) for field in ("amount", "difference"))
        rival = summed(result["rivals"][name]) if name in result["rivals"] else ""
        rows.append(
            [
                name,
                amount + f" (off by {difference})" * (difference != "0"),
                summed(items),
                words[result["unique"][name]],
                rival,
            ]
        )
    yield from table(["total", "amount", "items", "unique", "rival"], rows) if rows else ()
    impossible = set(result["impossible"])
    for title, names in (
        ("No set of items adds up to", result["impossible"]),
        ("Other totals left", [name for name in result["unmatched_totals"] if name not in impossible]),
        ("Items left", result["unmatched_items"]),
    ):
        yield from [f"{title}: {listed(names)}"] * bool(names)


def _balance(result: Result) -> Iterator[str]:
    if not result["groups"]:
        return
    levels = [(column, level) for column, counts in result["groups"][0]["counts"].items() for level in counts]
    rows = [
        [
            position,
            group["size"],
            *(rounded(mean, 7) for mean in group["means"].values()),
            *(group["counts"][column][level] for column, level in levels),
        ]
        for position, group in enumerate(result["groups"], 1)
    ]
    yield from table(["group", "size", *result["means"], *(f"{column}={level}" for column, level in levels)], rows)
    members: dict[int, list[str]] = {}
    for name, group in result["assignment"].items():
        members.setdefault(group, []).append(name)
    if len(result["assignment"]) <= _MOST_MEMBERS_SHOWN:
        yield from (f"group {group}: {', '.join(names)}" for group, names in sorted(members.items()))
    else:
        yield "--out DIR writes groups.csv, which has each item's group."


def _project(result: Result) -> Iterator[str]:
    yield from first_lines(result["text"])
    if vertices := result.get("vertices"):
        yield from table(result["keep"], [[number(value) for value in vertex.values()] for vertex in vertices])
    if result.get("outer") is not None:
        yield "--json also has an inner and an outer approximation in the kept variables."
    if result["points"]:
        answers = {True: "yes", False: "no", None: "not decided"}
        rows = [[values(entry["point"], zeros=True), answers[entry["belongs"]]] for entry in result["points"]]
        yield from table(["point", "belongs"], rows)


def _value_function(result: Result) -> Iterator[str]:
    summary = []
    for name, row in result["rows"].items():
        step = row["next_improvement"]
        improvement = "none" if row["summarised"] else None
        if step:
            improvement = f"{number(step['gain'])} at {signed(step['change'])}"
        if improvement and row.get("on_grid", True):
            improvement += f" (in steps of {number(row.get('step') or result['step'])})"
        free = "any amount" if row["tightens_freely"] else number(row["free_tightening"])
        prices = [
            row["endings"][way] if price is None else number(price) for way, price in row["eventual_prices"].items()
        ]
        summary.append([name, free, improvement, number(row["lp_dual"]), *prices])
    if summary:
        yield from table(["row", "free tightening", "next improvement", "LP dual", "eventually up", "down"], summary)
    if len(summary) == 1:
        (row,) = result["rows"].values()
        steps = [
            [*(number(step[field]) for field in ("from", "to", "value", "slope")), step["status"]]
            for step in row["steps"]
        ]
        yield from table(["from", "to", "optimum", "slope", "status"], steps)
    if costs := result.get("costs"):
        ends = [
            ["not known"] * 2
            if one["range"] is None
            else ["no limit" if end is None else number(end) for end in one["range"]]
            for one in costs.values()
        ]
        rows = [[name, number(one["cost"]), *pair] for (name, one), pair in zip(costs.items(), ends, strict=True)]
        yield from table(["variable", "cost", "the plan stays from a change of", "to"], rows)
    if result["at"]:
        rows = [
            [values(entry["changes"], zeros=True), number(entry["value"]), entry["status"]] for entry in result["at"]
        ]
        yield from table(["changes", "optimum", "status"], rows)
    if result["formula"]:
        yield f"--json also has the closed form, of {counted(result['formula']['scenarios'], 'scenario')}."


def _corner(result: Result) -> Iterator[str]:
    if result["group"]:
        yield f"The group has order {result['group']['order']}, and the LP bound is {number(result['lp_bound'])}."
    yield from _solution(result)
    yield from first_lines(result["formula"]["text"] if result["formula"] else "")
    yield from first_lines("\n".join(f"facet: {inequality(one['constraint'])}" for one in result.get("facets") or ()))


def _cuts(result: Result) -> Iterator[str]:
    if result["cuts"]:
        yield from table(
            ["cut", "family", ""], [[cut["name"], cut["family"], inequality(cut)] for cut in result["cuts"]]
        )
        yield "--out DIR writes the stronger model, and result.json with the derivations."
    yield from first_lines("\n".join(f"In a scenario only: {cut['text']}" for cut in result["scenario_cuts"]))


def _lift(result: Result) -> Iterator[str]:
    rows = [[inequality(row), {True: "yes", False: "no"}.get(row["facet"])] for row in result["inequalities"]]
    yield from table(["inequality", "facet"], rows) if rows else ()
    yield from (f"shown by the point {values(point, zeros=True)}" for point in result["points"])


def _irreducibles(result: Result) -> Iterator[str]:
    for name in ("inhomogeneous", "homogeneous", "free"):
        if result[name]:
            yield f"{name}:"
            yield from table(result["variables"], result[name])


def _verify(result: Result) -> Iterator[str]:
    yield from first_lines("\n".join(f"wrong: {fault}" for fault in result["wrong"]))
    yield from first_lines("\n".join(f"not checked: {claim}" for claim in result["not_checked"]))
    yield from first_lines("" if result["wrong"] else "\n".join(f"checked: {claim}" for claim in result["checked"]))


_DESCRIBERS: dict[str, Callable[[Result], Iterator[str]]] = {
    "solve": _solve,
    "reformulate": _reformulate,
    "allocate": _allocate,
    "reconcile": _reconcile,
    "balance": _balance,
    "project": _project,
    "value-function": _value_function,
    "corner": _corner,
    "cuts": _cuts,
    "lift": _lift,
    "irreducibles": _irreducibles,
    "verify": _verify,
}
