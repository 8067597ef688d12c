"""Each row's chance of surviving to some times, at one point of a Cox path."""

from typing import Any

import numpy as np
import pandas as pd

from lars._base._limits import require_memory
from lars._input._frames import as_series
from lars._input._kinds import numbers_only
from lars._input._sample import Sample
from lars._sources._predictor import Predictor
from lars._sources.responses import CoxResponse


def read_times(times: Any) -> pd.Index:
    """Return the times that a user asks for, as labels for the columns of the curves."""
    if times is None:
        raise ValueError(
            "type='survival' needs times=, such as times=[90, 365], in the response's own units."
        )
    given = as_series([times] if np.ndim(times) == 0 else times, "times").infer_objects()
    if not len(given) or np.isnan(numbers_only(given, "times", "Give numbers or durations.")).any():
        raise ValueError("times must hold at least one time, and none that is missing.")
    return pd.Index(given, name="Time")


def survival_curves(
    predictor: Predictor, times: pd.Index, unseen: str, sample: Sample
) -> pd.DataFrame:
    """Return a row for each of the sample's, and a column for each time."""
    response, baseline = predictor.response, predictor.baseline
    assert isinstance(response, CoxResponse) and baseline is not None
    require_memory(3 * sample.x.shape[0] * len(times), "These curves", "Ask for fewer times.")
    strata, eta = response.stratum_codes(sample, unseen), predictor.links(sample)[:, 0]
    chances = baseline.survival(eta, strata, numbers_only(times.to_series(), "times", ""))
    return sample.pad(pd.DataFrame(chances, sample.own_labels, times, copy=False))
