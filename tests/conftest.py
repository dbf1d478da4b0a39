import os

import pytest

from cellweb.settings import cache_root, limits
from tests.asking import Page

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does


def pytest_addoption(parser):
    parser.addoption("--host", choices=["server", "site"], default="server", help="for the browser tests")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Tests never see the user's cached results. They share the compiled kernels, which take long to make."""
    os.environ.setdefault("CELLWEB_KERNEL_DIR", str(cache_root()))
    os.environ["CELLWEB_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def set_limits():
    """set_limits(max_types=2) acts as the operator's CELLWEB_MAX_TYPES=2 would."""
    monkeypatch = pytest.MonkeyPatch()

    def change(**chosen):
        for name, value in chosen.items():
            monkeypatch.setenv(f"CELLWEB_{name.upper()}", str(value))
        limits.cache_clear()

    yield change
    monkeypatch.undo()  # first, or a thread that asked in between would leave these limits to the next test
    limits.cache_clear()


@pytest.fixture(scope="module")
def client():
    from cellweb.hosts.server.app import create_app

    server = create_app().server
    registry = server.extensions["cellweb"][0]
    registry.ready.wait()
    yield server.test_client()
    registry.close()


@pytest.fixture
def page(client):
    return lambda **command: Page(client, **command)


def pytest_terminal_summary(terminalreporter):
    skipped = [report for report in terminalreporter.stats.get("skipped", []) if "browser/" in report.nodeid]
    if skipped:
        terminalreporter.write_sep("!", f"{len(skipped)} BROWSER TESTS WERE SKIPPED", red=True, bold=True)
        terminalreporter.write_line(
            "They need a Chromium on PATH, or `playwright install chromium`; those of the static site need npm too."
        )
