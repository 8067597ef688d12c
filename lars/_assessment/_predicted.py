"""Rows with their outcomes and their predictions: all that an assessment reads."""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE, TIED_LINK
from lars._glm._concordance import ranks_of
from lars._matrix._follow_up import FollowUp


class Predicted(NamedTuple):
    """Rows of positive weight. Each array has shape (n,).

    Folds' models differ in their intercepts, and a fold with few events gets a high one, so pooled
    predictions would rank below chance on noise. Rows are therefore ranked, and a slope is fitted,
    only within a fold.
    """

    family: str  # as the user names it
    y: np.ndarray  # a number, a share of successes, a count, or 1 for an event and 0 if censored
    weights: np.ndarray  # Binomial ones include the trials.
    score: np.ndarray  # the linear predictor, without the offset
    offset: np.ndarray
    fold: np.ndarray  # the number, from 0, of the model that predicted the row
    follow_up: FollowUp | None = None  # for survival times

    @property
    def kind(self) -> str:
        """The family, or a quasi family's namesake."""
        return self.family.removeprefix("quasi")

    @property
    def eta(self) -> np.ndarray:
        """The whole linear predictor."""
        return self.score + self.offset

    def mean(self, values: np.ndarray) -> float:
        """Return the weighted mean of a value for each row."""
        return float((values * (self.weights / self.weights.sum())).sum())

    def ranks(self, values: np.ndarray) -> np.ndarray:
        """Return the ranks of a linear predictor, in which rounding breaks no tie."""
        tie = NOISE * np.abs(values).max() if self.family == "gaussian" else TIED_LINK
        return ranks_of(values, tie)

    def by_fold(self) -> list[np.ndarray]:
        """Return the positions of each fold's rows."""
        return np.split(self.fold.argsort(), np.bincount(self.fold).cumsum()[:-1])

    def within_folds(self, lack: str) -> str:
        """Return a phrase such as "there is only one class", as it holds of the rows compared."""
        return f"{lack} in each fold" if self.fold.any() else lack

    def subset(self, chosen: np.ndarray) -> "Predicted":
        """Return the rows that a mask, or some positions, choose."""
        arrays = (self.y, self.weights, self.score, self.offset, self.fold)
        y, weights, score, offset, fold = (array[chosen] for array in arrays)
        follow_up = None if self.follow_up is None else self.follow_up.subset(chosen)
        return Predicted(self.family, y, weights, score, offset, fold, follow_up)

    def follow_up_by_fold(self) -> FollowUp:
        """Return the follow-up with each stratum divided by fold."""
        assert self.follow_up is not None
        stratum = self.follow_up.stratum
        both = self.fold if stratum is None else self.fold * (int(stratum.max()) + 1) + stratum
        return self.follow_up._replace(stratum=np.unique(both, return_inverse=True)[1])


class Estimate(NamedTuple):
    """A measure, from which an interval is `value` plus or minus a t quantile times `error`."""

    value: float
    error: float = np.nan  # the standard error; NaN if there is no formula for one
    df: float = np.inf
    why_not: str = ""  # why the value, or else its error, could not be computed

    @classmethod
    def missing(cls, why_not: str) -> "Estimate":
        return cls(np.nan, why_not=why_not)
