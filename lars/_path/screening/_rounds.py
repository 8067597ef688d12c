"""Take the steps of a working set's rounds, on a tableau that lives from one to the next.

Forming a round's Gram matrix and sweeping its active columns in would be cubic work. Instead the
columns that stay keep their places. A new one costs a product with them, and one with the tableau.
"""

from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square, widest_square
from lars._linalg._active_set import DRIFTED
from lars._linalg._sweep import SweepTableau
from lars._path._knots import Knot, Path
from lars._path._stepper import Rules, rss_of, start_stepper, stepper_on, take_steps
from lars._path.screening._gram_cache import GramCache
from lars._problem._problem import Problem, Remainder

TURNOVER = 1 / 3  # With a greater share of its columns to change, a new tableau costs less.


class Round(NamedTuple):
    piece: Path  # on the columns that were asked for
    redundant: np.ndarray | None
    residuals: np.ndarray
    status: int


class Rounds:
    _cache: GramCache
    _tableau: SweepTableau
    _remainder: Remainder  # at the knot that the round starts from

    def __init__(self, problem: Problem, weights: np.ndarray, rules: Rules, max_steps: int) -> None:
        self._problem, self._weights, self._rules = problem, weights, rules
        self._most_active = min(
            problem.max_rank, max_steps if rules.families is None else problem.p
        )
        self._reusable = False

    def run(self, columns: np.ndarray, knot: Knot, n_steps: int, precise: bool) -> Round:
        if precise:
            self._release()
            data = GramCache(self._problem, columns, len(columns))
            stepper = start_stepper(
                data, self._weights[columns], self._rules, knot.on(columns), True
            )
            piece, redundant = take_steps(stepper, columns, n_steps)
            return Round(piece, redundant, _residuals(data, piece), stepper.status)
        if self._carry_over(columns, knot):
            done = self._sweep(columns, knot, n_steps)
            if self._tableau.is_accurate(1 + np.abs(done.piece.coef[-1]).sum()):
                return done
        self._rebuild(columns, knot)
        return self._sweep(columns, knot, n_steps)

    def _rebuild(self, columns: np.ndarray, knot: Knot) -> None:
        require_square(len(columns))
        to_come = max(self._most_active - int(np.count_nonzero(knot.signs)), 0)
        room = min(
            len(columns) + to_come + self._most_active // 4, self._problem.p, widest_square()
        )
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
        if len(columns) > cache.capacity or max(len(new), len(vacant)) > TURNOVER * len(columns):
            return False
        if not self._tableau.go_to(knot.signs[cache.columns]):
            return False
        places = np.append(vacant, size + np.arange(len(new)))[: len(new)]
        products = cache.replace(places, new)
        self._remainder = cache.remainder(knot.coef[cache.columns])
        self._tableau.carry_over(places, products, self._remainder.correlations)
        return True

    def _sweep(self, columns: np.ndarray, knot: Knot, n_steps: int) -> Round:
        cache = self._cache
        wanted = self._marks(columns)[cache.columns]
        weights = np.where(wanted, self._weights[cache.columns], np.inf)
        order, start = np.argsort(cache.columns), knot.on(cache.columns)
        stepper = stepper_on(
            self._tableau, cache, weights, self._rules, start, self._remainder, order
        )
        piece, redundant = take_steps(stepper, cache.columns, n_steps)
        self._reusable = stepper.status != DRIFTED
        residuals, places = _residuals(cache, piece), order[wanted[order]]
        piece = piece._replace(
            columns=columns, coef=piece.coef[:, places], signs=piece.signs[:, places]
        )
        return Round(piece, redundant, residuals, stepper.status)

    def _marks(self, columns: np.ndarray) -> np.ndarray:
        marks = np.zeros(self._problem.p, bool)
        marks[columns] = True
        return marks


def _residuals(data: GramCache, piece: Path) -> np.ndarray:
    """Return the residuals at each knot, and repair any Rss that needs them."""
    residuals = data.residuals(piece.coef)
    if (lost := np.isnan(piece.rss)).any():
        piece.rss[lost] = rss_of(data, piece.coef[lost], residuals[:, lost])
    return residuals
