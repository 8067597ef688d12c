"""Fill in the model matrix that a layout describes."""

from collections.abc import Callable
from functools import cache
from math import isfinite

import numpy as np

from lars._base._limits import require_memory
from lars._formula._levels import refuse_unseen
from lars._formula._values import Factor, MatrixValue, as_factor, missing, numbers
from lars._formula.design._cells import coded_array, coded_blocks
from lars._formula.design._layout import Layout, Power
from lars._formula.evaluate._model_frame import ModelFrame
from lars._matrix._coded import CodedArray


def fill_matrix(
    layout: Layout,
    frame: ModelFrame,
    rows: np.ndarray | slice,
    binding: np.ndarray,
    blank: np.ndarray | None = None,
) -> np.ndarray | CodedArray:
    """Return the matrix of some rows. `binding` marks those in which a bad value is an error.

    In the others an infinite value becomes NaN. Rows marked `blank` hold NaN throughout. Main
    effects go straight from the frame to the matrix. Only the atoms of products are kept.
    """
    codes = {variable: _codes(layout, frame, variable, rows, binding) for variable in layout.levels}

    def compute(number: int) -> np.ndarray:
        atom = layout.atoms[number]
        if isinstance(atom, Power):
            return _power(frame, atom, rows)
        by_level = np.zeros(len(layout.levels[atom.variable]) + 1)
        by_level[list(atom.positions)] = atom.values
        return by_level[codes[atom.variable]]

    remembered = cache(compute)

    def fill(target: np.ndarray, atoms: tuple[int, ...]) -> None:
        if len(atoms) < 2:
            target[:] = compute(atoms[0]) if atoms else 1
        else:
            _multiply(target, atoms, remembered)

    n, blocks = len(binding), coded_blocks(layout, len(binding))
    is_coded = np.zeros(len(layout.columns), bool)
    for block in blocks:
        is_coded[block.columns] = True
    dense_columns = np.flatnonzero(~is_coded).tolist()
    n_numbers = n * (len(dense_columns) + 3 * len(blocks))
    require_memory(n_numbers, "The model matrix", "Use a Dask frame.")
    dense, multipliers = np.empty((n, len(dense_columns)), order="F"), np.empty((n, len(blocks)))
    with np.errstate(all="ignore"):
        for target, j in zip(dense.T, dense_columns, strict=True):
            fill(target, layout.products[j])
        if not isfinite(dense.sum()):
            for j, column in zip(dense_columns, dense.T, strict=True):
                _refuse_overflow(layout.columns[j], column[binding])
                column[np.isinf(column)] = np.nan
        for target, block in zip(multipliers.T, blocks, strict=True):
            fill(target, block.powers)
            if block.powers:
                largest = np.abs(target[binding]).max(initial=0) * abs(block.coding).max()
                _refuse_overflow(layout.terms[block.columns[0]], largest)
                target[np.isinf(target)] = np.nan
        if blank is not None:
            dense[blank], multipliers[blank] = np.nan, np.nan
        return coded_array(dense, blocks, codes, multipliers, is_coded) if blocks else dense


def _multiply(target: np.ndarray, atoms: tuple[int, ...], get: Callable[[int], np.ndarray]) -> None:
    np.multiply(get(atoms[0]), get(atoms[1]), out=target)
    for atom in atoms[2:]:
        target *= get(atom)


def _power(frame: ModelFrame, atom: Power, rows: np.ndarray | slice) -> np.ndarray:
    value = frame[atom.variable]
    if isinstance(value, Factor) or isinstance(value, MatrixValue) == (atom.column is None):
        raise _changed(frame, atom.variable)
    values = numbers(value)
    if values.ndim:
        values = values[rows] if atom.column is None else values[rows, atom.column]
    values = values - atom.origin if atom.origin else values
    return values if atom.exponent == 1 else values**atom.exponent


def _codes(
    layout: Layout, frame: ModelFrame, variable: int, rows: np.ndarray | slice, binding: np.ndarray
) -> np.ndarray:
    value, levels = frame[variable], layout.levels[variable]
    if isinstance(value, np.ndarray) and not missing(value).all():
        raise _changed(frame, variable)
    factor = as_factor(value)
    codes = factor.codes_in(levels)[rows]
    if (unseen := (codes < 0) & binding).any():
        level = factor.levels[factor.codes[rows][unseen.argmax()]]
        refuse_unseen(frame.recipe.labels[variable], level, levels, unseen)
    return codes


def _changed(frame: ModelFrame, variable: int) -> ValueError:
    return ValueError(
        f"{frame.recipe.labels[variable]} is not of the kind it was when the model was fitted. "
        "Convert it to the same kind."
    )


def _refuse_overflow(name: str, values: np.ndarray) -> None:
    if not np.isfinite(values).all():
        raise ValueError(f"{name} is too large for double precision. Rescale its variables.")
