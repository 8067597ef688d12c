"""The numbers that choose between routes to the same path.

The solver is handed one `Tuning`, and the layers around it ask for the one in force. Tests choose
another with `tuned`, so that small problems take the routes meant for large ones.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Tuning:
    # Operations between two checks for Ctrl-C: a few tenths of a second at most.
    uninterrupted_work: int = 1 << 30
    # Operations in a task, below which it is mostly Python, and threads would only queue.
    threaded_work: float = 2e6

    # Working sets.
    round_entries: int = 64  # columns that may enter between two checks, at first
    spare_per_entry: int = 5  # inactive columns in the set
    most_share: float = 0.75  # A set with this share of the columns may as well have them all.
    turnover: float = 1 / 3  # With a greater share to change, a new tableau costs less.
    chord_deviation: float = 0.16  # of a knot from its chord, as a share of a typical bound
    active_per_station: int = 200  # Each this many put one more knot between two residuals.

    # The inactive columns that a curved path watches: at least a number, and a share of all.
    least_watched: int = 256
    watched_share: float = 1 / 12

    # A partitioned QR factor.
    partition_columns: int = 800  # With fewer, the whole factor is read too quickly to gain.
    trailing_share: float = 0.12
    partition_cost: int = 25  # in steps

    # Factors that are kept as levels.
    coded_width: int = 8  # columns that one must have
    coded_entries: int = 1 << 20  # in a model matrix, below which it is all written out
    condensed_rows: int = 4096  # with few cells among them, that are factored together

    # One task deals the random folds of a Dask frame with at most this many entries.
    small_frame: int = 1 << 22


@dataclass
class Counters:
    """What the solver did to follow a path. A route that went wrong might only be slow."""

    discarded_knots: int = 0  # of rounds whose working set lacked a column
    carried_tableaus: int = 0  # from one round to the next
    drifted_tableaus: int = 0  # that were carried, and then had to be rebuilt
    partitions: int = 0  # of a QR factor


_in_force = [Tuning()]


def current_tuning() -> Tuning:
    return _in_force[-1]


@contextmanager
def tuned(**changes: Any) -> Iterator[None]:
    """Change the tuning for a while, on every thread."""
    _in_force.append(replace(current_tuning(), **changes))
    try:
        yield
    finally:
        _in_force.pop()
