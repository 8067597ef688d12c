"""The calibration intercept and slope: the family's regression of the outcome on the prediction.

    Intercept:  link(E y) = a + score + offset           a is 0 if predictions are right on average.
    Slope:      link(E y) = a[fold] + b score + offset   b is below 1 if they are too extreme.

A Cox model has no intercept, and its slope gives each fold strata of its own.

Each has one coefficient of interest, so Newton's method needs only sums over the rows, however
many folds there are.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._assessment._outcomes import is_uniform, outcome_of
from lars._assessment._predicted import Estimate, Predicted
from lars._base._tolerances import SAME
from lars._glm._concordance import Pairs
from lars._glm.cox._hazards import PartialLikelihood
from lars._matrix._follow_up import FollowUp

MOST_ITERATIONS = 100
# By the number of directions in which the slope can grow without the likelihood ever falling.
_WHY_UNBOUNDED = (
    "",
    "the predictions order the outcomes perfectly, so it is infinite",
    "the linear predictor, apart from any offset, does not vary among the rows compared",
)
_UNREACHED = "the predictions are too extreme for its regression to converge"


class NewtonStep(NamedTuple):
    eta: np.ndarray  # the change in each row's linear predictor
    coef: float  # the change in the coefficient of interest
    information: float  # of that coefficient, allowing for the others


class _Maximum(NamedTuple):
    eta: np.ndarray
    coef: float
    information: float


def intercept(rows: Predicted) -> Estimate:
    """Return the intercept of the regression in which the slope is held at 1."""
    outcome = outcome_of(rows)
    if is_uniform(rows.family, rows.y):
        return Estimate.missing(outcome.why_uniform)

    def step(eta: np.ndarray) -> NewtonStep:
        residuals, variances = outcome.family.residuals_and_variances(rows.y, eta)
        information = (rows.weights * variances).sum()
        change = (rows.weights * residuals).sum() / information
        return NewtonStep(np.full(len(eta), change), change, information)

    start = outcome.family.rough_intercept(rows.y, rows.weights, rows.eta)
    return _wald(rows, _maximize(_deviance(rows), step, rows.eta + start, start), 1)


def slope(rows: Predicted) -> Estimate:
    """Return the coefficient of the score, where each fold has an intercept of its own."""
    outcome = outcome_of(rows)
    family, edges = outcome.family, outcome.family.edges(rows.y)
    # A fold of one class has an infinite intercept, and so says nothing of the slope.
    is_mixed = np.abs(np.bincount(rows.fold, edges)) < np.bincount(rows.fold)
    if not is_mixed.any():
        return Estimate.missing(rows.within_folds(outcome.why_uniform))
    rows = rows.subset(is_mixed[rows.fold])
    fold = np.unique(rows.fold, return_inverse=True)[1]
    if why_not := _why_unbounded(rows.ranks(rows.score), family.edges(rows.y), fold):
        return Estimate.missing(why_not)

    def step(eta: np.ndarray) -> NewtonStep:
        residuals, variances = family.residuals_and_variances(rows.y, eta)
        pulls, masses = rows.weights * residuals, rows.weights * variances
        totals = np.bincount(fold, masses)
        centred = rows.score - (np.bincount(fold, masses * rows.score) / totals)[fold]
        shifts = (np.bincount(fold, pulls) / totals)[fold]
        information = (masses * centred * centred).sum()
        change = ((pulls - masses * shifts) * centred).sum() / information
        return NewtonStep(shifts + change * centred, change, information)

    start = rows.offset.copy()
    for places in rows._replace(fold=fold).by_fold():
        start[places] += family.rough_intercept(rows.y[places], rows.weights[places], start[places])
    n_fitted = 1 + int(is_mixed.sum())
    return _wald(rows, _maximize(_deviance(rows), step, start, 0.0), n_fitted)


def cox_slope(rows: Predicted) -> Estimate:
    """Return the coefficient of the score in a Cox regression, with the fit's strata and ties."""
    if is_uniform(rows.family, rows.y):
        return Estimate.missing(outcome_of(rows).why_uniform)
    follow_up, ranks = rows.follow_up_by_fold(), rows.ranks(rows.score)
    n_ways = _events_lead(ranks, rows.y, follow_up) + _events_lead(-ranks, rows.y, follow_up)
    if n_ways:
        return Estimate.missing(_WHY_UNBOUNDED[n_ways])
    likelihood = PartialLikelihood(follow_up, rows.y, rows.weights)
    assert follow_up.stratum is not None
    means = np.bincount(follow_up.stratum, rows.score) / np.bincount(follow_up.stratum)
    centred = rows.score - means[follow_up.stratum]

    def step(eta: np.ndarray) -> NewtonStep:
        hazards = likelihood.at(eta)
        information = hazards.information(centred[:, None])[0, 0]
        change = (rows.weights * (rows.y - hazards.expected) * centred).sum() / information
        return NewtonStep(change * centred, change, information)

    return _wald(rows, _maximize(lambda eta: likelihood.at(eta).deviance, step, rows.offset, 0), 1)


