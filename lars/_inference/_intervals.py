"""Intervals and p-values for the chosen columns' coefficients, which allow for the choice.

Move y along the line on which only one coefficient's estimate changes. Given the rest of y and the
choice, the estimate has its usual law, truncated to where the choice stays the same (Lee, Sun, Sun
and Taylor 2016, Annals of Statistics 44, 907-927).
"""

from collections.abc import Callable
from typing import NamedTuple

from lars._inference._reference import Reference
from lars._inference._rules import Replay
from lars._inference._scan import Outcome, scan
from lars._inference._variances import Coefficient


class TiedChoiceError(ValueError):
    """The estimate is at the very edge of its set, which has no width on one side or both."""


class Verdict(NamedTuple):
    estimate: float
    standard_error: float
    lower: float
    upper: float
    p: float


def verdict(
    coefficient: Coefficient, replay: Replay, reference: Reference, tick: Callable[[], None]
) -> Verdict:
    """Return the interval and the two-sided p-value. `tick` is called before each refit."""

    def refit(place: float) -> Outcome:
        tick()
        return replay(place)

    estimate, standard_error, _, hair = coefficient
    if not (refit(-hair).inside and refit(hair).inside):
        raise TiedChoiceError
    zero = -estimate / standard_error
    truncation = scan(refit, zero, reference)
    lower, upper = (estimate + end * standard_error for end in reference.interval(truncation))
    return Verdict(estimate, standard_error, lower, upper, reference.test(truncation, zero).p)
