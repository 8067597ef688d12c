"""The four residual plots that R draws for `lm`, and for `glm`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtri

from lars._base._text import short_line
from lars._plot._data import Residuals
from lars._plot._style import BLUE, GREY, VERMILION, add_key, new_panels, prepare

N_NAMED = 3  # of the most extreme rows, in each panel
LONGEST_NAME = 20
MANY_POINTS = 2000  # More are drawn small, and as an image.
COOK_CONTOURS = (0.5, 1.0)
TREND_POINTS, TREND_ROWS = 40, 5000
TREND_SPAN = 2 / 3  # the share of the rows that have a say at each point


def draw_diagnostics(
    rows: Residuals, names: pd.Index, title: str, rank: int, axes: Any
) -> np.ndarray:
    """`names` labels the rows, and `rank` counts the model's parameters."""
    axes = panels(title, axes, (2, 2), (8.5, 7))
    first, second, third, fourth = axes.flat
    fitted, standardized, leverage = rows.fitted, rows.standardized, rows.leverage
    along, residual = "Fitted value", "residual"
    if rows.deviance is not None:
        along, residual = "Linear predictor", "Pearson residual"
    size, label = np.abs(standardized), f"Standardized {residual}"

    prepare(first, "Residuals against fitted values", along, residual.capitalize())
    first.axhline(0, color=GREY, lw=0.8, ls=":")
    named_scatter(first, fitted, rows.raw, names, np.abs(rows.raw))
    trend(first, fitted, rows.raw)

    if rows.deviance is None:
        prepare(second, "Normal Q-Q", "Normal quantile", label)
        _quantiles(second, standardized, ndtri, names)
    else:
        prepare(
            second, "Half-normal Q-Q", "Half-normal quantile", "|Standardized deviance residual|"
        )
        _quantiles(second, np.abs(rows.deviance), lambda shares: ndtri((1 + shares) / 2), names)

    prepare(third, "Scale and location", along, f"Root of |standardized {residual}|")
    named_scatter(third, fitted, np.sqrt(size), names, size)
    trend(third, fitted, np.sqrt(size))
    third.set_ylim(bottom=0)

    prepare(fourth, "Residuals against leverage", "Leverage", label)
    fourth.axhline(0, color=GREY, lw=0.8, ls=":")
    named_scatter(fourth, leverage, standardized, names, rows.cook)
    _cook_contours(fourth, rank)
    if n_exact := np.count_nonzero(leverage == 1):
        fourth.set_xlabel(f"Leverage (not shown: {n_exact:,} with leverage 1)")
    return axes


def panels(
    title: str, axes: Any, grid: tuple[int, int], size: tuple[float, float], count: int = 0
) -> np.ndarray:
    """Return the caller's Axes, or a new figure's: `count` of them, by default the whole grid."""
    count = count or grid[0] * grid[1]
    if axes is None:
        axes = new_panels(title, grid, size)
        for spare in np.ravel(axes)[count:]:
            spare.remove()
        axes = axes if np.size(axes) == count else axes.ravel()[:count]
    axes = np.atleast_1d(np.asarray(axes, object))
    if axes.size != count or not all(isinstance(ax, Axes) for ax in axes.flat):
        number = "four" if count == 4 else count
        raise TypeError(
            f"axes must be {number} matplotlib Axes, as from plt.subplots{grid}, or None."
        )
    return axes


def scatter(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    shown = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    many = len(shown) > MANY_POINTS
    ax.plot(x[shown], y[shown], "o", c=BLUE, ms=1.5 if many else 3.5, mew=0, alpha=0.55)
    ax.lines[-1].set_rasterized(many)
    ax.margins(0.06, 0.08)


def named_scatter(
    ax: Axes, x: np.ndarray, y: np.ndarray, names: pd.Index, rank_by: np.ndarray
) -> None:
    """Draw the points, and name the few that `rank_by` puts highest."""
    scatter(ax, x, y)
    shown = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    extreme = shown[np.argsort(-rank_by[shown], kind="stable")[:N_NAMED]]
    # From the lowest up, so that the names of neighbours keep clear of each other.
    for row, edge in zip(
        extreme[np.argsort(y[extreme])], ("top", "center", "bottom"), strict=False
    ):
        side = -1 if x[row] > (x[shown].min() + x[shown].max()) / 2 else 1
        ax.annotate(
            short_line(str(names[row]), LONGEST_NAME),
            (x[row], y[row]),
            xytext=(3 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va=edge,
            fontsize="x-small",
            parse_math=False,
            usetex=False,
        )


def trend(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    """Draw local straight-line fits with tricube weights (Cleveland 1979, JASA 74, 829-836)."""
    rows = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    rows = rows[np.argsort(x[rows])][:: len(rows) // TREND_ROWS + 1]
    x, y = x[rows], y[rows]
    if len(rows) < 10 or x[0] == x[-1]:
        return
    grid, curve = np.unique(np.quantile(x, np.linspace(0, 1, TREND_POINTS), method="nearest")), []
    for centre in grid:
        gaps = (x - centre) / (x[-1] - x[0])
        gaps /= np.quantile(np.abs(gaps), TREND_SPAN) or np.finfo(float).eps
        root = (1 - np.abs(gaps).clip(max=1) ** 3) ** 1.5
        curve.append(np.linalg.lstsq(np.column_stack([root, root * gaps]), root * y)[0][0])
    ax.plot(grid, curve, color=VERMILION, lw=1.2)


def _quantiles(
    ax: Axes, values: np.ndarray, law: Callable[[np.ndarray], np.ndarray], names: pd.Index
) -> None:
    """Plot values against a law's quantiles at R's `ppoints`, with a line through the quartiles."""
    rows, scores = np.flatnonzero(np.isfinite(values)), np.full(len(values), np.nan)
    shift = 3 / 8 if len(rows) <= 10 else 1 / 2
    shares = (np.arange(1, len(rows) + 1) - shift) / ((len(rows) + 1 - 2 * shift) or 1)
    scores[rows[np.argsort(values[rows])]] = law(shares)
    named_scatter(ax, scores, values, names, np.abs(values))
    if len(rows):
        quartiles = np.array([0.25, 0.75])
        first, third = zip(law(quartiles), np.quantile(values[rows], quartiles), strict=True)
        ax.axline(first, third, color=GREY, lw=0.8, ls="--")


def _cook_contours(ax: Axes, rank: int) -> None:
    """Draw those that come into view."""
    right, (low, high) = min(ax.get_xlim()[1], 1), ax.get_ylim()
    ax.set(xlim=(0, ax.get_xlim()[1]), ylim=(low, high))
    leverage, lines = np.linspace(right / 200, right, 200), []
    for cook, dashes in zip(COOK_CONTOURS, ("--", "-"), strict=True):
        size = np.sqrt(cook * rank * (1 - leverage) / leverage)
        if rank and size[-1] < max(high, -low):
            both = np.column_stack([size, -size])
            label = f"Cook's distance {cook:g}"
            lines += ax.plot(leverage, both, c=VERMILION, lw=0.8, ls=dashes, label=label)[:1]
    add_key(ax, lines, "best")
