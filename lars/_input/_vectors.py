"""The response, the weights and other vectors, and the labels of their rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lars._input._frames import as_frame, as_series, is_frame
from lars._input._kinds import numbers_only, with_true_zeros


def as_vector(values: Any, what: str, length: int, of: str = "x has {:,} rows") -> np.ndarray:
    """Return a fresh float64 vector of a given length."""
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "fiub":
        vector = with_true_zeros(values.astype(np.float64))
    else:
        vector = numeric_vector(values, what)
    _require_length(vector, what, length, of)
    return vector


def as_outcomes(values: Any, what: str, length: int, of: str) -> pd.Series | np.ndarray:
    """Return one column of any kind as a Series, and several as an array of numbers."""
    outcomes: pd.Series | np.ndarray
    shape = values.shape if hasattr(values, "shape") else np.array(values, dtype=object).shape
    if len(shape) == 2 and shape[1] > 1:
        columns = (as_frame(values) if is_frame(values) else pd.DataFrame(values)).items()
        outcomes = np.column_stack([numeric_vector(column, what) for _, column in columns])
    else:
        outcomes = as_series(values, what)
    _require_length(outcomes, what, length, of)
    return outcomes


def as_strata(values: Any, length: int, of: str = "x has {:,} rows") -> pd.Categorical:
    """Return a label for each row as a fresh categorical, whose categories are plain objects."""
    codes, labels = pd.factorize(as_series([values] if np.isscalar(values) else values, "strata"))
    _require_length(codes, "strata", length, of)
    try:
        order = np.argsort(np.asarray(labels, object), kind="stable")
    except TypeError:  # Labels of several types stay in order of appearance.
        order = np.arange(len(labels))
    codes = np.append(np.argsort(order), -1)[codes]
    return pd.Categorical.from_codes(codes, pd.Index(labels[order].tolist(), dtype=object))


def _require_length(values: Any, what: str, length: int, of: str) -> None:
    if len(values) != length:
        raise ValueError(f"{what} has {len(values):,} values, but {of.format(length)}.")


def numeric_vector(values: Any, what: str) -> np.ndarray:
    """Return a list, array, Series or single column as a fresh float64 vector."""
    return np.array(numbers_only(as_series(values, what), what, "Convert it to numbers."))


def as_weights(values: Any, n: int) -> np.ndarray:
    weights = as_vector(values, "weights", n)
    valid = (weights >= 0) & (weights < np.inf)
    if not valid.all():
        row = valid.argmin()
        raise ValueError(
            f"weights must be finite and not negative, but row {row} has {weights[row]}. "
            "Use zero to drop a row."
        )
    if not weights.any():
        raise ValueError("All weights are zero, so no rows are left. Give some a positive weight.")
    return weights


def shared_index(**given: Any) -> pd.Index | None:
    """Return the index of the pandas objects among the arguments, which must agree."""
    name, index = "", None
    for other, value in given.items():
        if value is None or type(value) is np.ndarray or (labels := _row_labels(value)) is None:
            continue
        if index is None:
            name, index = other, labels
        elif not index.equals(labels):
            raise ValueError(
                f"{name} and {other} have different indexes. Align them, or pass "
                f"{other}.to_numpy() to match rows by position."
            )
    return index


def _row_labels(value: Any) -> pd.Index | None:
    """Return the index of a pandas object, or of a dict whose columns label their rows."""
    if isinstance(value, Mapping):
        labelled = {k: v for k, v in value.items() if isinstance(v, pd.Series | Mapping)}
        return as_frame(labelled).index if labelled else None
    return value.index if isinstance(value, pd.Series | pd.DataFrame) else None
