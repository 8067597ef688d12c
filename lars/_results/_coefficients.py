"""Coefficients at points of a path, by name and in the data's units."""

import numpy as np
import pandas as pd

from lars._base._limits import require_memory
from lars._results._parts import Parts
from lars._results._points import Points


def coef_table(
    parts: Parts, points: Points, *, with_intercept: bool = True, nonzero: bool = False
) -> pd.Series | pd.DataFrame:
    """Return a Series for a single point, and else a row for each.

    With `nonzero`, no room is taken for the columns left out, so wide data cost no more.
    """
    solution = parts.solution
    used, with_intercept = solution.path.columns, with_intercept and parts.models.lists_intercept
    width = len(used if nonzero else parts.columns) + with_intercept
    require_memory(len(points.steps) * width, "This table", "Ask coef() for fewer points.")
    slopes, intercepts = parts.models.coefficients(points.steps)
    if nonzero:
        kept = slopes.any(axis=0)
        slopes_shown, names = slopes[:, kept], [parts.columns[j] for j in used[kept]]
        places = np.arange(len(names))
        with_intercept = with_intercept and solution.procedure.intercept
    else:
        slopes_shown, names, places = slopes, list(parts.columns), used
    names = ["Intercept"] * with_intercept + names
    values = np.zeros((len(slopes), len(names)))
    values[:, places + with_intercept] = slopes_shown
    if with_intercept:
        values[:, 0] = intercepts
    if points.labels is None:
        return pd.Series(values[0], index=names)
    return pd.DataFrame(values, index=points.labels, columns=names, copy=False)
