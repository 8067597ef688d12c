"""The bound that clears the columns outside a working set, against their true correlations."""

from itertools import pairwise

import numpy as np
import pytest

from lars._path.screening._chords import Chords


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("allowed", [0, 0.1, 0.3, np.inf])
@pytest.mark.parametrize("n_knots", [1, 2, 3, 60])
def test_every_column_that_reaches_its_limit_is_marked(n_knots, allowed, positive):
    rng = np.random.default_rng(0)
    n, p = 5, 4000  # With so few rows, some columns nearly attain the bound.
    theta = rng.standard_normal((n, 1)) + 0.05 * rng.standard_normal((n, n_knots)).cumsum(axis=1)
    lambdas, z = np.geomspace(1, 1e-6, n_knots), rng.standard_normal((n, p))
    residuals, lengths = np.asfortranarray(theta * lambdas), np.linalg.norm(z, axis=0)
    peaks = (z.T @ theta if positive else np.abs(z.T @ theta)).max(axis=1)
    limits = peaks + rng.uniform(-0.05, 0.5, p) * lengths

    chords, marks = Chords(residuals, lambdas, allowed), np.zeros(p, bool)
    for start, stop in pairwise(chords.checkpoints):
        ends = (z.T @ residuals[:, [start, stop]]).T
        chords.mark_unclear(start, stop, *ends, positive, lengths, limits, marks)

    assert marks[peaks >= limits].all()
    assert not marks[peaks + allowed * lengths < limits].any()
