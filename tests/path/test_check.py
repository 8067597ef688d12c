from dataclasses import replace

import numpy as np
import pytest
from support import WITH_HYBRID, gaussian, label, peak_memory

import lars

KINDS = [*WITH_HYBRID, {"backward": True}, {"normalize": False}, {"main_effects_first": 5}]


@pytest.mark.parametrize("options", KINDS, ids=label)
def test_check_passes_a_path_and_catches_a_corrupted_coefficient(diabetes, options):
    fit = lars.fit("y ~ . + bmi:bp + bmi:s5", diabetes, center=True, **options)
    assert fit.check() < 1e-12
    row = fit._solution.fitted.coef[-2]
    row[np.abs(row).argmax()] *= 1.001
    assert fit.check() > 1e-6


@pytest.mark.parametrize("type", ["lasso", "lar", "stagewise"])
def test_check_catches_a_missing_knot_though_all_others_are_right(type):
    fit = lars.lars(*gaussian(40, 6), type=type)
    fit._solution.path = fit._solution.path.rows(np.delete(np.arange(fit.n_steps + 1), 3))
    assert fit.check() > 1e-4


@pytest.mark.parametrize("claimed", [{"type": "lasso"}, {"type": "forward.stagewise"}])
def test_check_tells_lar_from_its_relatives(diabetes, claimed):
    fit = lars.fit("y ~ .", diabetes, type="lar")
    fit._solution.procedure = replace(fit._solution.procedure, **claimed)
    assert fit.check() > 1e-4


def test_an_active_stepwise_coefficient_may_be_zero():
    x = [[0, 0, 1, 1], [0, 1, 0, 0], [1, 1, 1, 1], [1, 1, 0, 1], [0, 1, 0, 1], [1, 1, 0, 1]]
    assert lars.lars(x, [3, 1, 1, 0, 3, 3], type="stepwise").check() < 1e-12


def test_check_holds_no_more_for_a_long_path_than_for_a_short_one():
    x, y = gaussian(505, 500)
    short, whole = lars.lars(x, y, max_steps=550), lars.lars(x, y)
    assert whole.n_steps > 1.8 * short.n_steps
    assert peak_memory(whole.check)[1] < 1.2 * peak_memory(short.check)[1]


def test_check_sees_every_step_when_it_takes_few_knots_at_once():
    x, y = gaussian(1 << 17, 20)  # So many rows make batches of eight knots.
    fit, by_terms = lars.lars(x, y), lars.lars(x, y, type="lar", group=np.arange(20) // 2)
    assert max(fit.check(), by_terms.check()) < 1e-11
    path = fit._solution.path
    for missing in (7, 8, 9):
        fit._solution.path = path.rows(np.delete(np.arange(path.n_steps + 1), missing))
        assert fit.check() > 1e-8
    by_terms._solution.path.coef[9] *= 1.001
    assert by_terms.check() > 1e-6
