"""Which criterion chooses by default, and when its choice comes with a caution."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lars

HEART = lars.datasets.heart()


def words(result):
    return " ".join(repr(result).split())


def test_aicc_is_the_default_for_two_classes_with_many_columns():
    rng = np.random.default_rng(0)
    fit = lars.lars(rng.normal(size=(40, 32)), rng.integers(2, size=40), family="binomial")
    assert fit.model().step == fit.best_step() == fit.best_step("aicc")
    assert fit.df[fit.best_step()] <= 3 < 15 <= fit.df[fit.best_step("aic")]
    table = fit.summary()
    assert_allclose(table["AIC"], fit.aic)
    assert table["AICc"].idxmin() == fit.best_step()
    assert "* Least AICc" in words(table)
    assert all("The default is AICc" in words(each) for each in (fit, table))
    assert "AIC fits noise. Prefer 'aicc'" in words(fit.model("aic"))
    assert "fits noise" not in words(fit.model())


@pytest.mark.parametrize(
    ("p", "family", "trials", "weights", "default"),
    [
        (5, "binomial", 1, 1, "AIC"),
        (6, "binomial", 1, 1, "AICc"),
        (6, "binomial", 9, 1, "AIC"),
        (6, "binomial", 1, 9, "AIC"),  # a frequency table
        (6, "poisson", 1, 1, "AIC"),
    ],
)
def test_the_default_changes_above_a_quarter_of_the_rows(p, family, trials, weights, default):
    rng = np.random.default_rng(1)
    x, events = rng.normal(size=(20, p)), rng.binomial(trials, 0.5, 20)
    fit = lars.lars(x, events / trials, family=family, weights=[trials * weights] * 20)
    assert f"Least {default} at" in repr(fit)


@pytest.mark.parametrize(("weight", "way"), [(1 / 462, "few"), (1e-9, "few"), (310.5, "many")])
@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_criteria_warn_of_weights_that_cannot_be_counts(family, weight, way):
    fit = lars.fit("chd ~ age + ldl + alcohol", HEART, family=family, weights=[weight] * 462)
    caution = f"choose too {way} columns. Divide the weights by their mean"
    for use in (fit.best_step, lambda: fit.coef("bic"), lambda: fit.aic):
        with pytest.warns(lars.LarsWarning, match=caution):
            use()
    with pytest.warns(lars.LarsWarning, match=caution):
        model = fit.model()
    assert all(caution in words(each) for each in (fit, fit.summary(), model))
    assert caution not in words(fit.model(step=1))


@pytest.mark.parametrize(
    ("response", "family", "weights"),
    [
        ("chd", "binomial", "age"),
        ("chd", "binomial", "age / 40"),
        ("cbind(age, sbp)", "binomial", "age / 40"),
        ("I(chd / (age / 7))", "quasipoisson", "age / 7"),
    ],
)
def test_counts_and_weights_near_one_pass(response, family, weights):
    fit = lars.fit(f"{response} ~ ldl", HEART, family=family, weights=weights)
    assert "not counts" not in words(fit.model())


def test_standardized_coefficients_count_the_trials():
    groups = pd.DataFrame({"x": [0.0, 1, 2, 3], "s": [1, 2, 5, 7], "n": [8, 6, 9, 8]})
    table = pd.concat([groups.assign(y=1, n=groups["s"]), groups.eval("n = n - s").assign(y=0)])
    people = table.iloc[np.repeat(np.arange(8), table["n"])]
    for family, fits in {
        "binomial": [("cbind(s, n - s)", groups, None), ("I(s / n)", groups, "n")],
        "poisson": [],
    }.items():
        for response, data, weights in [*fits, ("y", table, "n")]:
            fit = lars.fit(f"{response} ~ x", data, family=family, weights=weights)
            row = fit.model(step=1).summary().loc["x"]
            assert row["Standardized"] == pytest.approx(row["Coefficient"] * people["x"].std())


def test_single_events_are_never_called_overdispersed():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.normal(size=200), "time": rng.exponential(size=200) ** 3})
    data["event"] = rng.integers(2, size=200)
    assert "Overd" not in repr(lars.fit("event ~ x + offset(log(time))", data, family="poisson"))
    assert "Overd" in repr(lars.fit("I(2 * event) ~ x + offset(log(time))", data, family="poisson"))


@pytest.mark.parametrize(
    ("formula", "family", "y", "said"),
    [
        ("y ~ g", "binomial", "000011001", "by g: .* no events where g is 'a'. "),
        ("y ~ g", "poisson", "000011001", "by g: .* no events where g is 'a'. "),
        ("y ~ C(g, sum)", "binomial", "000011001", r"no events where C\(g, sum\) is 'a'. "),
        ("y ~ g", "binomial", "011000001", r"by g\[T.b\]: .* no events where g is 'b'. "),
        ("y ~ g - 1", "binomial", "111000001", "no events where g is 'b'. .* only .* g is 'a'. "),
        ("y ~ g * h", "binomial", "000011010101", "no events where g is 'a' and h is 'u'. "),
    ],
)
def test_separation_names_the_level_that_causes_it(formula, family, y, said):
    data = {"g": list("aaabbbccc"), "y": list(map(int, y))}
    if "h" in formula:
        data |= {"g": list("aaaaaabbbbbb"), "h": list("uuuvvv" * 2)}
    fit = lars.fit(formula, data, family=family)
    assert pd.Series([words(fit), words(fit.model(step=fit.n_steps))]).str.contains(said).all()
