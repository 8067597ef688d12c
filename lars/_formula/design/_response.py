"""The response of a formula, as the numbers, classes, counts or times that it holds, and strata."""

from typing import Any

import numpy as np
import pandas as pd

from lars._formula._values import Factor, Logical, MatrixValue, label_of
from lars._formula.evaluate._model import RESPONSE
from lars._formula.evaluate._model_frame import ModelFrame
from lars._formula.parse._nodes import Bound, Column, RCall
from lars._formula.r_functions._survival import strata

_KEEP_VALUES = ("factor", "as.factor", "ordered", "as.ordered", "relevel", "droplevels")


def outcomes(frame: ModelFrame, kept: np.ndarray) -> Any:
    """Return the response in some rows: a Series of its own kind, or several columns."""
    value, node = frame[RESPONSE], frame.recipe.variables[RESPONSE]
    if isinstance(node, RCall) and frame.recipe.is_survival:
        return _survival_times(frame, node, kept)
    if isinstance(value, MatrixValue) and len(value.suffixes) > 1:
        return value.values[kept]
    if isinstance(value, Logical):
        return pd.Series(value.values[kept] != 0)
    if not isinstance(value, Factor):
        return pd.Series(frame.vector(RESPONSE)[kept])
    column = frame.data.get(node.name) if isinstance(node, Column) else None
    if isinstance(column, pd.Series) and isinstance(column.dtype, pd.CategoricalDtype):
        return pd.Series(column.array[kept])  # Its categories need not be text.
    own = {label_of(each): each for each in _values_behind(frame, node)}
    levels = pd.Index([own.get(level, level) for level in value.levels])
    labels = pd.Series(pd.Categorical.from_codes(value.codes[kept], levels))
    return labels.astype(object) if value.text else labels


def _values_behind(frame: ModelFrame, node: Bound) -> list[Any]:
    """Return the distinct values that a call such as factor(y) has turned into text."""
    inner = node
    while isinstance(inner, RCall) and inner.function in _KEEP_VALUES:
        if "labels" in inner.keywords:
            return []
        inner = inner.keywords["x"]
    if inner is node:
        return []
    column = frame.data.get(inner.name) if isinstance(inner, Column) else None
    if isinstance(column, pd.Series):
        return column.dropna().drop_duplicates().tolist()
    value = frame.evaluator(inner)
    if isinstance(value, Logical):
        return [False, True]
    return np.unique(value).tolist() if isinstance(value, np.ndarray) else []


def _survival_times(frame: ModelFrame, call: RCall, kept: np.ndarray) -> np.ndarray:
    """Return the columns of Surv(). The last is the status, in the data's own codes."""
    values, time = frame[RESPONSE].values, call.keywords["time"]
    is_date = isinstance(time, Column) and frame.columns.found.get(time.name) == "date"
    if is_date and values.shape[1] == 2:
        raise ValueError(
            f"{call.label:.100} has dates for its times, and nothing says when each row came under "
            "observation. Subtract the date of entry, as in Surv(exit - entry, status)."
        )
    chosen, status = values[kept], values[:, -1]
    # As in R, the rows that are left out also show whether 1 means censored, beside 2.
    if frame.learner.mode == "whole" and (status == 2).any() and not (status == 0).any():
        chosen[:, -1] -= (chosen[:, -1] == 1).all()
    return chosen


def stratum_labels(frame: ModelFrame, kept: np.ndarray) -> pd.Categorical | None:
    """Return the stratum of some rows, or None if the formula has no strata."""
    if not frame.recipe.strata:
        return None
    crossed = strata(*(frame[variable] for variable in frame.recipe.strata))
    return pd.Categorical.from_codes(crossed.codes[kept], pd.Index(crossed.levels, dtype=object))
