"""The noise variance behind Cp, from least squares on all the usable columns.

With k their rank, it is sigma2 = Rss / (n - k - 1), or Rss / (n - k) without an intercept. A path
that reaches lambda zero has usually found both numbers already.
"""

from collections.abc import Callable

import numpy as np

from lars._base._limits import widest_square
from lars._path._least_squares import least_squares
from lars._path._noise import Noise
from lars._path._solution import Solution
from lars._problem._problem import Problem

# With as many columns as rows, the rank is sought only up to this many rows. Beyond, finding that
# it leaves no residual, as it nearly always does, would cost far more than a short path.
RANK_SEARCH_ROWS = 1000

_SATURATED = "the full model has at least as many parameters as rows"


def full_model_noise(problem: Callable[[], Problem], solution: Solution) -> Noise:
    """Return the residual variance of OLS on every usable column, reading the data if need be."""
    path, max_rank = solution.path, solution.max_rank
    columns = np.flatnonzero(solution.weights < np.inf)
    ends_at_ols = solution.reaches_full and solution.heads_for_least_squares
    row = solution.full_step
    rank, rss = int(np.count_nonzero(path.signs[row])), path.lack_of_fit[row]
    if not solution.y_length:
        return Noise(np.nan, "the response is constant")
    if not (ends_at_ols and (rank == len(columns) or rss == 0)):
        if len(columns) >= max_rank > RANK_SEARCH_ROWS and not ends_at_ols:
            return Noise(np.nan, _SATURATED)
        if min(len(columns), 2 * max_rank) > widest_square():
            return Noise(np.nan, "the full model is too large to fit in memory")
        rank, rss = _rank_and_rss(problem(), columns)
    if rank >= max_rank or (rss == 0 and len(columns) >= max_rank):
        return Noise(np.nan, _SATURATED)
    if rss == 0:
        return Noise(np.nan, "the full model fits exactly")
    return Noise(float(rss * solution.y_length**2 / (max_rank - rank)), df=max_rank - rank)


def full_rank(problem: Problem, among: np.ndarray | bool = True) -> int:
    """Return the rank of the centred columns that `among` marks, or if that is slow its bound."""
    columns, max_rank = np.flatnonzero(problem.scales.length[:-1] * among), problem.max_rank
    is_slow = len(columns) >= max_rank > RANK_SEARCH_ROWS
    if is_slow or min(len(columns), 2 * max_rank) > widest_square():
        return min(len(columns), max_rank)
    return _rank_and_rss(problem, columns)[0]


def _rank_and_rss(problem: Problem, columns: np.ndarray) -> tuple[int, float]:
    """Go through the columns in batches, keeping a basis, until they or the rows run out."""
    basis, rss, size = columns[:0], 1.0, max(problem.max_rank, 256)
    for start in range(0, len(columns), size):
        basis = np.append(basis, columns[start : start + size])
        fit = least_squares(problem, basis)
        basis, rss = basis[fit.signs != 0], float(fit.rss)
        if len(basis) >= problem.max_rank:
            break
    return len(basis), rss
