"""What each plot is handed: plain numbers and words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Mark(NamedTuple):
    """A point to draw attention to: a step of a path, or a value along an axis."""

    place: float
    label: str


class Axis(NamedTuple):
    """What a path is plotted against."""

    title: str
    measure: str  # "norm", "fraction", "step", "df", "arc.length" or "lambda"
    is_normalized: bool  # whether a norm is that of the coefficients of unit-length columns
    knots: np.ndarray
    falls: bool = False  # from left to right, so that the null model is on the left


class Curves(NamedTuple):
    values: np.ndarray  # a row for each point, and a column for each track
    numbers: np.ndarray  # of each track's column or term


class Tracks(NamedTuple):
    label: str
    x: np.ndarray
    curves: Curves
    names: Sequence[str]  # of all the columns or terms
    importance: np.ndarray  # of each of those; the most important get a colour and a name
    eligible: np.ndarray  # the numbers of those that may get one


class Residuals(NamedTuple):
    """What the diagnostic panels show of each row. A row that is no part of the fit has NaN."""

    fitted: np.ndarray  # on the scale of the link
    raw: np.ndarray  # Pearson's for a glm
    standardized: np.ndarray  # the same, over its standard error
    leverage: np.ndarray
    cook: np.ndarray
    deviance: np.ndarray | None = None  # For a glm: the standardized deviance residual.


class Line(NamedTuple):
    label: str
    x: np.ndarray
    y: np.ndarray
