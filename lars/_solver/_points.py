"""Every way of naming a point on a path comes down to a fractional step."""

import numpy as np

from lars._solver._solution import Solution
from lars._tolerances import SAME

MODES = ("step", "fraction", "norm", "lambda")


def knot_values(solution: Solution, mode: str) -> np.ndarray:
    """Return the value that `mode` has at each knot."""
    if mode == "step":
        return np.arange(solution.path.n_steps + 1.0)
    if mode == "lambda":
        return solution.lambdas
    if mode == "norm":
        return solution.norm
    whole = solution.norm[0 if solution.options.backward else -1]
    return solution.norm / whole if whole else np.zeros_like(solution.norm)


def extent(solution: Solution, mode: str) -> tuple[float, float]:
    """Return the least and greatest values of `mode` that lie on the path."""
    values = knot_values(solution, mode)
    cut_backward = solution.options.backward and solution.path.ending != "complete"
    if mode == "fraction":
        return values.min(), 1.0
    return values.min(), np.inf if mode == "lambda" and not cut_backward else values.max()


def is_off_path(solution: Solution, mode: str, wanted: np.ndarray) -> np.ndarray:
    least, greatest = extent(solution, mode)
    return ~((wanted >= least * (1 - SAME)) & (wanted <= greatest * (1 + SAME)))


def locate(solution: Solution, mode: str, wanted: np.ndarray) -> np.ndarray:
    """Return the step at which the path first reaches each value, or its nearer end.

    As in R, the value counts as linear between knots, though a LAR path's norm bends where a
    coefficient crosses zero.
    """
    n_steps = solution.path.n_steps
    if mode == "step" or not n_steps:
        return wanted.clip(0, n_steps)
    values = knot_values(solution, mode)
    starts = solution.start_lambdas * solution.y_length if mode == "lambda" else values[:-1]
    rising = 1 if (mode == "lambda") == solution.options.backward else -1
    starts, values, wanted = rising * starts, rising * values, rising * wanted
    step = np.searchsorted(np.maximum.accumulate(values[1:]), wanted).clip(max=n_steps - 1)
    gone, length = wanted - starts[step], values[step + 1] - starts[step]
    share = np.divide(gone, length, out=(gone > 0) * 1.0, where=length > 0).clip(0, 1)
    # Rounding must not carry a knot into the next step, where the hybrid has another model.
    share[np.abs(gone) <= SAME * length] = 0
    share[np.abs(gone - length) <= SAME * length] = 1
    return np.where(wanted == values[-1], n_steps, step + share)
