"""Predictions for new rows, from the variables that they need and no others."""

from typing import Any

import pandas as pd

from lars._sources._coding import Coding
from lars._sources._dataset import Dataset, map_new_rows
from lars._sources._predictor import Predictor


def predict_rows(
    data: Dataset, predictor: Predictor, newdata: Any, type: Any, unseen: Any, offset: Any
) -> pd.Series | pd.DataFrame:
    """Without `newdata`, return the fitted values."""
    if newdata is not None:
        return predict_new_rows(data.coding, predictor, newdata, type, unseen, offset)
    if offset is not None:
        raise ValueError("offset= goes with newdata. The fitted values include the fit's own.")
    data.coding.with_unseen(unseen)
    predictor = predictor._replace(type=data.coding.response.prediction_type(type))
    return data.map_training_rows(predictor.predict)


def predict_new_rows(
    coding: Coding, predictor: Predictor, newdata: Any, type: Any, unseen: Any, offset: Any
) -> pd.Series | pd.DataFrame:
    coding.check_offset(offset)
    coding = coding.narrowed(predictor.needed).with_unseen(unseen)
    predictor = predictor.narrowed()._replace(type=coding.response.prediction_type(type))
    return map_new_rows(coding, newdata, predictor.predict, offset)
