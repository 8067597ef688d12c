"""Keep Z_W and Z_W' Z_W for a working set W whose columns change from round to round.

A column that stays keeps its place, so only a new one costs products with the others.
"""

from functools import cached_property

import numpy as np

from lars._linalg._sweep import put_columns
from lars._matrix._batches import batches
from lars._matrix._table import view
from lars._problem._columns import Columns
from lars._problem._problem import Problem


class GramCache(Columns):
    """The columns of a working set, in no order: place i holds column `columns[i]`.

    `gram` is (capacity, capacity), and the lower triangle of its leading block is in use.
    """

    def __init__(self, problem: Problem, columns: np.ndarray, capacity: int) -> None:
        self._problem, self.y = problem, problem.y
        self.max_rank, self.max_error = problem.max_rank, problem.max_error
        n, size = len(self.y), len(columns)
        copies = isinstance(problem.table.x, np.ndarray)  # Dense columns are kept side by side.
        self._copy = np.empty((n, capacity), order="F") if copies else None
        self.columns, self.capacity = columns[:0], capacity
        self._hold(np.arange(size), columns)

    @cached_property
    def gram(self) -> np.ndarray:
        gram, size = np.empty((self.capacity, self.capacity), order="F"), len(self.columns)
        gram[:size, :size] = self.own_gram()
        return gram

    def replace(self, places: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Put columns in some places, old ones or the next new ones.

        Returns their products with all the columns now held, (held, len(columns)).
        """
        self._hold(places, columns)
        n, size = self.matrix.shape
        products = np.empty((size, len(places)))
        for batch in batches(len(places), n, least=64):
            new = self.matrix.select(places[batch]).block(0, n)
            products[:, batch] = self.matrix.correlate(new)
        self.ridge.add_products(products, places)
        put_columns(self.gram, places, products)
        return products

    def _hold(self, places: np.ndarray, columns: np.ndarray) -> None:
        problem, size = self._problem, max(len(self.columns), places.max(initial=0) + 1)
        self.columns = np.resize(self.columns, size)
        self.columns[places] = columns
        self.xty = problem.xty[self.columns]
        self.ridge = problem.ridge.select(self.columns)
        if self._copy is None:
            self.matrix = problem.matrix.select(self.columns)
            return
        n = len(self._copy)
        for batch in batches(len(places), n):
            self._copy[:, places[batch]] = problem.matrix.select(columns[batch]).block(0, n)
        self.matrix = view(self._copy[:, :size], None, None)
