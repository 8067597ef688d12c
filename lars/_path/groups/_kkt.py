"""Recompute the rules of a path by terms from the data and its coefficients.

With Q_t the basis of term t and r the residual:

- An admitted term's correlations Q_t' r shrink in proportion to lambda. A forced term's are zero.
- No waiting set scores above lambda, and each step starts where one meets it.
- A term has coefficients only once it and its margins have been admitted.
"""

import numpy as np

from lars._path._kkt import stretches
from lars._path._knots import Path
from lars._path.groups._hereditary_sets import HereditarySets
from lars._problem._problem import Problem


def term_violation(problem: Problem, sets: HereditarySets, path: Path) -> float:
    """Return the worst violation, on the unit scale."""
    parts = stretches(problem, path, np.zeros(problem.p))
    return max(set_violation(sets, part, correlations.T) for part, correlations in parts)


def set_violation(sets: HereditarySets, path: Path, c: np.ndarray) -> float:
    """Return the worst violation at some knots, whose correlations `c` have shape (p, knots)."""
    admissions, lambdas = sets.admissions[:, None], path.lambdas
    squared_norms = sets.squared_norms(c)
    # By term and step: how far its correlations are from shrinking with lambda, and its set's.
    deviations = sets.squared_norms(c[:, 1:] - c[:, :-1] * (lambdas[1:] / lambdas[:-1]))
    waiting = admissions < lambdas[:-1]
    set_deviations = np.sqrt(sets.members @ (deviations * waiting))
    violations = [np.sqrt(deviations) * ~waiting, np.sqrt(squared_norms) * (admissions == np.inf)]
    # No waiting set scores above lambda, unless it is in the model's span and so shrinks too.
    for end in (slice(None, -1), slice(1, None)):
        scores, scales = sets.scores(squared_norms[:, end], waiting)
        violations.append(np.minimum((scores - lambdas[end]) * scales, set_deviations))
    # Each step starts where a set meets lambda, and the last ends with none above it.
    scores, scales = sets.scores(squared_norms, admissions <= lambdas)
    gaps = np.where(admissions == lambdas, np.abs(scores - lambdas) * scales, np.inf)
    violations.append(gaps[:, :-1].min(axis=0, initial=1))
    if not path.n_steps:
        violations.append((scores - lambdas) * scales)
    # A term has coefficients only once it has been admitted, and its margins no later.
    absent = (admissions <= lambdas) & (admissions < np.inf)
    lacking = sets.members @ absent > 0
    violations.append(np.abs(path.coef.T) * lacking[sets.term_of[path.columns]])
    return max(float(violation.max(initial=0)) for violation in violations)
