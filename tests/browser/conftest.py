import pytest

from tests.support.browser import Browser


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("downloads"))
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    """No test may leave a script error or a breach of the policy."""
    chromium.resize(1280)
    chromium.prefer("light")
    chromium.start_afresh()
    yield chromium
    assert chromium.faults() == []
