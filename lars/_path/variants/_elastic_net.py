"""The elastic net: the same paths, on columns with the rows sqrt(ridge) I below them.

The solver wants unit columns, so the longer ones are scaled down again, and their coefficients and
penalty weights with them. Knots and paths outside this file are those of the plain columns.

A heavy ridge leaves those columns such small correlations that they would pass for rounding. The
path is linear in the response, so it is then followed for a multiple of the response.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from lars._base._progress import Progress
from lars._base._tolerances import HEAVIEST_RIDGE, HEAVY_RIDGE, RSS_CANCELLED
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._path._knots import Knot, Path, join
from lars._path._least_squares import each_refit
from lars._path._stepper import Rules, repair_rss
from lars._path._trace import trace
from lars._problem._problem import Problem


class ElasticNet:
    def __init__(self, problem: Problem, penalties: np.ndarray) -> None:
        self._plain, self._penalties = problem, penalties
        self._extended, self._stretch = problem.with_ridge(penalties), np.sqrt(1 + penalties)

    def trace(
        self,
        weights: np.ndarray,
        rules: Rules,
        knot: Knot,
        max_steps: int | None,
        progress: Progress | None = None,
    ) -> Path:
        """Return the path, with the Rss and the arc lengths of the data's own rows."""
        start, lightest = knot._replace(coef=knot.coef * self._stretch), self._lightest(weights)
        follow = partial(
            trace,
            weights=weights / self._stretch,
            rules=rules,
            max_steps=max_steps,
            progress=progress,
        )
        if lightest > HEAVY_RIDGE:
            path = self._magnified(follow, start, np.sqrt(lightest))
        else:
            path = follow(self._extended, knot=start)
        np.divide(path.coef, self._stretch[path.columns], out=path.coef)
        used, penalties = self._plain.select(path.columns), self._penalties[path.columns]
        rss = _less_penalty(path.rss, path.coef, penalties)
        repair_rss(used, path.coef, rss)
        moves = np.diff(path.coef, axis=0)
        squared_arcs = _less_penalty(np.square(path.arc[1:]), moves, penalties)
        lost = np.flatnonzero(np.isnan(squared_arcs))
        for batch in batches(len(lost), len(self._plain.table.y)):
            steps = lost[batch]
            squared_arcs[steps] = np.square(used.matrix.combine(moves[steps].T)).sum(axis=0)
        return path._replace(rss=rss, arc=np.append(0.0, np.sqrt(squared_arcs)))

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

    def _magnified(self, follow: Callable[..., Path], start: Knot, factor: float) -> Path:
        """Follow the path for `factor` times what the unpenalized columns leave of the response."""
        plain, forced = self._plain, start.coef * (self._penalties == 0)
        support = np.flatnonzero(forced)
        left = plain.y
        if len(support):
            left = plain.select(support).residuals(forced[None, support])[:, 0]
        xty = plain.correlations_at(forced) / self._stretch
        problem = self._extended.with_response(factor * left, plain.scales.length[-1], factor * xty)
        knot = Knot(factor * (start.coef - forced), start.signs, factor * start.lambda_)
        path = follow(problem, knot=knot)
        if len(absent := np.setdiff1d(support, path.columns)):  # Held columns are not listed.
            nothing = np.zeros((1, len(absent)))
            first = path.rows(slice(1))
            path = join([path, first._replace(columns=absent, coef=nothing, signs=nothing)])
        return path._replace(
            coef=path.coef / factor + forced[path.columns],
            lambdas=path.lambdas / factor,
            rss=np.full(len(path.rss), np.nan),  # to be taken from the rows
            arc=path.arc / factor,
        )

    def df(self, path: Path) -> np.ndarray:
        """Return tr(G (G + R)^-1) on each row's active set: its size less tr(R (G + R)^-1)."""
        if not len(path.columns):
            return np.zeros(len(path.lambdas))
        data = self._extended.select(path.columns)
        assert data.ridge is not None
        df = [
            np.count_nonzero(fit.signs) - fit.tableau.total_inflation(data.ridge)
            for fit in each_refit(data, np.int8(FREE) * (path.signs != 0))
        ]
        return np.maximum(df, 0)


def _less_penalty(squares: np.ndarray, coef: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Take the extra rows out of sums of squares. The result is NaN where that cancels."""
    rest = squares - np.einsum("kj,kj,j->k", coef, coef, penalties)
    return np.where(rest > np.sqrt(RSS_CANCELLED) * squares, rest, np.nan)
