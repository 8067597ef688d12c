"""The columns that a partial likelihood cannot tell from nothing, or from each other.

It compares only rows of one block, which is usually a stratum (`SetLayout.blocks`). So a column
counts only for what is left of it once each block's mean is removed.
"""

from functools import cached_property

import numpy as np

from lars._glm.cox._hazards import PartialLikelihood
from lars._problem._problem import Problem

UNFELT = 1e-9  # A unit column with less than this left of it is constant within the blocks.
N_PROBES = 3
MOST_NUMBERS = 20_000_000  # of a dense copy that is made only for a note


class WithinBlocks:
    """A centred problem's columns, as they vary within its blocks."""

    def __init__(self, problem: Problem, likelihood: PartialLikelihood) -> None:
        self._whole, self._blocks = problem, likelihood.layout.blocks()
        self._roots = np.sqrt(likelihood.weights)

    @property
    def max_rank(self) -> int:
        """The most columns that can be independent. Rows of block 0 are never compared."""
        sizes = np.bincount(self._blocks)[1:]
        return int(sizes.sum() - np.count_nonzero(sizes))

    @cached_property
    def is_constant(self) -> np.ndarray:
        """Tell for each column whether nothing is left of it.

        Such a column is orthogonal to every vector that sums to zero within the blocks, and any
        other column to almost none. So a few arbitrary ones decide it, in one pass over x.
        """
        probes = np.random.default_rng(0).standard_normal((len(self._blocks), N_PROBES))
        return np.abs(self._whole.matrix.correlate(self._centred(probes))).max(axis=1) < UNFELT

    @cached_property
    def problem(self) -> Problem:
        """A least squares problem on what is left, or the whole one if that would be too large."""
        whole, n_rows = self._whole, len(self._blocks)
        if np.all(self._blocks == 1) or n_rows * whole.p > MOST_NUMBERS:
            return whole
        x = self._centred(whole.matrix.block(0, n_rows))
        x[:, self.is_constant] = 0
        x /= self._roots[:, None]
        return Problem(whole.table._replace(x=x, rows=None), True, False)

    def _centred(self, columns: np.ndarray) -> np.ndarray:
        """Centre, in place, columns whose rows have been multiplied by the roots of the weights."""
        blocks, roots = self._blocks, self._roots
        totals = np.bincount(blocks, roots**2)[blocks]
        for column in columns.T:
            column -= roots * np.bincount(blocks, roots * column)[blocks] / totals
        columns[blocks == 0] = 0
        return columns
