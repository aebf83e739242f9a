import os

import pytest
from hypothesis import HealthCheck, settings
from support import Workspace

import inventory
from inventory import assistant
from inventory.start_up import start_quickly

start_quickly(needs_dask=True)
# The tests already fill the cores. test_assistant.py, and commands in processes of their own, still share the figures.
assistant.cores = lambda: 1
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture
def work(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Workspace(tmp_path, capsys)


@pytest.fixture(scope="session")
def china():
    return inventory.compute("china", draws=300)


@pytest.fixture(scope="session")
def world():
    return inventory.compute("world", draws=0)
