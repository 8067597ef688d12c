"""The plots of an assessment: calibration, and the ROC curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lars._assessment._curves import CalibrationCurves
from lars._base._text import short_line
from lars._plot._style import BLUE, GREY, VERMILION, add_key, new_panels, prepare

_SIDE = 4.8  # inches, of a square panel
_TITLE_WIDTH = 52  # characters over each panel


def panels(title: str, n_panels: int, given: Any) -> list[Axes]:
    """Return the Axes that were given, which may be fewer than `n_panels`, or else new ones."""
    if given is None:
        size = (_SIDE * n_panels, _SIDE + 0.5)
        given = new_panels(short_line(title, _TITLE_WIDTH * n_panels), (1, n_panels), size)
    axes = np.asarray(given, object).ravel().tolist()
    if not 1 <= len(axes) <= n_panels or not all(isinstance(ax, Axes) for ax in axes):
        pair = ", a pair of them" * (n_panels == 2)
        raise TypeError(f"ax must be one matplotlib Axes{pair} or None.")
    return axes


def draw_calibration(curves: CalibrationCurves, level: float, ax: Axes) -> None:
    prepare(ax, "Calibration", f"Predicted {curves.noun}", f"Observed {curves.noun}")
    predicted, observed, lower, upper = curves.groups.T
    ax.vlines(predicted, lower, upper, color=BLUE, lw=1, alpha=0.6)
    label = f"Groups, with {100 * level:.10g}% intervals"
    marks = ax.plot(predicted, observed, "o", c=BLUE, ms=5, label=label)
    if len(curves.smooth):
        marks += ax.plot(*curves.smooth.T, c=VERMILION, lw=1.5, label="Smooth")
    limits = (*ax.get_xlim(), *ax.get_ylim())
    ends = min(limits), max(limits)
    marks += ax.plot(ends, ends, c=GREY, lw=1, ls="--", zorder=0, label="Perfect calibration")
    ax.set(xlim=ends, ylim=ends, box_aspect=1)
    add_key(ax, marks, "upper left")


def draw_roc(curve: np.ndarray, auc: float, ax: Axes) -> None:
    """`curve` has a row of 1 - specificity and sensitivity for each point."""
    prepare(ax, "ROC curve", "1 - specificity", "Sensitivity")
    label = f"AUC {auc:.3f}" if len(curve) else "No curve, as there is only one class"
    marks = ax.plot(*curve.T, c=BLUE, lw=1.5, label=label)
    marks += ax.plot((0, 1), (0, 1), c=GREY, lw=1, ls="--", zorder=0, label="Chance")
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), box_aspect=1)
    add_key(ax, marks, "lower right")
