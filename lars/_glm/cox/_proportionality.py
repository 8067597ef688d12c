"""Whether a Cox model's coefficients change with time.

The test is the score test for adding each column's product with a function g of time (Grambsch and
Therneau 1994, Biometrika 81, 515-526). As in R's `cox.zph`, g is 1 less the Kaplan-Meier curve of
all the rows just before each time, without strata or weights.
"""

import numpy as np

from lars._glm.cox._hazards import PartialLikelihood
from lars._matrix._follow_up import FollowUp

UNINFORMED = 1e-10  # A variance below this share of the column's own information stands for zero.


class TimeTrends:
    """The evidence in some columns, (n, k), at the maximum of the likelihood on them, `eta`.

    Attributes
    ----------
    times, shares_failed
        For each event, its time and g.
    departures
        (events, k): the scaled Schoenfeld residuals. Near a time, their mean estimates how far
        each column's coefficient then is from the fitted one.
    """

    def __init__(self, likelihood: PartialLikelihood, eta: np.ndarray, columns: np.ndarray) -> None:
        layout, hazards = likelihood.layout, likelihood.at(eta)
        self.times, weights = (
            likelihood.follow_up.stop[layout.events],
            likelihood.weights[layout.events],
        )
        self.shares_failed = _shares_failed(likelihood.follow_up, self.times)
        trend = np.empty(len(layout.terms_by_time))
        trend[layout.time_of_event] = self.shares_failed - self.shares_failed.mean()
        residuals = hazards.schoenfeld_residuals(columns)
        own, crossed, of_trends = (hazards.information(columns, trend**power) for power in range(3))
        self._scores = np.einsum("i,ij->j", weights * trend[layout.time_of_event], residuals)
        self._variance = of_trends - np.einsum("ij,jk->ik", crossed, np.linalg.solve(own, crossed))
        self._units = np.sqrt(own.diagonal())
        self.departures = weights.sum() * np.linalg.solve(own, residuals.T).T

    def chi_square(self, chosen: np.ndarray) -> float:
        """Return the statistic for some columns' trends, or NaN if the events cannot show them."""
        units = self._units[chosen]
        variance = self._variance[np.ix_(chosen, chosen)] / np.outer(units, units)
        values, vectors = np.linalg.eigh(variance)
        if not values[0] > UNINFORMED:
            return np.nan
        return float(
            (np.einsum("jk,j->k", vectors, self._scores[chosen] / units) ** 2 / values).sum()
        )


def _shares_failed(follow_up: FollowUp, event_times: np.ndarray) -> np.ndarray:
    """Return 1 less the Kaplan-Meier curve just before each event."""
    times, places, n_events = np.unique(event_times, return_inverse=True, return_counts=True)
    n_entered = np.full(len(times), len(follow_up.stop))
    if follow_up.start is not None:
        n_entered = np.searchsorted(np.sort(follow_up.start), times)
    at_risk = n_entered - np.searchsorted(np.sort(follow_up.stop), times)
    return 1 - np.append(1, np.cumprod(1 - n_events / at_risk))[places]
