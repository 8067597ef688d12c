"""The plot of tuning: a curve of cross-validated errors for each candidate."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from lars._plot._data import Axis, Line
from lars._plot._style import COLOURS, DASHES, prepare_along
from lars._plot._ticks import log_along_x


def draw_candidates(
    axis: Axis,
    ylabel: str,
    curves: Sequence[Line],
    bests: np.ndarray,
    winner: int,
    standard_error: float,
    ax: Axes | None,
) -> Axes:
    """`bests` has the x and y of each curve's best point. `standard_error` is the winner's."""
    ax = prepare_along(ax, axis, ylabel)
    if axis.measure == "norm":  # A ridge shrinks it without limit.
        log_along_x(ax, axis.knots)
    for k, (curve, best) in enumerate(zip(curves, bests, strict=True)):
        colour, dashes = COLOURS[k % len(COLOURS)], DASHES[k // len(COLOURS) % len(DASHES)]
        label, width = (f"{curve.label} (best)", 2.2) if k == winner else (curve.label, 1)
        ax.plot(curve.x, curve.y, c=colour, ls=dashes, lw=width, label=label)
        spread = standard_error if k == winner and np.isfinite(standard_error) else None
        ax.errorbar(best[0], best[1], spread, fmt="o", c=colour, ms=4.5, capsize=3, elinewidth=1)
    # The null model's error would flatten the differences that matter.
    if (reach := 4 * standard_error) > 0:
        low, high = ax.get_ylim()
        ax.set_ylim(
            max(low, np.nanmin(bests[:, 1]) - reach), min(high, np.nanmax(bests[:, 1]) + reach)
        )
    ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return ax
