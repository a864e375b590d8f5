"""`reconcile` and `balance` on spreadsheets: python -m benchmarks.tables [--seed N] [--peers]

Each job starts from the bytes of its CSV files, and has default options but for those named. With --peers, SCIP,
HiGHS and CP-SAT each get ten seconds on the direct model of a split, through their own interfaces.
"""

import argparse
import json
import random

import highspy
import numpy as np
import pyscipopt
from ortools.sat.python import cp_model

from benchmarks.harness import head, measure, row
from services.contracts.request import read_request
from services.contracts.upload import Upload, assemble
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from workers.preload import preload

SECONDS = 10


def job(kind, files, **options):
    upload = Upload(json.dumps({"kind": kind, "options": options}).encode(), files)
    budget = Budget(SECONDS)
    request = read_request(assemble(upload))
    return json.loads(find_handler(kind)(request.problem, request.options, budget, Progress()).result.model_dump_json())


def csv(rows):
    return "\n".join(",".join(map(str, cells)) for cells in rows).encode()


def ledger(seed, customers, largest=5000, settled=(1, 8), invoices=2000, payments=50):
    """One item in twenty is a credit. Each payment settles some open invoices of one customer, but two fit none."""
    generator = random.Random(seed)
    items = [
        (
            f"INV-{number}",
            generator.randint(2000, largest * 100) // generator.choice([1] * 19 + [-5]),
            f"C{number % customers}",
        )
        for number in range(invoices)
    ]
    unpaid, totals = list(items), []
    for number in range(payments):
        customer = generator.choice(unpaid)[2]
        own = [item for item in unpaid if item[2] == customer]
        paid = generator.sample(own, min(len(own), generator.randint(*settled)))
        unpaid = [item for item in unpaid if item not in paid]
        totals.append((f"PAY-{number}", 1 + number if number < 2 else sum(item[1] for item in paid), customer))
    return {
        name: csv([("name", "amount", "customer"), *((one, f"{cents / 100:.2f}", who) for one, cents, who in rows)])
        for name, rows in (("items", items), ("totals", totals))
    }


def reconciling(seed):
    head("2,000 invoices, 50 payments", "status", "matched", "unique", "rivals", "undecided", "seconds", "MB")
    same = {"same": ["customer"]}
    for title, files, options in (
        ("200 customers", ledger(seed, 200), same),
        ("50 customers", ledger(seed, 50), same),
        ("50 customers, `fewest`", ledger(seed, 50), {**same, "fewest": True}),
        ("50 customers, `tolerance` 0.05", ledger(seed, 50), {**same, "tolerance": "0.05"}),
        ("50 customers, invoices up to 200,000", ledger(seed, 50, 200_000), same),
        ("50 customers, 5 to 20 invoices a payment", ledger(seed, 50, settled=(5, 20)), same),
        ("20 customers, invoices up to 20,000", ledger(seed, 20, 20_000), same),
        ("25 customers, invoices up to 100,000", ledger(seed, 25, 100_000, (3, 10)), same),
        ("10 customers", ledger(seed, 10), same),
        ("no customer column", ledger(seed, 1), {}),
    ):
        run = measure(lambda files=files, options=options: job("reconcile", files, **options))
        unique = list(run.value["unique"].values())
        counts = [unique.count(value) for value in (True, False, None)]
        row(title, run.value["status"], run.value["objective"], *counts, run.seconds, run.megabytes)


def measurements(seed, rows, columns, shape):
    generator = np.random.default_rng(seed)
    if shape == "whole numbers":
        return generator.integers(0, 1000, (rows, columns)).astype(float)
    normal = generator.normal(size=(rows, columns))
    return (np.exp(normal) * 1000 if shape == "skewed" else 15 * normal + 100).round(2)


def imbalance(values, split, groups):
    """Computed here for every solver alike, from its assignment alone."""
    scaled = (values - values.mean(axis=0)) / values.std(axis=0)
    return max(np.abs(scaled[np.array(split) == group].mean(axis=0)).max() for group in range(groups))


def ours(values, groups):
    table = [("name", *(f"c{column}" for column in range(values.shape[1])))]
    table += [(f"row{number}", *cells) for number, cells in enumerate(values.tolist())]
    return [group - 1 for group in job("balance", {"file": csv(table)}, groups=groups)["assignment"].values()]


def direct_rows(scaled, cells, worst, total):
    """Each item is in one group, the groups are of one size, and no scaled sum is further from zero than `worst`."""
    yield from (total(own) == 1 for own in cells)
    for members in zip(*cells, strict=True):
        yield total(members) == len(cells) // len(cells[0])
        for column in scaled.T.tolist():
            amount = total([value * cell for value, cell in zip(column, members, strict=True)])
            yield from (amount - worst <= 0, amount + worst >= 0)


def scip(scaled, groups):
    model = pyscipopt.Model()
    cells, worst = [[model.addVar(vtype="B") for _ in range(groups)] for _ in scaled], model.addVar(obj=1)
    model.addConss(list(direct_rows(scaled, cells, worst, pyscipopt.quicksum)))
    model.setParam("limits/time", SECONDS)
    model.optimize()
    return [int(np.argmax([model.getVal(cell) for cell in own])) for own in cells] if model.getNSols() else None


def highs(scaled, groups):
    model = highspy.Highs()
    cells, worst = [[model.addBinary() for _ in range(groups)] for _ in scaled], model.addVariable()
    for constraint in direct_rows(scaled, cells, worst, model.qsum):
        model.addConstr(constraint)
    model.setOptionValue("time_limit", float(SECONDS))
    model.setOptionValue("threads", 1)
    model.minimize(worst)
    found = model.getSolution()
    return np.array(found.col_value[:-1]).reshape(-1, groups).argmax(axis=1).tolist() if found.value_valid else None


def cp_sat(scaled, groups):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    cells, worst = [[model.new_bool_var("") for _ in range(groups)] for _ in scaled], model.new_int_var(0, 10**9, "")
    for constraint in direct_rows(np.rint(scaled * 10**5).astype(int), cells, worst, cp_model.LinearExpr.sum):
        model.add(constraint)
    model.minimize(worst)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [int(np.argmax([solver.value(cell) for cell in own])) for own in cells]


def balancing(seed, with_peers, shapes):
    peers = {"SCIP": scip, "HiGHS": highs, "CP-SAT": cp_sat} if with_peers else {}
    head("1,000 rows, 8 columns, 4 groups", "imbalance", "seconds", "MB", *peers, *["best peer / ours"] * with_peers)
    for shape in shapes:
        values = measurements(seed, 1000, 8, shape)
        run, scaled = measure(ours, values, 4), (values - values.mean(axis=0)) / values.std(axis=0)
        splits = [measure(peer, scaled, 4, limit=3 * SECONDS).value for peer in peers.values()]
        own, *theirs = (
            float("inf") if split is None else imbalance(values, split, 4) for split in (run.value, *splits)
        )
        ratio = [min(theirs) / own] if theirs else []
        row(shape, f"{own:.1e}", run.seconds, run.megabytes, *(f"{one:.1e}" for one in theirs), *ratio)


def main():
    shapes = ["normal", "skewed", "whole numbers"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--only", choices=["reconcile", "balance", *shapes])
    options = parser.parse_args()
    preload()
    if options.only in (None, "reconcile"):
        reconciling(options.seed)
    if options.only != "reconcile":
        balancing(options.seed, options.peers, [options.only] if options.only in shapes else shapes)


if __name__ == "__main__":
    main()
