"""Follow a wide path on a few promising columns, a round at a time.

The path on those columns is the whole problem's while every other keeps |z_j' r| <= lambda w_j.
A `Screen` ranks the other columns, and proves after each round that they did. If one did not, the
path goes back to before it was needed. This is the strong rules' cycle of screening, fitting and
checking (Tibshirani et al. 2012, JRSS B 74, 245-266), for an exact path.
"""

import numpy as np

from lars._linalg._active_set import RUNNING
from lars._path._growing_path import GrowingPath
from lars._path._knots import Knot, Path
from lars._path._stepping import Piece, Stepping
from lars._path.screening._rounds import Rounds
from lars._path.screening._screen import ResidualsAt, Screen
from lars._problem._problem import Problem


class WorkingSet:
    """Chooses the columns and the length of each round, and keeps the knots that prove right.

    A round's columns are the active ones, `_n_spare` or more of those nearest to their bounds, and
    any that spoilt the last round. About `_entries` may enter in it. Rounds grow while they are
    right, and shrink when one is not.
    """

    def __init__(
        self,
        problem: Problem,
        weights: np.ndarray,
        stepping: Stepping,
        screen: Screen,
        knot: Knot,
        most_active: int,
    ) -> None:
        self.screen, self._problem, self._stepping = screen, problem, stepping
        self._rounds = Rounds(problem, weights, stepping, most_active)
        self._round = entries = stepping.tuning.round_entries
        # A step costs the square of the set's size, and a check the size of x. Keep them in step.
        balance = int(np.sqrt(len(problem.table.y) * problem.p))
        usual_spare = stepping.tuning.spare_per_entry * entries
        self._least_spare = min(usual_spare, max(balance // 4, 2 * entries))
        self._most_spare = max(self._least_spare, balance // 2)
        self._n_spare, self._entries = self._least_spare, entries // 2 + 1
        self._pinned = np.zeros(problem.p, bool)  # They spoilt an earlier round.
        screen.look_from(problem.correlations_at(knot.coef))

    def would_take_all(self, knot: Knot, steps_left: int) -> bool:
        """Tell whether the next set would hold so many columns that it may as well hold all."""
        size = np.count_nonzero(knot.coef) + self._spare(steps_left)
        return bool(size >= self._stepping.tuning.most_share * self._problem.p)

    def run(self, knot: Knot, precise: bool, growing: GrowingPath) -> int:
        """Take a round of steps, record those that are right, and return the step loop's status."""
        n_steps = min(
            int(np.ceil(self._entries / self.screen.columns_per_step)), growing.steps_left
        )
        columns = self._choose(knot, n_steps, growing.steps_left)
        least_lambda = growing.least_lambda(np.inf)
        piece, residuals_at = self._rounds.run(columns, knot, n_steps, least_lambda, precise)
        path, redundant, status = piece
        n_knots, n_right = len(path.lambdas), self._verify(path, residuals_at)
        if n_right < n_knots:
            self._stepping.counters.discarded_knots += n_knots - n_right
            path, status = path.rows(slice(n_right)), RUNNING
            redundant = None if redundant is None else np.append(redundant[: n_right - 1], False)
        if n_right:
            growing.add(Piece(path.compact(), redundant, status), precise)
        return status

    def _choose(self, knot: Knot, n_steps: int, steps_left: int) -> np.ndarray:
        """Return the columns for a round of `n_steps` steps from a knot."""
        due, nearness = self.screen.rank(knot, n_steps)
        chosen = (knot.coef != 0) | (knot.signs != 0) | self._pinned | due
        nearness[chosen] = -np.inf
        chosen |= _greatest(nearness, self._spare(steps_left))
        chosen[0] |= not chosen.any()  # The step loop needs a column, even if none can enter.
        return np.flatnonzero(self.screen.complete(chosen))

    def _verify(self, piece: Path, residuals_at: ResidualsAt) -> int:
        """Return how many of the piece's knots are right, and size the next round by that."""
        suspects, n_right = self.screen.violations(piece, residuals_at)
        n_knots, least_growth = len(piece.lambdas), self._round // 4
        right = int(n_right.min(initial=n_knots))
        if right > 1:  # Without progress, the pinned columns only grow in number.
            self._pinned[:] = False
        if right == n_knots:
            self._n_spare = max(self._n_spare * 3 // 4, self._least_spare)
            n_active = int(np.count_nonzero(piece.signs[-1]))
            longest = min(max(n_active // 3, self._round), 4 * self._round)
            self._entries = min(self._entries + max(self._entries // 4, least_growth, 1), longest)
            return right
        violators = np.argsort(n_right, kind="stable")[: 1 + self._n_spare // 2]
        self._pinned[suspects[violators[n_right[violators] < n_knots]]] = True
        if right < n_knots / 2:
            self._n_spare = min(self._n_spare + self._least_spare, self._most_spare)
        share = max(right / n_knots * 7 / 8, 1 / 2)
        self._entries = max(int(self._entries * share), least_growth, 2)
        residual = residuals_at(np.array([max(right - 1, 0)]))
        self.screen.look_from(self._problem.matrix.correlate(residual)[:, 0])
        return right

    def _spare(self, steps_left: int) -> int:
        """Return how many inactive columns to take: more for a long round, and fewer for a last."""
        n_spare = max(self._n_spare, min(2 * self._entries, self._most_spare // 3))
        entries = np.clip(steps_left * self.screen.columns_per_step, self._round // 8, self._round)
        return max(1, int(n_spare * entries // self._round))


def _greatest(values: np.ndarray, count: int) -> np.ndarray:
    """Mark up to `count` of the greatest values, but none of minus infinity."""
    first = max(len(values) - count, 0)
    marks = np.zeros(len(values), bool)
    marks[np.argpartition(values, first)[first:]] = True
    return marks & (values > -np.inf)
