"""Offsets of fits to a matrix, and rows with no exposure."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lars

FAMILIES = ["gaussian", "binomial", "poisson"]
RATES = "y ~ a + b + offset(log(t))"


def study(family="poisson", n=60):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(n, 2)), columns=["a", "b"])
    data["t"] = rng.uniform(0.5, 3, n)
    counts = rng.poisson(data["t"] * np.exp(0.6 * data["a"]))
    return data.assign(y=counts > 1 if family == "binomial" else counts)


def as_matrix_fit(data, **options):
    with np.errstate(divide="ignore"):
        return lars.lars(data[["a", "b"]], data["y"], offset=np.log(data["t"]), **options)


@pytest.mark.parametrize("family", FAMILIES)
def test_an_offset_beside_a_matrix_is_the_offset_of_a_formula(family):
    data, new = study(family)[:40], study(family)[40:]
    theirs, fit = lars.fit(RATES, data, family=family), as_matrix_fit(data, family=family)
    fit, given = pickle.loads(pickle.dumps(fit)), {"offset": np.log(new["t"])}
    assert_allclose(fit.coef(), theirs.coef())
    assert_allclose(fit.predict(), theirs.predict())
    assert_allclose(fit.residuals(), theirs.residuals())
    assert_allclose(fit.predict(new, **given), theirs.predict(new))
    assert_allclose(fit.test_error(new, new["y"], **given), theirs.test_error(new))
    cv, their_cv = fit.cv(3, seed=1), theirs.cv(3, seed=1)
    assert_allclose(cv.held_out(), their_cv.held_out())
    assert_allclose(cv.predict(new, **given), their_cv.predict(new))
    assert cv.test_error(new, new["y"], **given) == pytest.approx(their_cv.test_error(new))
    model = pickle.loads(pickle.dumps(cv.model()))
    assert_allclose(model.predict(new, **given), their_cv.predict(new))
    assert "offset=..." in repr(fit)


def test_an_offset_travels_with_a_dask_frame():
    dd, data = pytest.importorskip("dask.dataframe"), study()
    fit, lazy = as_matrix_fit(data, family="poisson"), dd.from_pandas(data, npartitions=2)
    assert_allclose(fit.predict(lazy, offset=np.log(lazy["t"])).compute(), fit.predict())
    errors = fit.test_error(lazy, lazy["y"], offset=np.log(lazy["t"]))
    assert_allclose(errors, fit.deviance / len(data))


def test_new_rows_have_an_offset_if_and_only_if_the_matrix_had_one():
    data = study()
    fit, zeros = as_matrix_fit(data), np.zeros(len(data))
    for call, message in [
        (lambda: fit.predict(data), "new rows need one too"),
        (lambda: fit.model().predict(data), "new rows need one too"),
        (lambda: fit.test_error(data, data["y"]), "new rows need one too"),
        (lambda: fit.predict(offset=zeros), "goes with newdata"),
        (lambda: fit.predict(data, offset=zeros[:3]), "offset has 3 values, but newdata has 60"),
        (lambda: fit.predict(data, offset=data["t"][::-1]), "different indexes"),
        (lambda: fit.test_error(data, data["y"], offset=zeros * np.nan), "offset is NaN in 60"),
        (lambda: as_matrix_fit(data.assign(t=np.nan)), "offset is NaN in 60"),
        (lambda: lars.fit(RATES, data).predict(data, offset=zeros), "for a fit to a matrix"),
        (lambda: lars.lars(data[["a"]], data["y"]).predict(data, offset=zeros), "had no offset"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert fit.model_matrix(data).shape == (60, 2)


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_no_exposure_predicts_no_events(family):
    data = study(family)
    new = data[:2].assign(t=[0, 1])
    model = lars.fit(RATES, data, family=family).model()
    assert model.predict(new, type="response").gt(0).tolist() == [False, True]
    fit = as_matrix_fit(data, family=family)
    assert fit.predict(new, type="response", offset=[-np.inf, 0]).iloc[0].eq(0).all()


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_rows_with_no_exposure_and_no_events_are_left_out(family):
    data = study(family).assign(g=["none"] * 3 + ["u", "v", "w"] * 19)
    data.loc[:2, ["t", "y"]] = [0, False if family == "binomial" else 0]
    formula = "y ~ a * b + g + offset(log(t))"
    fit, rest = (lars.fit(formula, rows, family=family, center=True) for rows in (data, data[3:]))
    pd.testing.assert_frame_equal(fit.coef(), rest.coef())
    assert_allclose(fit.bic, rest.bic)
    assert_allclose(fit.cv(3, seed=1).table, rest.cv(3, seed=1).table)
    assert "57 rows used (3 rows with no exposure)" in " ".join(repr(fit).split())
    fit = as_matrix_fit(data, family=family)
    assert_allclose(fit.coef(), as_matrix_fit(data[3:], family=family).coef())
    for kind in ("deviance", "pearson", "response"):
        assert not fit.residuals(type=kind)[:3].to_numpy().any()
    assert not fit.diagnostics()["Fitted"][:3].any()
    fit = lars.fit(RATES, data, family=family)
    assert_allclose(fit.test_error(data), fit.deviance / 57)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_row_of_weight_zero_may_have_any_offset(family):
    data = study(family).assign(w=[0, 0] + [1] * 58)
    data.loc[:1, ["t", "y"]] = [[0, family == "binomial" or 2], [np.inf, family == "binomial" or 2]]
    rest = lars.fit(RATES, data[2:], family=family)
    for fit in (
        lars.fit(RATES, data, family=family, weights="w"),
        as_matrix_fit(data, family=family, weights=data["w"]),
    ):
        assert_allclose(fit.coef(), rest.coef())
        assert not fit.residuals(type="pearson")[:2].to_numpy().any()
        assert_allclose(fit.diagnostics()[2:], rest.diagnostics())


def test_a_proportion_of_no_trials_is_excused():
    x, shares, trials = np.arange(4.0)[:, None], [np.nan, 0.25, 0.75, 0.5], [0, 4, 4, 4]
    fit = lars.lars(x, shares, weights=trials, family="binomial")
    assert_allclose(fit.coef(), lars.lars(x[1:], shares[1:], weights=[4] * 3, family="b").coef())


def test_events_need_exposure_and_squared_error_a_finite_offset():
    data = study()
    data.loc[7, ["t", "y"]] = [0, 2]
    with pytest.raises(ValueError, match="labelled 7, where there are events"):
        lars.fit(RATES, data, family="poisson")
    with pytest.raises(ValueError, match=r"offset\(log\(t\)\) is infinite in the row labelled 7"):
        lars.fit(RATES, data)
    with pytest.raises(ValueError, match="is infinite in the row labelled 7"):
        lars.fit(RATES, study()).predict(data)


def test_the_zeros_of_an_xport_file_are_zeros_in_arrays_too():
    data, misread = study(), np.where(np.arange(60) < 5, 16.0**-65, 1)
    assert lars.lars(data[["a"]], data["y"], weights=misread).nobs == 55
    assert lars.fit("y ~ a", data, weights=misread).nobs == 55


def test_one_class_among_the_exposed_is_named_as_the_fault():
    data = study("binomial")
    data.loc[~data["y"], "t"] = 0
    with pytest.raises(ValueError, match=r"only one class, True.* exposures of zero"):
        lars.fit(RATES, data, family="binomial")
    with pytest.raises(ValueError, match="only one class"):
        as_matrix_fit(data, family="binomial")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_row_that_does_not_count_may_have_an_infinite_predictor(family):
    data, formula = study(family).assign(w=1.0), "y ~ a * log(t) + offset(log(t))"
    data.loc[0, ["t", "y", "w"]] = 0, data["y"].min(), float(family == "poisson")
    fit, rest = (lars.fit(formula, rows, family=family, weights="w") for rows in (data, data[1:]))
    assert_allclose(fit.coef(), rest.coef(), atol=1e-9)
    assert_allclose(fit.predict(step=2), [np.nan, *rest.predict(step=2)])
    assert_allclose(fit.test_error(data, step=2), rest.test_error(data[1:], step=2))
    assert_allclose(
        fit.cv(3, seed=0).model().predict(data[1:]), rest.cv(3, seed=0).model().predict(data[1:])
    )
    with pytest.raises(ValueError, match=r"log\(t\) is infinite"):
        lars.fit("y ~ log(t)", data, family=family)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_diagnostics_of_a_matrix_pass_over_an_infinite_row_of_weight_zero(family):
    data = study(family)
    data.loc[0, "a"] = np.inf
    fit = as_matrix_fit(data, family=family, weights=np.arange(60).clip(max=1))
    expected = as_matrix_fit(data[1:], family=family).diagnostics(step=2)["Leverage"]
    assert_allclose(fit.diagnostics(step=2)["Leverage"], [np.nan, *expected])
