"""Inference on designed experiments, where ties and exact zeros are normal."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import lars

CUBE = pd.DataFrame(list(product([-1, 1], repeat=3)) * 2, columns=list("ABC"))
ZERO_B = CUBE.assign(y=[20, 21, 13, 13, 17, 21, 26, 26, 19, 22, 15, 14, 19, 19, 25, 26])
TIED_B_C = CUBE.assign(y=[1, 5, 6, 9, 2, 6, 5, 9, 1, 6, 5, 10, 2, 5, 6, 9])
# Orthogonal to every effect, and of length 4.
NOISE = np.repeat([1, -1], 8)


def untied(data):
    return data.assign(y=data["y"] + 1e-6 * np.random.default_rng(0).standard_normal(len(data)))


def assert_same_table(actual, expected):
    assert list(actual.index) == list(expected.index)
    np.testing.assert_allclose(actual, expected, atol=1e-3)


def test_an_active_column_at_zero_has_a_row():
    fit = lars.fit("y ~ (A+B+C)^2", ZERO_B, type="lar", heredity=True)
    table = fit.inference(sigma2=fit.sigma2)
    assert list(table.index) == ["A", "B", "C", "A:B", "B:C"]
    np.testing.assert_allclose(table.loc["B"], [0, 0.239, -0.469, 0.469, 1], atol=1e-3)
    np.testing.assert_allclose(table.loc["C"], [0.5, 0.239, 0.031, 0.969, 0.037], atol=1e-3)
    assert "B" not in fit.coef("cp", nonzero=True)


@pytest.mark.parametrize(
    "options",
    [
        {"type": "lar", "heredity": True},
        {"type": "lar", "heredity": True, "hybrid": True},
        {"penalty_factor": {"B": 0}},
        {"penalty_factor": {"B": 0}, "backward": True},
        {"penalty_factor": {"B": 0}, "type": "stagewise"},
        {"penalty_factor": {"B": 0}, "main_effects_first": True},
    ],
    ids=str,
)
def test_a_zero_gives_the_answer_of_untied_data(options):
    exact, near = (lars.fit("y ~ A*B + C", data, **options) for data in (ZERO_B, untied(ZERO_B)))
    table = exact.inference()
    assert {"B", "A:B"} <= set(table.index)
    assert_same_table(table, near.inference())
    assert exact.check() < 1e-10


def test_cross_validation_counts_an_active_column_at_zero():
    cv = lars.fit("y ~ A*B", ZERO_B, type="lar", heredity=True).cv(folds=np.arange(16) // 8)
    assert cv.coef()["B"] == 0
    assert "3 of 3 columns" in repr(cv)
    assert list(cv.inference().index) == ["A", "B", "A:B"]


def test_a_lasso_column_is_out_at_the_knot_where_it_drops(lasso):
    assert "s3" not in lasso.inference(10).index


@pytest.mark.parametrize("kind", ["lasso", "lar", "stagewise", "stepwise"])
@pytest.mark.parametrize("step", [1, 2])
def test_a_step_that_rests_on_a_tie_is_refused(kind, step):
    with pytest.raises(ValueError, match=r"rests on a tie.* \+B \+C are tied at step 1.*'cp'"):
        lars.fit("y ~ .", TIED_B_C, type=kind).inference(step)


@pytest.mark.parametrize("where", [{"step": "cp"}, {"step": "bic"}, {"lambda_": 2.0}], ids=str)
def test_a_tie_that_leaves_the_choice_alone_gives_the_usual_intervals(where):
    table = lars.fit("y ~ .", TIED_B_C, sigma2=0.25).inference(**where)
    assert list(table.index) == ["B", "C"]
    ends = 1.9375 + ndtri([0.025, 0.975]) / 8
    np.testing.assert_allclose(table[["Lower", "Upper"]], [ends, ends], atol=1e-3)


def test_a_set_with_no_width_on_one_side_is_refused():
    data = CUBE.assign(y=2 * CUBE["A"] + CUBE["B"] + NOISE)
    # B's correlation is 4. It has entered, but only just.
    with pytest.raises(ValueError, match=r"rests on a tie.*estimate of 'B'"):
        lars.fit("y ~ .", data, type="lar").inference(lambda_=4 * (1 - 1.5e-10))


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("unit", [1, 0.1, 3, 7e5])
def test_equal_cp_goes_to_the_smaller_model_all_along_the_line(backward, unit):
    # B lowers the Rss by 4, which is just its price.
    data = CUBE.assign(y=unit * (3 * CUBE["A"] + CUBE["B"] / 2 + NOISE))
    options = {"hybrid": True, "backward": backward}
    fit = lars.fit("y ~ A + B", data, sigma2=2 * unit**2, **options)
    assert fit.best_step() == 1
    dearer = lars.fit("y ~ A + B", data, sigma2=2.000001 * unit**2, **options)
    assert_same_table(fit.inference() / unit, dearer.inference() / unit)


@pytest.mark.parametrize("seed", range(12))
def test_no_interval_comes_from_a_set_without_width(seed):
    rng = np.random.default_rng(seed)
    data = CUBE.assign(y=CUBE.to_numpy() @ rng.integers(0, 2, 3) + rng.integers(0, 3, 16))
    kind = ["lasso", "lar", "stagewise", "stepwise"][seed % 4]
    where = [{"step": "cp"}, {"step": 1}, {"lambda_": 1.0}][seed % 3]
    fit = lars.fit("y ~ .", data, type=kind)
    if where == {"step": 1} and len(fit.actions[0]) > 1:
        with pytest.raises(ValueError, match="rests on a tie"):
            fit.inference(1)
    else:
        table = fit.inference(**where)
        assert ((table["Upper"] - table["Lower"]) / table["SE"] < 100).all()
