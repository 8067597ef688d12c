import signal

import pytest
from support.tuning import TINY_WORKING_SETS, tuned

import lars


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
def tiny_working_sets():
    with tuned(**TINY_WORKING_SETS):
        yield
