"""The elastic net: `minimize |y - Z b|^2 / 2 + sum(R_j b_j^2) / 2 + lambda sum(w_j |b_j|)`.

That is the plain problem for columns that have the rows diag(sqrt(R)) below them, where y has
zeros. The solver wants unit columns, so each is divided by its stretch, sqrt(1 + R_j). Its
coefficient is multiplied by that, and its weight divided. Knots and paths outside this file are
those of the plain columns.

A heavy ridge leaves those columns such small correlations that they would pass for rounding. The
path is linear in the response, so it is then followed for a multiple of the response.

Zou and Hastie (2005), JRSS B 67, 301-320.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from lars._base._progress import Progress
from lars._base._tolerances import HEAVIEST_RIDGE, HEAVY_RIDGE, LARGEST_SQUARE, RSS_CANCELLED
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._path._knots import Knot, Path, join
from lars._path._least_squares import each_refit
from lars._path._penalty import Penalty
from lars._path._solver import Solver
from lars._path._stepping import Stepping
from lars._path._stopping import Stopping
from lars._problem._problem import Problem
from lars._problem._ridge import RidgeRows


@dataclass(frozen=True, eq=False)
class ElasticNet(Penalty):
    """Adds ridge / 2 |b|^2, for the penalized columns."""

    ridge: float = field(kw_only=True)

    is_strictly_convex = True

    def ridge_weights(self, lengths: np.ndarray, weights: np.ndarray) -> np.ndarray:
        penalties = self.ridge * (weights > 0)
        if not self.normalize:
            with np.errstate(over="ignore"):
                np.divide(penalties, np.square(lengths), out=penalties, where=lengths > 0)
            np.minimum(penalties, LARGEST_SQUARE, out=penalties)
        return penalties

    def solver(self, problem: Problem, stepping: Stepping, progress: Progress | None) -> Solver:
        plain = super().solver(problem, stepping, progress)
        return _ElasticNetSolver(
            plain, self.ridge_weights(problem.scales.length[:-1], plain.weights)
        )

    def most_active(self, n: int, p: int, stopping: Stopping) -> int:
        return min(p, stopping.most_columns())

    def title(self, kind: str) -> str:
        return f"{kind.replace('Lasso', 'elastic net')} with ridge {self.ridge:g}"


class _ElasticNetSolver(Solver):
    """Follows the plain path on the extended columns, and converts it. `penalties` is R, (p,)."""

    def __init__(self, plain: Solver, penalties: np.ndarray) -> None:
        super().__init__(**vars(plain))
        self._penalties, self._stretch = penalties, np.sqrt(1 + penalties)
        self._extended = replace(plain, problem=plain.problem.with_ridge(penalties))

    def trace(
        self, weights: np.ndarray, knot: Knot, stopping: Stopping, backward: bool = False
    ) -> Path:
        """Return the path, with the Rss and the arc lengths of the data's own rows."""
        start, lightest = knot._replace(coef=knot.coef * self._stretch), self._lightest(weights)
        weights = weights / self._stretch
        if lightest > HEAVY_RIDGE:
            path = self._magnified(np.sqrt(lightest), weights, start, stopping, backward)
        else:
            path = self._extended.trace(weights, start, stopping, backward)
        np.divide(path.coef, self._stretch[path.columns], out=path.coef)
        used, penalties = self.problem.select(path.columns), self._penalties[path.columns]
        rss = _less_penalty(path.lack_of_fit, path.coef, penalties)
        used.repair_rss(path.coef, rss)
        moves = np.diff(path.coef, axis=0)
        squared_arcs = _less_penalty(np.square(path.arc[1:]), moves, penalties)
        lost = np.flatnonzero(np.isnan(squared_arcs))
        for batch in batches(len(lost), len(self.problem.table.y)):
            steps = lost[batch]
            squared_arcs[steps] = np.square(used.matrix.combine(moves[steps].T)).sum(axis=0)
        return path._replace(lack_of_fit=rss, arc=np.append(0.0, np.sqrt(squared_arcs)))

    def _lightest(self, weights: np.ndarray) -> float:
        """Return the least ridge penalty of a penalized column, or zero if there is none."""
        penalties = self._penalties[(weights > 0) & (weights < np.inf)]
        if len(penalties) and penalties.min() > HEAVIEST_RIDGE:
            raise ValueError(
                f"ridge is over {HEAVIEST_RIDGE:.0e} times each column's sum of squares, so the "
                "fit cannot move in double precision. Use a smaller ridge or, with "
                "normalize=False, larger units for x."
            )
        return penalties.min() if len(penalties) else 0.0

    def _magnified(
        self, factor: float, weights: np.ndarray, start: Knot, stopping: Stopping, backward: bool
    ) -> Path:
        """Follow the path for `factor` times what the unpenalized columns leave of the response."""
        plain, forced = self.problem, start.coef * (self._penalties == 0)
        support = np.flatnonzero(forced)
        left = plain.y
        if len(support):
            left = plain.select(support).residuals(forced[None, support])[:, 0]
        xty = plain.correlations_at(forced) / self._stretch
        y_length = plain.scales.length[-1]
        problem = self._extended.problem.with_response(factor * left, y_length, factor * xty)
        knot = Knot(factor * (start.coef - forced), start.signs, factor * start.lambda_)
        path = replace(self._extended, problem=problem).trace(weights, knot, stopping, backward)
        if len(absent := np.setdiff1d(support, path.columns)):  # Held columns are not listed.
            nothing = np.zeros((1, len(absent)))
            first = path.rows(slice(1))
            path = join([path, first._replace(columns=absent, coef=nothing, signs=nothing)])
        return path._replace(
            coef=path.coef / factor + forced[path.columns],
            lambdas=path.lambdas / factor,
            lack_of_fit=np.full(len(path.lack_of_fit), np.nan),  # to be taken from the rows
            arc=path.arc / factor,
        )

    def effective_df(self, path: Path) -> np.ndarray:
        """Return tr(G (G + R)^-1) on each row's active set: its size less tr(R (G + R)^-1)."""
        if not len(path.columns):
            return np.zeros(len(path.lambdas))
        data = self._extended.problem.select(path.columns)
        assert isinstance(data.ridge, RidgeRows)
        df = [
            np.count_nonzero(fit.signs) - fit.tableau.total_inflation(data.ridge.squares)
            for fit in each_refit(data, np.int8(FREE) * (path.signs != 0))
        ]
        return np.maximum(df, 0)


def _less_penalty(squares: np.ndarray, coef: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Take the extra rows out of sums of squares. The result is NaN where that cancels."""
    rest = squares - np.einsum("kj,kj,j->k", coef, coef, penalties)
    return np.where(rest > np.sqrt(RSS_CANCELLED) * squares, rest, np.nan)
