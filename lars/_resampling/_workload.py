"""What it takes to repeat a fit many times, judged by the fit that has been made."""

from lars._base._limits import path_numbers
from lars._base._threads import Workload
from lars._path._solution import Solution
from lars._problem._problem import Problem

_VECTORS = 200  # of a value per row or per column, in a round of a working set


def refit_workload(
    problem: Problem, solution: Solution, n_refits: int, rows_read: float = 0
) -> Workload:
    """`rows_read` is the number of rows whose sums of products one refit must form."""
    n, p, n_knots = len(problem.table.y), problem.p, solution.path.n_steps + 1
    side = p if problem.with_gram else len(solution.path.columns)
    # Leaving rows out can make any refit need a QR factor.
    operations, numbers = n_knots * side**2, path_numbers(side, n_knots, precise=True)
    if problem.with_gram:
        return Workload(n_refits, operations + rows_read * p * p, numbers + 8 * n)
    return Workload(n_refits, operations + 10 * n * p, numbers + _VECTORS * (n + p))
