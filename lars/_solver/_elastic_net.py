"""The elastic net: the same paths, on columns with the rows sqrt(ridge) I below them.

The solver wants unit columns, so the longer ones are scaled down again, and their coefficients and
penalty weights with them. Knots and paths outside this file are those of the plain columns.
"""

import numpy as np

from lars._base._progress import Progress
from lars._base._tolerances import RSS_CANCELLED
from lars._data._problem import Problem
from lars._data._table import batches
from lars._solver._least_squares import ANY_SIGN, each_refit
from lars._solver._path import Knot, Path
from lars._solver._start import Rules, repair_rss
from lars._solver._trace import trace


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
        start = knot._replace(coef=knot.coef * self._stretch)
        path = trace(self._extended, weights / self._stretch, rules, start, max_steps, progress)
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

    def df(self, path: Path) -> np.ndarray:
        """Return tr(G (G + R)^-1) on each row's active set: its size less tr(R (G + R)^-1)."""
        if not len(path.columns):
            return np.zeros(len(path.lambdas))
        data = self._extended.select(path.columns)
        assert data.ridge is not None
        df = [
            np.count_nonzero(fit.signs) - fit.tableau.total_inflation(data.ridge)
            for fit in each_refit(data, np.int8(ANY_SIGN) * (path.signs != 0))
        ]
        return np.maximum(df, 0)


def _less_penalty(squares: np.ndarray, coef: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Take the extra rows out of sums of squares. The result is NaN where that cancels."""
    rest = squares - np.einsum("kj,kj,j->k", coef, coef, penalties)
    return np.where(rest > np.sqrt(RSS_CANCELLED) * squares, rest, np.nan)
