"""The problem at each place on a line through the data. A place counts standard errors.

For squared error the response moves, to y + place v, for a direction v with a value for each row.
Only X'y and y'y then change. For a likelihood the loss is tilted: see `_maximum_likelihood`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lars._inference._scan import THOROUGH, Thrift
from lars._matrix._table import Table, view
from lars._problem._problem import Problem
from lars._resampling._folds import Fold, HeldOut


@dataclass
class Direction(ABC):
    """How the data change when one estimate rises by its standard error."""

    hair: float  # in standard errors: a move so small that it can only break a tie
    thrift: ClassVar[Thrift] = THOROUGH  # of a scan along it

    @abstractmethod
    def problems(self, problem: Problem) -> Callable[[float], Problem]:
        """Return the problem by place, for the data's own rows or for some of them."""

    @abstractmethod
    def folds(self, fold: Fold) -> Callable[[float], Fold]:
        """Return the fold by place. Its training rows and its test rows both move."""


class Shift(Direction):
    """A move of the response, in the data's units. The training rows keep their mean."""

    @abstractmethod
    def rates(self, table: Table, centre: Problem) -> np.ndarray:
        """Return v for a table's rows, less v's weighted mean over the rows of `centre`."""

    def problems(self, problem: Problem) -> Callable[[float], Problem]:
        y_length = problem.scales.length[-1]
        y_rate = self.rates(problem.table, problem) * sqrt_weights(problem.table)
        xty_rate = problem.matrix.correlate(y_rate[:, None])[:, 0]
        y_start, xty_start = problem.y * y_length, problem.xty * y_length

        def at(place: float) -> Problem:
            y, xty = y_start + place * y_rate, xty_start + place * xty_rate
            length = float(np.einsum("i,i", y, y)) ** 0.5
            return problem.with_response(y / (length or 1), length, xty / (length or 1))

        return at

    def folds(self, fold: Fold) -> Callable[[float], Fold]:
        held, training_at = fold.held, self.problems(fold.training)
        held_rate = self.rates(held.table, fold.training)

        def at(place: float) -> Fold:
            training = training_at(place)
            table = held.table._replace(y=held.table.y + place * held_rate)
            return Fold(training, HeldOut.beside(training, table, held.divisor), fold.share)

        return at


@dataclass
class AlongColumns(Shift):
    """v = X[:, columns] slopes. It also serves rows that only stand in for the data's."""

    columns: np.ndarray
    slopes: np.ndarray

    def rates(self, table: Table, centre: Problem) -> np.ndarray:
        mean_high, mean_low, _ = centre.scales.of_x
        centred = view(table.x, table.rows, None, mean_high, mean_low, np.ones(len(mean_high)))
        return centred.select(self.columns).combine(self.slopes[:, None])[:, 0]


@dataclass
class ByRow(Shift):
    """v is given outright, with a value for each row of x."""

    values: np.ndarray

    def rates(self, table: Table, centre: Problem) -> np.ndarray:
        own, weights = self.values[own_rows(centre.table)], sqrt_weights(centre.table) ** 2
        return self.values[own_rows(table)] - centre.intercept * np.average(own, weights=weights)


def for_all_rows(table: Table, values: np.ndarray) -> np.ndarray:
    """Spread a value for each of a table's rows over the rows of its x, with zero elsewhere."""
    spread = np.zeros(table.x.shape[0])
    spread[own_rows(table)] = values
    return spread


def sqrt_weights(table: Table) -> np.ndarray:
    return np.ones(len(table.y)) if table.sqrt_weights is None else table.sqrt_weights


def own_rows(table: Table) -> np.ndarray | slice:
    """Return the rows of x that a table uses."""
    return slice(None) if table.rows is None else table.rows
