import highspy
import pytest


@pytest.fixture(autouse=True)
def server(cluster, monkeypatch, tmp_path):
    """The plug-ins find the server as `Client()` does. The libraries' own tests write files where they run."""
    monkeypatch.setenv("SUBLATTICE_URL", cluster.url)
    monkeypatch.delenv("SUBLATTICE_API_KEY", raising=False)
    monkeypatch.chdir(tmp_path)
    return cluster


@pytest.fixture(scope="session", autouse=True)
def _one_thread_for_highs():
    """Its first run fixes its threads for the whole process. Later tests ask for one, and would then be refused."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.addVar(0, 1)
    solver.run()
