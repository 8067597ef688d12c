import _thread
import threading

import pytest
from support import assert_close, gaussian
from threadpoolctl import threadpool_limits

import lars
from lars._base import _threads
from lars._base._progress import Progress
from lars._base._threads import HeadStart, Workload, allowed_threads, in_order

HEAVY = Workload(100, 1e9, 1)


@pytest.fixture
def three_threads(monkeypatch):
    monkeypatch.setattr(_threads, "allowed_threads", lambda: 3)


def threads_used(load):
    with in_order([lambda _: threading.current_thread()], range(load.n_tasks), load) as results:
        return set(results)


@pytest.mark.parametrize("load", [HEAVY, Workload(100, 1e6, 1e6)], ids=["slow", "bulky"])
def test_results_come_in_order_and_items_are_drawn_just_ahead(three_threads, load):
    drawn = []
    with in_order([lambda k: -k], (drawn.append(k) or k for k in range(100)), load) as results:
        for k, result in enumerate(results):
            assert result == -k
            assert len(drawn) <= k + 8
    assert len(drawn) == 100


@pytest.mark.parametrize("operations", [10, 3e6, 1e9])
def test_each_item_passes_through_the_stages_in_turn(three_threads, operations):
    with in_order([str, reversed, "".join], range(100), Workload(100, operations, 1)) as results:
        assert list(results) == [str(k)[::-1] for k in range(100)]


@pytest.mark.parametrize(
    ("allowed", "operations", "helped"), [(2, 1e6, 10), (1, 1e6, 0), (2, 9, 0)]
)
def test_small_tasks_get_a_head_start_from_a_spare_thread(monkeypatch, allowed, operations, helped):
    monkeypatch.setattr(_threads, "allowed_threads", lambda: allowed)
    helpers = []

    def plan(chunk):
        count = len(chunk)
        return lambda: helpers.extend([threading.get_ident()] * count)

    stages = HeadStart(plan, operations), str
    with in_order(stages, range(10), Workload(10, 1e6, 1)) as results:
        assert list(results) == [str(k) for k in range(10)]
    assert len(helpers) == helped
    assert threading.get_ident() not in helpers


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
        with in_order([lambda _: allowed_threads()], range(100), HEAVY) as results:
            assert set(results) == {1}
        assert allowed_threads() == before


def test_an_interrupt_stops_the_workers(three_threads):
    def endless(k):
        while k:
            Progress(False, "step").advance()

    with pytest.raises(KeyboardInterrupt), in_order([endless], range(100), HEAVY) as results:
        next(results)
        raise KeyboardInterrupt
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("lars")]


def test_an_error_in_a_task_reaches_the_caller(three_threads):
    with (
        pytest.raises(ZeroDivisionError),
        in_order([lambda k: 1 / k], range(100), HEAVY) as results,
    ):
        list(results)


def test_a_task_runs_its_own_tasks_itself(three_threads):
    def nested(_):
        return threads_used(HEAVY) == {threading.current_thread()}

    with in_order([nested], range(4), HEAVY._replace(n_tasks=4)) as results:
        assert all(results)


@pytest.mark.parametrize(
    "options", [{}, {"use_gram": False}, {"type": "lar", "group": [0, 0, 1, 1, 2, 2, 3, 4]}]
)
def test_seeded_results_do_not_depend_on_the_threads(monkeypatch, options):
    fit, tables = lars.lars(*gaussian(60, 8), **options), []
    monkeypatch.setattr(_threads, "LEAST_WORK", 0)
    for n_threads in (1, 3):
        monkeypatch.setattr(_threads, "allowed_threads", lambda n=n_threads: n)
        tables.append([fit.cv(seed=1).table, fit.bootstrap_df(40, seed=1).table])
    for serial, threaded in zip(*tables, strict=True):
        assert_close(threaded, serial, 1e-13)


def no_thread(*_):
    raise RuntimeError("can't start new thread")


@pytest.mark.parametrize(
    "start",
    [_thread.start_new_thread, lambda job, _: job(), no_thread],
    ids=["race", "all", "none"],
)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"type": "stagewise"},
        {"max_steps": 60},
        {"backward": True},
        {"ridge": 0.1},
        {"heredity": True, "type": "lar"},
    ],
    ids=str,
)
def test_results_do_not_depend_on_who_takes_the_steps(monkeypatch, diabetes, options, start):
    """With this seed, one of the Lasso's folds ends on a QR factor."""
    fit, tables, started = lars.fit("y ~ quad(.)", diabetes, **options), [], []
    monkeypatch.setattr(_thread, "start_new_thread", lambda *job: started.append(1) or start(*job))
    for n_threads in (1, 2):
        monkeypatch.setattr(_threads, "allowed_threads", lambda n=n_threads: n)
        tables.append(fit.cv(seed=0).table)
    assert started
    assert tables[0].equals(tables[1])
