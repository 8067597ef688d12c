"""The result of stability selection."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lars import _storage
from lars._base._spelling import explains_keywords
from lars._base._text import decimals, plural
from lars._base._tolerances import SAME
from lars._resampling._stability import Frequencies
from lars._results.printing._tables import PrintedTable, TableStyle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RUNNERS_UP = 5  # rows of a printout, below those that were selected


class LarsStability:
    """The result of `LarsFit.stability`. It holds no rows of the data.

    Attributes
    ----------
    cutoff : float
        The least frequency that is selected.

    Examples
    --------
    >>> stability = lars.fit("y ~ .", lars.datasets.diabetes()).stability(seed=1)
    >>> sorted(stability.selected), stability.max_columns, stability.bound
    (['bmi', 's5'], 2, 0.8)
    """

    __module__ = "lars"

    _notes: tuple[str, ...] = ()  # on the response; older pickles lack them

    def __init__(
        self,
        found: Frequencies,
        names: tuple[str, ...],
        cutoff: float,
        unit: str,
        call: str,
        title: str,
        notes: tuple[str, ...],
    ) -> None:
        self._found, self._names, self.cutoff = found, names, cutoff
        self._unit, self._call, self._title, self._notes = unit, call, title, notes

    def __getstate__(self) -> dict[str, Any]:
        return _storage.save("stability", self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_storage.load("stability", state))

    @property
    def max_columns(self) -> int:
        """q: how many of the first to enter were counted in each half."""
        return len(self._found.shares)

    @property
    def table(self) -> pd.DataFrame:
        """Each candidate's `Frequency`, highest first. Of equals, the earlier to enter leads."""
        frequency, earliness = np.zeros((2, len(self._names)))
        numbers, shares = self._found.numbers, self._found.shares
        frequency[numbers], earliness[numbers] = shares[-1], shares.sum(axis=0)
        table = pd.DataFrame({"Frequency": frequency}, index=list(self._names))
        return table.iloc[np.lexsort((-earliness, -frequency))]

    @property
    def selected(self) -> tuple[str, ...]:
        """The candidates whose frequency is at least the cutoff, highest first."""
        frequency = self.table["Frequency"]
        return tuple(frequency.index[frequency >= self.cutoff - SAME])

    @property
    def bound(self) -> float:
        """A bound on the expected number selected falsely, if the noise is exchangeable.

        It is `q^2 / ((2 cutoff - 1) p)`, for p candidates.
        """
        return self.max_columns**2 / ((2 * self.cutoff - 1) * len(self._names))

    @explains_keywords
    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot each candidate's frequency against q, with the cutoff.

        Parameters
        ----------
        ax
            The matplotlib Axes to draw on. None makes a figure.

        Returns
        -------
        Axes
            What was drawn on.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).stability(seed=1).plot().get_ylabel()
        'Frequency of selection'
        """
        from lars._plot._data import Curves  # They load matplotlib.
        from lars._plot._stability import draw_stability

        curves = Curves(np.pad(self._found.shares, ((1, 0), (0, 0))), self._found.numbers)
        n_named = len(self.selected) + _RUNNERS_UP
        return draw_stability(
            self._title, self._unit, curves, self._names, n_named, self.cutoff, ax
        )

    def __repr__(self) -> str:
        return repr(self._printed())

    def _repr_html_(self) -> str | None:
        return self._printed()._repr_html_()

    def _printed(self) -> PrintedTable:
        found, unit, q, n_selected = self._found, self._unit, self.max_columns, len(self.selected)
        table = self.table.head(n_selected + _RUNNERS_UP)
        table = table.assign(Selected=np.where(np.arange(len(table)) < n_selected, "yes", ""))
        place = "the first" if q == 1 else f"among the first {q:,}"
        notes = [
            f"Frequency is the share of {found.n_halves:,} half-samples in which a {unit} was "
            f"{place} to enter. At the cutoff of {self.cutoff:g}, {n_selected:,} of "
            f"{plural(len(self._names), unit)} {'is' if n_selected == 1 else 'are'} selected.",
            f"The expected number selected falsely is at most {self.bound:.3g}, if the noise "
            f"{unit}s are exchangeable.",
        ]
        if found.n_short:
            notes.append(f"In {found.n_short:,} of the halves, fewer than {q:,} entered.")
        heading = f"Stability selection for {self._call}"
        style = TableStyle(
            {"Frequency": decimals(2)}, heading=heading, notes=(*notes, *self._notes)
        )
        return PrintedTable.of(table, style)
