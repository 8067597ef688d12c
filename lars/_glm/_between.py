"""Points inside the steps of a path, where the active columns and their signs are known."""

import numpy as np

from lars._base._tolerances import ACCURACY, EPSILON, NOISE
from lars._glm._active import ActiveColumns, PrecisionError
from lars._glm._newton import Point, minimize
from lars._glm._objective import Likelihood, UnitPenalty, dot
from lars._linalg._active_set import FREE
from lars._path._knots import Path

MOST_ROOT_STEPS = 100


class Between:
    """Solves for one point after another, which is quickest in the order of the path.

    The fraction of a step is that of its fall in lambda.
    """

    def __init__(
        self, likelihood: Likelihood, penalty: UnitPenalty, path: Path, constants: np.ndarray
    ) -> None:
        self._path, self._scale = path, likelihood.ones_length
        self._intercepts = constants * likelihood.ones_length
        self._columns = np.append(path.columns, likelihood.problem.p)
        # Undamped, rounding would send a point far along a direction that only faded rows feel.
        anywhere = likelihood.at(np.zeros(len(likelihood.y)))
        self._active = ActiveColumns(likelihood, penalty, anywhere, damping=EPSILON)
        self._row, self._is_new = -1, True  # at the end of the step in hand
        self._places = np.zeros(0, np.intp)  # of the active columns, among the path's
        self._known = 0.0, np.zeros(0)  # the last lambda and coefficients in that step

    def at(self, step: float) -> tuple[np.ndarray, float]:
        """Return the coefficients of the path's columns, and the constant."""
        point, coef = self._solve(step), np.zeros(len(self._columns))
        if (point.coef * self._active.signed_weights < 0).any():
            point = self._within_signs(point, step)
        coef[self._places] = point.coef
        return coef[:-1], coef[-1] / self._scale

    def _within_signs(self, point: Point, step: float) -> Point:
        """Give up the columns whose signs are wrong, as rounding in a flat direction can make them.

        As in Lawson and Hanson's method, the one to go is the first to reach zero on the way from
        a point with the right signs.
        """
        active, row, self._row = self._active, self._row, -1
        inside = self._knot(row) + (row - step) * (self._knot(row - 1) - self._knot(row))
        dropped = []
        while len(wrong := np.flatnonzero(point.coef * active.signed_weights < 0)):
            shares = inside[wrong] / (inside[wrong] - point.coef[wrong])
            place = int(wrong[shares.argmin()])
            inside = np.delete(inside + shares.min() * (point.coef - inside), place)
            dropped.append((active.columns[place], active.signs[place]))
            active.remove(place)
            self._places = np.delete(self._places, place)
            point = minimize(active, inside, point.lambda_)
        bound = point.lambda_ + ACCURACY * self._path.lambdas[0]
        for j, sign in dropped:
            correlation = sign * dot(active.likelihood.column(j), point.fitted.residuals)
            if correlation > bound * active.penalty.weights[j] + point.noise:
                raise PrecisionError
        return point

    def step_with_norm(self, step: float, norm: float) -> float:
        """Return the point near `step` that has a norm, by Newton's method within a bracket."""
        low, high = np.floor(step), np.ceil(step)
        fall = self._path.lambdas[int(low)] - self._path.lambdas[int(high)]
        for _ in range(MOST_ROOT_STEPS):
            coef, weights = self._solve(step).coef, self._active.signed_weights
            excess = dot(weights, coef) - norm
            low, high = (low, step) if excess > 0 else (step, high)
            better = step - excess / (fall * dot(weights, self._active.solve(weights)))
            better = better if low < better < high else (low + high) / 2
            if abs(excess) <= NOISE * norm or not low < better < high:
                break
            step = better
        return step

    def _solve(self, step: float) -> Point:
        row, lambdas = int(np.ceil(step)), self._path.lambdas
        lambda_ = lambdas[row] + (row - step) * (lambdas[row - 1] - lambdas[row])
        if row != self._row:
            self._enter(row)
        # The guess is on the chord between the nearest points that are known.
        (above, before), (below, after) = self._known, (lambdas[row], self._knot(row))
        if lambda_ >= above:
            above, before = lambdas[row - 1], self._knot(row - 1)
        coef = after + (lambda_ - below) / (above - below) * (before - after)
        if self._is_new:
            self._active.factor(self._active.at(coef))
        point, self._is_new = minimize(self._active, coef, lambda_), False
        self._known = lambda_, point.coef
        return point

    def _enter(self, row: int) -> None:
        has_intercept = self._active.likelihood.problem.intercept
        signs = np.append(self._path.signs[row], np.int8(FREE * has_intercept))
        used = np.flatnonzero(signs)[::-1]  # The intercept comes first.
        self._active.assign(self._columns[used], signs[used])
        self._places = np.searchsorted(self._columns, self._active.columns)
        self._row, self._is_new = row, True
        self._known = self._path.lambdas[row - 1], self._knot(row - 1)

    def _knot(self, row: int) -> np.ndarray:
        return np.append(self._path.coef[row], self._intercepts[row])[self._places]
