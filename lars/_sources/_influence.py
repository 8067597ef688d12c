"""Each row's residual, leverage and influence at one point of a path.

The measures are those of Cook and Weisberg (1982), Residuals and Influence in Regression, and
for other families of Pregibon (1981), Annals of Statistics 9, 705-724.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lars._input._sample import Sample
from lars._matrix._batches import batches
from lars._matrix._table import view
from lars._sources._predictor import Predictor


class Influence(NamedTuple):
    """A point and its hat matrix: small enough to send to every partition."""

    predictor: Predictor
    columns: np.ndarray
    basis: np.ndarray  # makes the unit columns, and last a column of ones, orthonormal
    rounding: float  # A leverage this near 1 is 1.
    dispersion: float

    def table(self, sample: Sample) -> pd.DataFrame:
        """A row of weight zero is no part of the fit, and has only `Fitted` and `Residual`."""
        (means, residuals, weighted), rank = self.predictor.fitted(sample), self.basis.shape[1]
        lengths = self._squared_lengths(sample)
        if sample.weights is not None:
            lengths[sample.weights == 0] = np.nan
        leverage = weighted.weights * lengths
        leverage[leverage > 1 - self.rounding] = 1
        rest = np.where(leverage < 1, 1 - leverage, np.nan)
        columns = {
            "Fitted": means,
            "Residual": residuals,
            "Leverage": leverage,
            "StdResidual": weighted.deviance / np.sqrt(self.dispersion * rest),
            "Cook": (weighted.pearson / rest) ** 2 * leverage / (self.dispersion * rank or np.nan),
        }
        return sample.pad(pd.DataFrame(columns, index=sample.own_labels))

    def _squared_lengths(self, sample: Sample) -> np.ndarray:
        n_rows = sample.x.shape[0]
        x = view(sample.x, None, None, *self.predictor.scales.of_x).select(self.columns)
        lengths = np.zeros(n_rows)
        for rows in batches(n_rows, len(self.basis), least=256):
            part = x.take(np.arange(rows.start, rows.stop)).combine(self.basis[:-1])
            part += self.basis[-1]
            lengths[rows] = np.einsum("ij,ij->i", part, part)
        return lengths
