"""Refuse at once what cannot fit in memory or in BLAS's 32-bit sizes."""

import ctypes
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

LONGEST_SIDE = 2**31 - 4  # rows or columns of x, leaving room for y and the intercept
LONGEST_SQUARE_SIDE = 46_340  # a square matrix with fewer than 2**31 entries

# The solver holds about this many square matrices: sums, Gram matrix, tableau and the path, twice.
_SQUARES = 6
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class TooLargeError(ValueError, MemoryError):
    """A request exceeds a limit. It is both bad input and a lack of memory."""


@cache
def memory_limit() -> float:
    """Return the bytes of memory in this machine or container, or infinity if unknown."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        if ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes)):
            limits.append(1024 * kilobytes.value)
    for name in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(name).read_text()))
    return min(limits)


def require_memory(n_numbers: int, what: str, remedy: str) -> None:
    if 8 * n_numbers > memory_limit():
        raise TooLargeError(
            f"{what} needs {8 * n_numbers / 1e9:,.1f} GB of memory, and this machine has "
            f"{memory_limit() / 1e9:,.1f} GB. {remedy}"
        )


def require_shape(n: int, p: int) -> None:
    if n > LONGEST_SIDE or p > LONGEST_SIDE:
        raise TooLargeError(
            f"x has {n:,} rows and {p:,} columns ({8 * n * p / 1e9:,.1f} GB), but BLAS counts "
            f"only to {LONGEST_SIDE:,}. Use a Dask frame for more rows, or fewer columns."
        )


@cache
def widest_square() -> int:
    """Return the most columns that a path can follow at once."""
    return int(min(LONGEST_SQUARE_SIDE, (memory_limit() / (8 * _SQUARES)) ** 0.5))


def require_square(side: int) -> None:
    """Refuse a path that must follow `side` columns at once, if they are too many."""
    if side > widest_square():
        raise TooLargeError(
            f"This fit needs a Gram matrix of {side:,} columns and "
            f"{8 * _SQUARES * side * side / 1e9:,.1f} GB of memory. The limits are "
            f"{LONGEST_SQUARE_SIDE:,} columns and this machine's {memory_limit() / 1e9:,.1f} GB. "
            "Set max_steps, leave use_gram=None, or use fewer columns."
        )
