"""What pandas derives from a table of intervals, of which a choice of rows can still be drawn."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pandas.plotting import PlotAccessor

from lars._results.printing._tables import PrintedTable

_DRAWN = ["Estimate", "SE", "Lower", "Upper"]


class Intervals(NamedTuple):
    """A whole table, and the way to plot some of its rows, by position."""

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
    """It passes its intervals on to what is derived from it, which is plain in all other ways."""

    _intervals: Intervals | None = None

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
    """A call with any of pandas's own arguments, or `plot.bar()` and its like, is pandas's."""

    def __init__(self, part: pd.DataFrame, intervals: Intervals) -> None:
        super().__init__(part)
        self._part, self._intervals = part, intervals

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        rows = None if arguments or set(keywords) - {"ax"} else self._intervals.rows_of(self._part)
        if rows is None:
            return super().__call__(*arguments, **keywords)
        return self._intervals.draw(rows, **keywords)
