"""The response of a formula, as numbers or as the classes or counts that it holds."""

from typing import Any

import numpy as np
import pandas as pd

from lars._formula._values import Factor, Logical, MatrixValue
from lars._formula.evaluate._model import RESPONSE
from lars._formula.evaluate._model_frame import ModelFrame
from lars._formula.parse._nodes import Column


def outcomes(frame: ModelFrame, kept: np.ndarray) -> Any:
    """Return the response in some rows: a Series of its own kind, or several columns."""
    value, node = frame[RESPONSE], frame.recipe.variables[RESPONSE]
    if isinstance(value, MatrixValue) and len(value.suffixes) > 1:
        return value.values[kept]
    if isinstance(value, Logical):
        return pd.Series(value.values[kept] != 0)
    if not isinstance(value, Factor):
        return pd.Series(frame.vector(RESPONSE)[kept])
    column = frame.data.get(node.name) if isinstance(node, Column) else None
    if isinstance(column, pd.Series) and isinstance(column.dtype, pd.CategoricalDtype):
        return pd.Series(column.array[kept])  # Its categories need not be text.
    labels = pd.Series(pd.Categorical.from_codes(value.codes[kept], list(value.levels)))
    return labels.astype(object) if value.text else labels
