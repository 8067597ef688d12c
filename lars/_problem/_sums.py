"""Weighted sums of products about a rough centre, from one pass over the rows.

With A = [x - shift, y - shift, 1] and row weights v, they are A' diag(v) A. A problem needs either
all of that matrix, or only its diagonal and its columns for y and the ones.
"""

from typing import NamedTuple

import numpy as np

from lars._matrix._table import Table
from lars._problem._centring import response_and_ones, unit_gram
from lars._problem._columns import GramFromRows, WholeGram
from lars._problem._scales import Scales


class Sums(NamedTuple):
    """All the sums of products of [x y] - shift and a column of ones."""

    shift: np.ndarray  # (p + 1,)
    products: np.ndarray  # (p + 2, p + 2) the lower triangle

    @property
    def squares(self) -> np.ndarray:
        return self.products.diagonal()

    @property
    def with_y_and_ones(self) -> np.ndarray:
        return self.products[-2:].T

    def gram_source(self, scales: Scales) -> WholeGram:
        return WholeGram(unit_gram(self.products, scales.mean_low, scales.length))


class ColumnwiseSums(NamedTuple):
    """The same sums, without those between two columns of x."""

    shift: np.ndarray  # (p + 1,)
    squares: np.ndarray  # (p + 1,)
    with_y_and_ones: np.ndarray  # (p + 2, 2)

    def gram_source(self, scales: Scales) -> GramFromRows:
        return GramFromRows()


def cross_sums(table: Table, shift: np.ndarray) -> Sums:
    extra = response_and_ones(table.y, shift[-1], table.sqrt_weights)
    return Sums(shift, table.matrix(shift[:-1]).cross_products(extra))


def columnwise_sums(table: Table, shift: np.ndarray) -> ColumnwiseSums:
    extra = response_and_ones(table.y, shift[-1], table.sqrt_weights)
    squares, products = table.matrix(shift[:-1]).squares_and_products(extra)
    own = np.einsum("ij,ik->jk", extra, extra)
    return ColumnwiseSums(shift, np.append(squares, own[0, 0]), np.vstack([products, own]))
