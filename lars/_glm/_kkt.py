"""Recompute a curved path's optimality conditions from the data and its coefficients."""

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._glm._solution import CurvedHybridSolution, CurvedSolution, Linear
from lars._glm._start import correlations, null_fit
from lars._path._solution import interpolate


def worst_violation(solution: CurvedSolution) -> float:
    """Return the worst violation at and half way between the knots, over the first lambda."""
    steps = np.arange(2 * solution.path.n_steps + 1) / 2
    violations = _on_the_path(solution, steps)
    if isinstance(solution, CurvedHybridSolution):
        np.maximum(violations, _of_refits(solution.with_share(1)), out=violations)
    likelihood, units = solution.likelihood(), solution.penalty_units
    # As for squared error, the first lambda is the one before any column is forced in.
    _, null = null_fit(likelihood, solution.penalty)
    usable = solution.weights < np.inf
    first = (np.abs(correlations(likelihood, null)) * units)[usable].max(initial=0)
    least_unit = units[usable].min(initial=1)
    first = max(first, null.noise / ACCURACY * units[usable].max(initial=0)) or 1
    return float((violations * np.append(units, least_unit)).max() / first)


def _on_the_path(solution: CurvedSolution, steps: np.ndarray) -> np.ndarray:
    """Return the worst violation for each column and then the intercept, on the unit scale."""
    path, linear = solution.path, solution.on_path(steps)
    weights = solution.penalty.weights
    usable, columns = weights < np.inf, path.columns
    weights = np.where(usable, weights, 0)
    one_sided = solution.procedure.positive & (weights > 0)
    violations = np.zeros(len(weights))
    for batch, c in solution.correlations(linear):
        coef, bounds = (
            linear.coef[batch],
            np.outer(interpolate(path.lambdas, steps[batch]), weights),
        )
        excess = (np.where(one_sided, c, np.abs(c)) - bounds) * usable
        off_bound = np.abs(c[:, columns] - np.sign(coef) * bounds[:, columns]) * (coef != 0)
        excess[:, columns] = np.max([excess[:, columns], off_bound, -coef * one_sided[columns]], 0)
        np.maximum(violations, excess.max(axis=0), out=violations)
    return violations


def _of_refits(solution: CurvedSolution) -> np.ndarray:
    """A refit's residuals are orthogonal to its columns, but for those held at zero."""
    rows, columns = np.flatnonzero(~np.isnan(solution.fitted.lack_of_fit)), solution.path.columns
    refits: Linear = solution.linear(rows)
    one_sided = solution.procedure.positive & (solution.weights[columns] > 0)
    violations = np.zeros(len(solution.weights) + 1)
    for batch, c in solution.correlations(refits):
        coef, own = refits.coef[batch], c[:, columns]
        inside = np.maximum(np.where(one_sided & (coef == 0), own, np.abs(own)), -coef * one_sided)
        worst = np.where(solution.path.in_model[rows[batch]], inside, np.abs(coef)).max(axis=0)
        violations[columns] = np.maximum(violations[columns], worst)
        violations[-1] = max(violations[-1], np.abs(c[:, -1]).max())
    return violations
