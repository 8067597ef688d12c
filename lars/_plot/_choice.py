"""Plots that help to choose a model: cross-validation and bootstrap degrees of freedom."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lars._base._options import Options
from lars._path._solution import Solution
from lars._plot._style import (
    BLUE,
    GREY,
    VERMILION,
    add_key,
    count_along_x,
    fall_along_x,
    leave_room_for_key,
    prepare,
    x_label,
)
from lars._plot._ticks import log_along_x
from lars._results.printing._display import title

if TYPE_CHECKING:
    from lars._results.cv._result import LarsCV

BUNCHED = 0.05  # If most points lie in this share of an axis, it is made logarithmic.


def plot_cv(cv: "LarsCV", options: Options, ax: Axes | None) -> Axes:
    ax = prepare(
        ax, title(options, cv.fit.formula), x_label(cv.mode, options), "Cross-validated MSE"
    )
    table = cv.table.sort_index()
    x, has_spread = table.index.to_numpy(), table["SE"].notna().any()
    if cv.mode == "step":
        count_along_x(ax)
    elif cv.mode == "lambda" or np.median(x) < BUNCHED * x.max():
        log_along_x(ax, x)
    if cv.matched_by != cv.mode:
        ax.set_xlabel(f"{ax.get_xlabel()}\nFolds are matched by {cv.matched_by}")
    if cv.mode == "lambda":
        fall_along_x(ax)
    marks: list[Any] = [
        ax.errorbar(
            x,
            table["CV"],
            table["SE"] if has_spread else None,
            fmt="o-",
            color=BLUE,
            ms=2.5,
            lw=1,
            ecolor=GREY,
            elinewidth=0.7,
            label="Mean over folds, with its standard error" if has_spread else "Validation set",
        )
    ]
    rules = [("min", "Minimum", VERMILION, "-"), ("1se", "One standard error", "black", "--")]
    for rule, name, colour, dashes in rules[: 1 + has_spread]:
        best = cv.best(rule)
        label = f"{name}: {cv.mode} {best:.4g}"
        marks.append(ax.axvline(best, 0, 0.8, color=colour, ls=dashes, lw=1, label=label))
    leave_room_for_key(ax, 0.2)
    add_key(ax, marks, "upper right")
    return ax


def plot_bootstrap(
    table: pd.DataFrame, solution: Solution, ax: Axes | None, formula: str | None = None
) -> Axes:
    by_size = solution.options.type == "lasso"
    xlabel = "Predictors in the model" if by_size else "Step"
    ax = prepare(ax, title(solution.options, formula), xlabel, "Degrees of freedom")
    x = table.index.to_numpy()
    ax.fill_between(
        x,
        table["Lower"],
        table["Upper"],
        color=BLUE,
        alpha=0.2,
        lw=0,
        label="95% interval for simulation error",
    )
    ax.plot(
        x, table["Df"], "o-", color=BLUE, ms=3.5 * (len(x) < 40), lw=1.2, label="Bootstrap estimate"
    )
    used = _df_by_size(solution) if by_size else dict(enumerate(solution.df))
    ax.plot(list(used), list(used.values()), "--", color=VERMILION, lw=1.2, label="Df used by Cp")
    count_along_x(ax)
    add_key(ax, ax.get_legend_handles_labels()[0], "best")
    return ax


def _df_by_size(solution: Solution) -> dict[int, float]:
    """Return the Df of the last model with each number of penalized predictors."""
    path, outward = solution.path, solution.outward
    sizes = np.count_nonzero(path.signs[:, solution.weights[path.columns] > 0], axis=1)
    return dict(sorted(dict(zip(sizes[outward], solution.df[outward], strict=True)).items()))
