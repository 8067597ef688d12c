"""Newton's method on the active columns' equations, Z' residuals - ridge b = lambda f s.

`correct` finishes a good guess, and can find lambda too, from the equation of an event: that is the
bordering of continuation methods (Allgower and Georg 1990, Numerical Continuation Methods).
`minimize` starts from anywhere, with a line search (Boyd and Vandenberghe 2004, section 9.5).
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from lars._base._tolerances import FITTED_SURELY, SAME
from lars._glm._active import ActiveColumns, PrecisionError
from lars._glm._objective import Fitted, dot, length

DRIFT = 0.03  # by which a Hessian may be out of date and still serve
SLOW = 1 / 8  # An iteration that leaves more of the error than this gets a new Hessian.
ASTRAY = 2.0  # leeways that one correction may move a row
MOST_CORRECTIONS, MOST_DESCENTS = 24, 400

# If Newton's step moves no eta by 1, then the means that it predicts are inside their range, and
# meet the equations. That proves that there is a minimum. This leaves room for an old Hessian.
SHORT_MOVE = 0.75
STILL = 1e-4  # a move in eta that is nothing beside one of 1


class Point(NamedTuple):
    """A solution of the active equations."""

    lambda_: float
    coef: np.ndarray
    fitted: Fitted
    noise: float  # in a correlation
    error: float  # the greatest that is left in one


class Event(Protocol):
    """One more equation, which is to fix lambda."""

    def error(self, coef: np.ndarray, fitted: Fitted, lambda_: float) -> float: ...

    def gradient(self) -> tuple[np.ndarray, float]:
        """Return the error's derivatives by the coefficients and lambda, at the Hessian's point."""


def correct(
    active: ActiveColumns,
    coef: np.ndarray,
    lambda_: float,
    tolerance: float,
    event: Event | None = None,
) -> Point | None:
    """Return the solution near a guess, or None if the guess is not good enough.

    It aims well within `tolerance`, however large rounding errors could be, unless they prove so.
    """
    fitted = active.at(coef)
    most_noise = active.likelihood.noise(fitted, np.abs(coef).sum())
    noise = min(most_noise, tolerance)
    last_error, centre, is_fresh = np.inf, None, False
    for _ in range(MOST_CORRECTIONS):
        imbalance = active.imbalance(coef, fitted, lambda_)
        missed = 0.0 if event is None else event.error(coef, fitted, lambda_)
        error = max(np.abs(imbalance).max(initial=0), abs(missed))
        is_slow = not error < SLOW * last_error
        if error <= noise / 8 or (is_slow and error <= (8 * most_noise if is_fresh else noise / 2)):
            return Point(lambda_, coef, fitted, max(noise, 2 * error), error)
        drift = active.drift(fitted)
        if not error < np.inf or (centre is not None and drift > ASTRAY):
            return None
        if is_fresh and error > 2 * last_error and error > 16 * most_noise:
            return None
        if is_fresh := is_slow or drift > DRIFT:
            active.factor(fitted)
        if event is not None and centre is not active.centre:
            tangent, (by_coef, by_lambda) = active.solve(active.signed_weights), event.gradient()
            slope = dot(by_coef, tangent) - by_lambda
        step, last_error, centre = active.solve(imbalance), error, active.centre
        if event is not None:
            if not slope < 0:  # The error does not fall through zero as lambda falls.
                return None
            rise = (missed + dot(by_coef, step)) / slope
            step, lambda_ = step - rise * tangent, lambda_ + rise
        coef = coef + step
        fitted = active.at(coef)
    return None


class Separation(NamedTuple):
    """A direction in which the likelihood rises for ever (Albert and Anderson 1984)."""

    direction: np.ndarray
    coef: np.ndarray  # where that became clear


def minimize(active: ActiveColumns, coef: np.ndarray, lambda_: float) -> Point:
    """Return the solution where there must be one. The signs are taken as given."""
    return next(found for found in _descend(active, coef, lambda_) if isinstance(found, Point))


def maximum_likelihood(active: ActiveColumns, coef: np.ndarray) -> Point | Separation:
    """Return the solution at lambda zero, or the reason that there is none."""
    likelihood, n_outward, surely = active.likelihood, 0, None
    for found in _descend(active, coef, 0.0):
        if isinstance(found, Point):
            return found
        if np.all(likelihood.edges * (found.fitted.eta - likelihood.offset) > SHORT_MOVE):
            return Separation(found.coef, found.coef)
        residuals = np.abs(found.fitted.residuals)
        surely = surely or FITTED_SURELY * max(
            length(residuals), min(found.fitted.variances.max(), 1)
        )
        is_sure = (residuals <= surely) & (likelihood.edges != 0)
        n_outward = n_outward + 1 if is_sure[np.abs(found.moves) > STILL].all() else 0
        if n_outward > 1:
            return Separation(found.step, found.coef)
    raise PrecisionError


class _LongStep(NamedTuple):
    """Newton's step from a place that is still far from any solution."""

    coef: np.ndarray
    fitted: Fitted
    step: np.ndarray
    moves: np.ndarray  # of eta


def _descend(
    active: ActiveColumns, coef: np.ndarray, lambda_: float
) -> Iterator[_LongStep | Point]:
    for _ in range(MOST_DESCENTS):
        fitted = active.at(coef)
        if active.drift(fitted) > DRIFT:
            active.factor(fitted)
        step = active.solve(active.imbalance(coef, fitted, lambda_))
        moves = active.block.combine(step) / active.likelihood.sqrt_weights
        if not np.abs(moves).max() <= SHORT_MOVE:
            yield _LongStep(coef, fitted, step, moves)
            step = step * _step_length(active, coef, fitted, lambda_, step, moves)
        elif point := correct(active, coef + step, lambda_, SAME * length(fitted.residuals)):
            yield point._replace(noise=active.likelihood.noise(point.fitted, np.abs(coef).sum()))
        coef = coef + step
    raise PrecisionError


def _step_length(
    active: ActiveColumns,
    coef: np.ndarray,
    fitted: Fitted,
    lambda_: float,
    step: np.ndarray,
    moves: np.ndarray,
) -> float:
    """Return a share of a step along which the objective falls.

    It asks for slopes alone, which keep their accuracy where the objective's changes are lost.
    """
    likelihood = active.likelihood
    combined, held = moves * likelihood.sqrt_weights, lambda_ * active.signed_weights

    def descent(share: float) -> float:
        residuals, _ = likelihood.family.residuals_and_variances(
            likelihood.y, fitted.eta + share * moves
        )
        of_penalty = dot(step, held + active.ridge * (coef + share * step))
        return dot(residuals * likelihood.sqrt_weights, combined) - of_penalty

    reach = np.abs(moves / active.leeway).max()
    if not np.isfinite(reach):
        raise PrecisionError
    share, first = ASTRAY / max(reach, ASTRAY), descent(0)
    while share * np.abs(moves).max() > SHORT_MOVE and descent(share) < -first / 4:
        share /= 2
    return share
