"""Plots along a path: coefficient tracks, Cp, absolute correlations and Rss."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import LogLocator

from lars._base._options import choice, flag
from lars._plot._labels import label_tracks, room_for_labels
from lars._plot._style import (
    BLUE,
    COLOURS,
    DASHES,
    FAINT,
    GREY,
    VERMILION,
    count_along_x,
    fall_along_x,
    prepare,
)
from lars._results._display import title
from lars._results._parts import Parts
from lars._solver._check import knot_correlations
from lars._solver._solution import Solution, interpolate, zero_crossings

if TYPE_CHECKING:
    from lars._results._fit import LarsFit

X_LABELS = {
    "norm": "L1 norm of the standardized coefficients",
    "step": "Step",
    "df": "Df",
    "arc.length": "Arc length",
    "lambda": "Lambda",
}
Y_LABELS = {
    "coefficients": "Standardized coefficient",
    "Cp": "Cp",
    "correlations": "Absolute correlation with the residual",
    "rss": "Residual sum of squares",
}
MOST_BREAKS = 70  # More would only shade the plot.
MOST_OUTSIDERS = 200  # correlation tracks of columns that never enter


def plot_path(
    fit: "LarsFit", parts: Parts, xvar: str, plottype: str, breaks: bool, ax: Axes | None
) -> Axes:
    xvar = choice(xvar, "xvar", list(X_LABELS))
    plottype = choice(plottype, "plottype", list(Y_LABELS))
    breaks, solution = flag(breaks, "breaks"), parts.solution
    if plottype == "Cp":
        parts.require_sigma2("A Cp plot")
    ax = prepare(ax, title(solution.options), X_LABELS[xvar], Y_LABELS[plottype])
    if not solution.options.normalize:
        ax.set_xlabel(ax.get_xlabel().replace("standardized ", ""))
        ax.set_ylabel(ax.get_ylabel().replace("Standardized c", "C"))
    if xvar in ("step", "df"):
        count_along_x(ax)
    if xvar == "lambda" or (solution.growth < 0 and xvar in ("step", "arc.length")):
        fall_along_x(ax)  # The null model is always on the left.
    draw = {"coefficients": _coefficients, "Cp": _cp, "correlations": _correlations, "rss": _rss}
    draw[plottype](ax, fit, parts, xvar)
    if breaks and fit.n_steps <= MOST_BREAKS:
        knots = _x(solution, xvar, np.arange(fit.n_steps + 1.0))
        ax.vlines(knots, 0, 1, transform=ax.get_xaxis_transform(), color=FAINT, lw=0.6, zorder=0)
    return ax


def _x(solution: Solution, xvar: str, steps: np.ndarray) -> np.ndarray:
    if xvar == "step":
        return steps
    if xvar == "norm":
        return np.interp(steps, solution.bends, solution.bend_norms)
    arcs = np.append(0, solution.path.arc[1:].cumsum()) * solution.y_length
    at_knots = {"df": solution.df * 1.0, "arc.length": arcs, "lambda": solution.lambdas}
    return interpolate(at_knots[xvar], steps)


def _units(solution: Solution, columns: np.ndarray) -> np.ndarray:
    """Return the lengths of the columns as R scales them."""
    return np.ones(len(columns)) if solution.options.normalize else solution.scales.length[columns]


def _vertices(solution: Solution, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where to draw a line through `steps`, and whose values. The hybrid's is a stair."""
    if solution.refits is None:
        return steps, steps
    knots = np.arange(solution.path.n_steps + 1.0).repeat(2)[solution.outward]
    return knots[:-1][solution.outward], knots[1:][solution.outward]


def _coefficients(ax: Axes, fit: "LarsFit", parts: Parts, xvar: str) -> None:
    solution = parts.solution
    where, steps = (part[solution.outward] for part in _vertices(solution, solution.bends))
    used = np.flatnonzero(solution.path.in_model.any(axis=0))
    columns = solution.path.columns[used]
    tracks = solution.unit_coef(steps)[:, used] * solution.y_length / _units(solution, columns)
    ax.axhline(0, color=GREY, lw=0.6, zorder=1)
    names = [fit.columns[j] for j in columns]
    importance = np.abs(tracks).max(axis=0)
    _draw_tracks(ax, _x(solution, xvar, where), tracks, names, importance, tracks[-1])


