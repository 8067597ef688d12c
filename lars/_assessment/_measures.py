"""The measures that each family reports, and their intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._assessment import _calibration
from lars._assessment._outcomes import outcome_of
from lars._assessment._predicted import Estimate, Predicted
from lars._base._tolerances import CONSTANT
from lars._glm._concordance import Pairs


def _deviance(rows: Predicted) -> Estimate:
    return Estimate(rows.mean(outcome_of(rows).family.deviances(rows.y, rows.eta)))


def _root_mean_squared_error(rows: Predicted) -> Estimate:
    return Estimate(_deviance(rows).value ** 0.5)


def _mean_absolute_error(rows: Predicted) -> Estimate:
    return Estimate(rows.mean(np.abs(rows.y - rows.eta)))


def _r_squared(rows: Predicted) -> Estimate:
    """1 - MSE / variance. As in a fit's own R2, the variance is that of y less any offset."""
    y = rows.y - rows.offset
    if np.ptp(y) <= CONSTANT * np.abs(rows.y).max():
        return Estimate.missing("the response does not vary")
    return Estimate(1 - _deviance(rows).value / rows.mean(np.square(y - rows.mean(y))))


def _brier(rows: Predicted) -> Estimate:
    """The mean over trials of (outcome - probability)^2, where y is a row's share of successes."""
    errors = rows.y - outcome_of(rows).family.mean(rows.eta)
    return Estimate(rows.mean(np.square(errors) + rows.y * (1 - rows.y)))


def _auc(rows: Predicted) -> Estimate:
    pairs = Pairs.of_classes(rows.y, rows.weights, rows.fold)
    if not pairs.any:
        return Estimate.missing(rows.within_folds(outcome_of(rows).why_uniform))
    value, error = pairs.with_delong_error(rows.ranks(rows.eta))
    too_few = "a class has no more than one row, counted by its weight"
    return Estimate(value, error, why_not=too_few if np.isnan(error) else "")


def _concordance(rows: Predicted) -> Estimate:
    pairs = Pairs.of_follow_up(rows.y, rows.weights, rows.follow_up_by_fold())
    if not rows.y.any():
        return Estimate.missing(outcome_of(rows).why_uniform)
    if not pairs.any:
        return Estimate.missing(rows.within_folds("no row outlived another's event"))
    return Estimate(*pairs.with_jackknife_error(rows.ranks(rows.eta)))


class Statistic(NamedTuple):
    name: str
    of: Callable[[Predicted], Estimate]
    bounds: tuple[float, float] = (-np.inf, np.inf)  # An interval is cut off at these.


_DEVIANCE = Statistic("Deviance", _deviance)
_LINE = Statistic("Intercept", _calibration.intercept), Statistic("Slope", _calibration.slope)
_MEASURES = {
    "gaussian": (
        Statistic("RMSE", _root_mean_squared_error),
        Statistic("MAE", _mean_absolute_error),
        Statistic("R2", _r_squared),
        *_LINE,
    ),
    "binomial": (_DEVIANCE, Statistic("Brier", _brier), Statistic("AUC", _auc, (0, 1)), *_LINE),
    "poisson": (_DEVIANCE, *_LINE),
    "cox": (
        Statistic("Concordance", _concordance, (0, 1)),
        Statistic("Slope", _calibration.cox_slope),
    ),
}


class Measured(NamedTuple):
    """The table of an assessment."""

    names: tuple[str, ...]
    values: np.ndarray  # a row for each name: the estimate, and the lower and upper ends
    notes: tuple[str, ...]  # on whatever could not be computed


def measure(rows: Predicted, level: float) -> Measured:
    """Return each of the family's measures, with its interval at a level such as 0.95."""
    from scipy.special import stdtrit  # It is slow to load.

    measures, values = _MEASURES[rows.kind], []
    lacking: dict[tuple[str, str], list[str]] = {}
    for name, of, bounds in measures:
        value, error, df, why_not = of(rows)
        half_width = -stdtrit(df, (1 - level) / 2) * error
        values.append(np.clip([value, value - half_width, value + half_width], *bounds))
        if why_not:
            what = "No estimate of" if np.isnan(value) else "No interval for"
            lacking.setdefault((what, why_not), []).append(name)
    notes = (f"{what} {' or '.join(names)}: {why}." for (what, why), names in lacking.items())
    return Measured(tuple(each.name for each in measures), np.array(values), tuple(notes))
