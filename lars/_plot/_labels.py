"""Names at the side, next to their tracks, kept apart whatever size the figure takes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from scipy.optimize import isotonic_regression

from lars._base._text import short_line

SIZE = 8.5  # points
LINE = 1.25 * SIZE
LONGEST_NAME = 28


def room_for_labels(ax: Axes) -> int:
    return max(1, int(0.85 * ax.bbox.height * 72 / ax.figure.dpi / LINE))


def short_name(name: str) -> str:
    return short_line(name, LONGEST_NAME)


def label_tracks(
    ax: Axes, names: Sequence[str], x: float, ends: np.ndarray, colours: Sequence[str]
) -> None:
    order = np.argsort(ends, kind="stable")
    for rank, j in enumerate(order):
        name = short_name(names[j])
        ax.add_artist(_Label(name, x, ends[order], rank, colours[j])).set_clip_on(False)


class _Label(Annotation):
    """The label of the track with a given rank among the sorted `ends`."""

    def __init__(self, name: str, x: float, ends: np.ndarray, rank: int, colour: str) -> None:
        leader = {"color": colour, "lw": 0.5, "relpos": (0, 0.5), "shrinkA": 1, "shrinkB": 3}
        super().__init__(
            name,
            (x, ends[rank]),
            (1.03, 0.5),
            textcoords="axes fraction",
            arrowprops={"arrowstyle": "-", "patchA": None, **leader},
            annotation_clip=False,
            color=colour,
            fontsize=SIZE,
            verticalalignment="center",
            parse_math=False,  # Names are text, never markup.
            usetex=False,
        )
        self._ends, self._rank = ends, rank

    def update_positions(self, renderer: RendererBase) -> None:
        """Move the labels as little as keeps them a line apart: an isotonic regression."""
        ax, count = self.axes, len(self._ends)
        assert ax is not None
        points = np.column_stack([np.full(count, self.xy[0]), self._ends])
        wanted = (ax.transData - ax.transAxes).transform(points)[:, 1]
        line = LINE * ax.figure.dpi / 72 / ax.bbox.height
        gap = min(line, 1 / count)
        stack = gap * np.arange(count)
        base = isotonic_regression(wanted - stack).x.clip(gap / 2, 1 - gap / 2 - stack[-1])
        self.set_fontsize(SIZE * gap / line)
        self.set_y(base[self._rank] + stack[self._rank])
        super().update_positions(renderer)
