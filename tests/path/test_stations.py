"""Residuals that are formed at only some knots of a round."""

import numpy as np
import pytest
from support import VARIANTS, assert_same_path, gaussian, label
from support.tuning import counters, tuned

import lars
from lars._path._knots import Path
from lars._path.screening import _column_screen
from lars._path.screening._stations import stations_of


def walk(rng, turn):
    """Return a path of 20 steps in three dimensions, and its residuals."""
    falls = rng.exponential(size=20)
    moves = (1 + turn * rng.normal(size=(3, 20)).cumsum(axis=1)) * falls
    residuals = np.hstack([np.zeros((3, 1)), moves]).cumsum(axis=1)
    lambdas, arcs = 100 - np.append(0, falls).cumsum(), np.append(0, np.linalg.norm(moves, axis=0))
    return Path(np.arange(3), -residuals.T, None, lambdas, None, arcs), residuals


@pytest.mark.parametrize("turn", [0, 1e-3, 1])
@pytest.mark.parametrize("spacing", [2, 3, 7])
def test_no_residual_is_farther_from_the_line_than_the_detour(turn, spacing):
    path, residuals = walk(np.random.default_rng(spacing), turn)
    knots, _, detours = stations_of(path, lambda k: residuals[:, k], 1e-12, spacing, np.inf)
    assert list(knots) == [*range(0, 20, spacing), 20]
    line = [np.interp(-path.lambdas, -path.lambdas[knots], row[knots]) for row in residuals]
    distances = np.linalg.norm(residuals - line, axis=0)
    after = np.searchsorted(knots, np.arange(21)).clip(1)
    assert (distances <= np.minimum(detours[after - 1], detours[after])).all()
    assert detours.max() < 3 * distances.max() + 0.01


def test_every_knot_is_a_station_where_the_detours_are_long_or_lambda_rests():
    path, residuals = walk(np.random.default_rng(0), turn=1)
    assert len(stations_of(path, lambda k: residuals[:, k], 0, 5, 1e-6).knots) == 21
    path.lambdas[3] = path.lambdas[2]
    assert len(stations_of(path, lambda k: residuals[:, k], 0, 5, np.inf).knots) == 21


@pytest.mark.parametrize("variant", [*VARIANTS, {"ridge": 0.5}], ids=label)
def test_a_path_that_is_checked_at_stations_is_the_gram_path(variant, monkeypatch):
    found = []
    monkeypatch.setattr(
        _column_screen, "stations_of", lambda *given: found.append(stations_of(*given)) or found[-1]
    )
    x, y = gaussian(80, 400)
    variant = variant | {"max_steps": 70}
    with tuned(active_per_station=5, round_entries=16, spare_per_entry=1, chord_deviation=100):
        fit = lars.lars(x, y, use_gram=False, **variant)
    assert_same_path(fit, lars.lars(x, y, use_gram=True, **variant))
    if variant.get("type") != "stepwise":
        assert any(stations.detours.any() for stations in found)
        assert counters(fit).discarded_knots > 0
