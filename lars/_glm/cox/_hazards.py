"""What a Cox model says of its own rows at one linear predictor: hazards, residuals, information.

The definitions are those of Therneau and Grambsch (2000), Modeling Survival Data, chapters 3, 4
and 10. `_risk_sets.pyx` explains the terms t, their weights d and the shares p.
"""

from functools import cached_property

import numpy as np
from scipy.linalg.blas import dgemm

from lars._glm.cox._layout import SetLayout
from lars._glm.cox._risk_sets import RiskSets, Shares
from lars._matrix._follow_up import FollowUp
from lars._matrix._table import Table


class PartialLikelihood:
    """The risk sets of n rows, sorted once. The weights are positive, or None for ones."""

    def __init__(self, follow_up: FollowUp, y: np.ndarray, weights: np.ndarray | None) -> None:
        self.follow_up, self.y = follow_up, y
        self.weights = np.ones(len(y)) if weights is None else np.ascontiguousarray(weights, float)
        self.layout = SetLayout.of(follow_up, y, self.weights)
        self.risk_sets = RiskSets(self.layout, self.weights)

    @classmethod
    def of(cls, table: Table) -> "PartialLikelihood":
        assert table.follow_up is not None
        weights = None if table.sqrt_weights is None else np.square(table.sqrt_weights)
        return cls(table.follow_up, table.y, weights)

    @cached_property
    def row_by_time(self) -> np.ndarray:
        """For each time of events, one of the rows that had its event then."""
        rows = np.empty(len(self.layout.terms_by_time), np.intp)
        rows[self.layout.time_of_event] = self.layout.events
        return rows

    def at(self, eta: np.ndarray) -> "Hazards":
        """`eta` has shape (n,), and includes any offset."""
        return Hazards(self, np.ascontiguousarray(eta, float))


class Hazards:
    """A partial likelihood at one eta. `columns` is always a dense array of shape (n, k)."""

    def __init__(self, likelihood: PartialLikelihood, eta: np.ndarray) -> None:
        self._likelihood, self._eta = likelihood, eta
        self._shares, self._layout = Shares(likelihood.risk_sets, eta), likelihood.layout
        self._terms = self._layout.terms_by_time
        self._first_terms = np.cumsum(self._terms) - self._terms

    @property
    def deviance(self) -> float:
        """Minus twice the log partial likelihood."""
        events, weights = self._layout.events, self._by_term(self._layout.term_weights)
        of_events = np.einsum("i,i", self._likelihood.weights[events], self._eta[events])
        return 2 * float(np.einsum("t,t", weights, self._shares.log_sums()) - of_events)

    @cached_property
    def expected(self) -> np.ndarray:
        """Each row's expected events at a weight of one. y less this is its martingale residual."""
        ones = np.ones((self._likelihood.risk_sets.n_terms, 1))
        return self._shares.accumulate(ones)[:, 0] / self._likelihood.weights

    def log_steps(self) -> np.ndarray:
        """Return the log of the baseline hazard's step, sum d / S, at each time of events."""
        by_time = np.logaddexp.reduceat(-self._shares.log_sums(), self._first_terms)
        return by_time + np.log(self._layout.term_weights)

    def schoenfeld_residuals(self, columns: np.ndarray) -> np.ndarray:
        """Return, for each row with an event, its values less its risk set's means. Unweighted."""
        return self._from_means(columns, self._shares.average(columns))

    def score_residuals(self, columns: np.ndarray) -> np.ndarray:
        """Return each row's part in the columns' score, (n, k), with its weight in it."""
        weights, events = self._likelihood.weights[:, None], self._layout.events
        means = self._shares.average(columns)
        scores = self._shares.accumulate(means) - weights * self.expected[:, None] * columns
        scores[events] += weights[events] * self._from_means(columns, means)
        return scores

    def information(self, columns: np.ndarray, by_time: np.ndarray | None = None) -> np.ndarray:
        """Return sum_t d_t V_t, (k, k), where V_t is the columns' variance in term t's risk set.

        `by_time` has a further factor for each time of events.
        """
        factors = self._by_term(np.ones(len(self._terms)) if by_time is None else by_time)
        by_row = self._shares.accumulate(factors[:, None])
        means = self._shares.average(columns)
        by_term = (factors * self._by_term(self._layout.term_weights))[:, None]
        squares = dgemm(1, columns, by_row * columns, trans_a=True)
        return squares - dgemm(1, means, by_term * means, trans_a=True)

    def _by_term(self, by_time: np.ndarray) -> np.ndarray:
        return np.repeat(by_time, self._terms)

    def _from_means(self, columns: np.ndarray, means: np.ndarray) -> np.ndarray:
        by_time = np.add.reduceat(means, self._first_terms) / self._terms[:, None]
        return columns[self._layout.events] - by_time[self._layout.time_of_event]
