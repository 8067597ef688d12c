"""The problem that is left when some rows are held out, as for a fold.

Sums of products add over rows. So the training rows' sums are S_all - S_held, which costs a pass
over the held-out rows alone.
"""

from functools import cached_property

import numpy as np

from lars._matrix._table import Table
from lars._problem._centring import sums_left
from lars._problem._problem import Problem
from lars._problem._sums import Sums


class DowndatedProblem(Problem):
    """The problem on the rows not in `held_out`, by subtracting sums where that keeps the digits.

    `held_sums` are the held-out rows' sums about the whole problem's shift, and `n_held` counts
    their observations. Most such problems never read their rows, so `table` is made on demand.
    """

    def __init__(
        self, whole: Problem, held_out: np.ndarray, n_held: int, held_sums: Sums | None
    ) -> None:
        self._whole, self._held_out, self._held_sums = whole, held_out, held_sums
        self.intercept, self.with_gram = whole.intercept, whole.with_gram
        self.p, self.nobs, self.origin = whole.p, whole.nobs - n_held, whole.origin
        self._pose(self.known_sums())

    def known_sums(self) -> Sums | None:
        whole, held = self._whole.known_sums(), self._held_sums
        if whole is None or held is None:
            return None
        left = sums_left(whole.products, held.products)
        return None if left is None else Sums(whole.shift, left)

    @cached_property
    def table(self) -> Table:  # type: ignore[override]  # It can be assigned all the same.
        kept = np.ones(len(self._whole.table.y), bool)
        kept[self._held_out] = False
        return self._whole.table.subset(kept.nonzero()[0])
