"""The table of residuals, leverages and Cook's distances."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lars._base._limits import require_square
from lars._base._text import decimals, significant
from lars._base._tolerances import NOISE
from lars._input._frames import is_dask
from lars._matrix._batches import batches
from lars._matrix._protocol import Matrix
from lars._matrix._r_factor import r_factor_of
from lars._results._cox import CoxModels
from lars._results._parts import Parts
from lars._results.printing._display import model_title
from lars._results.printing._tables import PrintedTable, TableStyle
from lars._results.survival._checks import residual_table
from lars._sources._influence import Influence

WELL_POSED = 1e-5  # Above this ratio of its eigenvalues, the Gram matrix keeps enough digits.
DEPENDENT = 1e-11  # A singular value below this share of the largest stands for zero.

_FORMATS = {
    "Fitted": significant(3),
    "Residual": significant(2),
    "Leverage": decimals(4),
    "StdResidual": decimals(2),
    "Cook": decimals(4),
}


def diagnostics(parts: Parts, step: float) -> pd.DataFrame:
    if isinstance(parts.models, CoxModels):
        return residual_table(parts, step)
    influence = _influence(parts, step)
    table = parts.data.map_training_rows(influence.table)
    if is_dask(table):
        return table
    title = model_title(parts).replace("\n", f", step {step:.4g}\n", 1)
    draw = partial(_plot, parts, influence, table, title)
    draw.__doc__ = _plot.__doc__
    return PrintedTable.of(
        table, TableStyle(_FORMATS, notes=tuple(parts.data.on_events()), plot=draw)
    )


def _plot(
    parts: Parts, influence: Influence, table: pd.DataFrame, title: str, *, axes: Any = None
) -> np.ndarray:
    """Draw the panels of R's `plot(lm)` or `plot(glm)`, on four `axes` if given. Return them."""
    from lars._plot._data import Residuals  # It loads matplotlib.
    from lars._plot._diagnostics import draw_diagnostics

    fitted, residual, leverage, standardized, cook = (table[name].to_numpy() for name in _FORMATS)
    if_counted = np.where(np.isnan(leverage), np.nan, 1)
    rows = Residuals(fitted, residual * if_counted, standardized, leverage, cook)
    if not parts.data.coding.response.is_numeric:
        by_row, predictor = parts.data.map_training_rows, influence.predictor
        link = by_row(predictor._replace(type="link").predict).to_numpy()
        pearson = by_row(predictor._replace(type="pearson").residuals).to_numpy() * if_counted
        errors = np.sqrt(influence.dispersion * np.where(leverage < 1, 1 - leverage, np.nan))
        rows = Residuals(link, pearson, pearson / errors, leverage, cook, deviance=standardized)
    return draw_diagnostics(rows, table.index, title, influence.basis.shape[1], axes)


def _influence(parts: Parts, step: float) -> Influence:
    models, solution, problem = parts.models, parts.solution, parts.problem()
    steps = np.array([step], float)
    predictor = models.predictor(steps, None)
    if np.isnan(predictor.coef).any():
        raise ValueError(f"Step {step:g} has no refit, because of separation. Name an earlier one.")
    columns = solution.path.columns[solution.in_model(steps)[0]]
    matrix, table = problem.matrix.select(columns), problem.table
    ones = np.ones(len(table.y)) if table.sqrt_weights is None else table.sqrt_weights
    if (variances := models.variances(step)) is not None:
        matrix, ones = matrix.reweighted(np.sqrt(variances)), ones * np.sqrt(variances)
    basis, rounding = _orthonormalizer(matrix, ones[:, None] * solution.procedure.intercept)
    return Influence(predictor, columns, basis, rounding, models.dispersion(step))


def _orthonormalizer(matrix: Matrix, ones: np.ndarray) -> tuple[np.ndarray, float]:
    """Return B such that [matrix ones] B is orthonormal, and the error of a leverage from it."""
    n_rows, n_columns = matrix.shape
    require_square(min(n_rows, n_columns))
    if 0 < n_columns < n_rows:
        gram = matrix.cross_products(ones)
        used = np.flatnonzero(gram.diagonal())
        lengths = np.sqrt(gram.diagonal()[used])
        values, vectors = np.linalg.eigh(gram[np.ix_(used, used)] / np.outer(lengths, lengths), "L")
        if len(used) and values[0] > WELL_POSED * values[-1]:
            basis = np.zeros((n_columns + 1, len(used)))
            basis[used] = vectors / np.sqrt(values) / lengths[:, None]
            return basis, NOISE * float(values[-1] / values[0])
    r_factor = r_factor_of(_blocks(matrix, ones))
    lengths = np.linalg.norm(r_factor, axis=0)
    lengths[lengths == 0] = 1
    _, values, vectors = np.linalg.svd(r_factor / lengths, full_matrices=False)
    kept = values > DEPENDENT * values[0]
    condition = values[0] / values[kept][-1] if kept.any() else 1
    return vectors[kept].T / values[kept] / lengths[:, None], NOISE * float(condition)


def _blocks(matrix: Matrix, ones: np.ndarray) -> Iterator[np.ndarray]:
    n_rows, n_columns = matrix.shape
    for rows in batches(n_rows, n_columns + 1, least=2 * n_columns):
        yield np.column_stack([matrix.block(rows.start, rows.stop), ones[rows]])
