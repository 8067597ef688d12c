import threading
from contextlib import nullcontext

import pytest
from support import assert_close, gaussian
from support.tuning import tuned
from threadpoolctl import threadpool_limits

import lars
from lars._base import _threads
from lars._base._progress import Progress
from lars._base._threads import Workload, allowed_threads, parallel_map

HEAVY = Workload(100, 1e9, 1)


@pytest.fixture
def three_threads(monkeypatch):
    monkeypatch.setattr(_threads, "allowed_threads", lambda: 3)


def threads_used(load):
    with parallel_map(lambda _: threading.current_thread(), range(load.n_tasks), load) as results:
        return set(results)


@pytest.mark.parametrize("load", [HEAVY, Workload(100, 1e6, 1e6)], ids=["slow", "bulky"])
def test_results_come_in_order_and_items_are_drawn_just_ahead(three_threads, load):
    drawn = []
    with parallel_map(lambda k: -k, (drawn.append(k) or k for k in range(100)), load) as results:
        for k, result in enumerate(results):
            assert result == -k
            assert len(drawn) <= k + 8
    assert len(drawn) == 100


def test_only_large_tasks_that_fit_in_memory_leave_the_callers_thread(three_threads):
    caller = {threading.current_thread()}
    assert threads_used(HEAVY).isdisjoint(caller)
    assert threads_used(HEAVY._replace(operations=10)) == caller
    assert threads_used(HEAVY._replace(numbers=1e300)) == caller


def test_the_limit_on_blas_is_heeded_shared_and_restored():
    if not _threads._blas().lib_controllers:
        pytest.skip("This BLAS has no limit to set.")
    with threadpool_limits(1):
        assert threads_used(HEAVY) == {threading.current_thread()}
    with threadpool_limits(2):
        before = allowed_threads()
        with parallel_map(lambda _: allowed_threads(), range(100), HEAVY) as results:
            assert set(results) == {1}
        assert allowed_threads() == before


def test_a_limit_that_holds_for_one_thread_is_set_in_every_worker(monkeypatch):
    class LikeMkl(threading.local):
        num_threads = 4
        lib_controllers = property(lambda self: [self])

        def limit(self, limits):
            self.num_threads = limits
            return nullcontext()

    blas = LikeMkl()
    monkeypatch.setattr(_threads, "_blas", lambda: blas)
    with parallel_map(lambda _: allowed_threads(), range(2), HEAVY._replace(n_tasks=2)) as results:
        assert set(results) == {2}


def test_an_interrupt_stops_the_workers(three_threads):
    def endless(k):
        while k:
            Progress(False, "step").advance()

    with pytest.raises(KeyboardInterrupt), parallel_map(endless, range(100), HEAVY) as results:
        next(results)
        raise KeyboardInterrupt
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("lars")]


def test_an_error_in_a_task_reaches_the_caller(three_threads):
    with (
        pytest.raises(ZeroDivisionError),
        parallel_map(lambda k: 1 / k, range(100), HEAVY) as results,
    ):
        list(results)


def test_a_task_runs_its_own_tasks_itself(three_threads):
    def nested(_):
        return threads_used(HEAVY) == {threading.current_thread()}

    with parallel_map(nested, range(4), HEAVY._replace(n_tasks=4)) as results:
        assert all(results)


@pytest.mark.parametrize(
    "options", [{}, {"use_gram": False}, {"type": "lar", "group": [0, 0, 1, 1, 2, 2, 3, 4]}]
)
def test_seeded_results_do_not_depend_on_the_threads(monkeypatch, options):
    fit, tables = lars.lars(*gaussian(60, 8), **options), []
    for n_threads in (1, 3):
        monkeypatch.setattr(_threads, "allowed_threads", lambda n=n_threads: n)
        with tuned(threaded_work=0):
            tables.append([fit.cv(seed=1).table, fit.bootstrap_df(40, seed=1).table])
    for serial, threaded in zip(*tables, strict=True):
        assert_close(threaded, serial, 1e-13)
