"""What the responses of all curved families have in common, and what logistic and Poisson add."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lars._glm._families import RowFamily, lacks_a_class
from lars._glm._metrics import METRICS, Scored
from lars._input._sample import Sample
from lars._input._vectors import as_outcomes
from lars._matrix._table import Table
from lars._sources.responses._numeric import Response, WeightedResiduals
from lars._sources.responses._sample_size import SampleSize


@dataclass(frozen=True)
class ByLikelihood(Response):
    """A response that is coded by its family, and keeps its offset apart."""

    is_numeric = False

    def sample_size(self, table: Table) -> SampleSize:
        """Say how many observations count for BIC and AICc, and for the default point."""
        return SampleSize(table.nobs)

    def notes(self, sample: Sample) -> list[str]:
        return self.on_events(sample)


@dataclass(frozen=True)
class ByRowLikelihood(ByLikelihood):
    """Each row has a mean and a deviance of its own."""

    default_residual = "deviance"
    family: ClassVar[RowFamily]

    def given(self, y: Any, length: int, of: str = "x has {:,} rows") -> Any:
        return as_outcomes(y, "y", length, of)

    def predictions(self, eta: np.ndarray, type: str) -> np.ndarray:
        return eta if type == "link" else self.family.mean(eta)

    def residuals(self, sample: Sample, fitted: np.ndarray, type: str) -> np.ndarray:
        """They are R's, in which all but the response's are times the root of the weight."""
        y, eta = sample.y[:, None], _with_offset(sample, fitted)
        if type == "response":
            residuals = self.family.residuals_and_variances(y, eta)[0]
            return np.where(np.isneginf(eta), y, residuals)
        weights = np.ones((1, 1)) if sample.weights is None else sample.weights[:, None]
        if not weights.all():  # Such a row's residual is zero, even if its offset is infinite.
            y, eta = np.where(weights > 0, y, 0), np.where(weights > 0, eta, 0)
        residuals, variances = self.family.residuals_and_variances(y, eta)
        if type == "pearson":
            return residuals * np.sqrt(weights / variances)
        return np.sign(residuals) * np.sqrt(weights * self.family.deviances(y, eta))

    def weighted_residuals(self, sample: Sample, fitted: np.ndarray) -> WeightedResiduals:
        eta = _with_offset(sample, fitted)[:, 0]
        variances = self.family.residuals_and_variances(sample.y, eta)[1]
        return WeightedResiduals(
            variances if sample.weights is None else variances * sample.weights,
            self.residuals(sample, fitted, "deviance")[:, 0],
            self.residuals(sample, fitted, "pearson")[:, 0],
        )

    def totals(
        self, sample: Sample, weights: np.ndarray, fitted: np.ndarray, measure: str
    ) -> np.ndarray:
        counted, metric = weights > 0, METRICS[measure]
        if not counted.any():
            return np.zeros(fitted.shape[1])
        etas = _with_offset(sample, fitted)[counted]
        rows = Scored(self.family, sample.y[counted], weights[counted], etas)
        if metric.ranks_rows and lacks_a_class(self.family, rows.y):
            raise ValueError(f"measure={measure!r} needs both classes, and newdata has only one.")
        return metric.of(rows) * weights.sum()


def require_valid(
    sample: Sample, values: np.ndarray, is_valid: np.ndarray, name: str, rule: str
) -> None:
    """Refuse a response that breaks a rule, unless its row has a weight of zero."""
    is_excused = False if sample.weights is None else sample.weights == 0
    if len(bad := np.flatnonzero(~(is_valid & np.isfinite(values) | is_excused))):
        row = int(bad[0]) if sample.labels is None else sample.labels[bad[:1]].tolist()[0]
        rule = f", but {rule}" if np.isfinite(values[bad[0]]) else ". Remove or fill such rows"
        raise ValueError(f"{name} is {values[bad[0]]:.6g} in row {row!r:.100}{rule}.")


def _with_offset(sample: Sample, fitted: np.ndarray) -> np.ndarray:
    return fitted if sample.offset is None else fitted + sample.offset[:, None]
