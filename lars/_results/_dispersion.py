"""The dispersion: the factor by which a response's variance exceeds that of its family.

It is estimated by Pearson's statistic, sum(w (y - mean)^2 / V(mean)), over the residual degrees of
freedom (McCullagh and Nelder 1989), as in R's `summary.glm`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lars._base._limits import widest_square
from lars._glm._families import by_row
from lars._glm._solution import CurvedSolution
from lars._path._full_model import full_rank
from lars._path._noise import Noise
from lars._path._penalty import Penalty
from lars._path._stopping import Stopping
from lars._problem._problem import Problem
from lars._sources.folds._counts import people_in
from lars._sources.responses._sample_size import weights_of

OVERDISPERSED = 2  # the dispersion above which a printout has a note
EXACT = 1e-6  # A full model that leaves less than this share of the null deviance shows no noise.


def dispersion_at(problem: Problem, solution: CurvedSolution, step: float) -> float:
    """Return the estimate from one point's own residuals, or NaN if they have no freedom."""
    steps, table = np.array([step], float), problem.table
    residual_df = solution.nobs - solution.df[solution.model_rows(steps)[0]]
    if residual_df <= 0:
        return np.nan
    ((_, etas),) = solution.etas(solution.linear(steps))
    residuals, variances = by_row(solution.family).residuals_and_variances(table.y, etas[:, 0])
    return float((weights_of(table) * residuals * (residuals / variances)).sum() / residual_df)


def full_model_dispersion(problem: Callable[[], Problem], solution: CurvedSolution) -> Noise:
    """Return the estimate from the unpenalized fit on every column that the path may use.

    If some rows separate, it is the limit that `glm` approaches, to which those rows add nothing.
    """
    is_usable = solution.weights < np.inf
    n_columns, max_rank = int(is_usable.sum()), solution.max_rank
    if min(n_columns, 2 * max_rank) > widest_square():
        return Noise(np.nan, "the full model is too large to fit in memory")
    if n_columns >= max_rank and full_rank(problem(), is_usable) >= max_rank:
        return Noise(np.nan, "the full model has at least as many parameters as rows")
    all_forced = Penalty(np.where(is_usable, 0.0, np.inf))
    procedure = replace(
        solution.procedure,
        type="lasso",
        positive=False,
        penalty=all_forced,
        hybrid=False,
        stopping=Stopping(),
    )
    try:
        full = procedure.solve(problem())
    except ValueError:
        return Noise(np.nan, "the full model is beyond double precision")
    assert isinstance(full, CurvedSolution)
    if full.path.lack_of_fit[0] <= EXACT * max(full.null_deviance, EXACT**3):
        return Noise(np.nan, "the full model fits exactly")
    return Noise(dispersion_at(problem(), full, 0), df=int(full.nobs - full.df[0]))


def on_overdispersion(problem: Problem, solution: CurvedSolution, best: int) -> Iterator[str]:
    """Judge it at the best step, unless that leaves fewer than half the degrees of freedom."""
    steps = np.flatnonzero(solution.df[: best + 1] <= solution.nobs / 2)
    if solution.path.is_cut_short or not len(steps) or _has_single_events(problem):
        return
    dispersion, df = dispersion_at(problem, solution, steps[-1]), solution.df[steps[-1]]
    if not dispersion > OVERDISPERSED:
        return
    n_people = people_in(problem.table)
    residual_df = (n_people or solution.nobs) - df
    dispersion *= (solution.nobs - df) / residual_df
    if dispersion > max(OVERDISPERSED, 1 + 4 * np.sqrt(2 / residual_df)):
        yield (
            f"Overdispersed: the variance is about {dispersion:.3g} times what the family allows. "
            "AIC then chooses too many columns, so use fit.cv() or "
            f'family="quasi{solution.family.name}"{" on the expanded rows" * (n_people > 0)}.'
        )


def on_frequencies(problem: Problem, estimate: Noise) -> Iterator[str]:
    """Say if an estimate is too large because each row of a frequency table counted as one."""
    if np.isfinite(estimate.df) and (n_people := people_in(problem.table)):
        residual_df = estimate.df + n_people - problem.table.nobs
        yield (
            "The rows look like a frequency table. As in glm, the dispersion counts each row once, "
            "which makes it too large. Expand the rows, or give theirs as "
            f"sigma2={estimate.sigma2 * estimate.df / residual_df:.4g}."
        )


def _has_single_events(problem: Problem) -> bool:
    """Tell whether each row has one event or none. Its mean then fixes its variance."""
    y = problem.table.y[has_any := problem.table.y > 0]
    return bool(np.all(y == 1)) or np.allclose(y * weights_of(problem.table)[has_any], 1)
