"""A problem under a family's likelihood, in the form that the compiled solver takes.

The solver's columns X are the problem's, centred and scaled so that sum(w x^2) = 1 for the prior
weights w. The linear predictor is eta = offset + X b. An intercept is one more such column, a
constant, which comes after the others.
"""

from copy import copy

import numpy as np

from lars._problem._problem import Problem


def tilted(problem: Problem, tilt: np.ndarray) -> Problem:
    """Return the problem whose loss gains -sum(w * tilt * eta), for a tilt of shape (n,)."""
    other = copy(problem)
    other.table = problem.table._replace(tilt=tilt)
    return other
