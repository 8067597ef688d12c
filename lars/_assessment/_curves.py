"""The numbers behind the plots: observed against predicted, and the ROC curve.

Every point of a calibration plot is a window of rows with similar predictions. It sets their mean
prediction against their mean outcome, or their Kaplan-Meier estimate. So a calibrated model's
points lie about the diagonal however wide the windows are. The groups are windows that do not
overlap. The smooth curve slides a window with tricube weights along the ranks of the predictions.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lars._assessment._outcomes import outcome_of
from lars._assessment._predicted import Predicted
from lars._base._tolerances import NOISE, SAME
from lars._glm._concordance import ranks_of
from lars._glm.cox._baseline import Baseline

MOST_GROUPS, FEWEST_IN_GROUP = 10, 10
SMOOTH_POINTS = 40

# From some rows and a normal quantile: what they show, and the ends of an interval for that.
Observe = Callable[[Predicted, float], tuple[float, float, float]]


class CalibrationCurves(NamedTuple):
    noun: str  # what is predicted and observed
    groups: np.ndarray  # a row for each: predicted, observed, and the ends of its interval
    smooth: np.ndarray  # a row for each point: predicted and observed


def calibration_of_means(rows: Predicted, level: float) -> CalibrationCurves:
    """Compare the mean outcome with the predicted mean."""
    outcome = outcome_of(rows)
    observe = _share if rows.family == "binomial" else _mean
    return _calibration(outcome.noun, rows, outcome.family.mean(rows.eta), observe, level)


def calibration_of_survival(
    rows: Predicted, baselines: Sequence[Baseline], time: float, level: float
) -> CalibrationCurves:
    """Compare Kaplan-Meier's estimate at a time with the survival that each fold's model predicts.

    A row is left out if its model saw no event in its stratum, and so has no baseline hazard there.
    """
    assert rows.follow_up is not None
    strata = (
        np.zeros(len(rows.y), int) if rows.follow_up.stratum is None else rows.follow_up.stratum
    )
    predicted, eta = np.empty(len(rows.y)), rows.eta
    for baseline, places in zip(baselines, rows.by_fold(), strict=True):
        known = np.where(np.isin(strata[places], baseline.strata), strata[places], -1)
        predicted[places] = baseline.survival(eta[places], known, np.array([time]))[:, 0]
    observe = partial(_kaplan_meier, time)
    return _calibration(f"survival to time {time:.6g}", rows, predicted, observe, level)


def _calibration(
    noun: str, rows: Predicted, predicted: np.ndarray, observe: Observe, level: float
) -> CalibrationCurves:
    from scipy.special import ndtri  # It is slow to load.

    quantile, is_known = -ndtri((1 - level) / 2), np.isfinite(predicted)
    rows, predicted = rows.subset(is_known), predicted[is_known]
    if not (n_rows := len(predicted)):
        return CalibrationCurves(noun, np.empty((0, 4)), np.empty((0, 2)))
    ranks = ranks_of(predicted, NOISE * np.abs(predicted).max())
    shares = np.bincount(ranks, rows.weights) / rows.weights.sum()
    places = (shares.cumsum() - shares / 2)[ranks]  # from 0 to 1; Equal predictions share one.

    def point(window: np.ndarray) -> tuple[float, ...]:
        inside = rows._replace(weights=rows.weights * window).subset(window > 0)
        return inside.mean(predicted[window > 0]), *observe(inside, quantile)

    n_cases = rows.weights.sum() if rows.family == "binomial" else 0  # A row may be many trials.
    group = (places * np.clip(max(n_rows, n_cases) // FEWEST_IN_GROUP, 1, MOST_GROUPS)).astype(int)
    groups = np.array([point(group == each) for each in np.unique(group)])
    reach = 0.8 * n_rows**-0.2  # A smoother's best window narrows at this rate.
    centres = np.linspace(-reach / 2, 1 + reach / 2, SMOOTH_POINTS if len(groups) > 2 else 0)
    windows = ((1 - np.abs((places - centre) / reach) ** 3).clip(0) ** 3 for centre in centres)
    smooth = np.array([point(window)[:2] for window in windows if window.any()])
    return CalibrationCurves(noun, groups, smooth.reshape(-1, 2))


def _mean(rows: Predicted, quantile: float) -> tuple[float, float, float]:
    """The interval rests on the spread of the rows' errors, so it allows for overdispersion."""
    mean, n = rows.mean(rows.y), len(rows.y)
    errors = rows.y - outcome_of(rows).family.mean(rows.eta)
    pulls = rows.weights / rows.weights.sum() * (errors - rows.mean(errors))
    half_width = quantile * np.hypot.reduce(pulls) * np.sqrt(n / (n - 1)) if n > 1 else np.nan
    return mean, mean - half_width, mean + half_width


