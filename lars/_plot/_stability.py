"""The plot of stability selection."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from lars._plot._data import Curves
from lars._plot._style import add_key, count_along_x, prepare
from lars._plot._tracks import choose_pens, draw_tracks, name_at_ends


def draw_stability(
    title: str,
    unit: str,
    curves: Curves,
    names: Sequence[str],
    n_named: int,
    cutoff: float,
    ax: Axes | None,
) -> Axes:
    """`curves` have a row for each q from 0. The `n_named` that end highest get a name."""
    ax = prepare(ax, title, f"Number of first {unit}s to enter (q)", "Frequency of selection")
    importance = np.zeros(len(names))
    importance[curves.numbers] = curves.values[-1]
    pens = dict(list(choose_pens(names, importance).items())[:n_named])
    name_at_ends(ax, draw_tracks(ax, np.arange(len(curves.values)), curves, pens))
    line = ax.axhline(cutoff, c="black", ls=":", lw=1, label=f"Cutoff {cutoff:g}")
    ax.set(ylim=(-0.02, 1.12), yticks=np.linspace(0, 1, 5))
    count_along_x(ax)
    add_key(ax, [line], "upper left")
    return ax
