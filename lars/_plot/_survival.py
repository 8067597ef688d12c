"""The residual plots of a Cox model."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from lars._base._text import short_line
from lars._plot._diagnostics import named_scatter, panels, scatter, trend
from lars._plot._style import GREY, prepare

LONGEST_TITLE = 30
N_TICKS = 5


def draw_residuals(table: pd.DataFrame, title: str, axes: Any) -> np.ndarray:
    """Draw the columns `Martingale` and `Deviance` against `Fitted`."""
    axes, fitted = panels(title, axes, (1, 2), (8.5, 4)), table["Fitted"].to_numpy()
    for ax, name in zip(axes.flat, ("Martingale", "Deviance"), strict=True):
        residuals = table[name].to_numpy()
        prepare(ax, f"{name} residuals", "Linear predictor", "Residual")
        ax.axhline(0, color=GREY, lw=0.8, ls=":")
        named_scatter(ax, fitted, residuals, table.index, np.abs(residuals))
        trend(ax, fitted, residuals)
    return axes


def draw_trends(
    times: np.ndarray,
    shares_failed: np.ndarray,
    residuals: np.ndarray,
    slopes: pd.Series,
    title: str,
    axes: Any,
) -> np.ndarray:
    """Draw a panel for each column of `residuals`, (events, k), with its fitted slope.

    The events are spaced by the share of rows that had failed, as the test weighs them.
    """
    n_rows = ceil(len(slopes) / 3)
    n_across = ceil(len(slopes) / n_rows)
    size = max(3.2 * n_across, 6), 2.6 * n_rows + 0.9
    axes = panels(title, axes, (n_rows, n_across), size, len(slopes))
    order = np.argsort(times)
    places = np.searchsorted(shares_failed[order], np.linspace(0, shares_failed.max(), N_TICKS))
    ticks = order[np.unique(places.clip(max=len(order) - 1))]
    for ax, values, (name, slope) in zip(axes.flat, residuals.T, slopes.items(), strict=True):
        prepare(ax, short_line(str(name), LONGEST_TITLE), "Time", "Coefficient")
        ax.axhline(slope, color=GREY, lw=1, ls="--")
        scatter(ax, shares_failed, values)
        trend(ax, shares_failed, values)
        ax.set_xticks(shares_failed[ticks], [_time_text(time) for time in times[ticks]])
    return axes


def _time_text(time: float) -> str:
    return f"{time:,.0f}" if 1000 <= abs(time) < 1e7 else f"{time:.3g}"
