import numpy as np
import pytest
from support import WITH_HYBRID, gaussian, label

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
    fit._solution.options = fit._solution.options._replace(**claimed)
    assert fit.check() > 1e-4


def test_an_active_stepwise_coefficient_may_be_zero():
    x = [[0, 0, 1, 1], [0, 1, 0, 0], [1, 1, 1, 1], [1, 1, 0, 1], [0, 1, 0, 1], [1, 1, 0, 1]]
    assert lars.lars(x, [3, 1, 1, 0, 3, 3], type="stepwise").check() < 1e-12
