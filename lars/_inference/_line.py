"""Problems whose response moves along a line, and a few rows that stand in for many."""

from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from lars._base._limits import require_memory
from lars._matrix._table import Table, view
from lars._problem._moments import merge, moments_of, pseudo_observations
from lars._problem._problem import Problem
from lars._problem._sums import Sums
from lars._resampling._folds import Fold
from lars._resampling._held_out import HeldOut

# Rows per column, beyond which it pays to replace them by the two per column that stand in.
TALL = 4

# A Cholesky factor this well conditioned leaves six digits, which is plenty for an interval.
LEAST_RCOND = 1e-5

# Square arrays, as wide as the data, that exist at once while a part is being condensed.
_SQUARES = 8


class Direction(Protocol):
    """What one standard error along the line adds to y, in the data's units."""

    def rates(self, table: Table, centre: Problem) -> np.ndarray:
        """Return what it adds to a table's rows, less what it adds to a problem's mean."""


class AlongColumns(NamedTuple):
    """A linear function of some columns, which serves rows that only stand in for the data's."""

    columns: np.ndarray
    slopes: np.ndarray

    def rates(self, table: Table, centre: Problem) -> np.ndarray:
        mean_high, mean_low, _ = centre.scales.of_x
        centred = view(table.x, table.rows, None, mean_high, mean_low, np.ones(len(mean_high)))
        return centred.select(self.columns).combine(self.slopes[:, None])[:, 0]


class ByRow(NamedTuple):
    """A value for each row of x."""

    values: np.ndarray

    @classmethod
    def of(cls, table: Table, weighted: np.ndarray) -> "ByRow":
        """Return the direction that adds some values to a table's weighted response."""
        values = np.zeros(table.x.shape[0])
        values[_rows(table)] = weighted / _sqrt_weights(table)
        return cls(values)

    def rates(self, table: Table, centre: Problem) -> np.ndarray:
        own, weights = self.values[_rows(centre.table)], _sqrt_weights(centre.table) ** 2
        return self.values[_rows(table)] - centre.intercept * np.average(own, weights=weights)


def _rows(table: Table) -> np.ndarray | slice:
    return slice(None) if table.rows is None else table.rows


def _sqrt_weights(table: Table) -> np.ndarray:
    return np.ones(len(table.y)) if table.sqrt_weights is None else table.sqrt_weights


class Line:
    """A problem for each place on the line. The response keeps its mean."""

    def __init__(self, problem: Problem, direction: Direction) -> None:
        self._problem, y_length = problem, problem.scales.length[-1]
        move = direction.rates(problem.table, problem) * _sqrt_weights(problem.table)
        self._y, self._y_rate = problem.y * y_length, move
        self._xty = problem.xty * y_length
        self._xty_rate = problem.matrix.correlate(move[:, None])[:, 0]

    def at(self, place: float) -> Problem:
        y, xty = self._y + place * self._y_rate, self._xty + place * self._xty_rate
        length = float(np.einsum("i,i", y, y)) ** 0.5
        return self._problem.with_response(y / (length or 1), length, xty / (length or 1))


class FoldLine:
    """A fold for each place on the line.

    The training rows keep their mean response, so the test rows move relative to that mean.
    """

    def __init__(self, fold: Fold, direction: Direction) -> None:
        self._fold, self._training = fold, Line(fold.training, direction)
        self._held_rate = direction.rates(fold.held.table, fold.training)

    def at(self, place: float) -> Fold:
        held, training = self._fold.held, self._training.at(place)
        table = held.table._replace(y=held.table.y + place * self._held_rate)
        return Fold(training, HeldOut.beside(training, table, held.divisor), self._fold.share)


def condensed(problem: Problem) -> Problem:
    """Return the same problem on a few rows, if it is tall and has its Gram matrix."""
    if not _is_tall(problem):
        return problem
    (table,) = _pseudo_observations(problem.intercept, _Summed.of(problem))
    return problem.on(table)


def condensed_fold(fold: Fold) -> Fold:
    """Return the same fold on a few rows, if it is tall and has its Gram matrix."""
    if not _is_tall(fold.training):
        return fold
    intercept = fold.training.intercept
    training, held = _pseudo_observations(
        intercept, _Summed.of(fold.training), _Summed(fold.held.table, fold.held.sums)
    )
    problem = fold.training.on(training)
    return Fold(problem, HeldOut(held, fold.held.divisor), fold.share)


def _is_tall(problem: Problem) -> bool:
    return problem.with_gram and len(problem.table.y) > TALL * (problem.p + 1)


class _Summed(NamedTuple):
    """Rows, and their sums of products if those are at hand."""

    table: Table
    sums: Sums | None

    @classmethod
    def of(cls, problem: Problem) -> "_Summed":
        return cls(problem.table, problem.known_sums())


def _pseudo_observations(intercept: bool, *parts: _Summed) -> list[Table]:
    """Return a few rows for each part, all measured from one origin."""
    p = parts[0].table.x.shape[1]
    require_memory(
        _SQUARES * len(parts) * p * p, f"Inference on {p:,} columns", "Fit with use_gram=False."
    )
    moments = [moments_of(part.table, part.sums, LEAST_RCOND) for part in parts]
    table, which = pseudo_observations(moments, reduce(merge, moments), intercept)
    return [table.subset(np.flatnonzero(which == k)) for k in range(len(parts))]
