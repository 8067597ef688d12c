"""Intervals that allow for selection, beside those that ignore it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lars._base._text import short_line
from lars._plot._style import BLUE, GREY, prepare

MOST_OVERHANG = 0.75  # of the span of the usual intervals; what is longer ends in an arrow
APART = 0.16  # of the distance between two rows
ROW_HEIGHT = 0.24  # inches
MOST_HEIGHT = 200  # inches for all the rows, beyond which they and their names shrink
LONGEST_NAME = 48


def draw_intervals(
    table: pd.DataFrame,
    title: str,
    level: float,
    half_length: float,
    scale: np.ndarray,
    ax: Axes | None,
) -> Axes:
    """The intervals that ignore selection reach `half_length` standard errors each way."""
    own_figure = ax is None
    ax = prepare(ax, title, "Standardized coefficient", "")
    ax.axvline(0, color="black", lw=0.7)
    if table.empty:
        ax.text(0, 0, "No column was chosen", ha="center", backgroundcolor="white")
        ax.set(xlim=(-1, 1), ylim=(-1, 1), yticks=[])
        return ax
    estimate, error, lower, upper = table[["Estimate", "SE", "Lower", "Upper"]].to_numpy().T * scale
    usual = estimate + np.outer([-1, 1], half_length * error)
    rows, percent = np.arange(len(table)), f"{100 * level:.10g}%"
    left, right = _limits(usual, lower, upper)
    for ends, offset, colour, name in (
        ((lower, upper), -APART, BLUE, "allowing for selection"),
        (usual, APART, GREY, "ignoring selection"),
    ):
        ax.hlines(rows + offset, *ends, color=colour, lw=2, label=f"{percent}, {name}")
        ax.plot(estimate, rows + offset, "o", color=colour, ms=4)
    marks, arrows = ax.get_legend_handles_labels()[0], []
    for limit, beyond, arrow in ((left, lower < left, "<"), (right, upper > right, ">")):
        if beyond.any():
            tips = np.full(beyond.sum(), limit), rows[beyond] - APART
            arrows = ax.plot(
                *tips, arrow, color=BLUE, ms=6, clip_on=False, label="Runs off the plot"
            )
    names = [short_line(name, LONGEST_NAME) for name in table.index]
    ax.set_yticks(rows, names, parse_math=False, usetex=False)
    ax.set(xlim=(left, right), ylim=(len(table) - 0.5, -0.5))
    ax.legend(
        handles=[*marks, *arrows],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        fontsize="small",
        frameon=False,
    )
    ax.set_title(title, fontsize="medium", pad=40 if arrows else 26, parse_math=False, usetex=False)
    if own_figure and isinstance(ax.figure, Figure):
        height = min(ROW_HEIGHT * max(len(names), 8), MOST_HEIGHT)
        ax.figure.set_size_inches(6.5 + 0.08 * max(map(len, names)), 2 + height)
    points_per_row = 72 * ax.bbox.height / ax.figure.dpi / len(names)
    if points_per_row < float(ax.get_yticklabels()[0].get_fontsize()):
        ax.tick_params(axis="y", labelsize=points_per_row)
    return ax


def _limits(usual: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[float, float]:
    """Show zero and the usual intervals whole, and not let one long interval squash the rest."""
    left, right = min(usual.min(), 0), max(usual.max(), 0)
    span = right - left
    left = max(min(left, lower.min()), left - MOST_OVERHANG * span)
    right = min(max(right, upper.max()), right + MOST_OVERHANG * span)
    return left - 0.03 * span, right + 0.03 * span
