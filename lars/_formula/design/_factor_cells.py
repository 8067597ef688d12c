"""Read back from the model matrix which level, or which cell of crossed factors, a row is in.

A fit keeps its columns and not its frame. But each cell has its own values in the columns that
code those factors, so one random combination of those columns tells the cells apart.
"""

from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from lars._formula.design._layout import Layout, LevelCode

MOST_VALUES = 1 << 22  # cells times columns, beyond which they are not read back


class FactorCells(NamedTuple):
    """Every combination of some factors' levels."""

    factors: tuple[int, ...]  # by their numbers among the formula's variables
    levels: list[tuple[str, ...]]  # for each cell, a level of each factor
    columns: np.ndarray  # of the model matrix: those that depend on these factors alone
    values: np.ndarray  # of those columns in each cell, with shape (cells, columns)

    @property
    def combination(self) -> np.ndarray:
        """The coefficients by which the columns give each row a mark."""
        return np.random.default_rng(0).uniform(1, 2, len(self.columns))

    def of_marks(self, marks: np.ndarray) -> np.ndarray:
        """Return each row's cell, or -1 if the columns do not tell it from another."""
        own = np.einsum("cj,j->c", self.values, self.combination)
        distinct, first, counts = np.unique(own.round(9), return_index=True, return_counts=True)
        nearest = np.searchsorted((distinct[:-1] + distinct[1:]) / 2, marks)
        return np.where(counts == 1, first, -1)[nearest]


def variables_of(layout: Layout, column: int) -> set[int]:
    return {layout.atoms[atom].variable for atom in layout.products[column]}


def factor_cells(layout: Layout, factors: tuple[int, ...]) -> FactorCells | None:
    """Return the cells of some factors, or None if no column codes them, or they are too many."""
    columns = [j for j in range(len(layout.columns)) if variables_of(layout, j) <= set(factors)]
    shape = [len(layout.levels[factor]) for factor in factors]
    if not 0 < prod(shape) * len(columns) <= MOST_VALUES:
        return None
    positions = dict(zip(factors, np.indices(shape).reshape(len(shape), -1), strict=True))
    values = np.ones((prod(shape), len(columns)))
    for place, j in enumerate(columns):
        for atom in (layout.atoms[number] for number in layout.products[j]):
            assert isinstance(atom, LevelCode)
            by_level = np.zeros(len(layout.levels[atom.variable]))
            by_level[list(atom.positions)] = atom.values
            values[:, place] *= by_level[positions[atom.variable]]
    levels = list(product(*(layout.levels[factor] for factor in factors)))
    return FactorCells(factors, levels, np.array(columns), values)
