"""Predictions for new rows, from the variables that they need and no others."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from lars._input._frames import is_dask
from lars._input._sample import Sample
from lars._results._parts import Parts
from lars._results.survival._curves import read_times, survival_curves
from lars._sources._coding import Coding
from lars._sources._dataset import map_new_rows
from lars._sources._predictor import Predictor
from lars._sources.responses import CoxResponse


class PredictArguments(NamedTuple):
    """The keywords of `predict`, as they were given."""

    type: Any
    unseen: Any
    offset: Any
    strata: Any
    times: Any


def predict_rows(
    parts: Parts, predictor: Predictor, newdata: Any, given: PredictArguments
) -> pd.Series | pd.DataFrame:
    """Without `newdata`, return the fitted values."""
    coding = parts.data.coding
    if coding.response.prediction_type(given.type) == "survival":
        if predictor.points is not None:
            raise ValueError(
                "type='survival' has a column for each time, so it takes one point. Name it, as "
                "with 'aic', step=4 or lambda_=1."
            )
        predictor = parts.models.with_baseline(predictor)
    if newdata is not None:
        return predict_new_rows(coding, predictor, newdata, given)
    for name in "offset", "strata":
        if getattr(given, name) is not None:
            raise ValueError(f"{name}= goes with newdata. The fitted values include the fit's own.")
    return parts.data.map_training_rows(_task(coding.with_unseen(given.unseen), predictor, given))


def predict_new_rows(
    coding: Coding, predictor: Predictor, newdata: Any, given: PredictArguments
) -> pd.Series | pd.DataFrame:
    coding.check_offset(given.offset)
    coding.check_strata(given.strata)
    coding = coding.narrowed(predictor.needed).with_unseen(given.unseen)
    task = _task(coding, predictor.narrowed(), given)
    if not isinstance(coding.response, CoxResponse):
        return map_new_rows(coding, newdata, task, given.offset)
    if is_dask(newdata):
        raise ValueError("A Dask frame is not served with family='cox'. Pass newdata.compute().")
    sample = coding.new_rows(newdata, given.offset, given.strata)
    if sample.strata is not None:  # Whatever the type, a new stratum is refused as a new level is.
        coding.response.stratum_codes(sample, coding.unseen)
    return task(sample)


def _task(coding: Coding, predictor: Predictor, given: PredictArguments) -> Callable[[Sample], Any]:
    """Return the function that makes the predictions of some rows."""
    type = coding.response.prediction_type(given.type)
    if type == "survival":
        return partial(survival_curves, predictor, read_times(given.times), coding.unseen)
    if given.times is not None:
        raise ValueError("times= goes with type='survival', which is for Cox models.")
    return predictor._replace(type=type).predict
