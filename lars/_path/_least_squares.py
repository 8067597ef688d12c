"""Solve `minimize |y - Z_M b|^2` for one set of columns M after another, with b >= 0 if asked.

The fits use the step loop's own tableaus, so they judge collinearity as the path does. Going from
one model to the next costs a pivot for each column that differs.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square
from lars._base._tuning import current_tuning
from lars._linalg._active_set import FREE, IMPRECISE, RUNNING, Refitter
from lars._linalg._qr import QRTableau
from lars._linalg._sweep import SweepTableau
from lars._linalg._tableau import Tableau
from lars._problem._columns import Columns
from lars._problem._problem import Problem


class Refits(NamedTuple):
    """The fits of k models on m columns. From `least_squares` there is one, and no axis for k."""

    coef: np.ndarray  # (k, m)
    signs: np.ndarray  # (k, m) zero for a column that is out, collinear, or held at zero
    rss: np.ndarray  # (k,)


class Refit(NamedTuple):
    """The fit of one model, as in `Refits`."""

    coef: np.ndarray  # (m,)
    signs: np.ndarray  # (m,)
    rss: float  # NaN if it has cancelled
    tableau: Tableau  # as this fit left it, until the next is made


def refit(problem: Problem, columns: np.ndarray, models: np.ndarray) -> Refits:
    """Fit each row of `models`, which marks each of `columns` 0, NON_NEGATIVE or FREE."""
    fits = Refits(np.zeros(models.shape), np.zeros(models.shape, np.int8), np.ones(len(models)))
    if not len(columns):
        return fits
    data = problem.select(columns)
    for k, fit in enumerate(each_refit(data, models)):
        fits.coef[k], fits.signs[k], fits.rss[k] = fit.coef, fit.signs, fit.rss
    data.repair_rss(fits.coef, fits.rss)
    return fits


def each_refit(data: Columns, models: np.ndarray) -> Iterator[Refit]:
    """Yield the fit of each model in turn, paying only for the columns that change."""
    p = len(data.xty)
    refitter, precise = None, False
    for model in np.ascontiguousarray(models, np.int8):
        coef, signs = np.empty(p), np.empty(p, np.int8)
        while True:
            if is_fresh := refitter is None:
                refitter = _refitter(data, precise)
            rss = refitter.refit(model, coef, signs)
            if refitter.status == RUNNING or (precise and is_fresh):
                break
            precise = precise or is_fresh or refitter.status == IMPRECISE
            refitter = None
        yield Refit(coef, signs, rss, refitter.tableau)


def _refitter(data: Columns, precise: bool) -> Refitter:
    p = len(data.xty)
    require_square(p)
    tableau: Tableau
    if precise:
        order, nothing = np.arange(p), np.zeros(p)
        tableau = QRTableau(data.r_factor_at(order, nothing, data.remainder(nothing)), order)
    else:
        tableau = SweepTableau(data.gram, data.xty)
    return Refitter(tableau, data.xty, data.max_rank, data.max_error)


def least_squares(problem: Problem, columns: np.ndarray) -> Refits:
    """Fit one model, of all `columns` that are independent of the ones before them."""
    p = len(columns)
    if not p:
        return Refits(np.zeros(0), np.zeros(0, np.int8), np.ones(1)[0])
    require_square(p)
    data, stride = problem.select(columns), 1 + current_tuning().uninterrupted_work // (p * p)
    # Take the columns in stages, between which Ctrl-C is heeded.
    stages = np.arange(p) < np.arange(stride, p + stride, stride)[:, None]
    (fit,) = deque(each_refit(data, np.int8(FREE) * stages), maxlen=1)
    rss = np.array([fit.rss])
    data.repair_rss(fit.coef[None], rss)
    return Refits(fit.coef, fit.signs, rss[0])
