"""LAR and paths by terms for a likelihood, against stored answers and their definition."""

import numpy as np
import pytest
from support import assert_close, cases, curved_term_oracle, frame, gaussian, moves
from support.term_oracle import TERM_FAMILIES
from support.tuning import TINY_WORKING_SETS, tuned

import lars


@pytest.mark.parametrize("case", cases("curved_terms"), ids=lambda case: case["formula"][:30])
def test_every_knot_is_the_reference(case):
    fit = lars.fit(case["formula"], frame(case["data"]), **case["options"])
    by_terms = {"group", "heredity"} & set(case["options"])
    entered = [{act.term if by_terms else act.column for act in step} for step in fit.actions]
    assert entered == [set(terms) for terms in case["terms"]]
    for ours, name in [(fit.lambdas, "lambda"), (fit.df, "df"), (fit.deviance, "deviance")]:
        assert_close(ours, case[name])
    assert fit.check() < 1e-11


@pytest.mark.parametrize("design", TERM_FAMILIES, ids=lambda design: design.__name__)
def test_hard_designs_follow_the_definition_to_their_ends(design):
    for seed in range(3):
        curved_term_oracle.judge_hard_design(design, seed)


def test_lar_is_the_lasso_until_a_coefficient_crosses_zero():
    data = lars.datasets.diabetes()
    lasso, lar = (lars.fit("y ~ .", data, family="poisson", type=kind) for kind in ("lasso", "lar"))
    drop = next(k for k, step in enumerate(moves(lasso)) if step.startswith("-"))
    steps = np.arange(2 * drop - 1) / 2
    assert_close(lar.coef(step=steps), lasso.coef(step=steps))
    assert lar.n_steps == 10 < lasso.n_steps
    assert_close(lar.coef().iloc[-1], lasso.coef().iloc[-1])
    norm = np.abs(lar.coef(fraction=0.8)[1:]) @ (data.drop(columns="y").std() * 441**0.5)
    assert norm == pytest.approx(0.8 * lar.norm[-1], rel=1e-9)


@pytest.mark.parametrize("options", [{"type": "lar"}, {"group": np.arange(300) // 3}])
def test_screening_misses_no_term_of_wide_data(options):
    x, signal = gaussian(30, 300)
    y = np.random.default_rng(0).poisson(np.exp(2 + signal / signal.std() / 2))
    with tuned(**TINY_WORKING_SETS):
        screened = lars.lars(x, y, family="poisson", **options)
    whole = lars.lars(x, y, family="poisson", **options)
    assert moves(screened) == moves(whole) and screened.check() < 1e-10
    assert_close(screened.lambdas, whole.lambdas)
