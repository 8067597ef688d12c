"""Prove that the columns outside a working set kept their bounds.

Correlations are linear between knots, so a column that keeps its bound at two knots keeps it
between them. Most knots need no pass over x either: `Chords` bounds the correlations there by those
at a few checkpoints. Only the columns that this cannot clear are checked in full.
"""

import numpy as np

from lars._matrix._batches import batches
from lars._path._knots import Knot, Path
from lars._path.screening._chords import Chords
from lars._path.screening._copies import find_copies
from lars._path.screening._screen import Ranking, Violations, knots_right, slack_at, touches
from lars._problem._problem import Problem

_NEXT_KNOTS = 8  # beyond a known violation, at which further ones are of use


class ColumnScreen:
    columns_per_step = 1.0
    _latest: np.ndarray  # the correlations at the latest knot

    def __init__(
        self, problem: Problem, weights: np.ndarray, positive: bool, deviation: float
    ) -> None:
        self._problem, self._positive = problem, positive
        self._eligible = np.isfinite(weights) & (weights > 0)
        among = np.flatnonzero(self._eligible & (not problem.ridge.tells_copies_apart))
        self._copies = find_copies(problem, weights, among, signed=positive)
        self._eligible[self._copies.columns] = False
        self._weights = np.where(self._eligible, weights, 1)
        # A column outside the model meets only the data's own rows of the residual.
        self._lengths = problem.ridge.data_lengths
        bounds = (weights / self._lengths)[self._eligible]
        self._allowed = deviation * (np.median(bounds) if len(bounds) else 1.0)

    def look_from(self, correlations: np.ndarray) -> None:
        self._latest = correlations

    def rank(self, knot: Knot) -> Ranking:
        nearness = np.where(self._eligible, self._size_of(self._latest) / self._weights, -np.inf)
        lambda_ = max(nearness.max(), 0) if knot.lambda_ == np.inf else knot.lambda_
        slack = slack_at(knot.coef[None], self._problem.max_error)
        due = touches(nearness * self._weights, lambda_ * self._weights, slack)
        return Ranking(due, nearness)

    def complete(self, chosen: np.ndarray) -> np.ndarray:
        return chosen

    def waited(self, path: Path) -> list[int]:
        copies, originals = self._copies
        if not len(copies):
            return []
        tied = np.append(path.columns[path.signs.any(axis=0)], path.waited)
        return copies[np.isin(originals, tied)].tolist()

    def violations(self, piece: Path, residuals: np.ndarray) -> Violations:
        slack = slack_at(piece.coef, self._problem.max_error)
        suspects = self._suspects(piece, residuals, slack)
        n_knots = len(piece.lambdas)
        n_right = np.full(len(suspects), float(n_knots))
        for batch in batches(len(suspects), 4 * max(residuals.shape)):
            columns, knots = suspects[batch], slice(int(n_right.min()) + _NEXT_KNOTS)
            sizes = self._problem.matrix.select(columns).correlate(residuals[:, knots])
            sizes = self._size_of(sizes)
            bounds = np.outer(self._weights[columns], piece.lambdas[knots])
            touched = touches(sizes, bounds, slack[knots])
            n_right[batch] = knots_right(touched, sizes - bounds - slack[knots], n_knots)
        return Violations(suspects, n_right)

    def _suspects(self, piece: Path, residuals: np.ndarray, slack: np.ndarray) -> np.ndarray:
        """Return the outside columns that the checkpoints cannot clear, and go to the last knot."""
        lambdas, p = piece.lambdas, self._problem.p
        n_open = np.count_nonzero(lambdas)  # Only a last knot has lambda zero, and no dual point.
        chords = Chords(np.asfortranarray(residuals), lambdas[:n_open], self._allowed)
        limits = self._weights - 2 * (slack[:n_open] / lambdas[:n_open]).max(initial=0)
        limits[piece.columns] = np.inf
        # The first knot's correlations are known from the round before.
        start, stops = 0, [*chords.checkpoints[1:], *range(n_open, len(lambdas))]
        suspect, lengths = np.zeros(p, bool), np.broadcast_to(self._lengths, p)
        for batch in batches(len(stops), p, least=16):
            correlations = self._problem.matrix.correlate(residuals[:, stops[batch]])
            for stop, after in zip(stops[batch], correlations.T, strict=True):
                if lambdas[stop]:
                    ends = start, stop, self._latest, after
                    chords.mark_unclear(*ends, self._positive, lengths, limits, suspect)
                else:
                    suspect |= self._size_of(after) > slack[stop]
                start, self._latest = stop, after
            self._latest = self._latest.copy()  # which frees the rest of the batch
        suspect[piece.columns] = False
        return np.flatnonzero(suspect & self._eligible)

    def _size_of(self, correlations: np.ndarray) -> np.ndarray:
        return correlations if self._positive else np.abs(correlations)
