"""Predictions, residuals and model matrices, as pandas objects on the rows' own index."""

from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._limits import require_memory
from lars._glm.cox._baseline import Baseline
from lars._input._matrices import is_sparse
from lars._input._sample import Sample
from lars._matrix._table import Table, as_dense, rows_with_nan, view
from lars._problem._scales import Scales
from lars._sources.responses import Response
from lars._sources.responses._numeric import WeightedResiduals


class Fitted(NamedTuple):
    means: np.ndarray
    residuals: np.ndarray
    weighted: WeightedResiduals


class Predictor(NamedTuple):
    """Some points of a path: small enough to send to every partition."""

    scales: Scales
    columns: np.ndarray
    coef: np.ndarray  # of the unit columns, in the response's units; a column per point
    points: pd.Index | None  # None for a single point
    constants: np.ndarray | None = None  # for each point, where the response's mean is not all
    response: Response = Response()
    type: str = "response"  # of prediction or of residual
    baseline: Baseline | None = None  # of a Cox model at one point, for its survival curves

    def at(self, points: slice) -> "Predictor":
        constants = None if self.constants is None else self.constants[points]
        return self._replace(coef=self.coef[:, points], constants=constants)

    @property
    def needed(self) -> np.ndarray:
        """The columns whose coefficients are not zero at every point."""
        return self.columns[self.coef.any(axis=1)]

    def narrowed(self) -> "Predictor":
        """Return the predictor for rows that have only the `needed` columns."""
        needed = self.needed
        scales = Scales(*(part[np.append(needed, -1)] for part in self.scales))
        coef = self.coef[self.coef.any(axis=1)]
        return self._replace(scales=scales, columns=np.arange(len(needed)), coef=coef)

    def predict(self, sample: Sample) -> pd.Series | pd.DataFrame:
        return self._label(self.response.predictions(self.links(sample), self.type), sample)

    def links(self, sample: Sample) -> np.ndarray:
        """Return the linear predictor, (rows, points). It is NaN in a row with a missing value."""
        return self._uncentred(self._centred(sample), sample.offset)

    def link_of(self, table: Table) -> np.ndarray:
        """Return the linear predictor of a table's rows, with a column for each point."""
        return self._uncentred(self._combined(table.x, table.rows), table.offset)

    def link(self, sample: Sample, rows: np.ndarray) -> np.ndarray:
        """Return the linear predictor of some complete rows, with a column for each point."""
        offset = None if sample.offset is None else sample.offset[rows]
        return self._uncentred(self._combined(sample.x, rows), offset)

    def fitted(self, sample: Sample) -> Fitted:
        """Return all that one pass over the training rows gives, at the first point."""
        response, rows = self.response, self._about_mean(sample)
        centred = self._combined(sample.x, None)
        link = self._uncentred(centred.copy(), sample.offset)
        return Fitted(
            response.predictions(link, "response")[:, 0],
            response.residuals(rows, centred, response.default_residual)[:, 0],
            response.weighted_residuals(rows, centred),
        )

    def residuals(self, sample: Sample) -> pd.Series | pd.DataFrame:
        values = self.response.residuals(self._about_mean(sample), self._centred(sample), self.type)
        return self._label(values, sample)

    def totals(self, sample: Sample, weights: np.ndarray, measure: str) -> np.ndarray:
        """Return a measure of fit for each point, times the sum of the weights."""
        return self.response.totals(
            self._about_mean(sample), weights, self._centred(sample), measure
        )

    def _about_mean(self, sample: Sample) -> Sample:
        return sample._replace(y=sample.y - self.scales.mean_high[-1] - self.scales.mean_low[-1])

    def _centred(self, sample: Sample) -> np.ndarray:
        x = sample.x
        require_memory(2 * x.shape[0] * self.coef.shape[1], "This result", "Ask for fewer points.")
        values = self._combined(x, None)
        values[rows_with_nan(x)] = np.nan
        return values

    def _combined(self, x: Any, rows: np.ndarray | None) -> np.ndarray:
        values = view(x, rows, None, *self.scales.of_x).select(self.columns).combine(self.coef)
        if self.constants is not None:
            values += self.constants
        return values

    def _uncentred(self, values: np.ndarray, offset: np.ndarray | None) -> np.ndarray:
        values += self.scales.mean_low[-1]
        values += self.scales.mean_high[-1]
        if offset is not None:
            values += offset[:, None]
        return values

    def _label(self, values: np.ndarray, sample: Sample) -> pd.Series | pd.DataFrame:
        if self.points is None:
            return sample.pad(pd.Series(values[:, 0], index=sample.own_labels))
        return sample.pad(pd.DataFrame(values, sample.own_labels, self.points, copy=False))


def model_matrix(columns: tuple[str, ...], sample: Sample) -> pd.DataFrame:
    if not is_sparse(sample.x):
        require_memory(2 * prod(sample.x.shape), "The model matrix", "Fit a subset of the rows.")
        values = as_dense(sample.x, np.arange(len(columns)))
        return pd.DataFrame(values, index=sample.own_labels, columns=list(columns), copy=False)
    from_column = pd.arrays.SparseArray.from_spmatrix
    index = pd.RangeIndex(sample.x.shape[0]) if sample.labels is None else sample.own_labels
    return pd.DataFrame(
        {name: from_column(sample.x[:, [j]]) for j, name in enumerate(columns)}, index
    )
