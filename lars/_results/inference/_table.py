"""The table that inference returns: a DataFrame with a heading, notes and a plot of its own.

It keeps those when it is pickled. Whatever pandas derives from it is a plain frame, except that a
choice of its rows can still be drawn as intervals.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pandas.plotting import PlotAccessor

from lars import _storage
from lars._base._text import Format, p_values, significant
from lars._inference._contents import Contents, IntervalPlot
from lars._results.printing._tables import PrintedTable, TableStyle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN = ["Estimate", "SE", "Lower", "Upper"]
_FORMATS = {
    **dict.fromkeys(_DRAWN, significant(3)),
    **dict.fromkeys(["P", "Spacing", "CovTest", "ForwardStop"], p_values),
}


def _ratio_format(errors: np.ndarray) -> Format:
    """Ratios lie near 1, so their decimals must resolve the least standard error."""
    places = int(np.clip(-np.floor(np.log10(errors.min(initial=1))), 2, 10))

    def one(ratio: float) -> str:
        return f"{ratio:.{places}f}" if 10.0 ** (1 - places) <= ratio < 1e4 else f"{ratio:.2g}"

    return lambda ratios: [one(ratio) for ratio in ratios]


def _plot(table: pd.DataFrame, details: IntervalPlot, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the intervals beside those that ignore selection.

    They are drawn as standardized coefficients, or after `exponentiate=True` as ratios.

    Examples
    --------
    >>> lars.fit("y ~ .", lars.datasets.diabetes()).inference().plot().get_xlabel()
    'Standardized coefficient'
    """
    from lars._inference._laws import usual_half_length  # It loads scipy.special.
    from lars._plot._inference import Forest, draw_intervals  # It loads matplotlib.

    estimate, error, lower, upper = table[_DRAWN].to_numpy().T
    if details.ratio:
        estimate, lower, upper = np.log(np.clip([estimate, lower, upper], 1e-300, 1e300))
    else:
        estimate, error, lower, upper = details.scale * [estimate, error, lower, upper]
    usual = estimate + np.outer([-1, 1], usual_half_length(details.df, details.level) * error)
    forest = Forest(list(table.index), estimate, np.array([lower, upper]), usual, details.ratio)
    return draw_intervals(forest, details.title, details.level, ax)


def _plot_rows(
    table: pd.DataFrame, details: IntervalPlot, rows: np.ndarray, ax: "Axes | None" = None
) -> "Axes":
    return _plot(table.iloc[rows], details._replace(scale=details.scale[rows]), ax=ax)


class _Whole(NamedTuple):
    """A whole table of intervals. `draw(rows, ax=)` plots some of its rows, given by position."""

    whole: pd.DataFrame
    draw: Callable[..., Any]

    def rows_of(self, part: pd.DataFrame) -> np.ndarray | None:
        """Return the places of a frame's rows, if it holds some of these intervals unchanged."""
        if part.index.nlevels > 1 or not all(name in part for name in _DRAWN):
            return None
        rows = self.whole.index.get_indexer(part.index)
        is_same = (rows >= 0).all() and part[_DRAWN].equals(self.whole[_DRAWN].iloc[rows])
        return rows if is_same else None


class Sliceable(PrintedTable):
    """A frame that pandas derives from a table of intervals. It is plain, but for its `plot`."""

    _intervals: _Whole | None = None

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return pd.DataFrame if self._intervals is None else Sliceable

    def __finalize__(self, other: Any, method: str | None = None, **keywords: Any) -> Self:
        object.__setattr__(self, "_intervals", getattr(other, "__dict__", {}).get("_intervals"))
        return super().__finalize__(other, method, **keywords)

    @property
    def plot(self) -> Any:
        if self._valid_style() or self._intervals is None:
            return super().plot
        return _SlicePlot(self, self._intervals)


class _SlicePlot(PlotAccessor):
    """A slice's `plot`. It draws the intervals, unless given any of pandas's own arguments."""

    def __init__(self, part: pd.DataFrame, intervals: _Whole) -> None:
        super().__init__(part)
        self._part, self._intervals = part, intervals

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        rows = None if arguments or set(keywords) - {"ax"} else self._intervals.rows_of(self._part)
        if rows is None:
            return super().__call__(*arguments, **keywords)
        return self._intervals.draw(rows, **keywords)


class InferenceTable(Sliceable):
    """The result of `inference` and `step_tests`: a DataFrame that prints what it rests on.

    A table of intervals has a `plot(ax=None)`, which draws them beside those that ignore
    selection: as standardized coefficients, or as ratios on a log axis. Whatever pandas derives
    from the table prints as a plain DataFrame, but a choice of rows plots the same.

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
        intervals, formats = None, _FORMATS
        if contents.plot is not None:
            draw = partial(_plot, frame, contents.plot)
            draw.__doc__ = _plot.__doc__
            intervals = _Whole(frame, partial(_plot_rows, frame, contents.plot))
            if contents.plot.ratio:
                as_ratio = _ratio_format(contents.columns["SE"])
                formats = formats | dict.fromkeys(["Estimate", "Lower", "Upper"], as_ratio)
        style = TableStyle(formats, heading=contents.heading, notes=contents.notes, plot=draw)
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
