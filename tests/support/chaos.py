"""Mixed jobs, while processes that this module started are killed at random."""

import itertools
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction

import psutil
from sublattice_client import Client

from services.contracts.base import wire_value
from services.contracts.contract import contracts
from services.contracts.sample_models import market_split
from services.formats.json_model import write_named
from tests.support import oracle
from tests.support.checking import run
from tests.support.processes import Cluster, eventually, kill
from tests.support.requests import SPREAD

VICTIMS = ("solver", "redis", "worker", "api", "slot")


def workload(count, generator):
    """Requests, each with what its result must say. Brute force gives that for the small models."""
    examples = [
        example.request(kind)
        for kind, contract in contracts().items()
        for example in list(contract.examples.values())[:1]
    ]
    longer = [
        {"kind": "solve", "problem": market_split(rows=6, seed=seed), "options": {"solutions": "all"}}
        for seed in (1, 2)
    ]
    known = [(request, run(request)) for request in examples + longer * 5]
    for _ in range(count):
        if generator.random() < 0.6:
            yield generator.choice(known)
        else:
            problem = oracle.random_problem(generator)
            optimum = oracle.optimum(problem)
            expected = (
                {"status": "infeasible"}
                if optimum is None
                else {"status": "optimal", "objective": wire_value(Fraction(optimum))}
            )
            yield {"kind": "solve", "problem": wire_value(write_named(problem))}, expected


def strike(cluster, victim, generator):
    index = generator.randrange(len(cluster.workers))
    if victim == "redis":
        kill(cluster.redis_process)
        cluster.start_redis()
    elif victim == "api":
        kill(cluster.api)
        cluster.start_api()
    elif victim == "worker":
        kill(cluster.workers[index])
        cluster.workers[index] = cluster.start_worker(2)
    else:
        family = cluster.solvers if victim == "solver" else lambda worker: psutil.Process(worker.pid).children()
        with suppress(psutil.NoSuchProcess):
            generator.choice(
                eventually(lambda: [child for worker in cluster.workers for child in family(worker)])
            ).kill()


class Spreader:
    """Keeps a spread job running, so that each kill may hit its lead or a helper."""

    def __init__(self, client, cluster):
        self.client, self.cluster, self.ids, self._strikes = client, cluster, [], 0

    def await_shares(self):
        """Each job is there for two kills at most, as a third may rightly fail it."""
        if self._strikes == 2:
            self.cluster.job(self.ids[-1], wait=100)
        while not self.ids or self.cluster.job(self.ids[-1])["state"] not in ("queued", "running"):
            self._strikes = 0
            self.ids.append(self.client.submit("solve", SPREAD["problem"], SPREAD["options"], workers=3).id)
            eventually(lambda: self.cluster.job(self.ids[-1])["shares"]["done"])
        self._strikes += 1

    def check(self):
        expected = sorted(tuple(point.values()) for point in run(SPREAD)["solutions"])
        for job_id in self.ids:
            result = self.cluster.job(job_id, wait=100)["result"]
            assert (sorted(tuple(point.values()) for point in result["solutions"]), result["complete"]) == (
                expected,
                True,
            )


def run_chaos(jobs, kills, seed, **settings):
    """Jobs are submitted all the while, by a client that retries. Raises if one is lost, repeated or wrong."""
    generator = random.Random(seed)
    work = list(workload(jobs, generator))
    struck, ids = Counter(), []
    with (
        Cluster(workers=2, slots=2, **settings) as cluster,
        Client(cluster.url, retry_seconds=120) as client,
        ThreadPoolExecutor(1) as caller,
    ):
        cluster.await_workers(2)

        def submit(request):
            return client.submit(request["kind"], request["problem"], request.get("options")).id

        spread = Spreader(client, cluster)
        for turn, victim in zip(range(kills), itertools.cycle(VICTIMS)):
            share = [
                caller.submit(submit, request) for request, _ in work[turn * jobs // kills : (turn + 1) * jobs // kills]
            ]
            share[generator.randrange(len(share) // 2, len(share))].result()
            spread.await_shares()
            time.sleep(generator.random() / 20)
            strike(cluster, victim, generator)
            struck[victim] += 1
            ids += [future.result() for future in share]
            client.wait(ids[-1], timeout=120)
        spread.check()
        attempts = Counter()
        for job_id, (request, expected) in zip(ids, work, strict=True):
            job = cluster.job(job_id, wait=100)
            assert job["state"] == "succeeded", job
            assert {name: job["result"][name] for name in expected} == expected, request
            assert [state for state in cluster.states(job_id) if state not in ("queued", "running")] == ["succeeded"]
            attempts[job["attempt"]] += 1
        stored = cluster.http.get("/v1/stats").json()["jobs"]
        assert sum(stored.values()) - len(spread.ids) == len(set(ids)) == jobs
    return {
        "succeeded": stored["succeeded"] - len(spread.ids),
        "spread": len(spread.ids),
        "kills": struck,
        "attempts": attempts,
    }