def _share(rows: Predicted, quantile: float) -> tuple[float, float, float]:
    """The interval is Wilson's, in which the weights count trials."""
    share, pull = rows.mean(rows.y), quantile**2 / rows.weights.sum()
    half_width = np.sqrt(pull * max(share * (1 - share), 0) + pull**2 / 4)
    return (
        share,
        (share + pull / 2 - half_width) / (1 + pull),
        (share + pull / 2 + half_width) / (1 + pull),
    )


def _kaplan_meier(time: float, rows: Predicted, quantile: float) -> tuple[float, float, float]:
    """The interval is Greenwood's, on the log-log scale.

    All is NaN past the end of follow-up. So it is if all those at risk fail while others have yet
    to enter, since the product would then stay at zero whatever became of those.
    """
    assert rows.follow_up is not None
    stop, start = rows.follow_up.stop, rows.follow_up.start
    failed = (rows.y > 0) & (stop <= time)
    times, at = np.unique(stop[failed], return_inverse=True)

    def weight_from(ends: np.ndarray) -> np.ndarray:
        """Return, for each time of an event, the weight of the rows whose end is no earlier."""
        by_end = np.bincount(np.searchsorted(times, ends, "right"), rows.weights, len(times) + 1)
        return by_end[::-1].cumsum()[::-1][1:]

    at_risk = weight_from(stop) - (0 if start is None else weight_from(start))
    hazards = np.bincount(at, rows.weights[failed], len(times)) / at_risk
    if len(emptied := times[hazards >= 1 - SAME]):
        is_refilled = start is not None and bool(np.any((start >= emptied[0]) & (start < time)))
        return np.nan if is_refilled else 0.0, np.nan, np.nan
    survival = float(np.prod(1 - hazards)) if time <= stop.max() else np.nan
    if not survival < 1:
        return survival, np.nan, np.nan
    error = np.sqrt((hazards / (1 - hazards) / at_risk).sum()) / -np.log(survival)
    with np.errstate(over="ignore"):
        lower, upper = survival ** np.exp([quantile * error, -quantile * error])
    return survival, lower, upper


def roc_curve(rows: Predicted) -> np.ndarray:
    """Return points of 1 - specificity and sensitivity, shape (k, 2). One class gives none.

    Several folds give the mean of their curves, at equal specificity. Each counts by its number of
    pairs, so the area below is the table's AUC.
    """
    ranks, curves, n_pairs = rows.ranks(rows.eta), [], []
    split = np.array([1 - rows.y, rows.y]) * (rows.weights / rows.weights.max())
    for places in rows.by_fold():
        falling = np.unique(-ranks[places], return_inverse=True)[1]
        called = np.array([np.bincount(falling + 1, part[places], 1).cumsum() for part in split])
        if called[:, -1].all():
            curves.append(called / called[:, -1:])
            n_pairs.append(called[:, -1].prod())
    if not curves:
        return np.empty((0, 2))
    grid, sides = np.unique(np.concatenate([x for x, _ in curves])), 0.0
    for (x, y), share in zip(curves, np.divide(n_pairs, sum(n_pairs)), strict=True):
        # A curve may rise vertically, so it is read from the left and from the right.
        sides += share * np.column_stack(
            [np.interp(-grid, -x[::-1], y[::-1]), np.interp(grid, x, y)]
        )
    return np.column_stack([grid.repeat(2), np.ravel(sides)])
