"""The work and memory of one refit, from which `parallel_map` decides how many threads to use.

A path of K knots on m columns takes about K m^2 operations. To that are added r p^2 to form the
sums of products of r rows or, with no Gram matrix, some passes over the n by p matrix.
A curved path passes over its n rows and m columns several times for every point that it solves.
"""

import numpy as np

from lars._base._limits import path_numbers
from lars._base._threads import Workload
from lars._glm._solution import CurvedSolution
from lars._path._solution import Solution
from lars._problem._problem import Problem

_VECTORS = 200  # of a value per row or per column, in a round of a working set
_CURVED_VECTORS = 40  # in a curved path, beside its copy of a dense x
_KNOT_PASSES = 10  # over the active columns, for each knot of a curved path
_GRID_PASSES = 200  # for all the points that a fold solves between its knots
_LOSS = 12  # operations for each row, to evaluate a loss


def refit_workload(
    problem: Problem, solution: Solution, n_refits: int, rows_read: float = 0
) -> Workload:
    """`rows_read` is the number of rows whose sums of products one refit must form."""
    n, p, n_knots = len(problem.table.y), problem.p, solution.path.n_steps + 1
    if isinstance(solution, CurvedSolution):
        side, x = len(solution.path.columns), problem.table.x
        row_operations = (_KNOT_PASSES * n_knots + _GRID_PASSES) * n * (side + _LOSS)
        row_numbers = _CURVED_VECTORS * (n + p) + (n * p if isinstance(x, np.ndarray) else 0)
    elif problem.with_gram:
        side = p
        row_operations, row_numbers = rows_read * p * p, 8 * n
    else:
        side = len(solution.path.columns)
        row_operations, row_numbers = 10 * n * p, _VECTORS * (n + p)
    # Leaving rows out can make any refit need a QR factor.
    numbers = path_numbers(side, n_knots, precise=True)
    return Workload(n_refits, n_knots * side**2 + row_operations, numbers + row_numbers)
