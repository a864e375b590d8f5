import pytest


@pytest.fixture(autouse=True)
def server(cluster, monkeypatch, tmp_path):
    """The plug-ins find the server as `Client()` does. The libraries' own tests write files where they run."""
    monkeypatch.setenv("SUBLATTICE_URL", cluster.url)
    monkeypatch.delenv("SUBLATTICE_API_KEY", raising=False)
    monkeypatch.chdir(tmp_path)
    return cluster
