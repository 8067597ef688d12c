"""Recompute a curved path's optimality conditions from the data and its coefficients.

With c the correlations less the ridge's pull, and f the penalty weights, the Lasso and LAR need
|c| <= lambda f, with equality and the right sign for an active column. The intercept's c is zero.
A path by terms has the rules of `_path/groups/_kkt.py`. Nothing is linear within a step, so the
conditions are tested half way between the knots as well as at them.
"""

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._glm._solution import CurvedHybridSolution, CurvedSolution
from lars._path._solution import interpolate
from lars._path.groups._by_terms import ByTerms
from lars._path.groups._kkt import set_violation


def worst_violation(solution: CurvedSolution) -> float:
    """Return the worst violation, over the first lambda."""
    steps = np.arange(2 * solution.path.n_steps + 1) / 2
    penalty = solution.procedure.penalty
    if isinstance(penalty, ByTerms):
        violations = _by_terms(solution, penalty, steps)
    else:
        violations = _by_columns(solution, steps)
    if isinstance(solution, CurvedHybridSolution):
        np.maximum(violations, _of_refits(solution.with_share(1)), out=violations)
    # As for squared error, the first lambda is the one before any column is forced in.
    units, usable = solution.penalty_units, solution.weights < np.inf
    likelihood, no_columns = solution.likelihood(), np.zeros(0, np.intp)
    null = likelihood.corrector(np.zeros(1), no_columns)
    null.minimize()
    eta = likelihood.offset + likelihood.constant_of(null.coef[-1])
    correlations = likelihood.matrix.correlate(likelihood.loss.at(eta).residuals[:, None])[:, 0]
    first = (np.abs(correlations) * units)[usable].max(initial=0)
    first = max(first, null.noise / ACCURACY * units[usable].max(initial=0)) or 1
    return float((violations * np.append(units, units[usable].min(initial=1))).max() / first)


def _by_columns(solution: CurvedSolution, steps: np.ndarray) -> np.ndarray:
    """Return the worst violation for each column and then the intercept, on the unit scale."""
    path, linear = solution.path, solution.on_path(steps)
    weights = np.append(solution.weights, 0)
    usable, columns = weights < np.inf, path.columns
    weights = np.where(usable, weights, 0)
    one_sided = solution.procedure.positive & (weights > 0)
    is_lasso = solution.procedure.type == "lasso"
    signs = np.sign(linear.coef if is_lasso else path.signs[solution.model_rows(steps)])
    violations = np.zeros(len(weights))
    for batch, c in solution.correlations(linear):
        bounds = np.outer(interpolate(path.lambdas, steps[batch]), weights)
        excess = (np.where(one_sided, c, np.abs(c)) - bounds) * usable
        off_bound = np.abs(c[:, columns] - signs[batch] * bounds[:, columns]) * (signs[batch] != 0)
        negative = -linear.coef[batch] * one_sided[columns]
        excess[:, columns] = np.max([excess[:, columns], off_bound, negative], 0)
        np.maximum(violations, excess.max(axis=0), out=violations)
    return violations


def _by_terms(solution: CurvedSolution, penalty: ByTerms, steps: np.ndarray) -> np.ndarray:
    """The same, with the worst of any term for every column."""
    linear = solution.on_path(steps)
    c = np.vstack([rows for _, rows in solution.correlations(linear)])
    sets = penalty.sets(solution.likelihood().problem, solution.admissions)
    points = solution.path.rows(solution.model_rows(steps))
    points = points._replace(coef=linear.coef, lambdas=interpolate(solution.path.lambdas, steps))
    knots = slice(None, None, 2)
    half_steps = (slice(start, start + 2) for start in range(0, len(steps) - 1, 2))
    worst = max(set_violation(sets, points.rows(k), c[k, :-1].T) for k in (knots, *half_steps))
    return np.append(np.full(len(solution.weights), worst), np.abs(c[:, -1]).max())


def _of_refits(solution: CurvedSolution) -> np.ndarray:
    """A refit's residuals are orthogonal to its columns, but for those held at zero."""
    rows, columns = np.flatnonzero(~np.isnan(solution.fitted.lack_of_fit)), solution.path.columns
    refits = solution.linear(rows)
    one_sided = solution.procedure.positive & (solution.weights[columns] > 0)
    violations = np.zeros(len(solution.weights) + 1)
    for batch, c in solution.correlations(refits):
        coef, own = refits.coef[batch], c[:, columns]
        inside = np.maximum(np.where(one_sided & (coef == 0), own, np.abs(own)), -coef * one_sided)
        worst = np.where(solution.path.in_model[rows[batch]], inside, np.abs(coef)).max(axis=0)
        violations[columns] = np.maximum(violations[columns], worst)
        violations[-1] = max(violations[-1], np.abs(c[:, -1]).max())
    return violations
