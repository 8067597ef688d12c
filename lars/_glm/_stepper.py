"""Predictor-corrector steps along a curved path (Park and Hastie 2007, JRSS B 69, 659-677).

1. Tied columns enter or leave until the tangent takes no margin below zero. That is a linear
   complementarity problem, solved by the least-index rule of Murty (1974, Opsearch 11, 123-130).
2. LARS's ratio test on the tangent predicts the next event. If eta would move far, the step aims
   for a plain lambda before that.
3. Newton's method solves for the point, and for the event's lambda with it.
4. The step stands if no margin is negative there, and none can have been on the way. Otherwise it
   is aimed again, at what came first.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tuning import Tuning
from lars._glm._active import ActiveColumns, PrecisionError
from lars._glm._margins import Bounds, Margins, Move
from lars._glm._newton import DRIFT, SHORT_MOVE, Point, correct
from lars._glm._screen import Screen
from lars._linalg._active_set import FREE

MOST_ATTEMPTS = 100  # at one step
NEGLIGIBLE_MOVE = 1e-4  # of eta, as a root mean square

# A cubic is above its Bezier control points, which lie on its end tangents a third of the way in.
# A step is cleared if those are positive a little further, since a margin is only nearly a cubic.
TANGENT_REACH = 0.4


class Aim(NamedTuple):
    """A guess at the end of a step."""

    lambda_: float
    coef: np.ndarray
    move: Move | None = None  # the event there; None to keep to this lambda


class Stepper:
    """Stands at `here`. No correlation may be wrong by more than `max_error`."""

    def __init__(
        self, active: ActiveColumns, start: Point, max_error: float, tuning: Tuning
    ) -> None:
        self.active, self._tolerance = active, max_error / 4
        self._screen = Screen(active.likelihood, active.penalty, tuning)
        self._screen.centre(start, start, np.zeros(0, np.intp))
        self._bounds = Bounds(active, self._screen, max_error / 2)
        self.margins = self._bounds.at(start)
        self.waited: set[int] = set()  # columns that were tied at a knot, but collinear
        self.dropped: set[int] = set()  # at the start of the last step
        self.at_event = True
        # What the step in hand has had to resort to.
        self._is_exact, self._has_overshot, self._n_pivots = False, False, 0

    @property
    def here(self) -> Point:
        return self.margins.point

    def step(self, floor: float) -> None:
        """Move to the next event or to a point before it. A short step stops at `floor`."""
        self.dropped = set()
        self._is_exact, self._has_overshot, self._n_pivots = False, False, 0
        self._choose_direction()
        lowest = self._lowest_lambda(floor)
        aim = self._predict(lowest)
        for _ in range(MOST_ATTEMPTS):
            if not aim.move and not aim.lambda_ < self.here.lambda_:
                break
            end = self._solve(aim, lowest)
            if end is None:
                aim, lowest = self._after_failure(aim, lowest)
            elif better := self._objection(end):
                aim, lowest = better, end.point.lambda_
            else:
                self._arrive(end)
                self.at_event = aim.move is not None
                return
        raise PrecisionError

    # The direction.

    def _choose_direction(self) -> None:
        tied = self.margins.tied.nonzero()[0]
        if len(tied) > 1:
            self._make_exact()
        for _ in range(16 * (4 + len(tied))):
            margins, lambda_ = self.margins, self.here.lambda_
            tied = margins.tied.nonzero()[0]
            ends = np.maximum(margins.values[tied], 0) + lambda_ * margins.slopes[tied]
            falling = tied[ends < -margins.noise_at_zero]
            if not len(falling):
                if len(tied) > 1:
                    self._note_waiting({margins.move(index).column for index in tied})
                return
            self._pivot(margins.move(falling[0]))
        raise PrecisionError

    def _pivot(self, move: Move) -> None:
        """Let a tied column leave if it is active, and enter if it is not."""
        active, coef = self.active, self.here.coef
        if len(places := np.flatnonzero(active.columns == move.column)):
            self._require_negligible(coef[places])
            active.remove(int(places[0]))
            coef = np.delete(coef, places)
            self.dropped.add(move.column)
            self._bounds.excused.clear()
        elif active.add(*move):
            coef = np.append(coef, 0.0)
        elif move.column in self._bounds.excused:
            raise PrecisionError
        else:
            self._bounds.excused.add(move.column)
            self.waited.add(move.column)
        self.margins = self._bounds.at(self.here._replace(coef=coef), self.margins.correlations)

    def _require_negligible(self, coef: np.ndarray) -> None:
        """A large coefficient passes for zero only when its column's rows have all faded."""
        if len(coef) and abs(coef[0]) > NEGLIGIBLE_MOVE * self.active.likelihood.ones_length:
            raise PrecisionError

    def _note_waiting(self, tied: set[int]) -> None:
        unknown = tied - self.waited - set(self.active.columns.tolist())
        self.waited.update(j for j in unknown if self.active.spans(j))

    def _make_exact(self) -> None:
        """Bring the Hessian up to date, at both ends of this step, for a close decision."""
        self._is_exact = True
        self.active.factor(self.here.fitted)
        self.margins = self._bounds.at(self.here, self.margins.correlations)

    # The predictor and the corrector.

    def _lowest_lambda(self, floor: float) -> float:
        """Return how far the tangent can be trusted."""
        lambda_, moves = self.here.lambda_, np.abs(self.margins.moves)
        if lambda_ * moves.max() <= SHORT_MOVE:
            return 0.0
        lowest = lambda_ - min(lambda_ / 2, 1 / (moves / self.active.leeway).max())
        return floor if lowest < floor < lambda_ else lowest

    def _predict(self, lowest: float) -> Aim:
        """Return the first event on the tangent, if one comes before `lowest`."""
        margins, lambda_ = self.margins, self.here.lambda_
        ends = margins.values + (lambda_ - lowest) * margins.slopes
        crossing = np.flatnonzero((ends < -self.margins.noise_at_zero) & ~margins.tied)
        if not len(crossing):
            return self._along_tangent(lowest)
        lambdas = lowest + ends[crossing] / margins.slopes[crossing]
        first = lambdas.argmax()
        return self._along_tangent(lambdas[first])._replace(move=margins.move(crossing[first]))

    def _along_tangent(self, lambda_: float) -> Aim:
        return Aim(lambda_, self.here.coef + (self.here.lambda_ - lambda_) * self.margins.direction)

    def _halfway(self, lambda_: float) -> Aim:
        return self._along_tangent((self.here.lambda_ + lambda_) / 2)

    def _solve(self, aim: Aim, lowest: float) -> Margins | None:
        """Return the margins at the end of a step, or None if no such end is found."""
        event = aim.move and self._bounds.event(aim.move)
        end = correct(self.active, aim.coef, aim.lambda_, self._tolerance, event)
        if end is None or not lowest <= end.lambda_ < self.here.lambda_:
            return None
        if end.error > self._tolerance / 2:
            raise PrecisionError
        if not self._screen.covers(self.here, end):
            self._screen.centre(self.here, end, self.active.columns[self.active.signs != FREE])
            self.active.factor(self.here.fitted)
            self.margins = self._bounds.at(self.here)
        if self._is_exact or self.active.drift(end.fitted) > DRIFT:
            self.active.factor(end.fitted)
        margins = self._bounds.at(end)
        if aim.move and not lowest and margins.holds_at_zero(aim.move):  # It is the path's end.
            return None
        return margins

    def _after_failure(self, aim: Aim, lowest: float) -> tuple[Aim, float]:
        """Return a plain aim, and how low any later one may go."""
        beyond = max(lowest, 3 * aim.lambda_ - 2 * self.here.lambda_)
        if aim.move and not self._has_overshot:  # The event may come later, or never.
            self._has_overshot = True
            return self._along_tangent(beyond), beyond
        nearer = self._halfway(aim.lambda_ if aim.lambda_ < self.here.lambda_ else lowest)
        return nearer, nearer.lambda_

    # The verdict.

    def _objection(self, end: Margins) -> Aim | None:
        """Return a better aim if a margin is negative at the end, or may have been on the way."""
        start, lambda_ = self.margins, end.point.lambda_
        fall = self.here.lambda_ - lambda_
        if len(negative := np.flatnonzero(end.values < -end.tolerances)):
            tied = negative[start.tied[negative]]
            if len(tied):
                return self._reconsider(tied, lambda_)
            shares = end.values[negative] / (end.values[negative] - start.values[negative])
            share, move = shares.max(), end.move(negative[shares.argmax()])
            coef = end.point.coef + share * (self.here.coef - end.point.coef)
            return Aim(lambda_ + share * fall, coef, move)
        reach = TANGENT_REACH * fall
        lowest = np.minimum(
            np.maximum(start.values, 0) + reach * start.slopes,
            np.maximum(end.values, 0) - reach * end.slopes,
        )
        # An old Hessian leaves the slopes in doubt.
        doubt = 0 if self._is_exact else DRIFT * reach * np.abs(self.active.signed_weights).max()
        if (lowest > doubt - self.margins.noise_at_zero).all():
            return None
        if self._is_exact:
            return self._halfway(lambda_)
        self._make_exact()
        self.active.factor(end.point.fitted)
        return self._objection(self._bounds.at(end.point, end.correlations))

    def _reconsider(self, tied: np.ndarray, lambda_: float) -> Aim:
        """Deal with margins that are tied here, and negative at `lambda_`.

        One that rises first has its event in between. One that the tangent leaves at zero is
        taken below by the path's curvature, so its column belongs on the other side.
        """
        self._make_exact()
        rises = (self.here.lambda_ - lambda_) * self.margins.slopes[tied]
        if len(level := tied[rises <= 8 * self.margins.noise_at_zero]):
            self._pivot(self.margins.move(level[0]))
            self._n_pivots += 1
            if self._n_pivots % (4 * len(tied)):  # Pivots that go round need a shorter step.
                return self._along_tangent(lambda_)
        return self._halfway(lambda_)

    def _arrive(self, end: Margins) -> None:
        """Stand at the end of the step, with the coefficients that are tied at exactly zero."""
        for index in end.tied.nonzero()[0]:
            place = self.active.columns == end.columns[index // 2]
            self._require_negligible(end.point.coef[place])
            end.point.coef[place] = 0
        self.margins = end
