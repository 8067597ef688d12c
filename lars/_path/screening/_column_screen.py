"""Prove that the columns outside a working set kept their bounds, |z_j' r| <= lambda w_j.

Correlations are linear between knots, so a column that keeps its bound at two knots keeps it
between them. Z' r at every knot would still cost far more than the steps, so it is found in stages:

1. The residual r is formed at some of the knots, the stations.
2. Z' r is formed at a few of those, the checkpoints. `Chords` bounds it at the other stations.
3. Only the columns that this cannot clear, the suspects, are checked at every station.
"""

import numpy as np

from lars._base._tuning import Tuning
from lars._matrix._batches import batches
from lars._path._knots import Knot, Path
from lars._path.screening._chords import Chords
from lars._path.screening._copies import find_copies
from lars._path.screening._screen import (
    Ranking,
    ResidualsAt,
    Violations,
    knots_right,
    slack_at,
    touches,
)
from lars._path.screening._stations import Stations, stations_of
from lars._problem._problem import Problem

_NEXT_STATIONS = 8  # beyond a known violation, at which further ones are of use
_DETOUR_SHARE = 1 / 8  # of the deviation that is allowed from a chord
_PERSISTENCE = 0.7  # the share of a correlation's present drift that lasts through a round
_LEAST_TREND = 4  # steps on one chord. A path that turns sooner, as stepwise does, has no drift.


class ColumnScreen:
    """The `Screen` of a path on which columns enter one at a time."""

    columns_per_step = 1.0
    _latest: np.ndarray  # (p,) the correlations at the latest knot
    _drift: np.ndarray | float = 0.0  # (p,) the change in correlation / lambda at a recent step

    def __init__(
        self, problem: Problem, weights: np.ndarray, positive: bool, tuning: Tuning
    ) -> None:
        self._problem, self._positive, self._tuning = problem, positive, tuning
        self._eligible = np.isfinite(weights) & (weights > 0)
        among = np.flatnonzero(self._eligible & (not problem.ridge.tells_copies_apart))
        self._copies = find_copies(problem, weights, among, signed=positive)
        self._eligible[self._copies.columns] = False
        self._weights = np.where(self._eligible, weights, 1)
        # A column outside the model meets only the data's own rows of the residual.
        self._lengths = np.broadcast_to(problem.ridge.data_lengths, problem.p)
        bounds = (weights / self._lengths)[self._eligible]
        self._allowed = tuning.chord_deviation * (np.median(bounds) if len(bounds) else 1.0)

    def look_from(self, correlations: np.ndarray) -> None:
        self._latest = correlations

    def rank(self, knot: Knot, n_steps: int) -> Ranking:
        nearness = np.where(self._eligible, self._size_of(self._latest) / self._weights, -np.inf)
        lambda_ = max(nearness.max(), 0) if knot.lambda_ == np.inf else knot.lambda_
        slack = slack_at(knot.coef[None], self._problem.max_error)
        due = touches(nearness * self._weights, lambda_ * self._weights, slack)
        ahead = self._size_of(self._latest + _PERSISTENCE * n_steps * lambda_ * self._drift)
        np.maximum(nearness, ahead / self._weights, out=nearness, where=self._eligible)
        return Ranking(due, nearness)

    def complete(self, chosen: np.ndarray) -> np.ndarray:
        return chosen

    def waited(self, path: Path) -> list[int]:
        copies, originals = self._copies
        if not len(copies):
            return []
        tied = np.append(path.columns[path.signs.any(axis=0)], path.waited)
        return copies[np.isin(originals, tied)].tolist()

    def violations(self, piece: Path, residuals_at: ResidualsAt) -> Violations:
        """A column that cannot be cleared up to a station counts as needed after the one before."""
        slack = slack_at(piece.coef, self._problem.max_error)
        spacing = 1 + int(np.count_nonzero(piece.signs[0])) // self._tuning.active_per_station
        most_detour = _DETOUR_SHARE * self._allowed
        stations = stations_of(piece, residuals_at, slack.max(), spacing, most_detour)
        lambdas, slack = piece.lambdas[stations.knots], slack[stations.knots]
        suspects = self._suspects(piece.columns, stations, lambdas, slack)
        n_right = np.full(len(suspects), float(len(lambdas)))  # in stations
        for batch in batches(len(suspects), 4 * max(stations.residuals.shape)):
            columns, first = suspects[batch], slice(int(n_right.min()) + _NEXT_STATIONS)
            sizes = self._problem.matrix.select(columns).correlate(stations.residuals[:, first])
            sizes = self._size_of(sizes) + np.outer(self._lengths[columns], stations.detours[first])
            bounds = np.outer(self._weights[columns], lambdas[first])
            touched = touches(sizes, bounds, slack[first])
            n_right[batch] = knots_right(touched, sizes - bounds - slack[first], len(lambdas))
        in_knots = np.append(0, stations.knots + 1)[n_right.astype(int)] + n_right % 1
        return Violations(suspects, in_knots)

    def _suspects(
        self, inside: np.ndarray, stations: Stations, lambdas: np.ndarray, slack: np.ndarray
    ) -> np.ndarray:
        """Return the outside columns that the checkpoints cannot clear, and go to the last knot.

        `inside` lists the set's columns. `lambdas` and `slack` have an entry for each station.
        """
        knots, residuals, detours = stations
        n_open = np.count_nonzero(lambdas)  # Only a last knot has lambda zero, and no dual point.
        chords = Chords(np.asfortranarray(residuals), lambdas[:n_open], self._allowed)
        limits = self._weights - 2 * (slack[:n_open] / lambdas[:n_open]).max(initial=0)
        limits -= self._lengths * (detours[:n_open] / lambdas[:n_open]).max(initial=0)
        limits[inside] = np.inf
        # The first knot's correlations are known from the round before.
        start, stops = 0, [*chords.checkpoints[1:], *range(n_open, len(lambdas))]
        suspect = np.zeros(self._problem.p, bool)
        for batch in batches(len(stops), len(suspect), least=16):
            correlations = self._problem.matrix.correlate(residuals[:, stops[batch]])
            for stop, after in zip(stops[batch], correlations.T, strict=True):
                if lambdas[stop]:
                    ends = start, stop, self._latest, after
                    chords.mark_unclear(*ends, self._positive, self._lengths, limits, suspect)
                else:
                    suspect |= self._size_of(after) > slack[stop]
                if stop == n_open - 1:
                    n_steps = knots[stop] - knots[start]
                    change = after / lambdas[stop] - self._latest / lambdas[start]
                    self._drift = change / n_steps if n_steps >= _LEAST_TREND else 0.0
                start, self._latest = stop, after
            self._latest = self._latest.copy()  # which frees the rest of the batch
        suspect[inside] = False
        return np.flatnonzero(suspect & self._eligible)

    def _size_of(self, correlations: np.ndarray) -> np.ndarray:
        return correlations if self._positive else np.abs(correlations)
