"""What inference needs of the chosen columns' unpenalized fit, whatever the family.

Let M be the k chosen columns, with the intercept, and H the information at that fit, which is X'WX
for squared error. Row i adds s_i to the score, whose variance is S. For the j-th column,

    c = H[M, M]^-1 e_j,    SE^2 = c' S[M, M] c,

and the score of all the columns moves by S[:, M] c / SE for each standard error along the line.
S is either a dispersion times H, or a sandwich's sum of outer products of the s_i.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from lars._inference._line import Direction
from lars._matrix._batches import batches
from lars._matrix._protocol import Matrix
from lars._path._solution import Solution
from lars._problem._problem import Problem

# In standard errors. However little the noise, a choice that survives this move is not a tie.
WIDEST_TIE = 1e-5


class CollinearChoiceError(ValueError):
    """Chosen column `column` depends on those before it. The front end gives it its name."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column


class ChosenModel(ABC):
    """The fit to a problem's n rows. `j` is a place among `columns`, and units are the data's."""

    problem: Problem
    columns: np.ndarray  # (k,), increasing
    estimates: np.ndarray  # (k,)
    unit_errors: np.ndarray  # (k,): the standard errors at a dispersion of 1

    @property
    @abstractmethod
    def rough_sigma(self) -> float:
        """The root of the dispersion, to an order of magnitude."""

    @abstractmethod
    def usual_direction(self, j: int, sigma: float) -> Direction:
        """Return the line for S = sigma^2 H."""

    @abstractmethod
    def influences(self, j: int) -> np.ndarray:
        """Return each row's part c's_i in the error of an estimate, of shape (n,)."""

    @abstractmethod
    def direction_of_rows(self, factors: np.ndarray) -> Direction:
        """Return the line along which the score moves by the sum of factors[i] s_i."""

    @abstractmethod
    def leverages(self) -> np.ndarray:
        """Return the diagonal of the hat matrix, of shape (n,)."""

    def last_chance(self, moved: Problem) -> Callable[[Solution], int]:
        """Return a way to find the last step that could have these columns, on a moved path."""
        return lambda solution: solution.path.n_steps


def squared_row_lengths(matrix: Matrix, r_factor: np.ndarray) -> np.ndarray:
    """Return the squared length of each row of matrix R^-1."""
    squares = np.empty(matrix.shape[0])
    for rows in batches(*matrix.shape):
        block = matrix.block(rows.start, rows.stop)
        q = solve_triangular(r_factor, block.T, trans="T", check_finite=False)
        squares[rows] = np.einsum("ji,ji->i", q, q)
    return squares
