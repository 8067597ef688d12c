"""Turn each way of naming a point on a path into a fractional step.

Step k + t lies the share t of the way from knot k to knot k + 1. The other modes are lambda, the
penalized L1 norm, and that norm as a fraction of its value at the least shrunken end.
"""

import numpy as np

from lars._base._tolerances import SAME
from lars._path._along import first_reached
from lars._path._solution import Solution

MODES = ("step", "fraction", "norm", "lambda")


def marks(solution: Solution, mode: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the steps between which `mode` is linear, and its values there."""
    if mode in ("step", "lambda"):
        knots = np.arange(solution.path.n_steps + 1.0)
        return knots, knots if mode == "step" else solution.lambdas
    steps, norms = solution.bends
    return steps, norms / ((last_norm(solution) if mode == "fraction" else 1) or 1)


def last_norm(solution: Solution) -> float:
    """Return the norm at the least shrunken end, of which a fraction is a share."""
    return solution.bends.norms.item(-1 if solution.growth > 0 else 0)


def complexity_sign(solution: Solution, mode: str) -> int:
    """Return 1 if a greater value of `mode` names a less shrunken model, and else -1."""
    return {"step": solution.growth, "lambda": -1}.get(mode, 1)


def extent(solution: Solution, mode: str) -> tuple[float, float]:
    """Return the least and greatest values of `mode` that lie on the path."""
    values = marks(solution, mode)[1]
    if mode == "fraction":
        return values.min(), 1.0
    return values.min(), np.inf if mode == "lambda" and solution.reaches_null else values.max()


def is_off_path(solution: Solution, mode: str, wanted: np.ndarray) -> np.ndarray:
    least, greatest = extent(solution, mode)
    return ~((wanted >= least * (1 - SAME)) & (wanted <= greatest * (1 + SAME)))


def locate(solution: Solution, mode: str, wanted: np.ndarray) -> np.ndarray:
    """Return the step at which the path first reaches each value, or its nearer end.

    A knot's own value names that knot, even on a path that has passed the value before.
    """
    n_steps = solution.path.n_steps
    if not n_steps:
        return np.zeros_like(wanted)
    if mode == "step":
        nearest = wanted.round()
        return np.where(np.abs(wanted - nearest) <= SAME, nearest, wanted).clip(0, n_steps)
    wanted = np.asarray(wanted, float)
    if mode != "lambda":
        steps = first_reached(*marks(solution, mode), wanted, solution.growth)
        return solution.with_norms(
            steps, wanted * last_norm(solution) if mode == "fraction" else wanted
        )
    return first_reached(None, solution.lambdas, wanted, -solution.growth, solution.start_lambdas)
