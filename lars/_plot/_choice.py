"""Plots that help to choose a model: cross-validation and bootstrap degrees of freedom."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lars._base._options import Options
from lars._plot._style import BLUE, GREY, VERMILION, count_along_x, fall_along_x, prepare
from lars._results._display import title
from lars._solver._solution import Solution

if TYPE_CHECKING:
    from lars._results._cv import LarsCV

X_LABELS = {
    "step": "Step",
    "fraction": "Fraction of the final L1 norm",
    "norm": "L1 norm",
    "lambda": "Lambda",
}


def plot_cv(cv: "LarsCV", options: Options, ax: Axes | None) -> Axes:
    ax = prepare(ax, title(options), X_LABELS[cv.mode], "Cross-validated MSE")
    table = cv.table.sort_index()
    x = table.index.to_numpy()
    if cv.mode == "step":
        count_along_x(ax)
    elif cv.mode == "lambda":
        ax.set_xscale("symlog", linthresh=x[x > 0].min(initial=x.max() or 1), linscale=0.3)
        fall_along_x(ax)
    ax.errorbar(
        x, table["CV"], table["SE"], fmt="o-", color=BLUE, ms=2.5, lw=1, ecolor=GREY, elinewidth=0.7
    )
    rules = [("min", "Minimum", VERMILION, "-"), ("1se", "One standard error", "black", "--")]
    for rule, name, colour, dashes in rules:
        best = cv.best(rule)
        ax.axvline(
            best, 0, 0.83, color=colour, ls=dashes, lw=1, label=f"{name}: {cv.mode} {best:.3g}"
        )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.15 * (high - low))  # room for the legend
    ax.legend(loc="upper right", frameon=False)
    return ax


def plot_bootstrap(table: pd.DataFrame, solution: Solution, ax: Axes | None) -> Axes:
    by_size = solution.options.type == "lasso"
    xlabel = "Predictors in the model" if by_size else "Step"
    ax = prepare(ax, title(solution.options), xlabel, "Degrees of freedom")
    x = table.index.to_numpy()
    free = solution.options.intercept + np.count_nonzero(solution.weights == 0)
    ax.fill_between(
        x, table["Lower"], table["Upper"], color=BLUE, alpha=0.2, lw=0, label="95% interval"
    )
    ax.plot(
        x, table["Df"], "o-", color=BLUE, ms=3.5 * (len(x) < 40), lw=1.2, label="Bootstrap estimate"
    )
    ax.plot(
        x,
        x + free if by_size else solution.df,
        "--",
        color=VERMILION,
        lw=1.2,
        label="Count used by Cp",
    )
    count_along_x(ax)
    ax.legend(frameon=False, loc="best")
    return ax
