"""A few rows that stand in for many, so that a refit by squared error costs less.

A straight path reads its rows only through the sums of products of [X y 1]. So n rows can give way
to about 2 p pseudo-observations that have the same sums.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from lars._base._limits import require_memory
from lars._matrix._table import Table
from lars._problem._moments import merge, moments_of, pseudo_observations
from lars._problem._problem import Problem
from lars._problem._sums import Sums
from lars._resampling._folds import Fold, HeldOut

# Rows per column, beyond which it pays to replace them by the two per column that stand in.
TALL = 4

# A Cholesky factor this well conditioned leaves six digits, which is plenty for an interval.
LEAST_RCOND = 1e-5

# Square arrays, as wide as the data, that exist at once while a part is being condensed.
_SQUARES = 8


def condensed(problem: Problem) -> Problem:
    """Return the same problem on a few rows, if it is tall and has its Gram matrix."""
    if not _is_tall(problem):
        return problem
    (table,) = _pseudo_observations(problem.intercept, _Summed.of(problem))
    return problem.on(table)


def condensed_fold(fold: Fold) -> Fold:
    """Return the same fold on a few rows, if it is tall and has its Gram matrix."""
    if not _is_tall(fold.training):
        return fold
    intercept = fold.training.intercept
    training, held = _pseudo_observations(
        intercept, _Summed.of(fold.training), _Summed(fold.held.table, fold.held.sums)
    )
    problem = fold.training.on(training)
    return Fold(problem, HeldOut(held, fold.held.divisor), fold.share)


def _is_tall(problem: Problem) -> bool:
    return problem.with_gram and len(problem.table.y) > TALL * (problem.p + 1)


class _Summed(NamedTuple):
    """Rows, and their sums of products if those are at hand."""

    table: Table
    sums: Sums | None

    @classmethod
    def of(cls, problem: Problem) -> "_Summed":
        return cls(problem.table, problem.known_sums())


def _pseudo_observations(intercept: bool, *parts: _Summed) -> list[Table]:
    """Return a few rows for each part, all measured from one origin."""
    p = parts[0].table.x.shape[1]
    require_memory(
        _SQUARES * len(parts) * p * p, f"Inference on {p:,} columns", "Fit with use_gram=False."
    )
    moments = [moments_of(part.table, part.sums, LEAST_RCOND) for part in parts]
    table, which = pseudo_observations(moments, reduce(merge, moments), intercept)
    return [table.subset(np.flatnonzero(which == k)) for k in range(len(parts))]
