"""Least squares on chosen columns, by the step loop's own pivots."""

from typing import NamedTuple

import numpy as np

from lars._core import DRIFTED, IMPRECISE, LASSO, RUNNING
from lars._data._problem import Problem
from lars._solver._path import origin
from lars._solver._start import Rules, repair_rss, start_stepper

NON_NEGATIVE, ANY_SIGN = 1, 2


class Refits(NamedTuple):
    coef: np.ndarray
    signs: np.ndarray  # zero for a column that is out, collinear, or held at zero by its sign
    rss: np.ndarray


def refit(problem: Problem, columns: np.ndarray, models: np.ndarray) -> Refits:
    """Fit each row of `models`, which marks each of `columns` 0, NON_NEGATIVE or ANY_SIGN."""
    models = np.ascontiguousarray(models, np.int8)
    fits = Refits(np.zeros(models.shape), np.zeros(models.shape, np.int8), np.ones(len(models)))
    if not len(columns):
        return fits
    data, weights = problem.select(columns), np.ones(len(columns))
    stepper, precise = None, False
    for k, model in enumerate(models):
        while True:
            if fresh := stepper is None:
                start = origin(len(columns))._replace(lambda_=0.0)
                stepper = start_stepper(data, weights, Rules(LASSO, positive=True), start, precise)
            fits.rss[k] = stepper.refit(model, fits.coef[k], fits.signs[k])
            if stepper.status == RUNNING or (precise and fresh):
                break
            precise = (
                precise or stepper.status == IMPRECISE or (fresh and stepper.status == DRIFTED)
            )
            stepper = None
    repair_rss(data, fits.coef, fits.rss)
    return fits


def least_squares(problem: Problem, columns: np.ndarray) -> Refits:
    """Fit one model, of all `columns` that are independent of the ones before them."""
    coef, signs, rss = refit(problem, columns, np.full((1, len(columns)), ANY_SIGN))
    return Refits(coef[0], signs[0], rss[0])
