"""The order of a Cox model's risk sets, and the run of them to which each row belongs.

This is the one place where times are sorted. `_risk_sets.pyx` says what sets and terms are.
"""

from typing import NamedTuple

import numpy as np

from lars._matrix._follow_up import FollowUp


class SetLayout(NamedTuple):
    """A "time" is a distinct time of events within one stratum. They run by stratum, then time."""

    events: np.ndarray  # the rows that have an event
    time_of_event: np.ndarray  # for each of those, the number of its time
    terms_by_time: np.ndarray  # how many terms each time has: 1, except for Efron's ties
    term_weights: np.ndarray  # for each time, the weight d of each of its terms
    n_sets: int
    first_set: np.ndarray  # Row i is in the sets first_set[i]:stop_set[i].
    stop_set: np.ndarray

    @classmethod
    def of(cls, follow_up: FollowUp, y: np.ndarray, weights: np.ndarray) -> "SetLayout":
        events = np.flatnonzero(y)
        first, stop, n_times = _times_at_risk(follow_up, events)
        time_of_event = stop[events] - 1
        tied = np.bincount(time_of_event, minlength=n_times)
        terms = (tied if follow_up.ties == "efron" else np.ones(n_times)).astype(np.intc)
        term_weights = np.bincount(time_of_event, weights[events], n_times) / terms
        sets_before = np.append(0, np.cumsum(1 + (terms > 1))).astype(np.intc)
        first, stop = sets_before[first], sets_before[stop]
        stop[events] -= terms[time_of_event] > 1  # They are not among those who outlive the time.
        return cls(events, time_of_event, terms, term_weights, int(sets_before[-1]), first, stop)

    @property
    def least_deviance(self) -> float:
        """The deviance in the limit where each time's events share all of its risk equally."""
        terms = self.terms_by_time
        weights = np.repeat(self.term_weights, terms)
        if len(weights) == len(terms):
            return 2 * float(np.einsum("t,t", weights, np.log(weights)))
        still_at_risk = np.repeat(np.cumsum(terms), terms) - np.arange(len(weights))
        return 2 * float(np.einsum("t,t", weights, np.log(weights * still_at_risk)))

    def blocks(self) -> np.ndarray:
        """Number from 1 the groups of rows that risk sets link together. Rows in no set get 0.

        The likelihood cannot feel a constant added to eta within a block. A block is usually a
        stratum, but ends early if there is a moment between events when no row stays at risk.
        """
        is_in = self.first_set < self.stop_set
        size = self.n_sets + 1
        changes = np.bincount(self.first_set[is_in] + 1, minlength=size)
        changes -= np.bincount(self.stop_set[is_in], minlength=size)
        block_of_set = np.cumsum(np.cumsum(changes) == 0, dtype=np.intc)
        return block_of_set[self.first_set] * is_in


def _times_at_risk(follow_up: FollowUp, events: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Return, for rows at risk at the times first:stop, those two arrays and the count of times."""
    moments = np.unique(follow_up.stop[events])
    stop = np.searchsorted(moments, follow_up.stop, "right")
    if follow_up.start is None:
        first = np.zeros(len(stop), np.intp)
    else:
        first = np.searchsorted(moments, follow_up.start, "right")
    if follow_up.stratum is None:
        return first, stop, len(moments)
    shifts = follow_up.stratum.astype(np.int64) * (len(moments) + 1)
    first, stop = first + shifts, stop + shifts
    keys = np.unique(stop[events])
    return np.searchsorted(keys, first, "right"), np.searchsorted(keys, stop, "right"), len(keys)
