"""Plots along a path: coefficient tracks, Cp, absolute correlations and Rss."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from lars._base._options import choice, flag
from lars._path._solution import Solution, interpolate, zero_crossings
from lars._plot._style import (
    BLUE,
    FAINT,
    GREY,
    VERMILION,
    add_key,
    count_along_x,
    fall_along_x,
    leave_room_for_key,
    prepare,
    x_label,
)
from lars._plot._ticks import log_along_x, log_floor, number_steps
from lars._plot._tracks import Pen, choose_pens, draw_tracks, name_at_ends, name_in_legend
from lars._results._parts import Parts
from lars._results.plotting._tracks import ByColumn, ByTerm
from lars._results.printing._display import model_title
from lars._results.printing._notes import df_text

if TYPE_CHECKING:
    from lars._results._fit import LarsFit

X_VARIABLES = ("norm", "step", "df", "arc.length", "lambda")
MOST_BREAKS = 70  # More would only shade the plot.
POINTS_PER_DECADE = 16  # A straight piece is curved on a logarithmic axis.


@dataclass(eq=False)
class _Scene:
    """A fit, and what it is plotted against."""

    fit: "LarsFit"
    parts: Parts
    xvar: str

    @property
    def solution(self) -> Solution:
        return self.parts.solution

    @cached_property
    def knots(self) -> np.ndarray:
        return self.x(np.arange(self.fit.n_steps + 1.0))

    @cached_property
    def best(self) -> int | None:
        """The step of least Cp, if there is one."""
        with suppress(ValueError):
            return self.fit.best_step()
        return None

    @cached_property
    def tracks(self) -> ByColumn | ByTerm:
        return ByTerm(self.parts) if self.parts.by_terms else ByColumn(self.parts)

    @cached_property
    def pens(self) -> dict[int, Pen]:
        """A track matters if it is among the largest anywhere along the path."""
        values, numbers = self.tracks.sizes(np.arange(self.fit.n_steps + 1.0))
        sizes, importance = np.abs(values), np.zeros(len(self.tracks.names))
        largest = sizes.max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
        importance[numbers] = (sizes / largest).max(axis=0)
        return choose_pens(self.tracks.names, importance)

    def x(self, steps: np.ndarray) -> np.ndarray:
        solution = self.solution
        if self.xvar == "step":
            return steps
        if self.xvar == "norm":
            return np.interp(steps, *solution.bends)
        arcs = np.append(0, solution.path.arc[1:].cumsum()) * solution.y_length
        at_knots = {"df": solution.df * 1.0, "arc.length": arcs, "lambda": solution.lambdas}
        return interpolate(at_knots[self.xvar], steps)

    def vertices(self, bends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the x of a line through `bends`, and the steps whose values it has there.

        They run outward from the null model. The hybrid's line is a stair.
        """
        outward = self.solution.outward
        knots = np.arange(self.fit.n_steps + 1.0)
        if self.solution.refits is not None:
            twice = knots.repeat(2)[outward]
            return self.x(twice[:-1]), twice[1:]
        own_bends = self.solution.bends.steps if self.xvar == "norm" else knots
        steps = np.union1d(bends, own_bends)
        if self.xvar == "lambda" and self.knots.any():
            steps = np.union1d(steps, _evenly_in_logs(self.knots))
        return self.x(steps[outward]), steps[outward]

    def least_cp_label(self, step: int) -> str:
        return f"Least Cp: step {step}, Df {df_text(self.fit.df[step])}"


def _evenly_in_logs(lambdas: np.ndarray) -> np.ndarray:
    """Return the fractional steps at which the path passes a geometric grid of lambdas."""
    floor, top = log_floor(lambdas), lambdas.max()
    grid = np.geomspace(floor, top, int(POINTS_PER_DECADE * np.log10(top / floor)) + 2)
    return zero_crossings(lambdas[:, None] - grid)


