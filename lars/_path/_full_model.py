"""The full least squares model: its residual variance, and the columns that it cannot use."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._base._limits import widest_square
from lars._linalg._active_set import FREE
from lars._path._least_squares import least_squares, refit
from lars._path._solution import Solution
from lars._problem._problem import Problem

# With as many columns as rows, the rank is sought only up to this many rows. Beyond, finding that
# it leaves no residual, as it nearly always does, would cost far more than a short path.
RANK_SEARCH_ROWS = 1000

_SATURATED = "the full model has at least as many parameters as rows"


class Noise(NamedTuple):
    sigma2: float
    why_not: str = ""  # why sigma2 is NaN
    df: float = np.inf  # that an estimate rests on

    @property
    def remedy(self) -> str:
        """What to give as sigma2 in place of NaN."""
        by_cv = self.why_not == NO_NOISE_BY_CV.why_not
        return "sigma2= a number" + ("" if by_cv else " or sigma2='cv'")


NO_NOISE_BY_CV = Noise(np.nan, "the Lasso behind sigma2='cv' fits exactly, and finds no noise")


def stated_noise(sigma2: float | str | None) -> Noise | None:
    """Return what a fit's option says. It is still "cv" only if that estimate was undefined."""
    if sigma2 is None:
        return None
    return NO_NOISE_BY_CV if isinstance(sigma2, str) else Noise(sigma2)


def full_model_noise(problem: Callable[[], Problem], solution: Solution) -> Noise:
    """Return the residual variance of OLS on every usable column, reading the data if need be."""
    path, options = solution.path, solution.options
    columns = np.flatnonzero(solution.weights < np.inf)
    max_rank = solution.nobs - options.intercept
    ends_at_ols = solution.reaches_full and solution.heads_for_least_squares
    row = solution.full_step
    rank, rss = int(np.count_nonzero(path.signs[row])), path.rss[row]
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


def aliased_columns(problem: Callable[[], Problem], solution: Solution) -> np.ndarray:
    """Return the columns that never entered because they are constant or collinear."""
    path, options, weights = solution.path, solution.options, solution.weights
    entered = np.zeros(len(weights), bool)
    entered[path.columns] = path.in_model.any(axis=0)
    aliased = weights == np.inf
    aliased[list(path.waited)] = True
    if options.penalty is not None:
        aliased &= options.penalty < np.inf
    columns = np.flatnonzero(weights < np.inf)
    unexplained = not (entered | aliased)[columns].all()
    # With too many columns, some are collinear whatever the data. That is why they stayed out
    # only if the path was free to take them all, and still left a residual.
    free = solution.heads_for_least_squares and path.rss.min() > 0
    telling = free or len(columns) <= solution.nobs - options.intercept
    if options.ridge:  # It makes room for collinear columns.
        telling = False
    if unexplained and telling and path.ending == "complete" and len(columns) <= widest_square():
        models = FREE * np.array([entered[columns], np.ones(len(columns))])
        aliased[columns] |= refit(problem(), columns, models).signs[1] == 0
    return np.flatnonzero(aliased & ~entered)
