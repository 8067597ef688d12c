"""The mean squared error on rows that the fit has not seen."""

from typing import Any

import numpy as np
import pandas as pd

from lars._data._sample import Sample
from lars._results._rowwise import Predictor
from lars._sources._dataset import Coding
from lars._sources._inputs import as_vector, is_dask, shared_index

_NUMBERS_AT_ONCE = 2**22  # residuals


def mean_squared_error(
    coding: Coding, predictor: Predictor, newdata: Any, y: Any
) -> float | pd.Series:
    if newdata is None:
        raise TypeError("test_error needs new rows. For the fit's own rows, read rss.")
    if coding.design is None:
        sums = _sums(predictor, _with_response(coding, newdata, y))
    elif y is not None:
        raise ValueError(
            "A formula fit takes its response from newdata, and transforms it as the formula "
            "says. Make it a column of newdata, and leave y out."
        )
    elif is_dask(newdata):
        from lars._sources._dask import map_partitions

        def one_row(sample: Sample) -> pd.DataFrame:
            return pd.DataFrame([_sums(predictor, sample)])

        by_partition = map_partitions(newdata, coding.design.test_rows, one_row, coding.p)
        sums = by_partition.compute().to_numpy().sum(axis=0)
    else:
        sums = _sums(predictor, coding.design.test_rows(_as_rows(newdata)))
    weight, squares = sums[0], sums[1:]
    if not weight:
        raise ValueError(
            "newdata has no row to test on: none is complete, inside the fit's subset and of "
            "positive weight."
        )
    if predictor.points is None:
        return float(squares[0] / weight)
    return pd.Series(squares / weight, index=predictor.points, name="Test MSE")


def _as_rows(data: Any) -> Any:
    return data.to_frame().T.infer_objects() if isinstance(data, pd.Series) else data


def _with_response(coding: Coding, x: Any, y: Any) -> Sample:
    if y is None:
        raise TypeError("A matrix fit needs the new responses too: call test_error(x, y).")
    x, y = (part.compute() if is_dask(part) else part for part in (x, y))
    sample = coding.new_rows(x)
    shared_index(newdata=x, y=y)
    y = as_vector(y, "y", sample.x.shape[0], "newdata has {:,} rows")
    if np.isinf(y).any():
        raise ValueError("y holds infinity. Use NaN if it is missing.")
    return sample._replace(y=y)


def _sums(predictor: Predictor, sample: Sample) -> np.ndarray:
    """Return the total weight of the complete rows, and then each point's weighted squares."""
    n_rows, n_points = len(sample.y), predictor.coef.shape[1]
    sums = np.zeros(1 + n_points)
    weights = np.ones(n_rows) if sample.weights is None else sample.weights
    size = max(1, _NUMBERS_AT_ONCE // max(n_rows, 1))
    for start in range(0, max(n_points, 1) if n_rows else 0, size):
        some = predictor._replace(coef=predictor.coef[:, start : start + size])
        errors = some.errors(sample)
        counted = (weights > 0) & ~np.isnan(errors).any(axis=1)
        errors[~counted] = 0
        sums[0] = weights[counted].sum()
        sums[1 + start : 1 + start + size] = np.einsum("i,ik,ik->k", weights, errors, errors)
    return sums
