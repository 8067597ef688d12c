"""Recompute a straight path's optimality (KKT) conditions from the data and its coefficients.

With correlations c = Z'(y - Z b), every path keeps |c_j| <= lambda w_j. On the columns in use,

    the Lasso has    c_j = lambda w_j sign(b_j),
    LAR has          |c_j| = lambda w_j,
    Stagewise has    c_j = lambda w_j times the sign of b_j's move, and
    stepwise has     c_j = 0.

Correlations and coefficients are linear within a step, so a condition that holds at both of its
ends, with one sign, holds all along it. Equation numbers are those of Efron et al. (2004).
"""

from collections.abc import Iterator

import numpy as np

from lars._matrix._batches import batches
from lars._path._knots import Path
from lars._path._solution import Solution
from lars._problem._problem import Problem


def knot_correlations(
    problem: Problem, path: Path, ridge: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield batches of knots, with the correlations there, (knots, p).

    The gradient of the penalty sum(ridge_j b_j^2) / 2 is taken out of them.
    """
    used = problem.select(path.columns)
    length = max(*problem.matrix.shape, 8 * len(path.columns))  # Callers make arrays of those.
    for knots in batches(len(path.coef), length):
        correlations = problem.matrix.correlate(used.residuals(path.coef[knots])).T
        correlations[:, path.columns] -= ridge[path.columns] * path.coef[knots]
        yield knots, correlations


def stretches(problem: Problem, path: Path, ridge: np.ndarray) -> Iterator[tuple[Path, np.ndarray]]:
    """Yield short parts of a path, which hold every step whole, with their knots' correlations."""
    shared = np.empty((0, problem.p))
    for knots, correlations in knot_correlations(problem, path, ridge):
        part = path.rows(slice(knots.start - len(shared), knots.stop))
        yield part, np.vstack([shared, correlations])
        shared = correlations[-1:]


def column_violations(problem: Problem, solution: Solution) -> np.ndarray:
    """Return each column's worst violation in any stage, on the unit scale."""
    violations = np.zeros(problem.p)
    ends = [restart.step for restart in solution.restarts]
    stage_weights = solution.procedure.course.stage_weights(solution.weights, solution.path, ends)
    for number, (path, weights) in enumerate(zip(solution.stages, stage_weights, strict=True)):
        if path.n_steps or not number:
            np.maximum(violations, _stage(problem, solution, path, weights), out=violations)
    return violations


def _stage(problem: Problem, solution: Solution, path: Path, weights: np.ndarray) -> np.ndarray:
    """Return each column's worst violation, (p,), in one stage with its own penalty weights."""
    procedure, eligible = solution.procedure, weights < np.inf
    weights = np.where(eligible, weights, 0)
    one_sided = procedure.positive & (weights > 0)
    violations, columns = np.zeros(problem.p), path.columns
    for part, correlations in stretches(problem, path, solution.ridge):
        bounds = np.outer(part.lambdas, weights)
        excess = np.where(one_sided, correlations, np.abs(correlations)) - bounds
        np.maximum(violations, excess.max(axis=0) * eligible, out=violations)
        coef, active = part.coef * eligible[columns], (part.signs != 0) & eligible[columns]
        own = _active_violation(
            procedure.type, coef, active, correlations[:, columns], bounds[:, columns]
        )
        own = np.maximum(own, -part.coef.min(axis=0) * one_sided[columns])
        own = np.maximum(own, np.abs(part.coef - path.coef[0]).max(axis=0) * ~eligible[columns])
        violations[columns] = np.maximum(violations[columns], own)
    return violations


def _active_violation(
    kind: str, coef: np.ndarray, active: np.ndarray, c: np.ndarray, bounds: np.ndarray
) -> np.ndarray:
    """Return how far the correlations of the columns in use are from where `kind` holds them.

    Each array is (knots, used columns), and `bounds` holds lambda w_j.
    """
    before, after = slice(None, -1), slice(1, None)
    moving = np.diff(coef, axis=0)
    if kind == "lasso":  # (3.1)
        required = [np.sign(coef[before]), np.sign(coef[after])]
        gaps = [np.abs(c - np.sign(coef) * bounds) * (coef != 0)]
    elif kind == "lar":  # (2.9)
        required = [np.sign(c[before]) * ((moving != 0) | (coef[before] != 0))]
        gaps = []
    elif kind == "stepwise":
        entering = np.abs(np.abs(c) - bounds)[before] * (active[after] & ~active[before])
        required, gaps = [], [np.abs(c) * (coef != 0), entering]
    else:  # (3.14)
        required, gaps = [np.sign(moving)], []
    for signs in required:
        gaps += [np.abs(c[end] - signs * bounds[end]) * (signs != 0) for end in (before, after)]
    return np.max([gap.max(axis=0, initial=0) for gap in gaps], axis=0)
