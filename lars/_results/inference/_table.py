"""The table that inference returns, which keeps its captions and its plot when it is pickled."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lars import _storage
from lars._base._text import p_values, significant
from lars._inference._contents import Contents, IntervalPlot
from lars._results.inference._slices import Intervals, Sliceable
from lars._results.printing._tables import TableStyle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = {
    **dict.fromkeys(["Estimate", "SE", "Lower", "Upper"], significant(3)),
    **dict.fromkeys(["P", "Spacing", "CovTest", "ForwardStop"], p_values),
}


def _plot(table: pd.DataFrame, details: IntervalPlot, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the intervals beside those that ignore selection, as standardized coefficients.

    Examples
    --------
    >>> lars.fit("y ~ .", lars.datasets.diabetes()).inference().plot().get_xlabel()
    'Standardized coefficient'
    """
    from lars._inference._laws import usual_half_length  # It loads scipy.special.
    from lars._plot._inference import draw_intervals  # It loads matplotlib.

    half_length = usual_half_length(details.df, details.level)
    return draw_intervals(table, details.title, details.level, half_length, details.scale, ax)


def _plot_rows(
    table: pd.DataFrame, details: IntervalPlot, rows: np.ndarray, ax: "Axes | None" = None
) -> "Axes":
    return _plot(table.iloc[rows], details._replace(scale=details.scale[rows]), ax=ax)


class InferenceTable(Sliceable):
    """The result of `inference` and `step_tests`: a DataFrame that prints what it rests on.

    A table of intervals has a `plot(ax=None)`, which draws them as standardized coefficients
    beside those that ignore selection. Whatever pandas derives from the table prints as a plain
    DataFrame, but a choice of rows plots the same.

    Examples
    --------
    >>> table = lars.fit("y ~ .", lars.datasets.diabetes()).inference("cp")
    >>> list(table.index[table["P"] < 0.05])
    ['sex', 'bmi', 'bp', 's3', 's5']
    """

    __module__ = "lars"

    _contents: Contents | None = None

    @classmethod
    def made(cls, contents: Contents) -> "InferenceTable":
        table = cls()
        table._fill(contents)
        return table

    def _fill(self, contents: Contents) -> None:
        index = pd.Index(contents.labels, name=contents.labels_name)
        frame, draw = pd.DataFrame(contents.columns, index=index), None
        intervals = None
        if contents.plot is not None:
            draw = partial(_plot, frame, contents.plot)
            draw.__doc__ = _plot.__doc__
            intervals = Intervals(frame, partial(_plot_rows, frame, contents.plot))
        style = TableStyle(_FORMATS, heading=contents.heading, notes=contents.notes, plot=draw)
        pd.DataFrame.__init__(self, frame, copy=True)
        own = {
            "_given_style": style,
            "_as_made": frame,
            "_contents": contents,
            "_intervals": intervals,
        }
        for name, value in own.items():
            object.__setattr__(self, name, value)  # pandas's own would take it for a column.

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        if self._contents is None or not self.equals(self._as_made):
            return super().__reduce_ex__(protocol)
        return InferenceTable, (), _storage.save("inference", self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._fill(_storage.load("inference", state)["_contents"])
