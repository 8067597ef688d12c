"""The columns that least squares on all of them would have to leave out."""

from collections.abc import Callable

import numpy as np

from lars._base._limits import widest_square
from lars._path._least_squares import least_squares
from lars._path._solution import Solution
from lars._problem._problem import Problem

# For a path that stops early, no more operations than this are spent on a note about its end.
_QUICK = 2e9


def dependent_columns(problem: Callable[[], Problem], solution: Solution) -> np.ndarray:
    """Return the usable columns that depend on earlier ones, if that is quick and worth telling.

    It is not worth telling where the columns can fit any response, as nearly all wide data can.
    """
    columns = np.flatnonzero(solution.weights < np.inf)
    p, max_rank = len(columns), solution.nobs - solution.options.intercept
    most_active = np.count_nonzero(solution.path.signs, axis=1).max()
    if most_active >= min(p, max_rank) or p > widest_square():
        return columns[:0]
    as_long_as_the_path = solution.path.ending == "complete" and p <= 2 * most_active
    if not as_long_as_the_path and p * p * (p + len(problem().table.y)) > _QUICK:
        return columns[:0]
    independent = least_squares(problem(), columns).signs != 0
    return columns[:0] if independent.sum() >= max_rank else columns[~independent]
