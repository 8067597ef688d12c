"""Timing and printing, shared by the benchmarks."""

import re
import sys
import tracemalloc
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any

Work = Callable[[], Any]

TURNS = 2  # that the two sides of a ratio take, since a shared machine's speed drifts


def best_time(work: Work, budget: float = 1.0) -> tuple[float, Any]:
    """Return the least time of as many runs as fit in `budget` seconds, and the result.

    Work that takes less than twice the budget runs at least three times.
    """
    times: list[float] = []
    deadline = perf_counter() + budget
    while not times or perf_counter() < deadline or (len(times) < 3 and min(times) < 2 * budget):
        result = None  # Free the last result outside the clock.
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return min(times), result


def peak_bytes(work: Work) -> int:
    """Return the most memory that `work` holds at once, beyond what was held before."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def megabytes(n_bytes: float) -> str:
    return f"{n_bytes / 1e6:,.{0 if n_bytes >= 1e7 else 1}f} MB"


def shape(n: int, p: int) -> str:
    return " x ".join(f"{side:,}" if side >= 10_000 else str(side) for side in (n, p))


def wanted(name: str) -> bool:
    """Tell whether a part of `name` is on the command line, or nothing is. Commas do not count."""
    parts = [re.escape(part.replace(",", "")) for part in sys.argv[1:]]
    whole_numbers = rf"(?<!\d)({'|'.join(parts)})(?!\d)"
    return not parts or bool(re.search(whole_numbers, name.replace(",", ""), re.IGNORECASE))


def print_row(cells: Sequence[str], header: bool = False) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
    if header:
        print_row(["---"] * len(cells))


def print_table(header: Sequence[str], rows: dict[str, Callable[[], list[str]]]) -> None:
    """Measure and print the rows that are wanted, by their own name or the first column's."""
    names = [name for name in rows if wanted(f"{header[0]} {name}")]
    if names:
        print_row(header, header=True)
        for name in names:
            print_row([name, *rows[name]()])
        print()
