"""Timing and printing, shared by the benchmarks."""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any


def best_time(work: Callable[[], Any], budget: float = 2.0) -> tuple[float, Any]:
    """Return the least time of as many runs as fit in `budget` seconds, and the result.

    Work that takes less than the budget runs at least three times.
    """
    times: list[float] = []
    deadline = perf_counter() + budget
    while not times or perf_counter() < deadline or (len(times) < 3 and min(times) < budget):
        result = None  # Free the last result outside the clock.
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return min(times), result


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def print_row(cells: Sequence[str], header: bool = False) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
    if header:
        print_row(["---"] * len(cells))
