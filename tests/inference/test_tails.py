"""Truncated normal tails, against quadrature and against their limits."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtri

from lars._inference._tails import Truncation, between, log_masses


@pytest.mark.parametrize("mean", [-300.0, -6.0, -0.2, 0.0, 1.0, 45.0])
@pytest.mark.parametrize(
    ("start", "stop"), [(-1e-13, 0), (0, 1e-7), (0, 2e-5), (0.5, 0.51), (-3, -1), (0, 2), (30, 60)]
)
def test_masses_agree_with_quadrature(start, stop, mean):
    peak = np.clip(mean, start, stop)
    area = quad(
        lambda u: np.exp((u - peak) * (mean - (u + peak) / 2)),
        *np.clip([start, stop], *(peak + np.array([-40, 40]) / (1 + abs(mean - peak) / 2))),
        epsabs=0,
    )[0]
    found = log_masses(np.array([start], float), np.array([stop], float), np.array([mean]))
    assert found[0, 0] == pytest.approx(peak * (mean - peak / 2) + np.log(area), abs=1e-8)


@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 1 - 1e-12])
def test_without_truncation_the_interval_is_the_usual_one(level):
    half = -ndtri((1 - level) / 2)
    assert between(-np.inf, np.inf).interval(level) == pytest.approx((-half, half), abs=1e-7)


@pytest.mark.parametrize("z", [0.0, 2.0, 12.0, 37.0])
def test_a_p_value_keeps_its_digits_far_out(z):
    expected = 2 * np.exp(log_ndtr(-z))
    assert between(-np.inf, np.inf).two_sided_p(-z) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_set_far_from_the_mean_still_has_a_p_value():
    expected = 2 * np.exp(log_ndtr(-200.0) - log_ndtr(-199.99))
    assert between(-0.01, np.inf).two_sided_p(-200.0) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("hair", [1e-4, 1e-8, 1e-13])
def test_a_hair_from_the_edge_the_estimate_is_exponential(hair):
    expected = np.log([0.025, 0.975]) / hair
    assert between(-hair, np.inf).interval(0.95) == pytest.approx(expected, rel=1e-4)


def test_a_distant_piece_holds_the_interval_back():
    pieces = Truncation(np.array([-np.inf, -1e-9, 0]), np.array([-20, 0, np.inf]))
    lower, upper = pieces.interval(0.95)
    assert -10.3 < lower < -10 < upper < -9.7
