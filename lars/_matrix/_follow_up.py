"""When each row of survival data was under observation, and with which rows it is compared."""

from typing import Any, NamedTuple

import numpy as np


class FollowUp(NamedTuple):
    """Row i is at risk at the times t in (start[i], stop[i]], among the rows of its stratum.

    The y that goes with this is 1 for a row whose event came at `stop`, and 0 for one that was
    censored then. Each array has shape (n,). Times are compared exactly: those that differed only
    by rounding were made equal when they were read.
    """

    stop: np.ndarray
    start: np.ndarray | None = None  # None if every row is at risk from the beginning
    stratum: np.ndarray | None = None  # integers from 0, of which some may be unused; None for one
    ties: str = "efron"  # the rule for events at the same time: "efron" or "breslow"

    def subset(self, chosen: Any) -> "FollowUp":
        """Return the follow-up of some rows, given by their positions or by a mask."""
        return FollowUp(
            self.stop[chosen],
            None if self.start is None else self.start[chosen],
            None if self.stratum is None else self.stratum[chosen],
            self.ties,
        )
