"""The baseline hazard of a Cox model, and the survival curves that it gives.

A row whose linear predictor is eta outlives time t with probability exp(-H(t) exp(eta)). H is its
stratum's cumulative baseline hazard, the sum of d / S over the likelihood's terms up to t. That is
Breslow's estimate, or under Efron's rule its analogue, as in R's `survfit`.
"""

from typing import NamedTuple

import numpy as np

from lars._glm.cox._hazards import PartialLikelihood


class Baseline(NamedTuple):
    """A step function for each stratum. Each array has an entry for each of their steps."""

    strata: np.ndarray  # in rising order
    times: np.ndarray  # of the events, rising within each stratum
    log_hazards: np.ndarray  # log H. At an eta of zero, H itself may be beyond a double's range.

    @classmethod
    def of(cls, likelihood: PartialLikelihood, eta: np.ndarray) -> "Baseline":
        at_times = likelihood.follow_up.subset(likelihood.row_by_time)
        strata = (
            np.zeros(len(at_times.stop), np.intc) if at_times.stratum is None else at_times.stratum
        )
        logs, gap = likelihood.at(eta).log_steps(), 1
        # Running sums within all strata at once: each pass doubles the steps that an entry covers.
        while (is_within := strata[gap:] == strata[:-gap]).any():
            logs[gap:] = np.logaddexp(logs[gap:], np.where(is_within, logs[:-gap], -np.inf))
            gap *= 2
        return cls(strata, at_times.stop, logs)

    def survival(self, eta: np.ndarray, strata: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Return each row's chance to outlive each time, (n, m). It is NaN in a stratum of -1."""
        moments, (present, places) = np.unique(self.times), np.unique(strata, return_inverse=True)

        def keys(strata: np.ndarray, times: np.ndarray) -> np.ndarray:
            ranks = np.searchsorted(moments, times, "right")
            return strata.astype(np.int64) * (len(moments) + 1) + ranks

        wanted = keys(present[:, None], times)
        last = np.searchsorted(keys(self.strata, self.times), wanted, "right") - 1
        has_begun = (last >= 0) & (self.strata[last] == present[:, None])
        logs = np.where(has_begun, self.log_hazards[last], -np.inf)
        logs[present < 0] = np.nan
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(logs[places] + eta[:, None]))