def plot_path(
    fit: "LarsFit", parts: Parts, xvar: str, plottype: str, breaks: bool, ax: Axes | None
) -> Axes:
    xvar = choice(xvar, "xvar", X_VARIABLES)
    plottype = choice(plottype, "plottype", list(_PLOTS))
    breaks, scene = flag(breaks, "breaks"), _Scene(fit, parts, xvar)
    if plottype == "Cp":
        parts.require_sigma2("A Cp plot")
    ax = prepare(ax, model_title(parts), x_label(xvar, parts.options), "")
    if xvar in ("step", "df"):
        count_along_x(ax)
    elif xvar == "lambda":
        log_along_x(ax, scene.knots)
    if xvar == "lambda" or (parts.solution.growth < 0 and xvar in ("step", "arc.length")):
        fall_along_x(ax)  # The null model is always on the left.
    _PLOTS[plottype](ax, scene)
    if breaks:
        number_steps(ax, scene.knots, scene.best)
    if breaks and fit.n_steps <= MOST_BREAKS:
        across = ax.get_xaxis_transform()
        ax.vlines(scene.knots, 0, 1, transform=across, color=FAINT, lw=0.6, zorder=0)
    return ax


def _mark_least_cp(ax: Axes, scene: _Scene) -> list[Artist]:
    if scene.best is None:
        return []
    label = scene.least_cp_label(scene.best)
    return [ax.axvline(scene.knots[scene.best], color="0.25", ls=":", lw=1.3, label=label)]


def _coefficients(ax: Axes, scene: _Scene) -> None:
    x, steps = scene.vertices(scene.tracks.bends)
    ax.set_ylabel(scene.tracks.size_label)
    ax.axhline(0, color=GREY, lw=0.6, zorder=1)
    name_at_ends(ax, draw_tracks(ax, x, scene.tracks.sizes(steps), scene.pens))
    if add_key(ax, _mark_least_cp(ax, scene), "upper left"):
        leave_room_for_key(ax, 0.07)


def _correlations(ax: Axes, scene: _Scene) -> None:
    """All tracks end at zero, so a legend names them, in order of entry."""
    x, steps = scene.vertices(scene.tracks.correlation_bends())
    curves = scene.tracks.correlations(steps)
    ax.set_ylabel(scene.tracks.correlation_label)
    (band,) = ax.plot(x, curves.values.max(axis=1, initial=0), color=FAINT, lw=6, zorder=0.5)
    band.set(solid_capstyle="butt", label="Greatest correlation")
    drawn = draw_tracks(ax, x, curves, scene.pens)
    key = add_key(ax, [band, *_mark_least_cp(ax, scene)], "upper right")
    if key and drawn:
        ax.add_artist(key)  # or the next legend would take its place
        values, numbers = scene.tracks.sizes(scene.vertices(scene.tracks.bends)[1])
        names = [scene.tracks.names[j] for j in numbers]
        entry = dict(zip(names, (values != 0).argmax(axis=0), strict=True))
        by_entry = sorted(drawn.items(), key=lambda item: entry.get(item[1].name, np.inf))
        name_in_legend(ax, dict(by_entry))
    ax.set_ylim(bottom=0)


def _cp(ax: Axes, scene: _Scene) -> None:
    x, cp, best = scene.knots, scene.fit.cp, scene.fit.best_step()
    ax.plot(x, cp, color=BLUE, lw=1.2, marker="o", ms=3.5 * (scene.fit.n_steps <= MOST_BREAKS))
    label = scene.least_cp_label(best)
    ring = ax.plot(x[best], cp[best], "o", color=VERMILION, ms=10, mfc="none", mew=1.5, label=label)
    ax.set_ylabel("Cp")
    if cp.min() > 0 and cp.max() > 20 * cp.min():  # The first steps dwarf the choice.
        ax.set(yscale="log", ylabel="Cp (log scale)")
        ax.yaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if cp.max() < 1e3 * cp.min() else (1,))
        )
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
    add_key(ax, ring, "best")


def _rss(ax: Axes, scene: _Scene) -> None:
    """Within a step Rss is a parabola, which sags by t (1 - t) times the squared arc length."""
    solution, fit = scene.solution, scene.fit
    x, steps = scene.vertices(np.linspace(0, fit.n_steps, 16 * fit.n_steps + 1))
    share, arcs = steps % 1, solution.path.arc[np.ceil(steps).astype(int)] * solution.y_length
    ax.plot(x, interpolate(fit.rss, steps) - share * (1 - share) * arcs**2, color=BLUE, lw=1.5)
    if fit.n_steps <= MOST_BREAKS:
        ax.plot(scene.knots, fit.rss, "o", color=BLUE, ms=3.5)
    ax.set_ylabel("Residual sum of squares")
    add_key(ax, _mark_least_cp(ax, scene), "upper right")


_PLOTS = {"coefficients": _coefficients, "Cp": _cp, "correlations": _correlations, "rss": _rss}
