"""The quasi families: their namesakes' paths, judged with an estimated dispersion."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lars
from lars._results._parts import Parts

R = json.loads((Path(__file__).parents[1] / "data/quasi/answers.json").read_text("utf-8"))
DATA, COUNTS = pd.DataFrame(R["data"]), R["cases"]["counts"]


def fit_of(case, **options):
    weights = "w" if case["weighted"] else None
    return lars.fit(case["formula"], DATA, **{"family": case["family"]} | options, weights=weights)


@pytest.mark.parametrize("name", R["cases"])
def test_the_dispersion_is_that_of_glm(name):
    case = R["cases"][name]
    fit = fit_of(case)
    assert fit.dispersion == fit.sigma2 == pytest.approx(case["dispersion"], rel=1e-6)
    assert Parts.of(fit).models.noise.df == case["df"]
    if name != "separated":
        table = fit.diagnostics(step=fit.n_steps).dropna()
        assert_allclose(table["StdResidual"], case["standardized"], atol=1e-6)
        assert_allclose(table["Cook"], case["cook"], atol=1e-6)


@pytest.mark.parametrize(
    "options", [{"max_steps": 1}, {"ridge": 1}, {"positive": True}, {"hybrid": True}]
)
def test_the_dispersion_is_the_full_models_whatever_the_path(options):
    assert fit_of(COUNTS, **options).dispersion == pytest.approx(COUNTS["dispersion"])


def test_a_barred_column_is_no_part_of_the_full_model():
    fit = lars.fit("y ~ a + b", DATA, family="quasipoisson", penalty_factor={"b": np.inf})
    assert fit.dispersion == pytest.approx(lars.fit("y ~ a", DATA, family="quasip").dispersion)


@pytest.mark.parametrize("name", ["counts", "grouped"])
def test_the_path_and_its_cross_validation_are_the_namesakes(name):
    case = R["cases"][name]
    fit, plain = fit_of(case), fit_of(case, family=case["family"].removeprefix("quasi"))
    pd.testing.assert_frame_equal(fit.coef(), plain.coef())
    tuned, theirs = (each.tune(3, ridge=[0, 1], seed=1) for each in (fit, plain))
    pd.testing.assert_frame_equal(tuned.table, theirs.table)
    assert (tuned.model().family, plain.dispersion) == (case["family"], 1)
    assert f'family="{case["family"]}"' in repr(plain)
    assert "Overdispersed" not in repr(fit) + repr(fit.model())


def test_the_criteria_divide_the_deviance_by_the_dispersion():
    fit = pickle.loads(pickle.dumps(fit_of(COUNTS)))
    scaled = fit.deviance / COUNTS["dispersion"]
    assert_allclose(fit.summary()["QAIC"], scaled + 2 * fit.df)
    assert_allclose(fit.bic, scaled + np.log(40) * fit.df)
    assert fit.best_step("aicc") == np.argmin(scaled + 2 * fit.df * 40 / (39 - fit.df))
    assert fit.best_step() == fit.best_step("QAIC") == fit.aic.argmin()
    assert "at the least QAIC" in repr(pickle.loads(pickle.dumps(fit.model())))


def test_sigma2_gives_the_dispersion():
    fit = pickle.loads(pickle.dumps(fit_of(COUNTS, sigma2=5)))
    assert fit.dispersion == 5
    assert_allclose(fit.aic, fit.deviance / 5 + 2 * fit.df)
    assert_allclose(fit_of(COUNTS).summary(sigma2=5)["QAIC"], fit.aic)
    with pytest.raises(ValueError, match="Give the dispersion"):
        fit_of(COUNTS, sigma2="cv")
    with pytest.raises(ValueError, match="family='quasipoisson'"):
        fit_of(COUNTS, family="poisson").summary(sigma2=5)


def test_the_scale_of_the_weights_cancels():
    fit, scaled = (
        lars.fit("y ~ a + b + g", DATA, family="quasipoisson", weights=weights)
        for weights in ("w", "w / 1000")
    )
    assert_allclose(scaled.aic, fit.aic)


@pytest.mark.parametrize(
    ("formula", "family", "rows", "why"),
    [
        ("y ~ a * b * g", "quasipoisson", 12, "as many parameters as rows"),
        ("I(a > 0) ~ a + b", "quasibinomial", 40, "fits exactly"),
        ("exp(a) ~ a + b", "quasipoisson", 40, "fits exactly"),
        ("I(0 * a + 2) ~ a + b", "quasipoisson", 40, "fits exactly"),
    ],
)
def test_with_no_full_model_there_are_no_criteria(formula, family, rows, why):
    fit = lars.fit(formula, DATA[:rows], family=family)
    assert np.isnan([fit.dispersion, *fit.aic, *fit.bic]).all()
    assert "QAIC is undefined" in repr(fit.summary())
    for criterion in (None, "bic", "aicc"):
        with pytest.raises(ValueError, match=why):
            fit.best_step(criterion)


def frequency_table(counts):
    table = pd.DataFrame({"x": np.repeat([0, 1], 4), "y": np.tile([0, 1, 2, 9], 2), "n": counts})
    return table, table.loc[table.index.repeat(table["n"])]


@pytest.mark.parametrize(("n_large", "is_overdispersed"), [(0, False), (20, True)])
def test_overdispersion_in_a_frequency_table_is_that_of_its_people(n_large, is_overdispersed):
    table, people = frequency_table([50, 35, 15, n_large, 30, 40, 30, n_large])
    said = [
        re.findall(r"about \S+ times", str(lars.fit("y ~ x", data, family="poisson", weights=w)))
        for data, w in [(table, "n"), (people, None)]
    ]
    assert said[0] == said[1]
    assert bool(said[0]) == is_overdispersed


def test_a_frequency_table_is_told_the_dispersion_of_its_people():
    table, people = frequency_table([50, 35, 15, 2, 30, 40, 30, 3])
    fit = lars.fit("y ~ x", table, family="quasipoisson", weights="n")
    right = lars.fit("y ~ x", people, family="quasipoisson").dispersion
    assert f"sigma2={right:.4g}." in str(fit)
    assert f"sigma2={right:.4g}." in str(fit.model())
    given = lars.fit("y ~ x", table, family="quasipoisson", weights="n", sigma2=right)
    assert "frequency" not in str(given)
