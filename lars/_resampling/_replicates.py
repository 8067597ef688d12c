"""Degrees of freedom by the bootstrap (Efron, Hastie, Johnstone and Tibshirani 2004, 4.6 to 4.8).

    df = sum_i cov(fitted_i, y_i) / sigma^2,   over simulated responses y = mean + e

With fitted values Zb, that sum is sum_j cov(b_j, (Z'e)_j). So a replication needs only its
correlations Z'e, and all share one Gram matrix.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from lars._base._progress import Progress
from lars._base._threads import parallel_map
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._problem._problem import Problem
from lars._resampling._workload import refit_workload

Draw = Callable[[int], np.ndarray]  # from a count to that many columns of noise with variance 1


class Replicate(NamedTuple):
    """The problem for one simulated response."""

    problem: Problem
    length: float  # of its response
    correlations: np.ndarray  # (p,) Z'e, of its noise with the columns


class ReplicateFit(NamedTuple):
    """What is kept of a replicate's path."""

    columns: np.ndarray  # (used,) those that ever entered
    coef: np.ndarray  # (model sizes, used)
    correlations: np.ndarray  # (p,) Z'e
    imprecise: bool


def model_sizes(solution: Solution) -> np.ndarray:
    """Return the steps to report or, for the Lasso, the numbers of penalized predictors."""
    if solution.procedure.type != "lasso":
        return np.arange(solution.path.n_steps + 1)
    counts = _n_predictors(solution)
    return np.arange(counts.min(), counts.max() + 1)


def _n_predictors(solution: Solution) -> np.ndarray:
    signs = solution.path.signs
    return np.count_nonzero((signs != 0) & (signs != FREE), axis=1)


def _rows_for(solution: Solution, sizes: np.ndarray) -> np.ndarray:
    """Return the step for each size: for the Lasso, the last with at most so many predictors."""
    last = solution.path.n_steps
    if solution.procedure.type != "lasso":
        return sizes.clip(max=last)
    inward = np.arange(last + 1)[solution.outward][::-1]
    fewest_so_far = np.minimum.accumulate(_n_predictors(solution)[inward])
    return inward[np.searchsorted(-fewest_so_far, -sizes).clip(max=last)]


def group_df(
    problem: Problem,
    solution: Solution,
    mean: np.ndarray,
    sigma: float,
    draw: Draw,
    groups: list[int],
    show_progress: bool | None,
) -> tuple[np.ndarray, int]:
    """Return each group's estimate for each model size, and how many paths lost precision.

    `mean` and `sigma` are on the unit scale.
    """
    sizes, procedure = model_sizes(solution), solution.procedure
    estimates, n_imprecise = np.empty((len(groups), len(sizes))), 0
    replicates = chain.from_iterable(
        _draw_replicates(problem, mean, sigma, draw, count) for count in groups
    )
    load = refit_workload(problem, solution, sum(groups))
    with (
        Progress(show_progress, "replication", sum(groups)) as progress,
        parallel_map(partial(_refit, procedure, sizes), replicates, load) as refits,
    ):
        for g, count in enumerate(groups):
            products, mean_noise = np.zeros(len(sizes)), np.zeros(problem.p)
            total = np.zeros((len(sizes), problem.p))
            for columns, coef, correlations, imprecise in islice(refits, count):
                products += np.einsum("kj,j->k", coef, correlations[columns])
                total[:, slice(None) if len(columns) == problem.p else columns] += coef
                mean_noise += correlations / count
                n_imprecise += imprecise
                progress.advance()
            covariance = (products - np.einsum("kj,j->k", total, mean_noise)) / (count - 1)
            estimates[g] = covariance / sigma**2 + procedure.intercept
    return estimates, n_imprecise


def _refit(procedure: Procedure, sizes: np.ndarray, replicate: Replicate) -> ReplicateFit:
    fit = procedure.solve(replicate.problem, Progress(False, "step"))
    coef = fit.fitted.coef[_rows_for(fit, sizes)] * replicate.length
    return ReplicateFit(fit.path.columns, coef, replicate.correlations, fit.imprecise)


def _draw_replicates(
    problem: Problem, mean: np.ndarray, sigma: float, draw: Draw, count: int
) -> Iterator[Replicate]:
    ones = problem.table.sqrt_weights
    ones = np.ones(len(mean)) if ones is None else ones
    signal = problem.matrix.correlate(mean[:, None])[:, 0]
    for batch in batches(count, max(problem.matrix.shape), least=1):
        noise = sigma * draw(batch.stop - batch.start)
        if problem.intercept:
            noise -= np.outer(ones, np.einsum("i,ij->j", ones, noise) / np.square(ones).sum())
        for e, correlations in zip(noise.T, problem.matrix.correlate(noise).T, strict=True):
            length = float(np.sqrt(np.square(mean + e).sum())) or 1.0
            replicate = problem.with_response(
                (mean + e) / length,
                length * problem.scales.length[-1],
                (signal + correlations) / length,
            )
            yield Replicate(replicate, length, correlations)
