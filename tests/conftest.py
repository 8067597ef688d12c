import signal

import pytest

import lars
from lars._path.screening import _working_set


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_interrupts():
    """A shell starts background jobs with Ctrl-C ignored, and some tests press it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def diabetes():
    return lars.datasets.diabetes()


@pytest.fixture(scope="session")
def lasso(diabetes):
    return lars.fit("y ~ .", diabetes)


@pytest.fixture
def tiny_working_sets(monkeypatch):
    """Make small problems take the working-set route in earnest, and often go back."""
    for name, value in {"ROUND": 3, "SPARE": 1, "MOST": 2}.items():
        monkeypatch.setattr(_working_set, name, value)
