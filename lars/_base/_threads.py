"""Independent tasks on threads, with results in order, so that no result depends on the threads.

The step loop is serial and releases the GIL. The workers share the threads allowed to BLAS.
"""

import _thread
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from itertools import chain, islice
from math import ceil
from typing import Any, NamedTuple

from lars._base._limits import memory_limit

LEAST_WORK = 2e6  # operations in a task, below which it is mostly Python and threads only queue
CHUNK_WORK = 2e7  # operations that a worker takes on at once, if tasks are smaller
CHUNK_NUMBERS = 1 << 20  # the most that the tasks of one chunk may hold together
MEMORY_SHARE = 1 / 4  # of the machine's memory, for all the workers together
MOST_WORKERS = 8
POLL = 0.1  # seconds; an endless wait cannot be interrupted on Windows

_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)
_blas_limited = threading.Lock()  # The limit is the whole process's, so one pool runs at a time.


class Workload(NamedTuple):
    """Rough sizes, which decide only how tasks are run."""

    n_tasks: int
    operations: float  # in one task, outside Python
    numbers: float  # that one task holds in memory


class HeadStart(NamedTuple):
    """A stage that only saves time, where tasks are too small for threads to share the GIL.

    From a chunk, `plan` makes a short job that needs no GIL. A spare thread runs it, if there is
    one, while the later stages go on.
    """

    plan: Callable[[list[Any]], Callable[[], None]]
    operations: float  # that it takes over, for one task


Stage = Callable[[Any], Any] | HeadStart


@contextmanager
def in_order(
    stages: Sequence[Stage], items: Iterable[Any], load: Workload
) -> Iterator[Iterator[Any]]:
    """Give what some stages, one after another, make of each item.

    Items are drawn on the caller's thread, a few ahead of the results. A call from inside a task
    runs on that task's thread. Leaving the block stops whatever is still running.
    """
    room = MEMORY_SHARE * memory_limit() / (8 * max(load.numbers, 1))
    n_workers = int(min(load.n_tasks, MOST_WORKERS, room))
    ahead = sum(stage.operations for stage in stages if isinstance(stage, HeadStart))
    is_large, is_helped = load.operations >= LEAST_WORK, load.n_tasks * ahead >= LEAST_WORK
    with ExitStack() as stack:
        allowed = 1
        if n_workers > 1 and (is_large or is_helped) and _blas_limited.acquire(False):
            stack.callback(_blas_limited.release)
            allowed = allowed_threads()
        n_workers = max(min(n_workers, allowed), 1) if is_large else 1
        chunks = _chunks(items, _chunk_size(load, n_workers))
        if n_workers == 1:
            yield chain.from_iterable(_run(stages, chunk, allowed > 1) for chunk in chunks)
            return
        stack.enter_context(_blas().limit(limits=allowed // n_workers))
        pool, stop = ThreadPoolExecutor(n_workers, "lars"), threading.Event()
        stack.callback(pool.shutdown, cancel_futures=True)
        stack.callback(stop.set)

        def run(chunk: list[Any]) -> list[Any]:
            _stop.set(stop)
            return _run(stages, chunk, has_spare=False)

        futures = (pool.submit(copy_context().run, run, chunk) for chunk in chunks)
        yield _collect(futures, 2 * n_workers)


def _run(stages: Sequence[Stage], chunk: list[Any], has_spare: bool) -> list[Any]:
    """Take a whole chunk through each stage, whose code then stays in the processor's caches."""
    with ExitStack() as stack:
        for stage in stages:
            if not isinstance(stage, HeadStart):
                for i in range(len(chunk)):
                    heed_stop()
                    chunk[i] = stage(chunk[i])
            elif has_spare and len(chunk) > 1:
                stack.callback(_start(stage.plan(chunk)).acquire)
    return chunk


def _start(job: Callable[[], None]) -> _thread.LockType:
    """Start a job that may be left undone, and return a lock that is held until it has ended.

    A `Thread` would wait for its start, which takes as long as the steps of a small fold.
    """
    running = _thread.allocate_lock()

    def run() -> None:
        try:
            job()
        finally:
            running.release()

    running.acquire()
    try:
        _thread.start_new_thread(run, ())
    except RuntimeError:  # The system has no thread to give.
        running.release()
    return running


def heed_stop() -> None:
    """In a worker whose results are no longer wanted, as after Ctrl-C, give up."""
    stop = _stop.get()
    if stop is not None and stop.is_set():
        raise CancelledError


def allowed_threads() -> int:
    """Return the threads that BLAS may use now, which is how users limit numerical work."""
    limits = [library.num_threads for library in _blas().lib_controllers]
    if not limits:  # Apple's Accelerate cannot be asked.
        given = (os.environ.get(name, "") for name in ("VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS"))
        limits = [int(limit) for limit in given if limit.isdecimal()]
    return min((limit or 1 for limit in limits), default=os.cpu_count() or 1)


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _chunk_size(load: Workload, n_workers: int) -> int:
    """Return how many tasks to hand over at once, so that the workers get even shares."""
    most = max(min(CHUNK_WORK // max(load.operations, 1), CHUNK_NUMBERS // max(load.numbers, 1)), 1)
    n_rounds = ceil(load.n_tasks / (n_workers * most))
    return ceil(load.n_tasks / (n_workers * n_rounds))


def _chunks(items: Iterable[Any], size: int) -> Iterator[list[Any]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def _collect(futures: Iterator[Future[list[Any]]], ahead: int) -> Iterator[Any]:
    pending = deque(islice(futures, ahead))
    while pending:
        if wait([pending[0]], POLL).done:
            results = pending.popleft().result()
            pending.extend(islice(futures, 1))
            yield from results
