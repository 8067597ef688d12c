"""Set the compiled step loop going from a knot, on a fast tableau or a precise one."""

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
    """What one run of the step loop gives."""

    path: Path
    redundant: np.ndarray | None  # marks on knots; None if there is none, and every Rss is known
    status: int


@dataclass
class Stepping:
    """What every stepper of a path is told."""

    kind: int
    positive: bool
    tuning: Tuning
    counters: Counters
    backward: bool = False

    def start(self, data: Columns, weights: np.ndarray, knot: Knot, precise: bool) -> Stepper:
        """Pose the problem on the knot's residual, which leaves earlier rounding errors behind."""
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
        """Take some steps. `report` is told of them now and then, when Ctrl-C is heeded too."""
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
