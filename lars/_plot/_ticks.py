"""Ticks that never overprint, whatever size the figure takes: lambdas, and step numbers on top."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator

_STEP_SIZE = 8  # points
_DIGIT = 0.65  # the width of a digit, as a share of its font's size
_MOST_DECADES = 6  # Lesser values share the linear stretch that ends at zero.
_TOP = "step numbers"


def _shares(ax: Axes, x: np.ndarray) -> np.ndarray:
    """Return how far across the axes each x lies."""
    low, high = ax.xaxis.get_transform().transform(np.array(ax.get_xlim()))
    return (ax.xaxis.get_transform().transform(x) - low) / (high - low)


def _with_room(ax: Axes, x: np.ndarray, labels: Sequence[str], size: float) -> list[int]:
    """Take labels in the order given, passing over those that would touch one already taken."""
    shares = _shares(ax, x)
    places = shares * ax.bbox.width * 72 / ax.figure.dpi
    halves = np.array([(len(label) * _DIGIT + 0.6) * size / 2 for label in labels])
    free, taken = np.abs(shares - 0.5) <= 0.5 + 1e-9, []
    while free.any():
        taken.append(i := int(free.argmax()))
        free &= np.abs(places - places[i]) >= halves + halves[i]
    return taken


class _RoundValues(Locator):
    """Zero and the powers of ten, or finer round values if the view spans few of those."""

    def __init__(self, ax: Axes, least: float, with_zero: bool) -> None:
        self._ax, self._least, self._zero = ax, least, [0.0] if with_zero else []

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self._ax.get_xlim())
        low, high = max(low, self._least), max(high, self._least)
        if high < 10 * low:
            values = np.asarray(MaxNLocator(6).tick_values(low, high))
        else:
            powers = 10.0 ** np.arange(np.floor(np.log10(high)), np.log10(low) - 1, -1)
            values = np.outer([1, 3] if high < 300 * low else [1], powers).ravel()
        values = np.append(self._zero, values[values >= 0.999 * low])
        size = float(self._ax.xaxis.get_major_ticks(1)[0].label1.get_fontsize())
        return sorted(values[_with_room(self._ax, values, [f"{v:g}" for v in values], size)])


def log_floor(values: np.ndarray) -> float:
    """Return the power of ten down to which an axis for these values is logarithmic."""
    least = max(values[values > 0].min(), values.max() / 10**_MOST_DECADES)
    return float(10 ** np.floor(np.log10(least)))


def log_along_x(ax: Axes, values: np.ndarray) -> None:
    """Make x logarithmic, and say so. A zero gets a short linear stretch of its own."""
    if values.min() == values.max():
        return
    with_zero = not values.all()
    floor = log_floor(values) if with_zero else values.min() / 10
    if with_zero:
        decades = np.log10(values.max() / floor)
        ax.set_xscale("symlog", linthresh=floor, linscale=max(0.1, decades / 8))
    else:
        ax.set_xscale("log")
    ax.xaxis.set_major_locator(_RoundValues(ax, floor, with_zero))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlabel(f"{ax.get_xlabel()} (log scale)")


def ratios_along_x(ax: Axes, limits: np.ndarray) -> None:
    """Make x logarithmic between two limits, with the round numbers in which ratios are read."""
    log_along_x(ax, limits)
    ax.xaxis.set_major_formatter("{x:.10g}")
    if (span := limits[1] / limits[0]) < 6:  # Each of these steps passes through 1.
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    elif span < 1000:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


class _Steps(Locator):
    """The knots that there is room to number, as shares of the width of the plot below."""

    def __init__(self, below: Axes, knots: np.ndarray, steps: np.ndarray) -> None:
        self._below, self._knots, self._labels = below, knots[steps], list(map(str, steps))
        self._shown: dict[float, str] = {}

    def __call__(self) -> Sequence[float]:
        taken = _with_room(self._below, self._knots, self._labels, _STEP_SIZE)
        shares = _shares(self._below, self._knots).clip(0, 1)
        self._shown = {shares[i]: self._labels[i] for i in taken}
        return sorted(self._shown)

    def label(self, share: float, _: int | None) -> str:
        return self._shown.get(share, "")


def number_steps(ax: Axes, knots: np.ndarray, best: int | None) -> None:
    """Number the knots along the top. The `best` step and the two ends are served first."""
    for earlier in [child for child in ax.child_axes if child.get_label() == _TOP]:
        earlier.remove()
    first = [best or 0, 0, len(knots) - 1]
    locator = _Steps(ax, knots, np.array(list(dict.fromkeys([*first, *range(len(knots))]))))
    top = ax.inset_axes((0, 1, 1, 1e-9), label=_TOP, frame_on=False, navigate=False)
    top.yaxis.set_visible(False)
    top.grid(False)
    top.xaxis.tick_top()
    top.xaxis.set_major_locator(locator)
    top.xaxis.set_major_formatter(FuncFormatter(locator.label))
    top.xaxis.set_minor_locator(NullLocator())
    top.tick_params(labelsize=_STEP_SIZE, length=2.5, pad=1.5, colors="0.35")
    ax.yaxis.get_offset_text().set(x=-0.02, horizontalalignment="right")  # clear of step 0
    top.text(1.03, 0, "Step", size=_STEP_SIZE, color="0.35", va="bottom")