def _draw_tracks(
    ax: Axes,
    x: np.ndarray,
    tracks: np.ndarray,
    names: list[str],
    importance: np.ndarray,
    ends: np.ndarray | None,
) -> None:
    """Colour the most important tracks and name them at their `ends`, or else in a legend."""
    most = len(COLOURS) * len(DASHES) if ends is not None else 2 * len(COLOURS)
    order = np.argsort(-importance, kind="stable")
    named, others = np.split(order, [min(room_for_labels(ax), most)])
    if ends is not None:  # Neighbours in the margin get different colours.
        named = named[np.argsort(-ends[named], kind="stable")]
    colours = [COLOURS[i % len(COLOURS)] for i in range(len(named))]
    if len(others):
        lines = [np.column_stack([x, tracks[:, j]]) for j in others]
        ax.add_collection(LineCollection(lines, colors=GREY, linewidths=0.4, alpha=0.7, zorder=1))
    drawn = [
        ax.plot(x, tracks[:, j], color=colours[i], ls=DASHES[i // len(COLOURS)], lw=1.3)[0]
        for i, j in enumerate(named)
    ]
    labels = [names[j] for j in named]
    for line, label in zip(drawn, labels, strict=True):
        line.set_label(label.replace("$", r"\$"))  # for a legend of the user's own
    ax.margins(x=0.01)
    if ends is not None:
        label_tracks(ax, labels, x[-1], ends[named], colours)
    elif drawn:
        legend = ax.legend(drawn, labels, frameon=False, fontsize=8.5, loc="upper left")
        legend.set_bbox_to_anchor((1, 1))
        for text in legend.get_texts():
            text.set(parse_math=False, usetex=False)


def _correlations(ax: Axes, fit: "LarsFit", parts: Parts, xvar: str) -> None:
    """All tracks end at zero, so a legend names them, in order of entry."""
    solution, problem = parts.solution, parts.problem()
    path = solution.fitted
    starts = np.abs(problem.xty) * _units(solution, np.arange(problem.p))
    columns = np.union1d(
        path.columns[path.in_model.any(axis=0)], np.argsort(-starts)[:MOST_OUTSIDERS]
    )
    signed = np.vstack([rows[:, columns] for _, rows in knot_correlations(problem, path)])
    signed *= solution.y_length * _units(solution, columns)
    where, steps = _vertices(solution, np.union1d(solution.bends, zero_crossings(signed)))
    tracks, x = np.abs(interpolate(signed, steps)), _x(solution, xvar, where)
    ax.plot(x, tracks.max(axis=1, initial=0), color=FAINT, lw=6, zorder=0.5, solid_capstyle="butt")
    names, entry = [fit.columns[j] for j in columns], fit.entry
    _draw_tracks(ax, x, tracks, names, -np.array([entry.get(name, np.inf) for name in names]), None)
    ax.set_ylim(bottom=0)


def _cp(ax: Axes, fit: "LarsFit", parts: Parts, xvar: str) -> None:
    x, best = _x(parts.solution, xvar, np.arange(fit.n_steps + 1.0)), fit.best_step()
    ax.plot(x, fit.cp, color=BLUE, lw=1.2, marker="o", ms=3.5 * (fit.n_steps <= MOST_BREAKS))
    label = f"Least Cp: step {best}, Df {fit.df[best]}"
    ax.plot(x[best], fit.cp[best], "o", color=VERMILION, ms=10, mfc="none", mew=1.5, label=label)
    if fit.cp.min() > 0 and fit.cp.max() > 20 * fit.cp.min():  # The first steps dwarf the choice.
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if fit.cp.max() < 1e3 * fit.cp.min() else (1,))
        )
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
    ax.legend(frameon=False, loc="best")


def _rss(ax: Axes, fit: "LarsFit", parts: Parts, xvar: str) -> None:
    """Within a step Rss is a parabola, which sags by t (1 - t) times the squared arc length."""
    solution = parts.solution
    between = np.linspace(0, fit.n_steps, 16 * fit.n_steps + 1)
    where, steps = _vertices(solution, np.union1d(between, solution.bends))
    share, arcs = steps % 1, solution.path.arc[np.ceil(steps).astype(int)] * solution.y_length
    rss = interpolate(fit.rss, steps) - share * (1 - share) * arcs**2
    ax.plot(_x(solution, xvar, where), rss, color=BLUE, lw=1.5)
    if fit.n_steps <= MOST_BREAKS:
        ax.plot(_x(solution, xvar, np.arange(fit.n_steps + 1.0)), fit.rss, "o", color=BLUE, ms=3.5)
