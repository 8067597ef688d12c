"""Follow a wide path on a few promising columns, and prove that the others stayed out.

Correlations are linear between knots, so a column that keeps its bound at two knots keeps it
between them. Most knots need no pass over x either. With theta = residual / lambda, the bound is
|z' theta| <= w; if theta lies within d of the chord between two anchor knots, then |z' theta| is at
most d more than at the worse anchor. Only the columns that this cannot clear are checked in full.
"""

import numpy as np

from lars._base._tolerances import EPSILON, IGNORED, NOISE_CEILING, VERIFY
from lars._data._problem import Problem
from lars._data._table import batches
from lars._solver._path import Knot, Path

ROUND = 64  # steps between two checks
SPARE = 6  # inactive columns in the set, per step of a round
MOST = 0.75  # a set with this share of the columns may as well have them all
DEVIATION = 0.2  # the largest d, as a share of a typical bound


class WorkingSet:
    _sizes: np.ndarray  # of all correlations at the latest knot; signed on a positive path

    def __init__(self, problem: Problem, weights: np.ndarray, positive: bool, knot: Knot) -> None:
        self._problem, self._weights, self._positive = problem, weights, positive
        self._eligible = np.isfinite(weights) & (weights > 0)
        # A column outside the model meets only the data's own rows of the residual.
        self._lengths = 1.0 if problem.ridge is None else np.sqrt(1 - problem.ridge + EPSILON)
        reaches = (weights / self._lengths)[self._eligible]
        self._typical = np.median(reaches) if len(reaches) else 1.0
        self._n_spare = SPARE * ROUND
        self._pinned = np.zeros(problem.p, bool)
        self._rank_at(knot)

    def would_take_all(self, knot: Knot, steps_left: int) -> bool:
        size = np.count_nonzero(knot.coef) + self._spare(steps_left)
        return bool(size >= MOST * self._problem.p)

    def choose(self, knot: Knot, steps_left: int) -> tuple[np.ndarray, int]:
        """Return the columns of the next round, and its number of steps."""
        chosen = (knot.coef != 0) | (knot.signs != 0) | self._pinned
        ratio = np.divide(
            self._sizes,
            self._weights,
            out=np.full(len(chosen), -np.inf),
            where=self._eligible & ~chosen,
        )
        lambda_ = max(ratio.max(), 0) if knot.lambda_ == np.inf else knot.lambda_
        bound = self._bounds(self._weights, np.array([lambda_]))[:, 0]
        slack = _slack(knot.coef[None], self._problem.max_error)
        chosen |= self._eligible & _touches(self._sizes, bound, slack)
        spare = min(self._spare(steps_left), len(ratio))
        chosen[np.argpartition(ratio, -spare)[-spare:]] = True
        return np.flatnonzero(chosen), min(ROUND, steps_left)

    def verify(self, piece: Path, residuals: np.ndarray) -> tuple[int, bool]:
        """Return how many of the piece's knots are right, and whether to go on from there anew."""
        slack = _slack(piece.coef, self._problem.max_error)
        suspects = self._suspects(piece, residuals, slack)
        right = n_knots = len(piece.lambdas)
        n_right = np.full(len(suspects), n_knots)
        for batch in batches(len(suspects), 4 * max(residuals.shape)):
            # Knots far beyond a known fault are of no use.
            columns, knots = suspects[batch], slice(right + ROUND // 8)
            sizes = self._problem.matrix.select(columns).correlate(residuals[:, knots])
            sizes = self._size_of(sizes)
            bounds = self._bounds(self._weights[columns], piece.lambdas[knots])
            # A knot is right if a column only touches its bound there; the next step may not be.
            touch = _first(_touches(sizes, bounds, slack[knots]), n_knots)
            n_right[batch] = np.minimum(_first(sizes > bounds + slack[knots], n_knots), touch + 1)
            right = min(right, int(n_right[batch].min()))
        if right > 1:
            self._pinned[:] = False
        if right == n_knots:
            self._n_spare = max(self._n_spare * 3 // 4, SPARE * ROUND)
            return right, False
        culprits = np.argsort(n_right, kind="stable")[: self._n_spare]
        self._pinned[suspects[culprits[n_right[culprits] < n_knots]]] = True
        if right <= 1:
            self._pinned[piece.columns] = True  # Without progress the set only grows.
        if right < n_knots / 2:
            self._n_spare += SPARE * ROUND
        self._rank_at(piece.rows(slice(max(right, 1))).last_knot(self._problem.p))
        return right, True

    def _suspects(self, piece: Path, residuals: np.ndarray, slack: np.ndarray) -> np.ndarray:
        """Return the outside columns that the anchors cannot clear; rank all by the last knot."""
        lambdas = piece.lambdas
        n_open = np.count_nonzero(lambdas)  # Only a last knot has lambda zero, and no theta.
        anchors, deviation = _anchors(
            residuals[:, :n_open] / lambdas[:n_open], DEVIATION * self._typical
        )
        # The first knot's correlations are known from the round before.
        anchors = [*anchors[1:], *range(n_open, len(lambdas))]
        peak = self._sizes / lambdas[0] if n_open else np.zeros(self._problem.p)
        for batch in batches(len(anchors), self._problem.p, least=16):
            knots = anchors[batch]
            sizes = self._size_of(self._problem.matrix.correlate(residuals[:, knots]))
            for k, size in zip(knots, sizes.T, strict=True):
                if lambdas[k]:
                    np.maximum(peak, size / lambdas[k], out=peak)
                else:
                    peak[size > slack[k]] = np.inf
            self._sizes = sizes[:, -1].copy()
        margin = deviation * self._lengths + 2 * (slack[:n_open] / lambdas[:n_open]).max(initial=0)
        suspect = self._eligible & (peak + margin >= self._weights)
        suspect[piece.columns] = False
        return np.flatnonzero(suspect)

    def _rank_at(self, knot: Knot) -> None:
        support = np.flatnonzero(knot.coef)
        if len(support):
            residual = self._problem.select(support).residuals(knot.coef[None, support])
            self._sizes = self._size_of(self._problem.matrix.correlate(residual)[:, 0])
        else:
            self._sizes = self._size_of(self._problem.xty.copy())

    def _size_of(self, correlations: np.ndarray) -> np.ndarray:
        return correlations if self._positive else np.abs(correlations, out=correlations)

    def _spare(self, steps_left: int) -> int:
        """Return how many inactive columns to take: fewer for a last, short round."""
        return max(1, self._n_spare * min(max(steps_left, ROUND // 8), ROUND) // ROUND)

    @staticmethod
    def _bounds(weights: np.ndarray, lambdas: np.ndarray) -> np.ndarray:
        return np.outer(np.where(weights < np.inf, weights, 0), lambdas)


def _slack(coef: np.ndarray, max_error: float) -> np.ndarray:
    """Return the rounding error to allow in a correlation at each knot."""
    ceiling = min(NOISE_CEILING, VERIFY + IGNORED * max_error)
    return np.minimum(VERIFY * (1 + np.abs(coef).sum(axis=1)), ceiling)


def _touches(sizes: np.ndarray, bounds: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Tell which correlations reach a bound that stands clear of the rounding error."""
    return (sizes >= bounds - slack) & (bounds > 16 * slack)


def _first(marks: np.ndarray, otherwise: int) -> np.ndarray:
    """Return the place of each row's first mark."""
    return np.where(marks.any(axis=1), marks.argmax(axis=1), otherwise)


def _anchors(theta: np.ndarray, allowed: float) -> tuple[list[int], float]:
    """Return knots whose chords stay within `allowed` of all knots, and the distance reached."""
    last = theta.shape[1] - 1
    anchors, worst = {0, last} if last >= 0 else set(), 0.0
    spans = [(0, last)]
    while spans:
        start, stop = spans.pop()
        if stop - start < 2:
            continue
        chord = theta[:, stop] - theta[:, start]
        offsets = theta[:, start + 1 : stop] - theta[:, [start]]
        along = np.einsum("i,ij->j", chord, offsets) / (np.square(chord).sum() or 1)
        offsets -= np.outer(chord, along.clip(0, 1))
        distances = np.sqrt(np.einsum("ij,ij->j", offsets, offsets))
        if distances.max() <= allowed:
            worst = max(worst, distances.max())
        else:
            middle = start + 1 + int(distances.argmax())
            anchors.add(middle)
            spans += [(start, middle), (middle, stop)]
    return sorted(anchors), worst
