"""Collect a path piece by piece, and ask its stopping rule how much further it may go.

A solver adds a piece whenever its step loop returns. Each piece starts at the last knot of the one
before, and may be on other columns. Straight and curved paths both grow this way.
"""

import numpy as np

from lars._base._limits import require_path
from lars._base._progress import Progress
from lars._path._knots import Ending, Knot, Path, join
from lars._path._stepping import Piece
from lars._path._stopping import NEVER, Stopping, n_penalized
from lars._problem._problem import Problem


class GrowingPath:
    """The pieces of a path so far, from the knot `start`, under penalty `weights` of shape (p,).

    `steps_left` is the most steps that the next piece should take. `stopped_by` names the option
    that ends the path, once one does. A redundant knot, at which the path did not turn, counts as
    no step, and `finish` leaves it out.
    """

    _used: np.ndarray  # the columns of all the pieces

    def __init__(
        self, weights: np.ndarray, start: Knot, stopping: Stopping, progress: Progress | None
    ) -> None:
        self._weights, self._start, self._stopping = weights, start, stopping
        self._progress, self._n_shown = progress, 0
        self._pieces: list[Path] = []
        self._n_knots, self._needs_repair = 1, False
        self._redundant: set[int] = set()
        self.steps_left = stopping.steps_left(0, 0)
        self.stopped_by: Ending | None = None

    @property
    def last_knot(self) -> Knot:
        if self._n_knots == 1:
            return self._start
        return self._pieces[-1].last_knot(len(self._weights))

    def least_lambda(self, present_lambda: float) -> float:
        """Return the lambda at which to stop. Before any piece, `present_lambda` is the first."""
        first = self._pieces[0].lambdas[0] if self._pieces else present_lambda
        return self._stopping.least_lambda(first)

    def add(self, piece: Piece, precise: bool) -> None:
        """Append a piece. `precise` tells whether a QR factor is held, which takes more memory."""
        path = piece.path
        if self._n_knots == 1:  # A first knot with no step after it is found afresh.
            self._pieces.clear()
        if self._pieces:  # The first was allowed for with its tableau.
            self._used = np.union1d(self._used, path.columns)
            require_path(len(self._used), self._n_knots + path.n_steps, precise)
        else:
            self._used = path.columns
        if piece.redundant is not None:
            rows = self._n_knots - 1 + np.flatnonzero(piece.redundant)
            self._redundant |= set(rows.tolist()) - {0}
            self._needs_repair = True
        self._pieces.append(path)
        self._n_knots += path.n_steps
        n_steps = self._n_knots - 1 - len(self._redundant)
        self.show(n_steps - self._n_shown)
        if self._stopping != NEVER:
            self._ask_stopping(path, n_steps)

    def show(self, n_steps: int) -> None:
        """Count some steps as progress, even before their piece is added."""
        self._n_shown += n_steps
        if self._progress is not None:
            self._progress.advance(n_steps)

    def _ask_stopping(self, latest: Path, n_steps: int) -> None:
        stopping, n_columns = self._stopping, 0
        if stopping.max_columns is not None:
            counts = n_penalized(latest, self._weights)
            n_columns = int(counts[-1])
            if counts.max() > stopping.max_columns:
                self.stopped_by = "max_columns"
        self.steps_left = stopping.steps_left(n_steps, n_columns)
        if latest.lambdas[-1] <= self.least_lambda(np.inf):
            self.stopped_by = "min_lambda_ratio"
        elif self.steps_left <= 0 and not self.stopped_by:
            self.stopped_by = "max_steps"

    def finish(self, problem: Problem, ending: Ending) -> Path:
        """Return the joined pieces, without their redundant knots."""
        path = join(self._pieces)
        self._pieces.clear()
        if self._redundant:
            kept = np.setdiff1d(np.arange(self._n_knots), list(self._redundant))
            arc = np.add.reduceat(path.arc[: kept[-1] + 1], np.append(0, kept[:-1] + 1))
            path = path.rows(kept)._replace(arc=arc)
        if self._needs_repair and np.isnan(path.lack_of_fit).any():
            problem.select(path.columns).repair_rss(path.coef, path.lack_of_fit)
        if ending != path.ending:
            path = path._replace(ending=ending)
        return self._stopping.cut(path, self._weights)
