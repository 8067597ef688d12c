"""What inference reports, as plain data that can be printed, plotted and stored."""

from typing import NamedTuple

import numpy as np


class IntervalPlot(NamedTuple):
    """What the plot of a table of k intervals needs beside the table."""

    title: str
    level: float
    scale: np.ndarray  # (k,): the factor from each coefficient to its standardized one
    df: float = np.inf  # of the t intervals that ignore selection
    ratio: str = ""  # such as "odds ratio", if the table is exponentiated


class Contents(NamedTuple):
    """A table of k rows, with its captions. The labels and each column have shape (k,)."""

    labels: np.ndarray  # of the rows
    labels_name: str | None
    columns: dict[str, np.ndarray]
    heading: str
    notes: tuple[str, ...]
    plot: IntervalPlot | None = None