def _events_lead(ranks: np.ndarray, event: np.ndarray, follow_up: FollowUp) -> bool:
    """Tell whether no row outranks an event at whose time it was at risk.

    The partial likelihood then never falls as the slope grows.
    """
    assert follow_up.stratum is not None
    at_once = np.column_stack([follow_up.stratum, follow_up.stop, ranks])[event > 0]
    if len(np.unique(at_once, axis=0)) > len(np.unique(at_once[:, :2], axis=0)):
        return False  # Of two events at the same time, one outranks the other.
    # With every tie broken in the event's favour, a concordance of 1 says the rest.
    favoured = np.lexsort((event, -follow_up.stop, ranks)).argsort()
    return not Pairs.of_follow_up(event, np.ones(len(event)), follow_up).concordance(favoured) < 1


def _why_unbounded(ranks: np.ndarray, edges: np.ndarray, fold: np.ndarray) -> str:
    """Say why the likelihood has no one finite maximum in the slope, or return "".

    It never falls as the slope grows if, in every fold, no row that a higher mean could harm
    outranks a row that a lower mean could harm. `edges` are those of `RowFamily.edges`.
    """

    def never_falls(ranks: np.ndarray) -> bool:
        highest = np.full(fold.max() + 1, -np.inf)
        np.maximum.at(highest, fold[edges <= 0], ranks[edges <= 0])
        return bool(np.all(ranks[edges >= 0] >= highest[fold[edges >= 0]]))

    return _WHY_UNBOUNDED[never_falls(ranks) + never_falls(-ranks)]


def _deviance(rows: Predicted) -> Callable[[np.ndarray], float]:
    family = outcome_of(rows).family
    return lambda eta: rows.mean(family.deviances(rows.y, eta))


def _maximize(
    deviance: Callable[[np.ndarray], float],
    step: Callable[[np.ndarray], NewtonStep],
    eta: np.ndarray,
    coef: float,
) -> _Maximum | None:
    """Run Newton's method from `eta`, halving steps that raise the deviance. None if it fails."""
    with np.errstate(all="ignore"):
        for _ in range(MOST_ITERATIONS):
            move, share, before = step(eta), 1.0, deviance(eta)
            ceiling = before + SAME * abs(before)
            length, negligible = np.abs(move.eta).max(), SAME * (1 + np.abs(eta).max())
            if not np.isfinite(length):
                break
            if length <= negligible:
                return _Maximum(eta + move.eta, coef + move.coef, move.information)
            while share * length > negligible and not deviance(eta + share * move.eta) <= ceiling:
                share /= 2
            eta, coef = eta + share * move.eta, coef + share * move.coef
    return None


def _wald(rows: Predicted, found: _Maximum | None, n_fitted: int) -> Estimate:
    """An unknown dispersion is Pearson's, from this regression with its `n_fitted` coefficients."""
    if found is None:
        return Estimate.missing(_UNREACHED)
    outcome, coef = outcome_of(rows), float(found.coef)
    if not outcome.has_dispersion:
        return Estimate(coef, found.information**-0.5)
    if (df := len(rows.y) - n_fitted) <= 0:
        return Estimate(coef, why_not="there are too few rows to estimate the variance")
    residuals, variances = outcome.family.residuals_and_variances(rows.y, found.eta)
    dispersion = (rows.weights * residuals * residuals / variances).sum() / df
    return Estimate(coef, np.sqrt(dispersion / found.information), df)
