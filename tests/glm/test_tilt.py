"""A tilted loss, which inference follows, is the loss of a response that has moved."""

import numpy as np
import pytest
from support import assert_close, gaussian

import lars
from lars._glm._likelihood import tilted
from lars._results._parts import Parts


@pytest.fixture
def counts():
    x, signal = gaussian(60, 4)
    return x, 1.0 + np.random.default_rng(0).poisson(np.exp(signal / signal.std() / 2))


def solved(x, y, tilt, **options):
    parts = Parts.of(lars.lars(x, y, family="quasipoisson", **options))
    return parts.procedure.solve(tilted(parts.problem(), tilt))


@pytest.mark.parametrize("options", [{}, {"type": "lar"}, {"hybrid": True}])
def test_a_tilt_is_a_move_of_the_response(counts, options):
    (x, y), tilt = counts, np.random.default_rng(1).uniform(-0.9, 0.9, 60)
    ours, moved = solved(x, y, tilt, **options), solved(x, y + tilt, 0 * tilt, **options)
    steps = np.arange(2 * moved.path.n_steps + 1) / 2
    assert_close(ours.unit_coef(steps), moved.unit_coef(steps))
    assert_close(np.diff(ours.fitted.lack_of_fit), np.diff(moved.fitted.lack_of_fit))


def test_a_path_ends_where_the_tilted_loss_loses_its_minimum(counts):
    x, y = counts
    x[:, 0] = np.arange(60) < 5
    path = solved(x, y, -(y + 1) * x[:, 0]).path  # Those rows' counts become -1.
    assert path.ending == "separated" and path.lambdas[-1] > 0.01 * path.lambdas[0]
