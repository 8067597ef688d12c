"""Take from the rows an Rss that the step loop's running sum has lost to cancellation."""

import numpy as np

from lars._base._tolerances import EXACT, FIT_NOISE
from lars._matrix._batches import batches
from lars._problem._columns import Columns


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
