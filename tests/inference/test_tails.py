"""Truncated normal and t tails, against quadrature and against their limits."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import fdtrc, log_ndtr, ndtri, stdtr, stdtrit

from lars._inference._laws import Normal, Student
from lars._inference._tails import Truncation, between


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
    found = Normal().log_masses(np.array([start], float), np.array([stop], float), np.array([mean]))
    assert found[0, 0] == pytest.approx(peak * (mean - peak / 2) + np.log(area), abs=1e-8)


@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 1 - 1e-12])
def test_without_truncation_the_interval_is_the_usual_one(level):
    half = -ndtri((1 - level) / 2)
    assert between(-np.inf, np.inf).interval(Normal(), level) == pytest.approx(
        (-half, half), abs=1e-7
    )


@pytest.mark.parametrize("z", [0.0, 2.0, 12.0, 37.0])
def test_a_p_value_keeps_its_digits_far_out(z):
    expected = 2 * np.exp(log_ndtr(-z))
    assert between(-np.inf, np.inf).two_sided_p(Normal(), -z) == pytest.approx(
        expected, rel=1e-10, abs=0
    )


def test_a_set_far_from_the_mean_still_has_a_p_value():
    expected = 2 * np.exp(log_ndtr(-200.0) - log_ndtr(-199.99))
    assert between(-0.01, np.inf).two_sided_p(Normal(), -200.0) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("hair", [1e-4, 1e-8, 1e-13])
def test_a_hair_from_the_edge_the_estimate_is_exponential(hair):
    expected = np.log([0.025, 0.975]) / hair
    assert between(-hair, np.inf).interval(Normal(), 0.95) == pytest.approx(expected, rel=1e-4)


def test_a_distant_piece_holds_the_interval_back():
    pieces = Truncation(np.array([-np.inf, -1e-9, 0]), np.array([-20, 0, np.inf]))
    lower, upper = pieces.interval(Normal(), 0.95)
    assert -10.3 < lower < -10 < upper < -9.7


def t_of(places, mean, df):
    """Map places to the selective t statistic, which is infinite off the sphere."""
    u = places.clip(-1e9, 1e9) - mean
    room = mean**2 + df - u**2
    return np.where(room > 0, u * np.sqrt(df / np.abs(room)), np.copysign(np.inf, u))


@pytest.mark.parametrize("df", [1, 2, 3, 7, 40, 10**6])
@pytest.mark.parametrize("mean", [-9.0, -1.3, 0.0, 0.4, 3.0])
def test_students_masses_are_tail_areas_of_the_mapped_ends(df, mean):
    ends = np.array([[-np.inf, -2.1], [-0.9, -0.8], [-0.3, 0], [0, 0.05], [0.7, 1.6], [3, np.inf]])
    low, high = t_of(ends, mean, df).T
    expected = np.where(
        low > 0, stdtr(df, -low) - stdtr(df, -high), stdtr(df, high) - stdtr(df, low)
    )
    found = np.exp(Student(df).log_masses(*ends.T, np.array([mean]))[0])
    np.testing.assert_allclose(found / found[2], expected / expected[2], rtol=1e-7, atol=1e-300)


@pytest.mark.parametrize("df", [1, 2, 5, 431, 10**9])
def test_without_truncation_the_interval_and_p_are_students(df):
    whole, half = between(-np.inf, np.inf), stdtrit(df, 0.975)
    assert whole.interval(Student(df), 0.95) == pytest.approx((-half, half), rel=1e-7)
    for t in (0.1, 3.0, 30.0):
        assert whole.two_sided_p(Student(df), t) == pytest.approx(2 * stdtr(df, -t), 1e-7, 0)


@pytest.mark.parametrize("df", [3, 431])
def test_a_narrow_set_is_flat_under_students_law_however_far_the_mean(df):
    assert between(-3e-13, 1e-13).two_sided_p(Student(df), -1e4) == pytest.approx(0.5, rel=1e-5)


@pytest.mark.parametrize("df", [3, 5, 7, 49, 431])
@pytest.mark.parametrize("rank", [1, 6, 100])
def test_scheffes_constant_has_its_tail_however_small(df, rank):
    tails = np.geomspace(1e-200, 0.1, 60)
    np.testing.assert_allclose(
        fdtrc(rank, df, Student(df).scheffe(rank, tails) ** 2 / rank), tails, rtol=1e-6
    )
