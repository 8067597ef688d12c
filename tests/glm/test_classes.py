"""How a response of two classes is read, and what the printouts say of it."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lars
from lars._results._parts import Parts

HEART = lars.datasets.heart()


def words(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize(
    ("response", "classes"),
    [
        ("factor(chd)", [0, 1]),
        ("as.factor(code)", [1, 2]),
        ("factor(code / 2)", [0.5, 1.0]),
        ("factor(code, levels = c(2, 1))", [1, 2]),
        ("relevel(factor(chd), ref = '1')", [0, 1]),
        ("factor(ill)", [False, True]),
        ("factor(code > 1)", [False, True]),
        ("factor(chd, labels = c('0', '1'))", ["0", "1"]),
        ("factor(digit)", ["0", "1"]),
    ],
)
def test_the_classes_of_a_factor_are_the_values_own(response, classes):
    data = HEART.assign(code=HEART.chd + 1, ill=HEART.chd == 1, digit=HEART.chd.astype(str))
    fit = pickle.loads(pickle.dumps(lars.fit(f"{response} ~ age", data, family="binomial")))
    found = fit.predict({"age": [15, 64]}, step=1, type="class").tolist()
    assert list(map(repr, found)) == list(map(repr, classes))
    assert fit.test_error(data, step=1) == pytest.approx(fit.deviance[1] / 462)


def test_a_stored_fit_whose_classes_are_text_still_reads_new_rows():
    fit = lars.fit("factor(chd) ~ age", HEART, family="binomial")
    coding = Parts.of(fit).data.coding
    coding.response = replace(coding.response, classes=("0", "1"))
    assert fit.test_error(HEART, step=1) == pytest.approx(fit.deviance[1] / 462)


@pytest.mark.parametrize("kind", [object, "category"])
@pytest.mark.parametrize(
    ("third", "advice"),
    [
        ("Yes ", "differ only in case, spacing.*'Yes', 'Yes '"),
        ("no", "differ only in case"),
        ("?", r"If '\?' stands for a gap"),
    ],
)
def test_a_third_class_that_is_a_slip_is_pointed_out(third, advice, kind):
    data = pd.DataFrame({"x": range(6), "y": pd.Series(["No", "Yes", third] * 2, dtype=kind)})
    for fit in (
        lambda: lars.fit("y ~ x", data, family="binomial"),
        lambda: lars.lars(data[["x"]], data["y"], family="binomial"),
    ):
        with pytest.raises(ValueError, match=advice) as refusal:
            fit()
        assert "==" not in str(refusal.value)


def test_two_classes_that_are_near_copies_get_a_warning():
    with pytest.warns(lars.LarsWarning, match="differ only in case"):
        lars.fit("y ~ x", {"x": range(6), "y": ["Yes", "yes"] * 3}, family="binomial")


def test_every_printout_names_and_counts_the_event():
    fit = lars.fit("famhist ~ age + ldl", HEART, family="binomial")
    cv, stability = fit.cv(2, seed=1), fit.stability(1, pairs=1, seed=1)
    stored = [pickle.loads(pickle.dumps(each)) for each in (fit, cv, cv.model(), stability)]
    said = "The event is 'Present', against 'Absent'. It occurs in 192 of 462 rows."
    for result in (*stored, fit.summary(), cv.summary()):
        assert said in words(result)


@pytest.mark.parametrize(
    ("response", "weights", "said"),
    [
        ("y", None, "The event is 1, against 0. It occurs in 2 of 4 rows."),
        ("y", "n", "It occurs in 14 of 20 trials."),
        ("y", "n / 5", "It occurs in 2 of 4 rows, or by weight 0.7."),
        ("cbind(s, n - s)", None, "The event is a success. It occurs in 9 of 20 trials."),
        ("I(s / n)", "n", "It occurs in 9 of 20 trials."),
        ("I(s / 10)", None, "a share of successes, whose mean is 0.225."),
    ],
)
def test_events_are_counted_in_every_form_of_response(response, weights, said):
    data = {"x": np.arange(4), "y": [0, 1, 0, 1], "s": [1, 2, 1, 5], "n": [2, 6, 4, 8]}
    assert said in words(lars.fit(f"{response} ~ x", data, family="quasib", weights=weights))


@pytest.mark.parametrize(
    ("formula", "family", "ratio"),
    [
        ("chd ~ age + ldl", "binomial", "odds"),
        ("chd ~ age + ldl", "quasipoisson", "rate"),
        ("Surv(sbp, chd) ~ age + ldl", "cox", "hazard"),
    ],
)
def test_a_models_summary_can_add_ratios(formula, family, ratio):
    model = lars.fit(formula, HEART, family=family).model(step=1.5)
    table = model.summary(exponentiate=True)
    assert list(table) == [*model.summary(), "Ratio", "RefitRatio"]
    assert np.log(table.iloc[:, 3:].to_numpy()) == pytest.approx(table.iloc[:, :3:2].to_numpy())
    assert f"are {ratio} ratios" in words(table)
    counted = "160 events in 462 rows" if family == "cox" else "occurs in 160 of 462 rows"
    assert counted in words(table) or ratio == "rate"


def test_squared_error_has_no_ratios():
    with pytest.raises(ValueError, match="no meaning for squared error"):
        lars.fit("ldl ~ age", HEART).model().summary(exponentiate=True)
