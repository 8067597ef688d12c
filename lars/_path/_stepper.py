"""Set the compiled step loop going from a knot, and repair an Rss that it could not keep."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_square
from lars._base._tolerances import EXACT, FIT_NOISE
from lars._core import LASSO, Stepper
from lars._linalg._active_set import FREE
from lars._linalg._partitioned_qr import PartitionedQRTableau
from lars._linalg._qr import QRTableau
from lars._linalg._sweep import SweepTableau
from lars._linalg._tableau import Tableau
from lars._matrix._batches import batches
from lars._path._knots import Knot, Path
from lars._path.groups._hereditary_sets import Families
from lars._problem._problem import Columns, Remainder

SETTLING_COLUMNS = 800  # With fewer, a QR factor is read too quickly for settling to pay.
LOOSE = 0.12  # the share of the columns that are not settled, although active
SETTLING_COST = 25  # in steps


class Rules(NamedTuple):
    kind: int
    positive: bool = False
    backward: bool = False
    families: Families | None = None  # for a path by terms


def start_stepper(
    data: Columns, weights: np.ndarray, rules: Rules, knot: Knot, precise: bool
) -> Stepper:
    """Pose the problem on the knot's residual, so that earlier rounding errors are left behind."""
    require_square(len(weights))
    remainder = data.remainder(knot.coef)
    if precise:
        tableau: Tableau = _precise_tableau(data, rules, knot, remainder)
    else:
        tableau = SweepTableau(data.gram, remainder.correlations)
    return stepper_on(tableau, data, weights, rules, knot, remainder)


def _precise_tableau(data: Columns, rules: Rules, knot: Knot, remainder: Remainder) -> QRTableau:
    order = np.argsort(knot.signs == 0, kind="stable")
    factor = data.r_factor_at(order, knot.coef, remainder)
    if rules.kind != LASSO or rules.backward or len(order) < SETTLING_COLUMNS:
        return QRTableau(factor, order)
    return PartitionedQRTableau(
        factor, order, knot.coef, 1 + int(LOOSE * len(order)), SETTLING_COST
    )


def stepper_on(
    tableau: Tableau,
    data: Columns,
    weights: np.ndarray,
    rules: Rules,
    knot: Knot,
    remainder: Remainder,
    order: np.ndarray | None = None,
) -> Stepper:
    make = rules.families.stepper(data.columns, weights, knot) if rules.families else Stepper
    return make(
        tableau=tableau,
        kind=rules.kind,
        positive=rules.positive,
        final_lambda=_final_lambda(weights, knot) if rules.backward else 0,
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


def take_steps(
    stepper: Stepper,
    columns: np.ndarray,
    n_steps: int,
    stride: int = 1 << 30,
    report: Callable[[int], None] | None = None,
) -> tuple[Path, np.ndarray | None]:
    """Return a piece of path, and marks on its redundant knots or None if it is tidy.

    `report` is told of every `stride` steps on the way.
    """
    coef, signs, lambdas, rss, arc, redundant = stepper.run(n_steps, -1, stride, report)
    waited = tuple([int(columns[j]) for j in stepper.waited()])
    piece = Path(columns, coef, signs, lambdas, rss, arc, "complete", waited)
    return piece, redundant if stepper.untidy else None


def _final_lambda(weights: np.ndarray, knot: Knot) -> float:
    """Return a lambda at which the most heavily penalized active column must have left.

    No correlation exceeds 1. A farther one would drown the lightly penalized columns' digits.
    """
    return 2 / weights[(knot.signs != 0) & (knot.signs != FREE)].max()


def repair_rss(data: Columns, coef: np.ndarray, rss: np.ndarray) -> None:
    """Replace each NaN by the Rss from the data."""
    lost = np.flatnonzero(np.isnan(rss))
    for batch in batches(len(lost), data.matrix.shape[0]) if len(lost) else ():
        rows = lost[batch]
        rss[rows] = rss_of(data, coef[rows], data.residuals(coef[rows]))


def rss_of(data: Columns, coef: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Return the sums of some squared residuals, or zero where those are only rounding."""
    sums = data.sums_of_squares(coef, residuals)
    rounding = FIT_NOISE * (1 + np.abs(coef).sum(axis=1))
    return np.where(sums > np.maximum(rounding, EXACT) ** 2, sums, 0)
