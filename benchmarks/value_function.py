"""Value functions beside solving at each change, and formulas beside solving.

Run with `python -m benchmarks.value_function [--every N] [--seed N] [MODEL ...]`. Both sides use SCIP through
`solve`. Our time is that of the whole job: the relaxation's curve, the summary and the prices too. The peer solves
at every Nth of the 1,001 changes and its time is scaled up, so only `--every 1` compares all the values.
"""

import argparse
import random
import time
from dataclasses import replace
from fractions import Fraction

from benchmarks.harness import geometric_mean, head, measure, miplib, model, row
from services.analysis.value_function.closed_form import closed_form
from services.analysis.value_function.study import ValueFunctionOptions, value_function
from services.contracts.kinds import corner
from services.contracts.kinds import value_function as contract
from services.contracts.problem import read_problem
from services.model.budget import Budget
from services.solve.search import SolveOptions
from services.solve.solver import solve
from workers.preload import preload

MODELS = ("p0033", "lseu", "gt2", "egout")
REACH = 500
VECTORS = 200


def changed(problem, changes):
    rows = [replace(entry, rhs=entry.rhs + changes.get(entry.name, 0)) for entry in problem.constraints]
    return replace(problem, constraints=rows)


def by_steps(problem, name):
    answer = value_function(problem, ValueFunctionOptions([name], (Fraction(-REACH), Fraction(REACH))))
    steps = answer.rows[name].steps
    values = [
        None if step.value is None else step.value + step.slope * (change - step.start)
        for step in steps
        for change in range(int(step.start), int(step.to) + 1)
    ]
    return {"values": values, "steps": len(steps), "solves": answer.solves}


def by_points(problem, name, changes):
    return [
        solve(changed(problem, {name: change}), SolveOptions("ortools"), explain=False).objective for change in changes
    ]


def chosen_rows(problem, generator):
    """The row with the most terms, the one with the largest right-hand side, and one at random."""
    longest = max(problem.constraints, key=lambda entry: len(entry.terms))
    largest = max((entry for entry in problem.constraints if entry is not longest), key=lambda entry: abs(entry.rhs))
    others = [entry for entry in problem.constraints if entry.terms and entry not in (longest, largest)]
    return [longest, largest, generator.choice(others)]


def staircases(options):
    head("Model", "Row", "Steps", "Solves", "Ours, s", "At each point, s", "Ratio", "Same values")
    ratios = []
    for title in options.models or MODELS:
        problem = model(miplib()[title]["path"])
        for entry in chosen_rows(problem, random.Random(options.seed)):
            changes = range(-REACH + options.every // 2, REACH + 1, options.every)
            ours, peer = measure(by_steps, problem, entry.name), measure(by_points, problem, entry.name, changes)
            same = sum(
                ours.value["values"][change + REACH] == value for change, value in zip(changes, peer.value, strict=True)
            )
            seconds = peer.seconds * (2 * REACH + 1) / len(changes)
            ratios.append(seconds / ours.seconds)
            figures = ours.value["steps"], ours.value["solves"], ours.seconds, seconds, ratios[-1]
            row(title, f"{entry.name} ({entry.op})", *figures, f"{same} of {len(changes)}")
    print(f"\nGeometric mean of the ratios: {geometric_mean(ratios):.1f}")


def timed(function, arguments, repeats=1):
    started = time.process_time()
    for _ in range(repeats):
        values = [function(argument) for argument in arguments]
    return values, (time.process_time() - started) / len(arguments) / repeats


def formula_against_solves(problem, seed):
    generator, names = random.Random(seed), [entry.name for entry in problem.constraints]
    vectors = [{name: Fraction(generator.randint(-20, 60)) for name in names} for _ in range(VECTORS)]
    (formula,), building = timed(lambda rows: closed_form(problem, rows, Budget(), 10), [names])
    formula.value({})
    ours, evaluating = timed(formula.value, vectors, repeats=20)
    models = [changed(problem, changes) for changes in vectors]
    peers = [
        timed(lambda entry, method=method: solve(entry, SolveOptions(method), explain=False).objective, models)
        for method in ("auto", "ortools")
    ]
    same = all(values == ours for values, _ in peers)
    return [
        len(formula.scenarios),
        1e3 * building,
        1e6 * evaluating,
        *(seconds / evaluating for _, seconds in peers),
        same,
    ]


def formulas(options):
    documents = {name: example.problem for name, example in contract.CONTRACT.examples.items()}
    documents["cone"] = corner.CONTRACT.examples["cone"].problem
    documents["Williams and Hooker"] = {
        "A": [[2, 1], [-5, -2], [-1, 1]],
        "b": [13, -30, 5],
        "c": [0, 1],
        "op": ">=",
        "lower": None,
    }
    head("Model", "Scenarios", "Building, ms", "Evaluating, us", "Ratio to auto", "Ratio to SCIP", "Same values")
    for title, document in documents.items():
        row(title, *measure(formula_against_solves, read_problem(document).problem.minimising(), options.seed).value)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*")
    parser.add_argument("--every", type=int, default=25)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    by_points(model(miplib()["p0033"]["path"]), "", [0])  # so that neither side pays for the first call
    formulas(options)
    staircases(options)


if __name__ == "__main__":
    preload()
    main()
