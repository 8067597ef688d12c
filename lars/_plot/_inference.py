"""Intervals that allow for selection, beside those that ignore it."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lars._base._text import short_line
from lars._plot._style import BLUE, GREY, prepare
from lars._plot._ticks import ratios_along_x

MOST_OVERHANG = 0.75  # of the span of the usual intervals; what is longer ends in an arrow
APART = 0.16  # of the distance between two rows
ROW_HEIGHT = 0.24  # inches
MOST_HEIGHT = 200  # inches for all the rows, beyond which they and their names shrink
LONGEST_NAME = 48
MOST_LOG = 200  # A log axis and its padding must stay within the range of a double.


class Forest(NamedTuple):
    """The intervals of k columns. With a `ratio`, such as "odds ratio", they are its logs."""

    names: list[str]
    estimates: np.ndarray  # (k,)
    selective: np.ndarray  # (2, k): the lower ends, and the upper
    usual: np.ndarray  # (2, k): those that ignore selection
    ratio: str = ""

    def along_x(self, values: np.ndarray) -> np.ndarray:
        return np.exp(values.clip(-MOST_LOG, MOST_LOG)) if self.ratio else values


def draw_intervals(forest: Forest, title: str, level: float, ax: Axes | None) -> Axes:
    own_figure = ax is None
    ax = prepare(ax, title, forest.ratio.capitalize() or "Standardized coefficient", "")
    no_effect = 1 if forest.ratio else 0
    ax.axvline(no_effect, color="black", lw=0.7)
    if not forest.names:
        ax.text(no_effect, 0, "No column was chosen", ha="center", backgroundcolor="white")
        ax.set(xlim=(no_effect - 1, no_effect + 1), ylim=(-1, 1), yticks=[])
        return ax
    left, right = limits = forest.along_x(np.array(_limits(forest.usual, *forest.selective)))
    if forest.ratio:
        ratios_along_x(ax, limits)
    estimate, (lower, upper) = map(forest.along_x, (forest.estimates, forest.selective))
    rows, percent = np.arange(len(estimate)), f"{100 * level:.10g}%"
    for ends, offset, colour, name in (
        ((lower, upper), -APART, BLUE, "allowing for selection"),
        (forest.along_x(forest.usual), APART, GREY, "ignoring selection"),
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
    names = [short_line(name, LONGEST_NAME) for name in forest.names]
    ax.set_yticks(rows, names, parse_math=False, usetex=False)
    ax.set(xlim=(left, right), ylim=(len(names) - 0.5, -0.5))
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
