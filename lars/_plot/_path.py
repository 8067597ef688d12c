"""Plots along a path: coefficients, correlations, a criterion and the lack of fit."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from lars._plot._data import Axis, Line, Mark, Tracks
from lars._plot._style import (
    BLUE,
    FAINT,
    GREY,
    VERMILION,
    add_key,
    leave_room_for_key,
    prepare_along,
)
from lars._plot._ticks import number_steps
from lars._plot._tracks import choose_pens, draw_tracks, name_at_ends, name_in_legend

MOST_BREAKS = 70  # More would only shade the plot.


class PathPlot:
    """An Axes along a path, and the ways to fill it. `best` marks a step."""

    def __init__(self, axis: Axis, best: Mark | None, ax: Axes | None) -> None:
        self.ax, self._knots, self._best = prepare_along(ax, axis, ""), axis.knots, best
        self._has_few_steps = len(axis.knots) - 1 <= MOST_BREAKS

    def coefficients(self, tracks: Tracks) -> None:
        ax, pens = self.ax, choose_pens(tracks.names, tracks.importance, tracks.eligible)
        ax.set_ylabel(tracks.label)
        ax.axhline(0, color=GREY, lw=0.6, zorder=1)
        name_at_ends(ax, draw_tracks(ax, tracks.x, tracks.curves, pens))
        if add_key(ax, self._mark_best(), "upper left"):
            leave_room_for_key(ax, 0.07)

    def correlations(self, tracks: Tracks, entry: Mapping[str, int]) -> None:
        """All tracks end at zero, so a legend names them, in order of `entry`."""
        ax, greatest = self.ax, tracks.curves.values.max(axis=1, initial=0)
        ax.set_ylabel(tracks.label)
        (band,) = ax.plot(tracks.x, greatest, color=FAINT, lw=6, zorder=0.5)
        band.set(solid_capstyle="butt", label="Greatest correlation")
        pens = choose_pens(tracks.names, tracks.importance, tracks.eligible)
        drawn = draw_tracks(ax, tracks.x, tracks.curves, pens)
        key = add_key(ax, [band, *self._mark_best()], "upper right")
        if key and drawn:
            ax.add_artist(key)  # or the next legend would take its place
            by_entry = sorted(drawn.items(), key=lambda item: entry.get(item[1].name, np.inf))
            name_in_legend(ax, dict(by_entry))
        ax.set_ylim(bottom=0)

    def criterion(self, name: str, values: np.ndarray) -> None:
        assert self._best is not None
        ax, step = self.ax, int(self._best.place)
        ax.plot(self._knots, values, color=BLUE, lw=1.2, marker="o", ms=3.5 * self._has_few_steps)
        (ring,) = ax.plot(self._knots[step], values[step], "o", color=VERMILION, ms=10, mfc="none")
        ring.set(markeredgewidth=1.5, label=self._best.label)
        ax.set_ylabel(name)
        least, greatest = np.nanmin(values), np.nanmax(values)
        if least > 0 and greatest > 20 * least:  # The first steps dwarf the choice.
            ax.set(yscale="log", ylabel=f"{name} (log scale)")
            ax.yaxis.set_major_locator(
                LogLocator(subs=(1, 2, 5) if greatest < 1e3 * least else (1,))
            )
            ax.yaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_minor_formatter("")
        add_key(ax, [ring], "best")

    def lack_of_fit(self, line: Line, at_knots: np.ndarray) -> None:
        self.ax.plot(line.x, line.y, color=BLUE, lw=1.5)
        if self._has_few_steps:
            self.ax.plot(self._knots, at_knots, "o", color=BLUE, ms=3.5)
        self.ax.set_ylabel(line.label)
        add_key(self.ax, self._mark_best(), "upper right")

    def note(self, text: str) -> None:
        """Add a line below the label of the x axis."""
        self.ax.set_xlabel(f"{self.ax.get_xlabel()}\n{text}")

    def breaks(self) -> None:
        ax = self.ax
        number_steps(ax, self._knots, None if self._best is None else int(self._best.place))
        if self._has_few_steps:
            across = ax.get_xaxis_transform()
            ax.vlines(self._knots, 0, 1, transform=across, color=FAINT, lw=0.6, zorder=0)

    def _mark_best(self) -> list[Artist]:
        if self._best is None:
            return []
        x = self._knots[int(self._best.place)]
        return [self.ax.axvline(x, color="0.25", ls=":", lw=1.3, label=self._best.label)]
