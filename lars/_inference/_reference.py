"""Reference distributions: how the set T that a scan finds becomes an interval and a p-value.

With F(m) = P(u < 0 | u in T) under the mean m, the p-value of m is 2 min(F, 1 - F), and the
interval holds the means whose p-value exceeds 1 - level. A bounded interval also cuts T down to
the places within Scheffe's bound of m. All are measured from the estimate, in standard errors.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import log_expit

from lars._inference._laws import Clipped, Law, Normal, Student
from lars._inference._tails import Truncation, first_reaching

BOUND_SHARE = 0.1  # of the error rate, that is spent on the bound
_LEAST_P = 1e-305


class Test(NamedTuple):
    """A two-sided p-value, and the law whose tails gave it."""

    p: float
    law: Law


class Reference(Protocol):
    """A way to turn a set of places into an interval and a test."""

    @property
    def law(self) -> Law:
        """The law behind the ends of the interval."""

    def interval(self, truncation: Truncation) -> tuple[float, float]: ...

    def test(self, truncation: Truncation, mean: float) -> Test:
        """Test a mean, on both sides."""


class Conditional(NamedTuple):
    """The interval whose level holds given that exactly these columns were chosen."""

    law: Law
    level: float

    def interval(self, truncation: Truncation) -> tuple[float, float]:
        return truncation.interval(self.law, self.level)

    def test(self, truncation: Truncation, mean: float) -> Test:
        return Test(truncation.two_sided_p(self.law, mean), self.law)


class Bounded(NamedTuple):
    """McCloskey's hybrid interval (arXiv:2011.12873), whose level holds on average over choices.

    It also conditions on the mean's lying in Scheffe's interval, which serves all the models of
    columns that have this `rank` at once.
    """

    unclipped: Normal | Student
    level: float
    rank: int

    @property
    def law(self) -> Clipped:
        return self._law_at(np.array([1 - self.level]))

    def interval(self, truncation: Truncation) -> tuple[float, float]:
        law = self.law
        return truncation.interval(law, 1 - float(_left_for_tails(1 - self.level)), law.bound[0])

    def test(self, truncation: Truncation, mean: float) -> Test:
        """P is the least error rate whose interval leaves out the mean."""

        def excess(log_rates: np.ndarray) -> np.ndarray:
            rates = np.exp(log_rates)
            odds = truncation.log_odds(self._law_at(rates), np.full(len(rates), mean))
            return np.log(_left_for_tails(rates) / 2) - log_expit(-np.abs(odds))

        p = np.exp(first_reaching(excess, 0, np.log(_LEAST_P), 0))
        return Test(float(p), self._law_at(np.array([p])))

    def _law_at(self, rates: np.ndarray) -> Clipped:
        return Clipped(self.unclipped, self.unclipped.scheffe(self.rank, BOUND_SHARE * rates))


def _left_for_tails(rates: np.ndarray | float) -> np.ndarray | float:
    """Return the error rate that is left for both tails, given that the bound holds."""
    return (1 - BOUND_SHARE) * rates / (1 - BOUND_SHARE * rates)
