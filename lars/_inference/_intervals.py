"""Least squares on chosen columns, with intervals and p-values that allow for the choice.

Move y along the line on which only one coefficient's estimate changes. Given the rest of y and the
choice, the estimate is normal, truncated to where the choice stays the same (Lee, Sun, Sun and
Taylor 2016, Annals of Statistics 44, 907-927).
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotri, dtrtrs

from lars._base._progress import Progress
from lars._base._tolerances import COLLINEAR, EXACT, FIT_NOISE, SAME
from lars._inference._line import Direction
from lars._inference._rules import Replay, Rule
from lars._inference._scan import Outcome, scan
from lars._problem._problem import Problem

# In standard errors. However little the noise, a choice that survives this move is not a tie.
WIDEST_TIE = 1e-5


class TiedChoiceError(ValueError):
    """The estimate is at the very edge of its set, which has no width on one side or both."""


class CollinearChoiceError(ValueError):
    """Chosen column `column` depends on those before it. The front end gives it its name."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column


class Coefficient(NamedTuple):
    """In the data's units."""

    estimate: float
    standard_error: float
    direction: Direction  # that raises the estimate by its standard error
    hair: float  # in standard errors: a move so small that it can only break a tie


class Verdict(NamedTuple):
    lower: float
    upper: float
    p: float


def coefficients(problem: Problem, columns: np.ndarray, sigma2: float) -> list[Coefficient]:
    """Return least squares on `columns`, which must be independent and leave a residual."""
    k = len(columns)
    if not k:
        return []
    r_factor = problem.select(columns).r_factor(np.arange(k), problem.y)
    distances = np.zeros(k + 1)  # of each column, and then y, from the columns before it
    rank = min(problem.max_rank, len(r_factor))
    distances[:rank] = np.abs(r_factor.diagonal()[:rank])
    if (dependent := distances[:k] <= COLLINEAR).any():
        raise CollinearChoiceError(int(columns[dependent.argmax()]))
    if distances[k] <= EXACT:
        raise ValueError(
            "The chosen columns fit the response exactly, so the data say nothing of their "
            "errors. Choose a smaller model, with an earlier step or a larger lambda_."
        )
    lengths = problem.scales.length
    unit_estimates = dtrtrs(r_factor[:k, :k], r_factor[:k, k])[0]
    unit_estimates[np.abs(unit_estimates) <= FIT_NOISE] = 0  # what rounding leaves of a zero
    estimates = unit_estimates * lengths[-1] / lengths[columns]
    upper = np.triu(dpotri(r_factor[:k, :k])[0])
    inverse_gram = upper + np.triu(upper, 1).T
    spreads = np.sqrt(inverse_gram.diagonal())
    slopes = inverse_gram / spreads[:, None] * (np.sqrt(sigma2) / lengths[columns])
    hair = min(SAME * lengths[-1] / np.sqrt(sigma2), WIDEST_TIE)
    return [
        Coefficient(estimates[j], slopes[j, j], Direction(columns, slopes[j]), hair)
        for j in range(k)
    ]


def verdict(
    problem: Problem, rule: Rule, coefficient: Coefficient, level: float, progress: Progress
) -> Verdict:
    """Return the interval and the two-sided p-value, given that `rule` made this choice."""
    estimate, standard_error, direction, hair = coefficient
    refit = _counted(rule.along(problem, direction), progress)
    if not (refit(-hair).inside and refit(hair).inside):
        raise TiedChoiceError
    zero = -estimate / standard_error
    truncation = scan(refit, zero, level)
    lower, upper = (estimate + end * standard_error for end in truncation.interval(level))
    return Verdict(lower, upper, truncation.two_sided_p(zero))


def _counted(refit: Replay, progress: Progress) -> Replay:
    """Let the bar appear, and its clock run, in the middle of a slow column."""

    def counted(place: float) -> Outcome:
        progress.advance(0)
        return refit(place)

    return counted
