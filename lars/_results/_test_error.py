"""A measure of fit on rows that the fit has not seen."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lars._base._text import MOST_NAMES, listing
from lars._base._warnings import warn
from lars._glm._metrics import METRICS
from lars._input._frames import is_dask
from lars._input._sample import Sample
from lars._matrix._batches import batches
from lars._sources._coding import Coding
from lars._sources._dataset import Dataset, sum_test_rows
from lars._sources._predictor import Predictor
from lars._sources.responses import CoxResponse

_OUTSIDE_SUBSET = "To test on rows outside it, fit on data.query(...) in place of subset=."


@dataclass(frozen=True)
class _Sums:
    """What some test rows add up to. Those of a Dask frame's partitions are added together."""

    n_given: int
    n_unwanted: int  # outside the fit's subset
    n_missing: int  # dropped for gaps
    missing_in: Counter[str]  # those rows, by column
    weight: float  # of the other rows
    totals: np.ndarray  # for each point, its measure times that weight

    def __add__(self, other: "_Sums") -> "_Sums":
        return _Sums(**{name: own + vars(other)[name] for name, own in vars(self).items()})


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
    if is_dask(newdata) and (
        METRICS[measure].ranks_rows or isinstance(predictor.response, CoxResponse)
    ):
        raise ValueError(f"measure={measure!r} ranks all the rows at once. Pass newdata.compute().")
    coding = data.coding.narrowed(predictor.needed, for_testing=True).with_unseen(unseen)
    sums = sum_test_rows(
        coding, newdata, y, partial(_sums, predictor.narrowed(), measure), offset, strata
    )
    _warn_of_needless_gaps(coding, sums)
    check_test_rows(sums.n_unwanted, sums.weight)
    means = sums.totals / sums.weight
    if predictor.points is None:
        return float(means[0])
    return pd.Series(means, index=predictor.points, name=f"Test {METRICS[measure].label}")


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


def _warn_of_needless_gaps(coding: Coding, sums: _Sums) -> None:
    unneeded = set() if coding.design is None else coding.design.unneeded_names
    if blamed := [
        f"{name} ({n:,})" for name, n in sums.missing_in.most_common() if name in unneeded
    ]:
        warn(
            f"{sums.n_missing:,} of the {sums.n_given:,} new rows are left out for missing values. "
            f"These variables have gaps, and are not in the model: {listing(blamed, MOST_NAMES)}. "
            "They drop rows so that every point of the path is tested on the same ones. To score "
            "those rows too, drop these columns from newdata."
        )


def _sums(predictor: Predictor, measure: str, sample: Sample) -> _Sums:
    n_rows, totals = len(sample.y), np.zeros(predictor.coef.shape[1])
    weights = np.ones(n_rows) if sample.weights is None else sample.weights
    for points in batches(len(totals), n_rows, least=1) if n_rows else ():
        totals[points] = predictor.at(points).totals(sample, weights, measure)
    counts = sample.counts.given, sample.n_unwanted, sample.n_missing
    return _Sums(*counts, Counter(sample.missing_in), weights.sum(), totals)
