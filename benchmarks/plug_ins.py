"""Plug-ins and stored problems against a real server: python -m benchmarks.plug_ins [libraries|sweep ...]

Times are by the clock. That of a library is from its call to its return, and the least of three.
"""

import os
import random
import sys
import time
import warnings

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
from scipy import optimize, sparse
from sublattice_client import Client
from sublattice_client import cvxpy as for_cvxpy
from sublattice_client import pulp as for_pulp
from sublattice_client import pyomo as for_pyomo
from sublattice_client import scipy as for_scipy

from benchmarks.harness import DATA, head, row
from services.formats.json_model import write_named
from services.formats.reader import read_bytes
from tests.support.processes import Cluster

SCENARIOS = 1000
# Uploading each scenario whole is timed on so many of them.
SAMPLED_SCENARIOS = 100


def facilities(sites, customers, is_discrete):
    """Minimise c x with A x <= b and 0 <= x <= 1. The first variables open a site, and the others serve a customer."""
    chance = np.random.default_rng(1)
    demand, places = chance.uniform(5, 35, customers).round(1), chance.random((sites + customers, 2))
    distance = np.linalg.norm(places[:sites, None] - places[None, sites:], axis=2)
    costs = np.hstack([chance.uniform(300, 700, sites), (10 * distance * demand).ravel()])
    capacity = (3 * demand.sum() / sites * chance.uniform(0.6, 1.4, sites)).round()
    matrix = sparse.block_array(
        [
            [None, -sparse.kron(np.ones((1, sites)), sparse.eye_array(customers))],
            [-sparse.diags_array(capacity), sparse.kron(sparse.eye_array(sites), demand[None])],
        ],
        format="csr",
    )
    matrix.eliminate_zeros()
    return costs, matrix, np.repeat([-1.0, 0.0], [customers, sites]), sites * is_discrete


def rows_of(matrix, sides):
    for start, end, side in zip(matrix.indptr, matrix.indptr[1:], sides.tolist(), strict=False):
        yield zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist(), strict=True), side


def in_pulp(costs, matrix, sides, binaries):
    model = pulp.LpProblem("facilities")
    x = [model.add_variable(f"x{j}", 0, 1, "Integer" if j < binaries else "Continuous") for j in range(len(costs))]
    model += pulp.LpAffineExpression(zip(x, costs.tolist(), strict=True))
    for terms, side in rows_of(matrix, sides):
        model += pulp.LpAffineExpression((x[j], factor) for j, factor in terms) <= side

    def solve(is_ours):
        model.solve(for_pulp.Sublattice(msg=False) if is_ours else pulp.HiGHS(msg=False, gapRel=0))
        return model.objective.value()

    return solve


def in_pyomo(costs, matrix, sides, binaries):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(costs)), within=lambda _, j: pyo.Binary if j < binaries else pyo.UnitInterval)
    model.cost, model.rows = pyo.Objective(expr=pyo.sum_product(costs.tolist(), model.x)), pyo.ConstraintList()
    for terms, side in rows_of(matrix, sides):
        model.rows.add(sum(factor * model.x[j] for j, factor in terms) <= side)

    def solve(is_ours):
        (for_pyomo.Sublattice() if is_ours else pyo.SolverFactory("highs")).solve(model, options={"mip_rel_gap": 0})
        return model.cost()

    return solve


def in_cvxpy(costs, matrix, sides, binaries):
    x = cp.Variable(len(costs), bounds=[0, 1], integer=(list(range(binaries)),) if binaries else False)
    problem = cp.Problem(cp.Minimize(costs @ x), [matrix @ x <= sides])
    return lambda is_ours: problem.solve(
        solver=for_cvxpy.Sublattice() if is_ours else cp.HIGHS, warm_start=False, mip_rel_gap=0
    )


def in_scipy(costs, matrix, sides, binaries):
    model = {"integrality": np.arange(len(costs)) < binaries, "bounds": (0, 1), "constraints": (matrix, -np.inf, sides)}
    return lambda is_ours: (for_scipy if is_ours else optimize).milp(costs, **model, options={"mip_rel_gap": 0}).fun


def timed(call, *arguments, times=1):
    seconds = []
    for _ in range(times):
        started = time.perf_counter()
        value = call(*arguments)
        seconds.append(time.perf_counter() - started)
    return value, min(seconds)


def libraries():
    with Cluster() as cluster:
        os.environ["SUBLATTICE_URL"] = cluster.url
        cluster.await_workers(1)
        compare_libraries()


def compare_libraries():
    head("library", "variables", "integers", "Sublattice, s", "its HiGHS, s", "ratio")
    for sizes in ((2, 2, True), (12, 40, True), (40, 250, False)):
        model = facilities(*sizes)
        for name, build in (("PuLP", in_pulp), ("Pyomo", in_pyomo), ("CVXPY", in_cvxpy), ("SciPy", in_scipy)):
            solve = build(*model)
            (ours, our_seconds), (theirs, their_seconds) = (timed(solve, is_ours, times=3) for is_ours in (True, False))
            assert abs(ours - theirs) <= 1e-6 * abs(theirs), (ours, theirs)
            row(name, len(model[0]), model[3], our_seconds, their_seconds, our_seconds / their_seconds)


def sweep():
    """The same scenarios by reference, and each as a whole model. No job runs until all are stored."""
    model = write_named(read_bytes((DATA.parent / "cases/planning/lot-sizing-linear.lp").read_bytes()).problem)
    chance, names = random.Random(1), [entry["name"] for entry in model["constraints"] if entry["op"] == "<="]
    scenarios = [{chance.choice(names): chance.randrange(500, 2000)} for _ in range(SCENARIOS)]
    sent = []

    def whole(sides):
        return {
            **model,
            "constraints": [{**one, "rhs": sides.get(one["name"], one["rhs"])} for one in model["constraints"]],
        }

    def submit(problems):
        return client.submit_batch({"kind": "solve", "problem": problem} for problem in problems)

    def by_reference():
        stored = client.store_problem(model)
        return submit(stored.changed(rhs=sides) for sides in scenarios)

    with Cluster(workers=0) as idle, Client(idle.url) as client:
        client._transport.http.event_hooks["request"].append(lambda request: sent.append(len(request.read())))
        head(
            f"{SCENARIOS} scenarios of {len(model['variables'])} variables", "sent, MB", "stored, MB", "accepted in, s"
        )
        batches = []
        for title, call, scale in (
            ("by reference", by_reference, 1),
            (
                "whole, gzipped",
                lambda: submit(map(whole, scenarios[:SAMPLED_SCENARIOS])),
                SCENARIOS / SAMPLED_SCENARIOS,
            ),
        ):
            before, sent[:] = client.stats()["storage"]["used"], []
            batch, seconds = timed(call)
            batches.append(batch)
            row(
                title,
                scale * sum(sent) / 1e6,
                scale * (client.stats()["storage"]["used"] - before) / 1e6,
                scale * seconds,
            )
        idle.start_worker(2)
        _, seconds = timed(lambda: [client.wait_batch(batch) for batch in batches])
        (ours, table_seconds), theirs = timed(client.batch_table, batches[0]), client.batch_table(batches[1])
        assert [one["objective"] for one in ours[:SAMPLED_SCENARIOS]] == [one["objective"] for one in theirs]
        print(f"\nAll {len(ours) + len(theirs)} ran in {seconds:.0f} s. The table took {table_seconds:.1f} s.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", DeprecationWarning)
    for part in sys.argv[1:] or ["libraries", "sweep"]:
        {"libraries": libraries, "sweep": sweep}[part]()
