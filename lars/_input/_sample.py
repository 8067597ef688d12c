"""Rows of data as numbers, whether a formula or the caller made them."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from lars._matrix._follow_up import FollowUp

ByRow = TypeVar("ByRow", pd.Series, pd.DataFrame)


class RowCounts(NamedTuple):
    given: int
    kept: int  # in the subset, and without missing values
    counted: int  # with a positive weight as well
    missing: int


class Sample(NamedTuple):
    """x has no column for the intercept. For squared error, y has had any offset subtracted."""

    x: Any
    y: Any = None
    offset: np.ndarray | None = None
    weights: np.ndarray | None = None
    labels: pd.Index | None = None  # None numbers the rows from 0
    kept: np.ndarray | None = None  # positions among the rows given; None for all
    n_unwanted: int = 0  # rows given that are outside the subset
    n_missing: int = 0  # rows of the subset that were dropped for missing values
    missing_in: Mapping[str, int] = {}  # how many of those rows each column is missing in
    excluded: pd.Series | None = None  # under na.exclude: for the subset's rows, True if dropped
    trials: np.ndarray | None = None  # if y is a share of them; they are in the weights too
    follow_up: FollowUp | None = None  # for survival times, whose y is 1 for an event
    strata: pd.Categorical | None = None  # as given; coding the response moves them to `follow_up`

    @property
    def counts(self) -> RowCounts:
        kept = self.x.shape[0]
        counted = kept if self.weights is None else int(np.count_nonzero(self.weights))
        return RowCounts(kept + self.n_unwanted + self.n_missing, kept, counted, self.n_missing)

    @property
    def own_labels(self) -> pd.Index | None:
        """The labels for a result, which can be renamed without harm."""
        return None if self.labels is None else self.labels.copy()

    def pad(self, result: ByRow) -> ByRow:
        """Put rows of NaN into a result by row, where `na_action="exclude"` dropped rows."""
        if self.excluded is None:
            return result
        places = np.flatnonzero(~self.excluded.to_numpy())
        padded = result.set_axis(places).reindex(range(len(self.excluded)))
        return padded.set_axis(self.excluded.index.copy())

    def choose(self, values: Any, per: str) -> Any:
        """From values per row "given", "kept" or "counted", return those of the counted rows."""
        if per == "given" and self.kept is not None:
            values = values[self.kept]
        return values if per == "counted" or self.weights is None else values[self.weights > 0]
