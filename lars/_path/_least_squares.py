"""Least squares on chosen columns, by the step loop's own pivots."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square
from lars._core import DRIFTED, IMPRECISE, LASSO, RUNNING
from lars._linalg._tableau import Tableau
from lars._path._knots import origin
from lars._path._stepper import Rules, repair_rss, start_stepper
from lars._problem._problem import Columns, Problem

NON_NEGATIVE, ANY_SIGN = 1, 2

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
    if not p:
        return Refits(np.zeros(0), np.zeros(0, np.int8), np.ones(1)[0])
    require_square(p)
    data, stride = problem.select(columns), 1 + STAGE_WORK // (p * p)
    # Take the columns in stages, between which Ctrl-C is heeded.
    stages = np.arange(p) < np.arange(stride, p + stride, stride)[:, None]
    (fit,) = deque(each_refit(data, np.int8(ANY_SIGN) * stages), maxlen=1)
    rss = np.array([fit.rss])
    repair_rss(data, fit.coef[None], rss)
    return Refits(fit.coef, fit.signs, rss[0])
