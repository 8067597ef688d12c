"""Set the compiled step loop going from a knot, and collect the steps that it takes.

At a knot with coefficients b, the loop is given the residual r = y - Z b in place of y. It sees Z
and r through a tableau: a fast one made from Z'Z and Z'r, or a precise one made from the R factor
of [Z r].
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square
from lars._base._tuning import Counters, Tuning
from lars._core import LASSO, Stepper
from lars._linalg._active_set import FREE
from lars._linalg._partitioned_qr import PartitionedQRTableau
from lars._linalg._qr import QRTableau
from lars._linalg._sweep import SweepTableau
from lars._linalg._tableau import Tableau
from lars._path._knots import Knot, Path
from lars._problem._columns import Columns, Remainder


class Piece(NamedTuple):
    """The steps from one run of the step loop."""

    path: Path
    # Marks on the knots at which the path did not turn. None if there is no such knot, and no Rss
    # has cancelled.
    redundant: np.ndarray | None
    status: int  # RUNNING, FINISHED, DRIFTED or IMPRECISE, as in `_linalg/_active_set.pxd`


@dataclass
class Stepping:
    """The settings that stay the same along a path, and the means to make and run its `Stepper`s.

    In the methods, `weights` and `knot` have an entry for each of the columns of `data`.
    """

    kind: int  # LAR, LASSO, STAGEWISE or STEPWISE
    positive: bool
    tuning: Tuning
    counters: Counters
    backward: bool = False

    def start(self, data: Columns, weights: np.ndarray, knot: Knot, precise: bool) -> Stepper:
        """Return a stepper at a knot, on a new tableau, which has no earlier rounding errors."""
        require_square(len(weights))
        remainder = data.remainder(knot.coef)
        if precise:
            tableau: Tableau = self._precise_tableau(data, knot, remainder)
        else:
            tableau = SweepTableau(data.gram, remainder.correlations)
        return self.resume(tableau, data, weights, knot, remainder)

    def resume(
        self,
        tableau: Tableau,
        data: Columns,
        weights: np.ndarray,
        knot: Knot,
        remainder: Remainder,
        order: np.ndarray | None = None,
    ) -> Stepper:
        """Return a stepper at a knot, on a given tableau. It tries tied columns in `order`."""
        return self._stepper_class(data, weights, knot)(
            tableau=tableau,
            kind=self.kind,
            positive=self.positive,
            final_lambda=_final_lambda(weights, knot) if self.backward else 0,
            max_rank=data.max_rank,
            max_error=data.max_error,
            weights=weights,
            coef=knot.coef,
            signs=knot.signs,
            correlations=remainder.correlations,
            lambda_=knot.lambda_,
            rss=remainder.rss,
            order=order,
        )

    def run(
        self,
        stepper: Stepper,
        columns: np.ndarray,
        n_steps: int,
        least_lambda: float,
        report: Callable[[int], None] = lambda n_steps: None,
    ) -> Piece:
        """Take up to `n_steps` steps, until lambda is down to `least_lambda`.

        `columns` numbers the stepper's columns in the whole problem. Every few tenths of a second,
        Ctrl-C is heeded and `report` is told how many more steps have been taken.
        """
        stride, tableau = 1 + self.tuning.uninterrupted_work // len(columns) ** 2, stepper.tableau
        before = getattr(tableau, "n_partitions", 0)
        *by_knot, redundant = stepper.run(n_steps, least_lambda, stride, report)
        self.counters.partitions += getattr(tableau, "n_partitions", 0) - before
        coef, signs, lambdas, rss, arc = by_knot
        waited = tuple(columns[places].tolist()) if (places := stepper.waited()) else ()
        path = Path(columns, coef, signs, lambdas, rss, arc, "complete", waited)
        return Piece(path, redundant if stepper.needs_repair else None, stepper.status)

    def _stepper_class(
        self, data: Columns, weights: np.ndarray, knot: Knot
    ) -> Callable[..., Stepper]:
        return Stepper

    def _precise_tableau(self, data: Columns, knot: Knot, remainder: Remainder) -> QRTableau:
        order, tuning = np.argsort(knot.signs == 0, kind="stable"), self.tuning
        factor = data.r_factor_at(order, knot.coef, remainder)
        if self.kind != LASSO or self.backward or len(order) < tuning.partition_columns:
            return QRTableau(factor, order)
        n_trailing = 1 + int(tuning.trailing_share * len(order))
        return PartitionedQRTableau(factor, order, knot.coef, n_trailing, tuning.partition_cost)


def _final_lambda(weights: np.ndarray, knot: Knot) -> float:
    """Return a lambda at which the most heavily penalized active column must have left.

    No correlation exceeds 1. A farther one would drown the lightly penalized columns' digits.
    """
    return 2 / weights[(knot.signs != 0) & (knot.signs != FREE)].max()
