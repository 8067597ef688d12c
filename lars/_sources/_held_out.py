"""Each row's prediction by the folds that left it out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lars._input._sample import Sample
from lars._sources._predictor import Predictor
from lars._sources.responses import Response


class FoldModel(NamedTuple):
    """One point of a split's own path, and the parcels that the split left out."""

    predictor: Predictor
    test: np.ndarray


class HeldOutPredictor(NamedTuple):
    """The models of one repeat's splits.

    In each method, `parcels` has the parcel of each row that counts. If the rows' counts were
    split, it has a row of parcels for each.
    """

    models: Sequence[FoldModel]
    response: Response
    type: str = "link"  # or "response"

    def predict(self, sample: Sample, parcels: np.ndarray) -> pd.Series:
        means = self._means(sample, parcels, self.type)
        return sample.pad(pd.Series(means, index=sample.own_labels))

    def errors(self, sample: Sample, parcels: np.ndarray) -> pd.Series:
        """Return the squared-error residuals, each scaled to a weight of 1."""
        errors = sample.y - self._means(sample._replace(offset=None), parcels, "link")
        errors *= 1 if sample.weights is None else np.sqrt(sample.weights)
        return pd.Series(errors, index=sample.own_labels)

    def _means(self, sample: Sample, parcels: np.ndarray, type: str) -> np.ndarray:
        n_rows = sample.x.shape[0]
        counted, totals, counts = sample.choose(np.arange(n_rows), "kept"), *np.zeros((2, n_rows))
        for predictor, test in self.models:
            is_tested = np.isin(parcels, test)
            if len(rows := counted[is_tested if parcels.ndim == 1 else is_tested.any(axis=1)]):
                totals[rows] += self.response.predictions(predictor.link(sample, rows)[:, 0], type)
                counts[rows] += 1
        return np.divide(totals, counts, out=np.full(n_rows, np.nan), where=counts > 0)
