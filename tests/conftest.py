"""Every test gets the same surroundings, whatever the system, the terminal or the display.

A test need not choose a backend, close its figures or set the terminal's width. To pass everywhere:

- Name the encoding of every text file. `make test` fails on one that is left to the locale.
- Join paths with pathlib, write only under `tmp_path`, and close a file before it is removed.
- Start Python with `support.processes.run_python`.
- Press Ctrl-C with `_thread.interrupt_main`. Windows has few signals, and no `fork`.
- Give Dask only what can be pickled, which an iterator cannot.
"""

import gc
import signal

import matplotlib.pyplot as plt
import pytest
from support.tuning import TINY_WORKING_SETS, tuned

import lars


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_interrupts():
    """A shell starts background jobs with Ctrl-C ignored, and some tests press it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _imports_are_not_searched_for_garbage():
    """Each full collection would otherwise visit every module and every collected test."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _plots_open_no_window():
    plt.rcdefaults()
    plt.switch_backend("agg")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plt, "show", lambda: None)  # Agg warns that it cannot, if there is a display.
        yield


@pytest.fixture(autouse=True)
def _figures_are_closed():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def _the_terminal_is_80_wide():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLUMNS", "80")
        yield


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
