"""Refuse at once what cannot fit in memory or in BLAS's 32-bit sizes."""

from functools import cache

from lars._base._memory import memory_limit

LONGEST_SIDE = 2**31 - 4  # rows or columns of x, leaving room for y and the intercept
LONGEST_SQUARE_SIDE = 46_340  # a square matrix with fewer than 2**31 entries

# The model of a path's memory, measured as the peak of its allocations.
_SQUARES = 3  # the sums of products, the Gram matrix and the tableau
_QR_SQUARES = 6  # those, and the blocks that a QR factor is made from
_RECORDS = 3  # the coefficients and signs at each knot, and a copy as they are joined or refitted


class TooLargeError(ValueError, MemoryError):
    """A request exceeds a limit. It is both bad input and a lack of memory."""


def require_memory(n_numbers: int, what: str, remedy: str) -> None:
    if 8 * n_numbers > memory_limit():
        raise TooLargeError(
            f"{what} needs {_size(8 * n_numbers)} of memory, and this process may use "
            f"{_size(memory_limit())}. {remedy}"
        )


def require_shape(n: int, p: int) -> None:
    if n > LONGEST_SIDE or p > LONGEST_SIDE:
        raise TooLargeError(
            f"x has {n:,} rows and {p:,} columns ({8 * n * p / 1e9:,.1f} GB), but BLAS counts "
            f"only to {LONGEST_SIDE:,}. Use a Dask frame for more rows, or fewer columns."
        )


def path_numbers(side: int, n_knots: int, precise: bool = False) -> int:
    """Return the most numbers held for a path on `side` columns, with a QR factor if `precise`."""
    return side * ((_QR_SQUARES if precise else _SQUARES) * side + _RECORDS * n_knots)


@cache
def widest_square() -> int:
    """Return the most columns that a path can follow at once, if each takes one step."""
    return int(min(LONGEST_SQUARE_SIDE, (memory_limit() / (8 * path_numbers(1, 1))) ** 0.5))


def require_square(side: int) -> None:
    """Refuse a path that must follow `side` columns at once, if they are too many."""
    if side > widest_square():
        raise TooLargeError(
            f"This fit needs a Gram matrix of {side:,} columns and "
            f"{_size(8 * path_numbers(side, side))} of memory. The limits are "
            f"{LONGEST_SQUARE_SIDE:,} columns and {_size(memory_limit())}. "
            "Set max_columns or max_steps, leave use_gram=None, or use fewer columns."
        )


def require_path(side: int, n_knots: int, precise: bool) -> None:
    """Stop a path that has outgrown the memory. Its number of steps is not known beforehand."""
    if 8 * (n_numbers := path_numbers(side, n_knots, precise)) > memory_limit():
        room = (memory_limit() / 8 - path_numbers(side, 0, precise)) / (_RECORDS * side)
        remedy = f"Set max_steps below {int(room):,}, or use" if room > 1 else "Use"
        what = f"A path of {n_knots - 1:,} steps on {side:,} columns"
        require_memory(n_numbers, what, f"{remedy} fewer columns.")


def _size(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.2f} GB"
