"""The Lasso from least squares back to the null model (Efron et al. 2004, section 3.4).

Lambda starts at zero and rises, through the same knots as on the forward path.
"""

from dataclasses import dataclass

import numpy as np

from lars._base._tolerances import EPSILON, NOISE_CEILING
from lars._path._course import Course
from lars._path._knots import Knot
from lars._path._least_squares import least_squares
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._path._solver import Solver
from lars._path._stopping import Stopping
from lars._path._straight_solution import StraightSolution


@dataclass(frozen=True, eq=False)
class Backward(Course):
    """The backward course. Of K steps, its knot k is the forward path's knot K - k."""

    growth = -1

    def follow(self, procedure: Procedure[Solution], solver: Solver) -> Solution:
        weights, null, end = solver.weights, solver.null, _end(procedure, solver)
        if not end.coef[null.signs == 0].any():
            path = solver.trace(weights, null, Stopping(max_steps=0))
            return StraightSolution.of(procedure, solver, weights, path)
        # A row's model is that of the step that follows it, so run one step more.
        n_steps = procedure.stopping.max_steps
        further = Stopping(None if n_steps is None else n_steps + 1)
        path = solver.trace(weights, end, further, backward=True)
        last = np.where(path.coef[-1] != 0, path.signs[-1], null.signs[path.columns])
        path = path._replace(signs=np.vstack([path.signs[1:], last]))
        return StraightSolution.of(procedure, solver, weights, path.first(n_steps))

    def title(self, kind: str) -> str:
        return f"backward {kind}"


def _end(procedure: Procedure[Solution], solver: Solver) -> Knot:
    """Return the Lasso at lambda zero: OLS, if that is unique and all its signs are clear.

    Otherwise only the forward path can tell which solution it is, and which signs lead to it.
    """
    problem, null = solver.problem, solver.null
    if procedure.heads_for_least_squares:
        columns = np.flatnonzero(solver.weights < np.inf)
        coef = least_squares(problem, columns).coef
        l1_norm = 1 + np.abs(coef).sum()
        is_accurate = EPSILON * l1_norm <= problem.max_error
        if is_accurate and np.all(np.abs(coef) > NOISE_CEILING * l1_norm):
            end = Knot(null.coef.copy(), null.signs.copy(), 0.0)
            end.coef[columns] = coef
            end.signs[null.signs == 0] = np.sign(end.coef[null.signs == 0])
            return end
    return solver.trace(solver.weights, null, Stopping()).last_knot(problem.p)
