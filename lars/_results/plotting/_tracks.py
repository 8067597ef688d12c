"""What a path's tracks show: its columns or, for a path by terms, its terms."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lars._path._solution import zero_crossings
from lars._path.groups._by_terms import ByTerms
from lars._plot._data import Curves
from lars._results._parts import Parts

MOST_OUTSIDERS = 200  # correlation tracks of those that never enter
POINTS_PER_STEP = 8  # A term's track is curved between knots.


class ByColumn:
    """A track for each column, on the scale that the penalty sees."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._solution = parts, parts.solution
        self.names: Sequence[str] = parts.columns
        self.bends = self._solution.vertices
        path = self._solution.path
        self._used = np.flatnonzero(path.in_model.any(axis=0))
        self.entered = path.columns[self._used]

    @property
    def size_label(self) -> str:
        normalize = self._parts.procedure.penalty.normalize
        return "Coefficient of the unit-length column" if normalize else "Coefficient"

    @property
    def correlation_label(self) -> str:
        ridge = "\nless the ridge's pull" if self._solution.ridge.any() else ""
        return "Absolute correlation with the residual" + ridge

    def of_columns(self, columns: np.ndarray) -> np.ndarray:
        """Return the tracks that show some columns."""
        return columns

    def sizes(self, steps: np.ndarray) -> Curves:
        coef = self._solution.unit_coef(steps)[:, self._used] * self._solution.y_length
        return Curves(coef / self._solution.penalty_units[self.entered], self.entered)

    def correlation_bends(self) -> np.ndarray:
        steps = self._solution.vertices
        crossings = zero_crossings(self._parts.models.correlations(steps, self._shown))
        return np.union1d(steps, np.interp(crossings, np.arange(len(steps)), steps))

    def correlations(self, steps: np.ndarray) -> Curves:
        signed = self._parts.models.correlations(steps, self._shown)
        return Curves(np.abs(signed) * self._solution.penalty_units[self._shown], self._shown)

    @cached_property
    def _shown(self) -> np.ndarray:
        null, every = np.array([self._solution.null_step]), np.arange(len(self.names))
        first = self._parts.models.correlations(null, every)[0]
        return _with_outsiders(self.entered, np.abs(first) * self._solution.penalty_units)


class ByTerm:
    """A track for each term, measured along its orthonormal basis."""

    size_label = "Length of the term's share of the fit"
    correlation_label = "RMS correlation with the residual"

    def __init__(self, parts: Parts) -> None:
        self._parts, self._solution = parts, parts.solution
        penalty = parts.procedure.penalty
        assert isinstance(penalty, ByTerms)
        self._sets = penalty.sets(parts.problem(), parts.solution.admissions)
        self.names: Sequence[str] = penalty.groups.names
        path = self._solution.path
        self.bends = np.arange(POINTS_PER_STEP * path.n_steps + 1) / POINTS_PER_STEP
        self.entered = np.unique(self._sets.term_of[path.columns[path.in_model.any(axis=0)]])

    def of_columns(self, columns: np.ndarray) -> np.ndarray:
        return np.unique(self._sets.term_of[columns])

    def sizes(self, steps: np.ndarray) -> Curves:
        solution = self._solution
        shares = self._sets.shares(solution.path.columns, solution.unit_coef(steps))
        return Curves(shares[:, self.entered] * solution.y_length, self.entered)

    def correlation_bends(self) -> np.ndarray:
        return self.bends

    def correlations(self, steps: np.ndarray) -> Curves:
        signed = self._parts.models.correlations(steps, np.arange(len(self._parts.columns)))
        scale = self._solution.y_length or 1  # Their squares could overflow.
        ranks = np.maximum(self._sets.bases.columns.sizes, 1)
        values = np.sqrt(self._sets.squared_norms(signed.T / scale).T / ranks) * scale
        shown = _with_outsiders(self.entered, values[0])
        return Curves(values[:, shown], shown)


def _with_outsiders(entered: np.ndarray, first_correlations: np.ndarray) -> np.ndarray:
    return np.union1d(entered, np.argsort(-first_correlations)[:MOST_OUTSIDERS])
