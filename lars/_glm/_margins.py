"""The inequalities of the Lasso's optimality conditions, and the events at which they turn.

Each watched column has a margin for each sign s that it may take. That is lambda f - s c while it
is inactive with correlation c, and s b while it is active with that sign. The second is multiplied
by the column's curvature, so that both are in the units of a correlation. On the path, none is
negative.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import EPSILON, NOISE
from lars._glm._active import ActiveColumns
from lars._glm._newton import Event, Point
from lars._glm._objective import Fitted, dot
from lars._glm._screen import Screen


class Move(NamedTuple):
    """A column that enters or leaves with some sign."""

    column: int
    sign: int


class Margins(NamedTuple):
    """The margins at a point, and the path's tangent there. Slopes are for a fall in lambda."""

    point: Point
    columns: np.ndarray
    correlations: np.ndarray
    values: np.ndarray  # two for each column, for the signs 1 and -1
    slopes: np.ndarray
    tolerances: np.ndarray  # A value within this of zero is tied.
    noise_at_zero: float  # in a value that follows its tangent all the way
    direction: np.ndarray  # the slopes of the coefficients
    moves: np.ndarray  # and of eta

    def move(self, index: int | np.intp) -> Move:
        return Move(int(self.columns[index // 2]), -1 if index % 2 else 1)

    def holds_at_zero(self, move: Move) -> bool:
        """Tell whether a margin that is zero here would still be tied at lambda zero."""
        index = 2 * np.searchsorted(self.columns, move.column) + (move.sign < 0)
        return self.point.lambda_ * abs(self.slopes[index]) <= 2 * self.tolerances[index]

    @property
    def tied(self) -> np.ndarray:
        return self.values <= self.tolerances


class Bounds:
    """Measures the margins of the columns that a screen watches.

    A collinear column cannot enter. It is excused: its bound is wider by `allowance`.
    """

    def __init__(self, active: ActiveColumns, screen: Screen, allowance: float) -> None:
        self._active, self._screen, self._allowance = active, screen, allowance
        self.excused: set[int] = set()

    def at(self, point: Point, correlations: np.ndarray | None = None) -> Margins:
        """Return the margins at a point. `correlations` gives the watched columns', if known."""
        active, columns = self._active, self._screen.columns
        direction = active.solve(active.signed_weights)
        combined = active.block.combine(direction)
        taken = active.centre.variances * combined  # from the residuals
        if correlations is None:
            correlations, falls = self._screen.correlate(point.fitted.residuals, taken)
        else:
            (falls,) = self._screen.correlate(taken)
        weights = active.penalty.weights[columns]
        bounds = point.lambda_ * weights
        if self.excused:
            bounds += self._allowance * np.isin(columns, list(self.excused))
        values, slopes = np.empty((2, len(columns), 2))
        values[:, 0], slopes[:, 0] = bounds - correlations, falls - weights
        values[:, 1], slopes[:, 1] = bounds + correlations, -falls - weights
        if active.penalty.positive:
            values[:, 1], slopes[:, 1] = np.inf, 0

        penalized = active.signed_weights.nonzero()[0]
        places, signs = columns.searchsorted(active.columns[penalized]), active.signs[penalized]
        own = 2 * places + (signs < 0)
        values[places], slopes[places] = np.inf, 0
        values, slopes, scales = values.ravel(), slopes.ravel(), signs * active.diagonal[penalized]
        values[own], slopes[own] = scales * point.coef[penalized], scales * direction[penalized]

        # Lambda itself is in doubt: by its rounding, and by the noise in the active equations.
        doubts = np.full(len(values), 16 * EPSILON * point.lambda_)
        if len(own):
            doubts[own] += point.noise / np.abs(active.signed_weights).max()
        tolerances = point.noise + np.minimum(doubts * np.abs(slopes), self._allowance / 16)
        travel = point.lambda_ * np.abs(direction).sum() * active.diagonal.max(initial=0)
        at_zero = min(2 * point.noise + NOISE * travel, self._allowance / 2)
        moves = combined / active.likelihood.sqrt_weights
        return Margins(
            point, columns, correlations, values, slopes, tolerances, at_zero, direction, moves
        )

    def event(self, move: Move) -> Event:
        """Return the equation that puts a margin at zero."""
        if len(places := np.flatnonzero(self._active.columns == move.column)):
            return Exit(self._active, int(places[0]))
        return Entry(self._active, move, self._allowance * (move.column in self.excused))


class Entry:
    """The event that an inactive column's correlation meets its bound."""

    def __init__(self, active: ActiveColumns, move: Move, allowance: float) -> None:
        self._active, self._allowance = active, allowance
        self._column = move.sign * active.likelihood.column(move.column)
        self._weight = active.penalty.weights[move.column]

    def error(self, coef: np.ndarray, fitted: Fitted, lambda_: float) -> float:
        return lambda_ * self._weight + self._allowance - dot(self._column, fitted.residuals)

    def gradient(self) -> tuple[np.ndarray, float]:
        weighted = self._active.centre.variances * self._column
        return self._active.block.correlate(weighted), self._weight


class Exit:
    """The event that the coefficient in some place meets zero."""

    def __init__(self, active: ActiveColumns, place: int) -> None:
        self._gradient = np.zeros(len(active.columns))
        self._gradient[place] = active.signs[place] * active.diagonal[place]

    def error(self, coef: np.ndarray, fitted: Fitted, lambda_: float) -> float:
        return dot(self._gradient, coef)

    def gradient(self) -> tuple[np.ndarray, float]:
        return self._gradient, 0.0
