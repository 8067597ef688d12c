"""What all the plots share. Nothing here changes matplotlib's global settings."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator

from lars._plot._data import Axis
from lars._plot._ticks import log_along_x

# Okabe and Ito's colours for colour-blind readers, without the yellow, which is faint on white.
BLUE, VERMILION = "#0072B2", "#D55E00"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.")
GREY, FAINT = "#A0A0A0", "#E2E2E2"

_X_LABELS = {
    "step": "Step",
    "norm": "L1 norm of the coefficients of unit-length columns",
    "fraction": "Fraction of the final L1 norm",
    "lambda": "Lambda",
    "df": "Df",
    "arc.length": "Arc length",
}


def prepare(ax: Axes | None, title: str, xlabel: str, ylabel: str) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(7, 4.6), layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, not {type(ax).__name__}.")
    ax.set_title(title, fontsize="medium", parse_math=False, usetex=False)  # A formula has names.
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def new_panels(title: str, grid: tuple[int, int], size: tuple[float, float]) -> Any:
    """Return the Axes of a new figure, as `plt.subplots` does. `size` is in inches."""
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(*grid, figsize=size, layout="constrained")
    figure.suptitle(title, fontsize="medium", parse_math=False, usetex=False)
    return axes


def prepare_along(ax: Axes | None, axis: Axis, ylabel: str) -> Axes:
    """Prepare an Axes whose x runs along a path."""
    xlabel = _X_LABELS[axis.measure]
    xlabel = xlabel if axis.is_normalized else xlabel.removesuffix(" of unit-length columns")
    ax = prepare(ax, axis.title, xlabel, ylabel)
    if axis.measure in ("step", "df"):
        count_along_x(ax)
    elif axis.measure == "lambda":
        log_along_x(ax, axis.knots)
    if axis.falls and not ax.xaxis_inverted():
        ax.invert_xaxis()
    return ax


def add_key(ax: Axes, marks: Sequence[Artist], where: Any) -> Legend | None:
    """Explain the marks and bands of a plot, on a ground that hides the lines behind it."""
    if not marks:
        return None
    return ax.legend(handles=marks, loc=where, fontsize="small", edgecolor=FAINT, framealpha=0.9)


def leave_room_for_key(ax: Axes, share: float) -> None:
    """Stretch the y axis above the data, in a way that later drawing can stretch again."""
    low, high = ax.dataLim.intervaly
    ax.update_datalim([(0, high + share * (high - low))], updatex=False)
    ax.autoscale_view(scalex=False)


def count_along_x(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
