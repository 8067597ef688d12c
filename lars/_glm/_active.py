"""The active columns with their signs, and a factor R of the objective's Hessian on them:

    R'R = Z' V Z + diag(ridge),    for the variances V at some recent point.

Columns join and leave by updates of R (Golub and Van Loan 2013, Matrix Computations, 6.5). R is a
Cholesky factor while that is accurate, and otherwise comes from the rows by QR.
"""

from itertools import chain

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpocon, dpotrf, dtpqrt, dtrtri

from lars._base._limits import require_square
from lars._base._threads import heed_stop
from lars._base._tolerances import (
    COLLINEAR,
    EPSILON,
    GRAM_INFLATION,
    HESSIAN_RCOND,
    SMALLEST_SQUARE,
)
from lars._glm._columns import empty_block
from lars._glm._objective import Fitted, Likelihood, UnitPenalty, dot, length
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._matrix._r_factor import r_factor_of


class PrecisionError(ValueError):
    """Double precision can take the work no further."""

    def __str__(self) -> str:
        return "This point cannot be solved for in double precision. Ask for a whole step."


class ActiveColumns:
    """Every array here, and every vector of coefficients, is in the order of `columns`."""

    def __init__(
        self, likelihood: Likelihood, penalty: UnitPenalty, fitted: Fitted, damping: float = 0.0
    ) -> None:
        """Start with no columns, and the variances of `fitted`.

        In the Hessian, no variance counts as less than `damping` times the greatest.
        """
        self._damping = damping
        self.likelihood, self.penalty, self.block = likelihood, penalty, empty_block(likelihood)
        self._set(np.zeros(0, np.intp), np.zeros(0, np.int8))
        self.factor(fitted)

    def _set(self, columns: np.ndarray, signs: np.ndarray) -> None:
        self.columns, self.signs = columns, signs
        self.ridge = self.penalty.ridge[columns]
        # What lambda multiplies in their correlations, and the gradient of the L1 norm.
        self.signed_weights = signs * np.where(signs == FREE, 0, self.penalty.weights[columns])

    def at(self, coef: np.ndarray) -> Fitted:
        return self.likelihood.at(self.block.combine(coef))

    def imbalance(self, coef: np.ndarray, fitted: Fitted, lambda_: float) -> np.ndarray:
        """Return minus the objective's gradient, which is zero on the path."""
        held = lambda_ * self.signed_weights + self.ridge * coef
        return self.block.correlate(fitted.residuals) - held

    # The Hessian.

    def factor(self, fitted: Fitted) -> None:
        """Form the Hessian anew, at `fitted`."""
        heed_stop()
        if self._damping:
            least = self._damping * fitted.variances.max()
            fitted = fitted._replace(variances=np.maximum(fitted.variances, least))
        self.centre, self.leeway = fitted, self.likelihood.leeway(fitted.eta)
        self._r, self.diagonal = np.zeros((0, 0)), np.zeros(0)
        if not len(self.columns):
            return
        deviations = np.sqrt(fitted.variances)
        hessian = self.block.gram(deviations)
        self.diagonal = hessian.diagonal() + self.ridge
        np.fill_diagonal(hessian, self.diagonal)
        lower, failed = dpotrf(hessian, lower=True, overwrite_a=True)
        self._r = np.asfortranarray(lower.T)
        if failed or dpocon(self._r / np.sqrt(self.diagonal), 1.0)[0] < HESSIAN_RCOND:
            self._r = self._factor_from_rows(deviations)

    def _factor_from_rows(self, deviations: np.ndarray) -> np.ndarray:
        k = len(self.columns)
        parts = batches(len(deviations), k, least=2 * k)
        rows = (self.block.rows(part) * deviations[part, None] for part in parts)
        r_factor = r_factor_of(chain(rows, [np.diag(np.sqrt(self.ridge))]))
        # Where rows have lost their variance, a direction can be flat but for rounding.
        least = EPSILON * np.sqrt(self.diagonal.clip(SMALLEST_SQUARE))
        np.fill_diagonal(
            r_factor, np.where(np.abs(r_factor.diagonal()) > least, r_factor.diagonal(), least)
        )
        return r_factor

    def solve(self, vector: np.ndarray) -> np.ndarray:
        """Return the Hessian's inverse times a vector."""
        return dtrsv(self._r, dtrsv(self._r, vector, trans=1)) if len(vector) else vector

    def effective_df(self, fitted: Fitted) -> float:
        """Return the trace of the hat matrix: the number of columns less tr(ridge (R'R)^-1)."""
        self.factor(fitted)
        inverse = dtrtri(self._r)[0]
        return len(self.columns) - float(np.einsum("i,ij,ij->", self.ridge, inverse, inverse))

    def drift(self, fitted: Fitted) -> float:
        """Return roughly the share by which the Hessian is out of date at `fitted`."""
        return float(np.abs((fitted.eta - self.centre.eta) / self.leeway).max())

    # Changes.

    def add(self, j: int, sign: int) -> bool:
        """Make column j the last active one, unless it is collinear with the others."""
        k, column = len(self.columns), self.likelihood.column(j)
        border = self._border(column, self.penalty.ridge[j])
        if border is None:
            return False
        require_square(k + 1)
        r_factor = np.zeros((k + 1, k + 1), order="F")
        r_factor[:k, :k], r_factor[:, k] = self._r, border
        self._r, self.diagonal = r_factor, np.append(self.diagonal, dot(border, border))
        self.block.append(j, column)
        self._set(np.append(self.columns, j), np.append(self.signs, np.int8(sign)))
        return True

    def assign(self, columns: np.ndarray, signs: np.ndarray) -> None:
        """Make some independent columns the active ones. The Hessian must then be factored."""
        is_kept, sign_of = np.isin(self.columns, columns), dict(zip(columns, signs, strict=True))
        for place in np.flatnonzero(~is_kept)[::-1]:
            self.block.remove(place)
        new = columns[~np.isin(columns, self.columns)]
        for j in new:
            self.block.append(j, self.likelihood.column(j))
        order = np.append(self.columns[is_kept], new)
        self._set(order, np.array([sign_of[j] for j in order], np.int8))

    def set_ridge(self, columns: np.ndarray, ridge: float) -> None:
        self.penalty.ridge[columns] = ridge
        self._set(self.columns, self.signs)
        self.factor(self.centre)

    def spans(self, j: int) -> bool:
        return self._border(self.likelihood.column(j), self.penalty.ridge[j]) is None

    def _border(self, column: np.ndarray, ridge: float) -> np.ndarray | None:
        """Return the column that R would gain, or None if there is none."""
        variances = self.centre.variances
        square = dot(column, variances * column) + ridge
        if not len(self.columns):
            return np.array([square**0.5])
        above = dtrsv(self._r, self.block.correlate(variances * column), trans=1)
        rest = square - dot(above, above)
        if rest * GRAM_INFLATION < square:  # It has cancelled, so find the residual itself.
            coef = dtrsv(self._r, above)
            for _ in range(2):
                residual = column - self.block.combine(coef)
                left = self.block.correlate(variances * residual) - self.ridge * coef
                coef += self.solve(left)
            residual = column - self.block.combine(coef)
            of_ridge = ridge + dot(coef, self.ridge * coef)
            if length(residual) <= COLLINEAR and not ridge:
                return None
            rest = dot(residual, variances * residual) + of_ridge
        return np.append(above, rest**0.5)

    def remove(self, place: int) -> None:
        kept, old = np.arange(len(self.columns)) != place, self._r
        self._r, self.diagonal = np.asfortranarray(old[kept][:, kept]), self.diagonal[kept]
        if trailing := len(self._r) - place:
            corner, row = self._r[place:, place:], old[place : place + 1, place + 1 :]
            corner[:] = dtpqrt(0, min(trailing, 16), corner, row)[0]
        self.block.remove(place)
        self._set(self.columns[kept], self.signs[kept])
