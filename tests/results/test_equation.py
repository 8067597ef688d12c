"""R evaluates a model's equation to its linear predictor."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from support import DATA
from support.equations import FORMULAS, N_TRAINING, ODD_LEVELS, SURVIVAL, cases, rows

import lars
from lars._formula.r_functions._vocabulary import FUNCTIONS

ANSWERS = json.loads((DATA / "equations/answers.json").read_text("utf-8"))
NUMBER = re.compile(r"\d+\.\d+(?:e[-+]\d+)?")


@pytest.fixture(scope="module")
def models():
    return {name: (model, new) for name, model, new in cases()}


def last(formula, data):
    fit = lars.fit(formula, data)
    return fit.model(step=fit.n_steps)


def halved(values):
    return values / 2


@pytest.mark.filterwarnings("ignore::lars.LarsWarning")  # Some rows lie beyond knots or breaks.
@pytest.mark.parametrize("name", ANSWERS)
def test_r_evaluates_it_to_the_linear_predictor(models, name):
    """We write the text that R was given, but for rounding, and predict what R made of it."""
    (model, new), recorded = models[name], ANSWERS[name]
    ours, given = model.equation(), recorded["equation"]
    assert NUMBER.sub("#", ours) == NUMBER.sub("#", given)
    numbers = [np.array(NUMBER.findall(text), float) for text in (ours, given)]
    np.testing.assert_allclose(*numbers, rtol=1e-9, atol=1e-12)
    offset = new["offset"] if name == "matrix with an offset" else None
    value = np.broadcast_to(np.array(recorded["value"], float), len(new))  # A null model has one.
    np.testing.assert_allclose(model.predict(new, offset=offset), value, rtol=0, atol=1e-10)


def test_r_has_evaluated_every_case_function_and_odd_level(models):
    assert models.keys() == ANSWERS.keys()
    assert set(rows()["odd"][N_TRAINING:]) == set(ODD_LEVELS)
    written = " ".join((FORMULAS | SURVIVAL).values())
    named = {name for name in FUNCTIONS if name[0].isalpha()}
    assert {name for name in named if not re.search(rf"\b{re.escape(name)}\b", written)} == set()


def test_every_digit_of_a_coefficient_is_written():
    model = last("y ~ bmi + s3", lars.datasets.diabetes())
    assert list(map(float, NUMBER.findall(model.equation()))) == model.coef().abs().tolist()


def test_digits_round_coefficients_but_spare_centres_and_thresholds():
    model = last("y ~ quad(bmi) + I(s5 > 4.1234567)", lars.datasets.diabetes())
    text = model.equation(2)
    assert "* (bmi - 26.3758)^2" in text
    assert "* (s5 > 4.1234567)" in text
    leading = [float(line.split()[0]) for line in text.splitlines()]
    assert np.abs(leading).tolist() == [float(f"{abs(b):.2g}") for b in model.coef()]


def test_knots_that_rounding_would_merge_keep_their_digits():
    data = rows().assign(a=rows()["a"] + 1e7)
    assert "knots = c(10000001, 10000002)" in last("y ~ ns(a, knots = 1e7 + 1:2)", data).equation(2)


@pytest.mark.parametrize(
    ("digits", "error"), [(0, ValueError), (2.5, ValueError), ("3", TypeError)]
)
def test_digits_must_be_a_count(digits, error):
    with pytest.raises(error, match="digits must be a whole number"):
        last("y ~ a", rows()).equation(digits)


def test_a_model_with_no_terms_is_zero():
    assert lars.fit("y ~ a - 1", rows()).model(step=0).equation() == "0"


def test_a_matrix_fit_has_default_names_and_keeps_its_offset_apart():
    x, y = rows()[["a", "offset"]], rows()["y"]
    assert lars.lars(x.to_numpy(), y).model(step=2).equation().endswith(" * x2")
    assert (
        lars.lars(x, y, offset=x["a"]).model(step=2).equation().endswith(" * offset +\n  offset_")
    )


def test_a_long_sum_is_bracketed_so_that_r_does_not_recurse_too_deeply():
    from lars._formula import equation_of_names

    text = equation_of_names([f"x{j}" for j in range(1200)], False, None, [-1.0] * 1200, None)
    assert text.count("(-1 * x") == text.count(")") == 2
    assert text.count("1 * x") == 1200


@pytest.mark.parametrize("term", ["halved(a)", "log(halved(a))", "a.rank()", "np.cbrt(a)"])
def test_a_python_function_is_refused(term):
    with pytest.raises(ValueError, match="calls a Python function, which R cannot evaluate"):
        last(f"y ~ {term}", rows()).equation()


def test_a_python_function_that_the_model_does_not_use_is_no_bar():
    fit = lars.fit("y ~ a + halved(b)", rows(), penalty_factor={"halved(b)": np.inf})
    assert fit.model(step=1).equation().endswith(" * a")


@pytest.mark.parametrize("name", ["", "...", "..1", "nul\0"])
def test_a_name_that_r_cannot_have_is_refused(name):
    model = lars.lars(pd.DataFrame({name: rows()["a"]}), rows()["y"]).model(step=1)
    with pytest.raises(ValueError, match="Rename it"):
        model.equation()


@pytest.mark.parametrize("term", ["factor(id)", f"I(id == {2**60 + 1})"])
def test_an_integer_that_r_cannot_hold_is_refused(term):
    with pytest.raises(ValueError, match="cannot hold the integer"):
        last(f"y ~ {term}", rows().assign(id=rows()["k"] + 2**60)).equation()
