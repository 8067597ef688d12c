"""Keep the wide factors of a large model matrix as levels, in a `CodedArray`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lars._base._tuning import current_tuning
from lars._formula.design._layout import Layout, LevelCode, Power
from lars._matrix._coded import CodedArray


class CodedBlock(NamedTuple):
    """Columns that differ only in their codes for the same factors."""

    columns: list[int]
    factors: dict[int, int]  # each variable, with its number of levels
    powers: tuple[int, ...]  # the atoms that multiply them all
    cells: np.ndarray  # the combinations of levels at which some column is not zero, numbered
    coding: Any  # sparse, by cell and column


def coded_blocks(layout: Layout, n_rows: int) -> list[CodedBlock]:
    """Return the blocks that are worth keeping as levels, the widest first."""
    tuning = current_tuning()
    if not layout.levels or n_rows * len(layout.columns) < tuning.coded_entries:
        return []
    alike = defaultdict(list)
    for j, numbers in enumerate(layout.products):
        if factors := tuple(code.variable for code in _level_codes(layout, j)):
            powers = tuple(number for number in numbers if isinstance(layout.atoms[number], Power))
            alike[factors, powers].append(j)
    wide = {key: columns for key, columns in alike.items() if len(columns) >= tuning.coded_width}
    if n_rows * sum(map(len, wide.values())) < tuning.coded_entries:
        return []
    blocks = [_block(layout, columns, *key) for key, columns in wide.items()]
    return sorted(blocks, key=lambda block: -len(block.cells))


def _level_codes(layout: Layout, column: int) -> list[LevelCode]:
    atoms = (layout.atoms[number] for number in layout.products[column])
    return [atom for atom in atoms if isinstance(atom, LevelCode)]


def _block(
    layout: Layout, columns: list[int], variables: tuple[int, ...], powers: tuple[int, ...]
) -> CodedBlock:
    factors = {variable: len(layout.levels[variable]) for variable in variables}
    cells, values = [], []
    for j in columns:
        cell, value = np.zeros(1, np.intp), np.ones(1)
        for code in _level_codes(layout, j):
            cell = np.add.outer(cell * factors[code.variable], code.positions).ravel()
            value = np.outer(value, code.values).ravel()
        cells.append(cell)
        values.append(value)
    used, places = np.unique(np.concatenate(cells), return_inverse=True)
    starts = np.cumsum([0, *map(len, cells)])
    coding = sparse.csc_array((np.concatenate(values), places, starts), (len(used), len(columns)))
    return CodedBlock(columns, factors, powers, used, coding)


def coded_array(
    dense: np.ndarray,
    blocks: Sequence[CodedBlock],
    codes: Mapping[int, np.ndarray],
    multipliers: np.ndarray,
    is_coded: np.ndarray,
) -> CodedArray:
    """`multipliers` has each block's product of powers, by row. It becomes part of the result."""
    index_type = np.int32 if multipliers.size < 2**31 else np.int64
    places, n_cells = np.empty(multipliers.shape, index_type), 0
    for k, block in enumerate(blocks):
        place = _places(block, codes)
        multipliers[:, k] *= place >= 0
        places[:, k] = n_cells + place.clip(min=0, out=place)
        n_cells += len(block.cells)
    starts = np.arange(0, places.size + 1, len(blocks), dtype=index_type)
    cells = sparse.csc_array((multipliers.ravel(), places.ravel(), starts), (n_cells, len(dense)))
    order = np.argsort(np.concatenate([block.columns for block in blocks]))
    coding = sparse.csc_array(sparse.block_diag([block.coding for block in blocks]))[:, order]
    return CodedArray(dense, cells, coding, is_coded)


def _places(block: CodedBlock, codes: Mapping[int, np.ndarray]) -> np.ndarray:
    """Return each row's place among a block's cells, or -1 if all its columns are zero there."""
    first, *others = block.factors
    cell = codes[first]
    for variable in others:
        is_known = (cell >= 0) & (codes[variable] >= 0)
        cell = np.where(is_known, cell * block.factors[variable] + codes[variable], -1)
    place_of = np.full(prod(block.factors.values()) + 1, -1, np.int32)
    place_of[block.cells] = np.arange(len(block.cells))
    return place_of[cell]
