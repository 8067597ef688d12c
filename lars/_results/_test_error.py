"""A measure of fit on rows that the fit has not seen."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lars._base._warnings import warn
from lars._glm._metrics import METRICS
from lars._input._frames import is_dask
from lars._input._sample import Sample
from lars._matrix._batches import batches
from lars._sources._dataset import Dataset, sum_test_rows
from lars._sources._predictor import Predictor
from lars._sources.responses import Cox

_OUTSIDE_SUBSET = "To test on rows outside it, fit on data.query(...) in place of subset=."


def measure_on(
    data: Dataset,
    predictor: Predictor,
    newdata: Any,
    y: Any,
    measure: Any,
    unseen: Any,
    offset: Any,
    strata: Any,
) -> float | pd.Series:
    if newdata is None:
        raise TypeError("test_error needs new rows. For the fit's own rows, see summary().")
    measure = predictor.response.measure(measure)
    if is_dask(newdata) and (METRICS[measure].ranks_rows or isinstance(predictor.response, Cox)):
        raise ValueError(f"measure={measure!r} ranks all the rows at once. Pass newdata.compute().")
    coding = data.coding.narrowed(predictor.needed, for_testing=True).with_unseen(unseen)
    sums = sum_test_rows(
        coding, newdata, y, partial(_sums, predictor.narrowed(), measure), offset, strata
    )
    n_unwanted, weight, totals = int(sums[0]), sums[1], sums[2:]
    check_test_rows(n_unwanted, weight)
    if predictor.points is None:
        return float(totals[0] / weight)
    return pd.Series(totals / weight, index=predictor.points, name=f"Test {METRICS[measure].label}")


def check_test_rows(n_unwanted: int, weight: float) -> None:
    """Refuse new rows whose total weight is zero, and warn if the fit's subset dropped some."""
    if not weight:
        raise ValueError(
            "newdata has no row to test on: none is complete, inside the fit's subset and of "
            f"positive weight. {_OUTSIDE_SUBSET if n_unwanted else ''}".rstrip()
        )
    if n_unwanted:
        warn(
            f"The fit's subset applies to newdata too, and drops {n_unwanted:,} of its rows. If "
            "newdata is the frame that was fitted, this is the training error. Pass only new rows "
            f"that are inside the subset. {_OUTSIDE_SUBSET}"
        )


def _sums(predictor: Predictor, measure: str, sample: Sample) -> np.ndarray:
    """Return how many rows the subset drops, the others' weight, and each point's total."""
    n_rows, n_points = len(sample.y), predictor.coef.shape[1]
    if not n_rows:
        return np.append(sample.n_unwanted, np.zeros(1 + n_points))
    weights = np.ones(n_rows) if sample.weights is None else sample.weights
    sums = [sample.n_unwanted, weights.sum()]
    for points in batches(n_points, n_rows, least=1):
        sums += predictor.at(points).totals(sample, weights, measure).tolist()
    return np.array(sums)
