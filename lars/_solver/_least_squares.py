"""Least squares on chosen columns, by the step loop's own pivots or, if many, a Cholesky factor."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square
from lars._base._tolerances import RSS_CANCELLED
from lars._core import DRIFTED, FREE, IMPRECISE, LASSO, RUNNING
from lars._data._problem import Columns, Problem
from lars._linalg._cholesky import solve_if_accurate
from lars._linalg._tableau import Tableau
from lars._solver._path import origin
from lars._solver._start import Rules, repair_rss, start_stepper

NON_NEGATIVE, ANY_SIGN = 1, 2

MANY = 200  # columns, from which a Cholesky factor is tried first
STAGE_WORK = 1 << 30  # pivots times columns squared in one call of the step loop


class Refits(NamedTuple):
    coef: np.ndarray
    signs: np.ndarray  # zero for a column that is out, collinear, or held at zero by its sign
    rss: np.ndarray


class Refit(NamedTuple):
    coef: np.ndarray
    signs: np.ndarray
    rss: float  # NaN if it has cancelled
    tableau: Tableau  # as this fit left it, until the next is made


def refit(problem: Problem, columns: np.ndarray, models: np.ndarray) -> Refits:
    """Fit each row of `models`, which marks each of `columns` 0, NON_NEGATIVE or ANY_SIGN."""
    fits = Refits(np.zeros(models.shape), np.zeros(models.shape, np.int8), np.ones(len(models)))
    if not len(columns):
        return fits
    data = problem.select(columns)
    for k, fit in enumerate(each_refit(data, models)):
        fits.coef[k], fits.signs[k], fits.rss[k] = fit.coef, fit.signs, fit.rss
    repair_rss(data, fits.coef, fits.rss)
    return fits


def each_refit(data: Columns, models: np.ndarray) -> Iterator[Refit]:
    """Yield the fit of each model in turn, paying only for the columns that change."""
    p = len(data.xty)
    weights, start = np.ones(p), origin(p)._replace(lambda_=0.0)
    stepper, precise = None, False
    for model in np.ascontiguousarray(models, np.int8):
        coef, signs = np.empty(p), np.empty(p, np.int8)
        while True:
            if fresh := stepper is None:
                stepper = start_stepper(data, weights, Rules(LASSO, positive=True), start, precise)
            rss = stepper.refit(model, coef, signs)
            if stepper.status == RUNNING or (precise and fresh):
                break
            precise = (
                precise or stepper.status == IMPRECISE or (fresh and stepper.status == DRIFTED)
            )
            stepper = None
        yield Refit(coef, signs, rss, stepper.tableau)


def least_squares(problem: Problem, columns: np.ndarray) -> Refits:
    """Fit one model, of all `columns` that are independent of the ones before them."""
    p = len(columns)
    if p < MANY:
        coef, signs, rss = refit(problem, columns, np.full((1, p), ANY_SIGN))
        return Refits(coef[0], signs[0], rss[0])
    require_square(p)
    data = problem.select(columns)
    solved = solve_if_accurate(data.gram, data.xty) if p <= problem.max_rank else None
    if solved is not None:
        left, size = 1 - (solved * data.xty).sum(), 1 + np.abs(solved).sum()
        fit = Refits(solved, np.full(p, FREE, np.int8), np.array([left]))
        if left <= RSS_CANCELLED * size**2:
            fit.rss[0] = np.nan
    else:  # Take the columns in stages, between which Ctrl-C is heeded.
        stride = 1 + STAGE_WORK // (p * p)
        stages = np.arange(p) < np.arange(stride, p + stride, stride)[:, None]
        (last,) = deque(each_refit(data, np.int8(ANY_SIGN) * stages), maxlen=1)
        fit = Refits(last.coef, last.signs, np.array([last.rss]))
    repair_rss(data, fit.coef[None], fit.rss)
    return fit._replace(rss=fit.rss[0])
