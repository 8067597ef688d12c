"""The start of a curved path: the fit of the intercept and of the forced columns.

That is the solution for every lambda above the first knot's. It also sets the scales of the path:
how large an error in a correlation may be, and where a path that has no finite end may stop.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._glm._corrector import Corrector, PrecisionError
from lars._glm._likelihood import Likelihood

# Forced columns that separate have no finite fit at any lambda. They are tethered by a ridge that
# pulls with about this share of the error that a correlation is allowed.
TETHER = 1 / 16
# Without a maximum likelihood fit, a path ends at this share of its first lambda.
LEAST_LAMBDA = 1e-6
# It ends sooner, with the step that leaves only this share of the null deviance, provided that what
# is left is so little that no column could be worth its degree of freedom.
LEAST_DEVIANCE, WORTHLESS_DEVIANCE = 1e-3, 1.0


class NoStartError(ValueError):
    """The intercept and the forced columns have no fit that double precision can hold."""

    def __str__(self) -> str:
        return (
            "The path cannot start: the fit of the intercept and any forced columns is beyond "
            "double precision. Check that an offset is on the scale of the link, as in "
            "offset(log(exposure)), and that forced columns are not nearly collinear."
        )


class Start(NamedTuple):
    """The corrector stands at the start. Arrays have an entry for each of its columns."""

    corrector: Corrector
    weights: np.ndarray  # of the penalty: 0 if forced, and infinity if kept out or collinear
    has_ridge: bool  # on a column that can enter, which then cannot separate
    null_deviance: float  # of the intercept alone
    max_error: float  # in a correlation
    least_correlation: float  # Any less is rounding error, and starts no path.
    separating: tuple[int, ...]  # forced columns
    tether: float  # the ridge on the forced columns, if some separate
    least_deviance: float  # A separated path ends when it reaches this,
    lambda_scale: float  # or when lambda is a tiny share of this or of its first value.

    def least_lambda(self, first_lambda: float) -> float:
        return LEAST_LAMBDA * min(first_lambda, self.lambda_scale)


def start_of(
    likelihood: Likelihood,
    weights: np.ndarray,
    ridge: np.ndarray,
    columns: np.ndarray | None = None,
    units: np.ndarray | float = 1.0,
) -> Start:
    """Return the start of a path on some columns, or all, with these penalties for each.

    `units` are their lengths as the penalty sees them, and so as errors are reported.
    """
    weights, ridge = np.append(weights, np.inf), np.append(ridge, 0.0)
    is_penalized, is_tilted = (weights > 0) & (weights < np.inf), likelihood.loss.is_tilted
    has_ridge, corrector = bool(ridge[is_penalized].any()), likelihood.corrector(ridge, columns)
    separating, tether = None, 0.0
    try:
        corrector.minimize()
        null_deviance = corrector.deviance
        sizes = np.abs(corrector.correlations()) * (weights < np.inf)
        greatest = sizes.max()
        max_error = max(ACCURACY * greatest, 4 * corrector.noise)
        if len(forced := np.flatnonzero(weights == 0)):
            weights[[j for j in forced.tolist() if not corrector.admit(j)]] = np.inf
            if (separating := corrector.maximize_likelihood()) is not None:
                if is_tilted:
                    raise NoStartError
                units = np.broadcast_to(units, len(sizes) - 1)
                in_units = ACCURACY * (sizes[:-1] * units).max() / units[forced].max()
                pull = TETHER * min(max_error, max(in_units, 4 * corrector.noise))
                tether = _tie_down(corrector, ridge, forced, pull)
            corrector.correlations()
    except PrecisionError:
        raise NoStartError from None
    return Start(
        corrector,
        weights,
        has_ridge,
        null_deviance,
        max_error,
        max_error if tether else corrector.noise,
        () if separating is None else tuple(separating.tolist()),
        tether,
        -np.inf if is_tilted else _least_deviance(likelihood, null_deviance),
        _lambda_scale(likelihood, greatest) / (weights[is_penalized].max(initial=0) or 1),
    )


def _tie_down(corrector: Corrector, ridge: np.ndarray, forced: np.ndarray, pull: float) -> float:
    """Give forced columns that separate the least ridge that holds them, and return it."""
    for _ in range(2):  # The pull depends on how far the coefficients go.
        coef = corrector.coef
        ridge[forced] = tether = pull / np.abs(coef).max()
        corrector.coef = coef
        corrector.minimize()
    return tether


def _lambda_scale(likelihood: Likelihood, greatest_correlation: float) -> float:
    """For a penalty weight of 1. It is for the heaviest, so that every column has had its chance.

    At a small lambda, the rows that separate keep a deviance of about lambda sqrt(sum(w)). With
    large counts, a share of the greatest correlation would leave too much of that.
    """
    enough = WORTHLESS_DEVIANCE / 100 / likelihood.ones_length
    return min(greatest_correlation, enough / LEAST_LAMBDA)


def _least_deviance(likelihood: Likelihood, null_deviance: float) -> float:
    """Counts can have a null deviance so large that a good fit leaves less than the share."""
    perfect, usual = likelihood.loss.least_deviance, 2 * likelihood.ones_length**2
    return perfect + min(LEAST_DEVIANCE * min(null_deviance - perfect, usual), WORTHLESS_DEVIANCE)
