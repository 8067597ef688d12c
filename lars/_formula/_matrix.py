"""Fill in the model matrix that a layout describes."""

from collections.abc import Callable
from functools import cache
from math import isfinite

import numpy as np

from lars._base._limits import require_memory
from lars._formula._layout import Layout, Power
from lars._formula._levels import refuse_unseen
from lars._formula._model_frame import ModelFrame
from lars._formula._values import Factor, MatrixValue, as_factor, missing, numbers


def fill_matrix(
    layout: Layout, frame: ModelFrame, rows: np.ndarray | slice, binding: np.ndarray
) -> np.ndarray:
    """Return the matrix of some rows. `binding` marks those in which a bad value is an error.

    Main effects go straight from the frame to the matrix. Only the atoms of products are kept.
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
    require_memory(len(binding) * len(layout.columns), "The model matrix", "Use a Dask frame.")
    matrix = np.empty((len(binding), len(layout.columns)), order="F")
    with np.errstate(all="ignore"):
        for target, atoms in zip(matrix.T, layout.products, strict=True):
            if len(atoms) == 1:
                target[:] = compute(atoms[0])
            else:
                _multiply(target, atoms, remembered)
        if not isfinite(matrix.sum()):
            _refuse_overflow(layout, matrix, binding)
    return matrix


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
        refuse_unseen(frame.recipe.labels[variable], level, levels)
    return codes


def _changed(frame: ModelFrame, variable: int) -> ValueError:
    return ValueError(
        f"{frame.recipe.labels[variable]} is not of the kind it was when the model was fitted. "
        "Convert it to the same kind."
    )


def _refuse_overflow(layout: Layout, matrix: np.ndarray, binding: np.ndarray) -> None:
    for name, column in zip(layout.columns, matrix.T, strict=True):
        if not np.isfinite(column[binding]).all():
            raise ValueError(f"{name} is too large for double precision. Rescale its variables.")
