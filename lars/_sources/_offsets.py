"""Offsets: the known part of the linear predictor, such as the logarithm of an exposure.

A formula computes its own. A fit to a matrix is handed them as `offset=`, for new rows too.
An exposure of zero gives an offset of minus infinity, and so a mean of zero.
"""

from typing import Any

import numpy as np

from lars._input._sample import Sample
from lars._sources.responses import Response


def require_offset_as_fitted(offset: Any, had_one: bool, has_formula: bool) -> None:
    """Refuse an `offset=` for new rows if the fit had none, and its lack if the fit had one."""
    if had_one and offset is None:
        raise ValueError(
            "This fit had an offset, so new rows need one too. Pass offset=, with a number for "
            "each row. Zeros leave it out, which for counts gives the rate at an exposure of 1."
        )
    if offset is not None and has_formula:
        raise ValueError(
            "offset= is for a fit to a matrix. A formula's offset() is computed from newdata."
        )
    if offset is not None and not had_one:
        raise ValueError("This fit had no offset, so new rows take none. Leave out offset=.")


def check_new_offsets(sample: Sample, response: Response, name: str) -> None:
    """Refuse an infinite offset in rows to predict. NaN is missing, and predicts NaN."""
    if sample.offset is not None:
        is_unexposed = np.isneginf(sample.offset) & response.allows_no_exposure
        _refuse_not_finite(sample, np.isinf(sample.offset) & ~is_unexposed, name)


def without_unexposed_rows(sample: Sample, response: Response, name: str) -> Sample:
    """Check the offsets of coded rows, and give a weight of zero to those with no exposure.

    Such a row is sure to have no events, so it says nothing about the coefficients. A row whose
    weight is zero already may have any offset.
    """
    offset = sample.offset
    if offset is None or np.isfinite(offset).all():
        return sample
    weights = np.ones(len(offset)) if sample.weights is None else sample.weights
    is_unexposed = np.isneginf(offset) & response.allows_no_exposure
    _refuse_not_finite(sample, ~np.isfinite(offset) & ~is_unexposed & (weights > 0), name)
    if not is_unexposed.any():
        return sample
    if len(impossible := np.flatnonzero(is_unexposed & (weights > 0) & (sample.y > 0))):
        raise ValueError(
            f"{name} is minus infinity in {_rows(sample, impossible)}, where there are events. "
            "With no exposure there can be none. Correct the exposure, or drop such rows."
        )
    return sample._replace(weights=np.where(is_unexposed, 0.0, weights))


def count_unexposed(sample: Sample) -> int:
    return 0 if sample.offset is None else int(np.isneginf(sample.offset).sum())


def _refuse_not_finite(sample: Sample, is_bad: np.ndarray, name: str) -> None:
    if len(bad := np.flatnonzero(is_bad)):
        assert sample.offset is not None
        what = "NaN" if np.isnan(sample.offset[bad[0]]) else "infinite"
        raise ValueError(
            f"{name} is {what} in {_rows(sample, bad)}. Look for a gap, log(0) or a division by "
            "zero; correct those rows or drop them."
        )


def _rows(sample: Sample, rows: np.ndarray) -> str:
    first = f"row {rows[0]}"
    if sample.labels is not None:
        first = f"the row labelled {sample.labels[rows[:1]].tolist()[0]!r:.100}"
    return first if len(rows) == 1 else f"{len(rows):,} rows, first in {first}"
