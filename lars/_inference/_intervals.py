"""An interval and a p-value for one chosen column's coefficient, which allow for the choice.

Let b be the estimate, beta its mean and SE its standard error. Move the data along the line on
which b changes, and whatever is uncorrelated with b does not. At `place` u on it, the estimate is
b + u SE. Let T be the set of places where the whole procedure chooses the same columns. Then

    given the choice, u is Normal((beta - b) / SE, 1), truncated to T, and was observed at 0

(Lee, Sun, Sun and Taylor 2016, Annals of Statistics 44, 907-927). The interval holds each beta
under which 0 lies in neither tail. This is exact for normal errors, and asymptotic otherwise.
"""

from collections.abc import Callable
from typing import NamedTuple

from lars._glm._start import NoStartError
from lars._inference._reference import Reference
from lars._inference._rules import Replay
from lars._inference._scan import UNDECIDED, Outcome, scan
from lars._inference._variances import Coefficient


class TiedChoiceError(ValueError):
    """The slightest move along the line chooses other columns, so one tail has no mass."""


class Verdict(NamedTuple):
    """One column's row of the table, in the data's units."""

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
        try:
            return replay(place)
        except ValueError as error:  # A fold's is wrapped in one that names the fold.
            if not isinstance(error.__cause__ or error, NoStartError):
                raise
            return UNDECIDED

    estimate, standard_error, direction = coefficient
    if not (refit(-direction.hair).inside and refit(direction.hair).inside):
        raise TiedChoiceError
    zero = -estimate / standard_error  # the place at which the estimate is zero
    truncation = scan(refit, zero, reference, direction.thrift)
    lower, upper = (estimate + end * standard_error for end in reference.interval(truncation))
    return Verdict(estimate, standard_error, lower, upper, reference.test(truncation, zero).p)
