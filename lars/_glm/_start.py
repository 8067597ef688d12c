"""The start of a curved path: the fit of the intercept and the forced columns."""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._glm._active import ActiveColumns, PrecisionError
from lars._glm._families import LARGEST_EXPONENT
from lars._glm._newton import STILL, Point, Separation, maximum_likelihood, minimize
from lars._glm._objective import Likelihood, UnitPenalty
from lars._linalg._active_set import FREE

# Forced columns that separate have no finite fit at any lambda. They are tethered by a ridge that
# pulls with about this share of the error that a correlation is allowed.
TETHER = 1 / 16


class Start(NamedTuple):
    active: ActiveColumns  # Its penalty keeps out collinear forced columns, and has any tether.
    point: Point  # at the first lambda
    null_deviance: float
    max_error: float
    separating: tuple[int, ...]  # forced columns
    tether: float


def null_fit(likelihood: Likelihood, penalty: UnitPenalty) -> tuple[ActiveColumns, Point]:
    """Return the fit of the intercept alone, or of nothing if there is none."""
    problem, intercept = likelihood.problem, 0.0
    if problem.intercept:
        intercept = likelihood.family.rough_intercept(
            likelihood.y, likelihood.weights, likelihood.offset
        )
    fitted = likelihood.at(intercept * likelihood.sqrt_weights)
    active = ActiveColumns(likelihood, penalty, fitted)
    if problem.intercept:
        active.add(problem.p, FREE)
    coef = np.full(len(active.columns), intercept * likelihood.ones_length)
    point = minimize(active, coef, 0.0)
    if likelihood.family.log_variances(point.fitted.eta).max() >= LARGEST_EXPONENT:
        raise PrecisionError
    return active, point


def correlations(likelihood: Likelihood, point: Point) -> np.ndarray:
    return likelihood.problem.matrix.correlate(point.fitted.residuals[:, None])[:, 0]


def start_of(likelihood: Likelihood, penalty: UnitPenalty) -> Start:
    """Return the start of the path. The penalty is changed as `Start` says."""
    active, point = null_fit(likelihood, penalty)
    null_deviance, weights = likelihood.deviance(point.fitted.eta), penalty.weights[:-1]
    left = correlations(likelihood, point)
    greatest = np.abs(left[weights < np.inf]).max(initial=0)
    max_error, tether = max(ACCURACY * greatest, 4 * point.noise), 0.0
    separating: tuple[int, ...] = ()
    if len(forced := np.flatnonzero(weights == 0)):
        weights[[j for j in forced.tolist() if not active.add(j, FREE)]] = np.inf
        found = maximum_likelihood(
            active, np.append(point.coef, np.zeros(len(active.columns) - len(point.coef)))
        )
        if isinstance(found, Separation):
            separating = separating_columns(active, found)
            coef = found.coef
            for _ in range(2):  # The pull depends on how far the coefficients go.
                tether = TETHER * max_error / np.abs(coef).max()
                active.set_ridge(forced, tether)
                coef = (point := minimize(active, coef, 0.0)).coef
        else:
            point = found
        left = correlations(likelihood, point)
    lambda_ = _first_lambda(active, left, max_error if separating else point.noise)
    return Start(
        active,
        point._replace(lambda_=lambda_, noise=min(point.noise, max_error / 4)),
        null_deviance,
        max_error,
        separating,
        tether,
    )


def _first_lambda(active: ActiveColumns, correlations: np.ndarray, noise: float) -> float:
    weights = active.penalty.weights[:-1]
    sizes = correlations if active.penalty.positive else np.abs(correlations)
    columns = np.flatnonzero((weights > 0) & (weights < np.inf) & (sizes > noise))
    lambdas = sizes[columns] / weights[columns]
    independent = (lambdas[i] for i in np.argsort(-lambdas) if not active.spans(columns[i]))
    return float(next(independent, 0.0))


def separating_columns(active: ActiveColumns, separation: Separation) -> tuple[int, ...]:
    """Return the columns that have a real part in a separating direction."""
    sizes = np.abs(separation.direction) * (active.columns < active.likelihood.problem.p)
    return tuple(sorted(active.columns[sizes > STILL * sizes.max()].tolist()))
