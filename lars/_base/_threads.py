"""Independent tasks on threads, with results in order, so that no result depends on the threads.

The step loop is serial and releases the GIL. The workers share the threads allowed to BLAS.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from lars._base._memory import memory_limit
from lars._base._tuning import current_tuning

MEMORY_SHARE = 1 / 4  # of the machine's memory, for all the workers together
MOST_WORKERS = 8
POLL = 0.1  # seconds; an endless wait cannot be interrupted on Windows

Result = TypeVar("Result")

_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)
_blas_limited = threading.Lock()  # A limit may be the process's, so one pool runs at a time.


class Workload(NamedTuple):
    """Rough sizes, which decide only how tasks are run."""

    n_tasks: int
    operations: float  # in one task, outside Python
    numbers: float  # that one task holds in memory


@contextmanager
def parallel_map(
    task: Callable[[Any], Result], items: Iterable[Any], load: Workload
) -> Iterator[Iterator[Result]]:
    """Give what a task makes of each item, in order.

    Items are drawn on the caller's thread, a few ahead of the results. A call from inside a task
    runs on that task's thread. Leaving the block stops whatever is still running.
    """

    def heeding_stop(item: Any) -> Result:
        heed_stop()
        return task(item)

    room = MEMORY_SHARE * memory_limit() / (8 * max(load.numbers, 1))
    n_workers = int(min(load.n_tasks, MOST_WORKERS, room))
    with ExitStack() as stack:
        allowed = 1
        is_large = load.operations >= current_tuning().threaded_work
        if n_workers > 1 and is_large and _blas_limited.acquire(False):
            stack.callback(_blas_limited.release)
            allowed = allowed_threads()
        n_workers = min(n_workers, allowed)
        if n_workers <= 1:
            yield map(heeding_stop, items)
            return
        # Some libraries hold a limit for the process, and others only for the thread that set it.
        limit_blas = partial(_blas().limit, limits=allowed // n_workers)
        stack.enter_context(limit_blas())
        pool, stop = ThreadPoolExecutor(n_workers, "lars", limit_blas), threading.Event()
        stack.callback(pool.shutdown, cancel_futures=True)
        stack.callback(stop.set)

        def run(item: Any) -> Result:
            _stop.set(stop)
            return heeding_stop(item)

        futures = (pool.submit(copy_context().run, run, item) for item in items)
        yield _collect(futures, 2 * n_workers)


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


def _collect(futures: Iterator[Future[Result]], ahead: int) -> Iterator[Result]:
    pending = deque(islice(futures, ahead))
    while pending:
        if wait([pending[0]], POLL).done:
            result = pending.popleft().result()
            pending.extend(islice(futures, 1))
            yield result
