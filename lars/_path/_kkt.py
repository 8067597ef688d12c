"""Recompute a path's optimality conditions from the data and its coefficients.

Correlations and coefficients are linear within a step, so a condition that holds at both of its
ends, with one sign, holds all along it.
"""

from collections.abc import Iterator

import numpy as np

from lars._base._tolerances import NOISE
from lars._matrix._batches import batches
from lars._path._knots import Path
from lars._path._procedure import stage_weights
from lars._path._solution import Solution
from lars._path.groups._hereditary_sets import Families
from lars._problem._problem import Problem


def knot_correlations(
    problem: Problem, path: Path, ridge: np.ndarray | None = None
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield batches of knots, with a row of all columns' correlations for each.

    A ridge penalty takes its own pull out of them.
    """
    used = problem.select(path.columns)
    length = max(*problem.matrix.shape, 8 * len(path.columns))  # Callers make arrays of those.
    for knots in batches(len(path.lambdas), length):
        correlations = problem.matrix.correlate(used.residuals(path.coef[knots])).T
        if ridge is not None:
            correlations[:, path.columns] -= ridge[path.columns] * path.coef[knots]
        yield knots, correlations


def _stretches(
    problem: Problem, path: Path, ridge: np.ndarray | None = None
) -> Iterator[tuple[Path, np.ndarray]]:
    """Yield short parts of a path, which hold every step whole, with their knots' correlations."""
    shared = np.empty((0, problem.p))
    for knots, correlations in knot_correlations(problem, path, ridge):
        part = path.rows(slice(knots.start - len(shared), knots.stop))
        yield part, np.vstack([shared, correlations])
        shared = correlations[-1:]


def worst_violation(problem: Problem, solution: Solution) -> float:
    """Return the worst violation on R's scale, relative to the first lambda."""
    options = solution.options
    violation = np.zeros(problem.p)
    if solution.admissions is not None:
        violation[:] = _term_violation(problem, solution)
    else:
        for path, weights in _stages(solution):
            np.maximum(violation, _path_violation(problem, solution, path, weights), out=violation)
    if solution.refits is not None:
        used = solution.path.columns
        violation[used] = np.maximum(
            violation[used], _refit_violation(problem, solution, solution.refits)
        )
    units = np.ones(problem.p) if options.normalize else solution.scales.length[:-1]
    # Rounding scales with the first lambda as it is before any column is forced in. That one is
    # also known to a short backward path, which never meets it.
    first = (np.abs(problem.xty) * units)[solution.weights < np.inf].max(initial=0)
    largest = units.max(initial=0) or 1
    return float(
        (violation * units).max(initial=0) / (first if first > NOISE * largest else largest)
    )


def _stages(solution: Solution) -> Iterator[tuple[Path, np.ndarray]]:
    path, options, weights = solution.path, solution.options, solution.weights
    if solution.junction is None:
        yield path, weights
        return
    step, lambda_ = solution.junction
    first, rest = path.first(step), path.rows(slice(step, None))
    yield first, stage_weights(options, weights, None)
    if rest.n_steps:
        held = path.columns[rest.in_model[0] & rest.in_model[1]]
        rest = rest._replace(lambdas=np.append(lambda_, rest.lambdas[1:]))
        yield rest, stage_weights(options, weights, held)


def _path_violation(
    problem: Problem, solution: Solution, path: Path, weights: np.ndarray
) -> np.ndarray:
    """Return each column's worst violation, on the unit scale."""
    options, eligible = solution.options, weights < np.inf
    weights = np.where(eligible, weights, 0)
    one_sided = options.positive & (weights > 0)
    violation, columns = np.zeros(problem.p), path.columns
    for part, correlations in _stretches(problem, path, solution.ridge):
        bounds = np.outer(part.lambdas, weights)
        excess = np.where(one_sided, correlations, np.abs(correlations)) - bounds
        np.maximum(violation, excess.max(axis=0) * eligible, out=violation)
        coef, active = part.coef * eligible[columns], (part.signs != 0) & eligible[columns]
        own = _active_violation(
            options.type, coef, active, correlations[:, columns], bounds[:, columns]
        )
        own = np.maximum(own, -part.coef.min(axis=0) * one_sided[columns])
        own = np.maximum(own, np.abs(part.coef - path.coef[0]).max(axis=0) * ~eligible[columns])
        violation[columns] = np.maximum(violation[columns], own)
    return violation


def _active_violation(
    kind: str, coef: np.ndarray, active: np.ndarray, c: np.ndarray, bounds: np.ndarray
) -> np.ndarray:
    """Return how far the correlations of the columns in use are from where `kind` holds them."""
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


def _term_violation(problem: Problem, solution: Solution) -> float:
    """Return the worst violation of the rules of a path by terms, on the unit scale."""
    families = Families(problem, solution.options, solution.admissions)
    parts = _stretches(problem, solution.path)
    return max(_set_violation(families, part, correlations.T) for part, correlations in parts)


def _set_violation(families: Families, path: Path, c: np.ndarray) -> float:
    admissions, lambdas = families.admissions[:, None], path.lambdas
    energies = families.energies(c)
    # By term and step: how far its correlations are from shrinking with lambda, and its family's.
    swerves = families.energies(c[:, 1:] - c[:, :-1] * (lambdas[1:] / lambdas[:-1]))
    waiting = admissions < lambdas[:-1]
    family_swerves = np.sqrt(families.members @ (swerves * waiting))
    violations = [np.sqrt(swerves) * ~waiting, np.sqrt(energies) * (admissions == np.inf)]
    # No waiting family scores above lambda, unless it is in the model's span and so shrinks too.
    for end in (slice(None, -1), slice(1, None)):
        scores, roots = families.scores(energies[:, end], waiting)
        violations.append(np.minimum((scores - lambdas[end]) * roots, family_swerves))
    # Each step starts where a family meets lambda, and the last ends with none above it.
    scores, roots = families.scores(energies, admissions <= lambdas)
    gaps = np.where(admissions == lambdas, np.abs(scores - lambdas) * roots, np.inf)
    violations.append(gaps[:, :-1].min(axis=0, initial=1))
    if not path.n_steps:
        violations.append((scores - lambdas) * roots)
    # A term has coefficients only once it has been admitted, and its margins no later.
    absent = (admissions <= lambdas) & (admissions < np.inf)
    lacking = families.members @ absent > 0
    violations.append(np.abs(path.coef.T) * lacking[families.term_of[path.columns]])
    return max(float(violation.max(initial=0)) for violation in violations)


def _refit_violation(problem: Problem, solution: Solution, refits: Path) -> np.ndarray:
    """The hybrid's residual is orthogonal to its columns, but for those held at zero."""
    used, in_model = problem.select(refits.columns), solution.path.in_model
    one_sided = solution.options.positive & (solution.weights[refits.columns] > 0)
    violation = np.zeros(len(refits.columns))
    for knots in batches(len(refits.coef), max(used.matrix.shape)):
        coef = refits.coef[knots]
        c = used.matrix.correlate(used.residuals(coef)).T
        inside = np.maximum(np.where(one_sided & (coef == 0), c, np.abs(c)), -coef * one_sided)
        violation = np.maximum(
            violation, np.where(in_model[knots], inside, np.abs(coef)).max(axis=0)
        )
    return violation
