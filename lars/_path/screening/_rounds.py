"""Take the steps of a working set's rounds, on a tableau that lives from one to the next.

For m columns and n rows, forming a round's Gram matrix and sweeping its active columns in would
cost m^2 (n + m). Instead the columns that stay keep their places, and each new one costs m (n + m):
a product with them, and one with the tableau.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square, widest_square
from lars._linalg._active_set import DRIFTED
from lars._linalg._sweep import SweepTableau
from lars._path._knots import Knot, Path
from lars._path._stepping import Piece, Stepping
from lars._path.screening._gram_cache import GramCache
from lars._path.screening._screen import ResidualsAt
from lars._problem._columns import Remainder
from lars._problem._problem import Problem


class Round(NamedTuple):
    """The steps that were taken on a working set, before they are checked."""

    piece: Piece  # on the columns that were asked for
    residuals_at: ResidualsAt


class Rounds:
    """Holds the working set's columns and tableau between rounds.

    `weights` are the penalty's, (p,). Room is kept for about `most_active` active columns.
    """

    _cache: GramCache
    _tableau: SweepTableau
    _remainder: Remainder  # at the knot that the round starts from

    def __init__(
        self, problem: Problem, weights: np.ndarray, stepping: Stepping, most_active: int
    ) -> None:
        self._problem, self._weights, self._stepping = problem, weights, stepping
        self._most_active, self._reusable = most_active, False

    def run(
        self, columns: np.ndarray, knot: Knot, n_steps: int, least_lambda: float, precise: bool
    ) -> Round:
        """Take steps from a knot on some columns. A tableau that has drifted is made anew."""
        stepping = self._stepping
        take_steps = partial(stepping.run, n_steps=n_steps, least_lambda=least_lambda)
        if precise:
            self._release()
            data = GramCache(self._problem, columns, len(columns))
            stepper = stepping.start(data, self._weights[columns], knot.on(columns), precise=True)
            piece = take_steps(stepper, columns)
            return Round(piece, _residuals(data, piece.path))
        if self._carry_over(columns, knot):
            stepping.counters.carried_tableaus += 1
            done = self._sweep(columns, knot, take_steps)
            if self._tableau.is_accurate(1 + np.abs(done.piece.path.coef[-1]).sum()):
                return done
            stepping.counters.drifted_tableaus += 1
        self._rebuild(columns, knot)
        return self._sweep(columns, knot, take_steps)

    def _rebuild(self, columns: np.ndarray, knot: Knot) -> None:
        require_square(len(columns))
        # Leave room for the columns to come, within reason: the path may stop long before them.
        most_active = min(self._most_active, 8 * len(columns))
        to_come = max(most_active - int(np.count_nonzero(knot.signs)), 0) + most_active // 4
        room = min(len(columns) + to_come, self._problem.p, widest_square())
        self._release()
        self._cache = GramCache(self._problem, columns, room)
        self._remainder = self._cache.remainder(knot.coef[columns])
        self._tableau = SweepTableau(self._cache.gram, self._remainder.correlations)

    def _release(self) -> None:
        """Free the memory of the last tableau, before another takes as much."""
        self._reusable = False
        for stale in ("_cache", "_tableau"):
            vars(self).pop(stale, None)

    def _carry_over(self, columns: np.ndarray, knot: Knot) -> bool:
        """Bring the last round's tableau to these columns and this knot, if that is worthwhile."""
        if not self._reusable:
            return False
        cache = self._cache
        size = len(cache.columns)
        new = columns[~self._marks(cache.columns)[columns]]
        vacant = np.flatnonzero(~self._marks(columns)[cache.columns])
        turnover = max(len(new), len(vacant)) / len(columns)
        if len(columns) > cache.capacity or turnover > self._stepping.tuning.turnover:
            return False
        if not self._tableau.go_to(knot.signs[cache.columns]):
            return False
        places = np.append(vacant, size + np.arange(len(new)))[: len(new)]
        products = cache.replace(places, new)
        self._remainder = cache.remainder(knot.coef[cache.columns])
        self._tableau.carry_over(places, products, self._remainder.correlations)
        return True

    def _sweep(self, columns: np.ndarray, knot: Knot, take_steps: Callable[..., Piece]) -> Round:
        """Step on the tableau in hand. Held columns that are not among `columns` stay out."""
        cache = self._cache
        wanted = self._marks(columns)[cache.columns]
        weights = np.where(wanted, self._weights[cache.columns], np.inf)
        order, start = np.argsort(cache.columns), knot.on(cache.columns)
        stepper = self._stepping.resume(
            self._tableau, cache, weights, start, self._remainder, order
        )
        piece = take_steps(stepper, cache.columns)
        self._reusable = piece.status != DRIFTED
        path, places = piece.path, order[wanted[order]]
        residuals_at = _residuals(cache, path)
        path = path._replace(
            columns=columns, coef=path.coef[:, places], signs=path.signs[:, places]
        )
        return Round(piece._replace(path=path), residuals_at)

    def _marks(self, columns: np.ndarray) -> np.ndarray:
        marks = np.zeros(self._problem.p, bool)
        marks[columns] = True
        return marks


def _residuals(data: GramCache, piece: Path) -> ResidualsAt:
    """Return the way to a piece's residuals. They are formed now if an Rss needs repair."""
    if not (lost := np.isnan(piece.lack_of_fit)).any():
        return lambda knots: data.residuals(piece.coef[knots])
    residuals = data.residuals(piece.coef)
    piece.lack_of_fit[lost] = data.rss_of(piece.coef[lost], residuals[:, lost])
    return lambda knots: residuals[:, knots]
