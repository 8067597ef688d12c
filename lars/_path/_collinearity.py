"""Find the columns z_j that lie in the span of others, so that a printed fit can name them.

A column is dependent if least squares on all the columns, taken in order, must leave it out. It is
aliased if that, or being constant, is why it never entered the path. `max_rank` is the most
columns that any data with these rows could tell apart.
"""

from collections.abc import Callable

import numpy as np

from lars._base._limits import widest_square
from lars._base._tolerances import NOISE
from lars._linalg._active_set import FREE
from lars._path._least_squares import least_squares, refit
from lars._path._solution import Solution
from lars._problem._problem import Problem

# The most operations to spend on the search, unless the path itself took about as many.
_QUICK = 2e9


def dependent_columns(
    problem: Callable[[], Problem], solution: Solution, max_rank: int
) -> np.ndarray:
    """Return the numbers of the usable columns that lie in the span of earlier ones.

    There are none to report if the search would be slow, or if the columns can fit any response, as
    nearly all wide data can. `problem` is called only if the path itself leaves a doubt.
    """
    columns = np.flatnonzero(solution.weights < np.inf)
    if solution.procedure.penalty.is_strictly_convex:  # The coefficients are unique all the same.
        return columns[:0]
    p = len(columns)
    most_active = np.count_nonzero(solution.path.signs, axis=1).max()
    if most_active >= min(p, max_rank) or p > widest_square():
        return columns[:0]
    as_long_as_the_path = solution.path.ending == "complete" and p <= 2 * most_active
    if not as_long_as_the_path and p * p * (p + len(problem().table.y)) > _QUICK:
        return columns[:0]
    independent = least_squares(problem(), columns).signs != 0
    return columns[:0] if independent.sum() >= max_rank else columns[~independent]


def aliased_columns(
    problem: Callable[[], Problem], solution: Solution, max_rank: int
) -> np.ndarray:
    """Return the columns that never entered because they are constant or collinear."""
    path, penalty, weights = solution.path, solution.procedure.penalty, solution.weights
    entered = np.zeros(len(weights), bool)
    entered[path.columns] = path.in_model.any(axis=0)
    aliased = weights == np.inf
    aliased[list(path.waited)] = True
    if penalty.factors is not None:
        aliased &= penalty.factors < np.inf
    columns = np.flatnonzero(weights < np.inf)
    unexplained = not (entered | aliased)[columns].all()
    # With too many columns, some are collinear whatever the data. That is why they stayed out
    # only if the path was free to take them all, and still left a residual.
    free = (
        solution.heads_for_least_squares and path.lack_of_fit.min() > NOISE * path.lack_of_fit.max()
    )
    telling = free or len(columns) <= max_rank
    telling &= not penalty.is_strictly_convex  # which makes room for collinear columns
    if unexplained and telling and path.ending == "complete" and len(columns) <= widest_square():
        models = FREE * np.array([entered[columns], np.ones(len(columns))])
        aliased[columns] |= refit(problem(), columns, models).signs[1] == 0
    return np.flatnonzero(aliased & ~entered)
