"""docker-compose.yml without an engine: its shape, and its commands as plain processes."""

import yaml

from tests.support.data import ROOT
from tests.support.processes import SUBLATTICE, Cluster, eventually, sublattice
from tests.support.requests import QUICK

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_only_the_api_and_flower_are_published_and_only_on_loopback():
    assert {name: service["ports"] for name, service in SERVICES.items() if "ports" in service} == {
        "api": ["127.0.0.1:8000:8000"],
        "flower": ["127.0.0.1:5555:5555"],
    }
    assert all("healthcheck" in service and "container_name" not in service for service in SERVICES.values())


def test_the_worker_command_and_the_health_checks():
    with Cluster(workers=0) as cluster:

        def healthy(name):
            check = SERVICES[name]["healthcheck"]["test"][2:]
            return sublattice(*check, redis_url=cluster.redis_url, port=cluster.port).returncode == 0

        assert (healthy("api"), healthy("worker")) == (True, False)
        cluster.spawn([SUBLATTICE, *SERVICES["worker"]["command"][1:]], workers=1)
        eventually(lambda: healthy("worker"))
        assert cluster.result(QUICK)["objective"] == 12
