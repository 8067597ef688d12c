"""What inference reports, as plain data."""

from typing import NamedTuple

import numpy as np


class IntervalPlot(NamedTuple):
    """What the plot needs beside the table."""

    title: str
    level: float
    scale: np.ndarray  # from each coefficient to its standardized one
    df: float = np.inf  # of the t intervals that ignore selection


class Contents(NamedTuple):
    """A table, with its captions."""

    labels: np.ndarray  # of the rows
    labels_name: str | None
    columns: dict[str, np.ndarray]
    heading: str
    notes: tuple[str, ...]
    plot: IntervalPlot | None = None
