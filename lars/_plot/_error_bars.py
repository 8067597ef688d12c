"""Plots that help to choose a model: cross-validation and bootstrap degrees of freedom."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lars._plot._data import Axis, Line, Mark
from lars._plot._style import (
    BLUE,
    GREY,
    VERMILION,
    add_key,
    count_along_x,
    leave_room_for_key,
    prepare,
    prepare_along,
)
from lars._plot._ticks import log_along_x

BUNCHED = 0.05  # If most points lie in this share of an axis, it is made logarithmic.
EXPLODED = 10  # An error this many times the null model's would flatten all the others.


def draw_cv(
    axis: Axis,
    error: Line,
    standard_error: np.ndarray | None,
    picks: Sequence[Mark],
    note: str,
    null_error: float,
    ax: Axes | None,
) -> Axes:
    """`picks` are those of the least error and of one standard error. `note` goes below.

    `null_error` is that of the simplest model. Errors far above it run off the top of the plot.
    """
    ax = prepare_along(ax, axis, error.label)
    if axis.measure in ("norm", "fraction") and np.median(error.x) < BUNCHED * error.x.max():
        log_along_x(ax, error.x)
    if note:
        ax.set_xlabel(f"{ax.get_xlabel()}\n{note}")
    label = (
        "Validation set" if standard_error is None else "Mean over folds, with its standard error"
    )
    is_cut = bool(np.any(error.y > EXPLODED * null_error)) and null_error > 0
    if is_cut:
        error = error._replace(y=error.y.clip(max=EXPLODED * null_error))
        if standard_error is not None:
            standard_error = np.where(error.y <= 2 * null_error, standard_error, np.nan)
    style: dict[str, Any] = {"color": BLUE, "ms": 2.5, "lw": 1, "ecolor": GREY, "elinewidth": 0.7}
    marks: list[Any] = [
        ax.errorbar(error.x, error.y, standard_error, fmt="o-", label=label, **style)
    ]
    for pick, colour, dashes in zip(picks, (VERMILION, "black"), ("-", "--"), strict=False):
        marks.append(ax.axvline(pick.place, 0, 0.8, c=colour, ls=dashes, lw=1, label=pick.label))
    if is_cut:
        ax.set_ylim(0.8 * np.nanmin(error.y), 2 * null_error)
    leave_room_for_key(ax, 0.2)
    add_key(ax, marks, "upper right")
    return ax


def draw_bootstrap(
    title: str, xlabel: str, table: pd.DataFrame, used: Line, ax: Axes | None
) -> Axes:
    ax = prepare(ax, title, xlabel, "Degrees of freedom")
    x, label = table.index.to_numpy(), "95% interval for simulation error"
    ax.fill_between(x, table["Lower"], table["Upper"], color=BLUE, alpha=0.2, lw=0, label=label)
    ax.plot(
        x, table["Df"], "o-", color=BLUE, ms=3.5 * (len(x) < 40), lw=1.2, label="Bootstrap estimate"
    )
    ax.plot(used.x, used.y, "--", color=VERMILION, lw=1.2, label=used.label)
    count_along_x(ax)
    add_key(ax, ax.get_legend_handles_labels()[0], "best")
    return ax
