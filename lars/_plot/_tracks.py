"""Named lines along a path. Each keeps its colour and dashes in every plot of a fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from lars._base._printable import one_line
from lars._plot._data import Curves
from lars._plot._labels import SIZE, label_tracks, room_for_labels, short_name
from lars._plot._style import COLOURS, DASHES, GREY

_N_PENS = len(COLOURS) * len(DASHES)


class Pen(NamedTuple):
    name: str
    colour: str
    dashes: str


def choose_pens(
    names: Sequence[str], importance: np.ndarray, eligible: np.ndarray | None = None
) -> dict[int, Pen]:
    """Return pens for the tracks that matter most, by their numbers and the greatest first.

    If there are pens for all, they go by position, so that fits to the same columns agree too.
    """
    eligible = np.arange(len(names)) if eligible is None else eligible
    importance = importance[eligible]
    order = np.argsort(-importance, kind="stable")[:_N_PENS]
    places = order if len(importance) <= _N_PENS else np.arange(np.count_nonzero(importance[order]))
    return {
        int(j): Pen(names[j], COLOURS[i % len(COLOURS)], DASHES[i // len(COLOURS)])
        for j, i in zip(eligible[order], places, strict=False)
    }


def draw_tracks(ax: Axes, x: np.ndarray, curves: Curves, pens: dict[int, Pen]) -> dict[Line2D, Pen]:
    """Draw tracks without a pen in grey. Return the lines that there is room to name."""
    values = dict(zip(curves.numbers.tolist(), curves.values.T, strict=True))
    if others := [np.column_stack([x, y]) for j, y in values.items() if j not in pens]:
        ax.add_collection(LineCollection(others, colors=GREY, linewidths=0.4, alpha=0.7, zorder=1))
    drawn = {}
    for j, pen in pens.items():
        if j in values:
            label = one_line(pen.name).replace("$", r"\$")  # for a legend of the user's own
            (line,) = ax.plot(x, values[j], c=pen.colour, ls=pen.dashes, lw=1.3, label=label)
            drawn[line] = pen
    ax.margins(x=0.01)
    return dict(list(drawn.items())[: room_for_labels(ax)])


def name_at_ends(ax: Axes, drawn: dict[Line2D, Pen]) -> None:
    if drawn:
        x, ends = np.array([np.asarray(line.get_xydata())[-1] for line in drawn]).T
        names, colours, _ = zip(*drawn.values(), strict=True)
        label_tracks(ax, names, x[0], ends, colours)


def name_in_legend(ax: Axes, drawn: dict[Line2D, Pen]) -> None:
    """The names go in afterwards, since matplotlib 3.8 drops any that starts with "_"."""
    legend = ax.legend(
        list(drawn),
        ["name"] * len(drawn),
        frameon=False,
        fontsize=SIZE,
        labelspacing=0.25,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    for text, pen in zip(legend.get_texts(), drawn.values(), strict=True):
        text.set(text=short_name(pen.name), parse_math=False, usetex=False)
