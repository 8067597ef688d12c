import numpy as np
import pandas as pd
import pytest
from support import WITH_HYBRID, assert_close, cases, gaussian, label

import lars

FORMULA = "y ~ (bmi + bp + s3 + s5 + age)^2"
KINDS = [
    *WITH_HYBRID,
    {"backward": True},
    {"normalize": False},
    {"use_gram": False},
    {"max_steps": 4},
    {"weights": "w"},
    {"penalty_factor": {"age": 0, "bmi": 2}},
]


def by_hand(formula, data, labels, index, weights=None, **options):
    errors = []
    for fold in np.unique(labels):
        held = data[labels == fold]
        fit = lars.fit(formula, data[labels != fold], weights=weights, **options)
        squares = fit.predict(held, fraction=index).sub(held["y"], axis=0) ** 2
        errors.append(np.average(squares, axis=0, weights=weights and held[weights]))
    return np.mean(errors, axis=0)


@pytest.mark.parametrize("options", KINDS, ids=label)
def test_cv_equals_refitting_by_hand(diabetes, options):
    data, labels, index = (
        diabetes.assign(w=diabetes.index % 4),
        np.arange(442) % 3,
        [0, 0.21, 0.6, 1],
    )
    cv = lars.fit(FORMULA, data, **options).cv(labels, mode="fraction", index=index)
    assert_close(cv.table["CV"], by_hand(FORMULA, data, labels, index, **options))


@pytest.mark.parametrize("first", [3, True])
def test_cv_repeats_both_stages_in_each_fold(diabetes, first):
    labels, options = np.arange(442) % 5, {"main_effects_first": first, "center": False}
    cv = lars.fit(FORMULA, diabetes, **options).cv(labels, index=[0.3, 1])
    assert_close(cv.table["CV"], by_hand(FORMULA, diabetes, labels, [0.3, 1], **options))


def test_leave_one_out_ends_at_the_press_statistic():
    x, y = gaussian(25, 4)
    q = np.linalg.qr(np.column_stack([np.ones(25), x]))[0]
    press = np.mean(((y - q @ (q.T @ y)) / (1 - (q * q).sum(axis=1))) ** 2)
    assert lars.lars(x, y).cv(25).table["CV"].iloc[-1] == pytest.approx(press)


@pytest.mark.parametrize("name", ["rare_dummy", "constant_response", "noiseless", "binary_wide"])
def test_subtracting_sums_agrees_with_reading_the_rows(name):
    case = next(case for case in cases("hard_cases") if case["name"] == name)
    tables = [
        lars.lars(case["x"], case["y"], use_gram=g).cv(5, seed=0).table for g in (True, False)
    ]
    assert_close(*tables)


@pytest.mark.parametrize("weighted", [False, True])
def test_wide_folds_with_a_gram_matrix_equal_refits(weighted):
    x, y = gaussian(24, 460)
    labels, index = np.arange(24) % 3, [0.1, 0.5, 1]
    weights = 1 + weighted * labels[::-1] * np.linspace(0, 1, 24)
    errors = []
    for held in labels == np.arange(3)[:, None]:
        refit = lars.lars(x[~held], y[~held], weights=weights[~held], use_gram=False)
        squares = np.square(refit.predict(x[held], fraction=index).to_numpy() - y[held, None])
        errors.append(np.average(squares, axis=0, weights=weights[held]))
    fit = lars.lars(x, y, weights=weights, use_gram=True)
    assert_close(fit.cv(labels, index=index).table["CV"], np.mean(errors, axis=0))


@pytest.mark.parametrize("constant", [0, 1e-200, 0.1])
@pytest.mark.parametrize("seed", [121, 314, 636, 741])  # On zeros, nudges of the centre miss zero.
def test_a_column_may_be_any_constant_in_a_training_set(constant, seed):
    rng = np.random.default_rng(seed)
    x, y, labels = rng.standard_normal((30, 3)), rng.standard_normal(30), np.arange(30) % 3
    x[:, 2] = constant
    x[labels == 0, 2] = rng.uniform(1, 2, 10)
    data = pd.DataFrame(x, columns=list("abc")).assign(y=y, w=rng.uniform(0.1, 3, 30))
    formula, index = "y ~ a + b + c", [0.3, 1]
    cv = lars.fit(formula, data, weights="w").cv(labels, index=index)
    assert_close(cv.table["CV"], by_hand(formula, data, labels, index, weights="w"))


def test_tiny_errors_keep_their_digits():
    x, noise = gaussian(60, 3)
    y = x @ [1, 2, 3] + 1e-7 * noise
    errors = [lars.lars(x, v).cv(seed=0).table["CV"].iloc[-1] for v in (y, 1e-7 * noise)]
    assert errors[0] == pytest.approx(errors[1], rel=1e-6, abs=0)


def test_a_seed_fixes_the_folds(lasso):
    assert lasso.cv(seed=1).table.equals(lasso.cv(seed=1).table)
    assert not lasso.cv(seed=1).table.equals(lasso.cv(seed=2).table)


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("mode", ["step", "fraction", "norm", "lambda"])
def test_the_one_standard_error_rule_picks_the_simplest_good_model(diabetes, mode, backward):
    fit = lars.fit("y ~ .", diabetes, backward=backward)
    cv = fit.cv(mode=mode, seed=1)
    table, least = cv.table, cv.table.loc[cv.best()]
    good = table.index[table["CV"] <= least["CV"] + least["SE"]]
    sizes = (
        fit.coef(**{mode.replace("lambda", "lambda_"): good}).iloc[:, 1:].abs()
        @ diabetes.std()[:-1]
    )
    assert least["CV"] == table["CV"].min()
    assert cv.best("1se") == sizes.idxmin()
    assert_close(
        cv.predict(diabetes, rule="1se"),
        cv.coef("1se") @ diabetes.assign(Intercept=1)[cv.coef().index].T,
    )


def test_labels_may_be_given_for_dropped_rows_too(diabetes):
    data, labels = (
        diabetes.assign(y=diabetes["y"].mask(diabetes.index < 5)),
        list("abc" * 148)[:442],
    )
    fit = lars.fit("y ~ .", data)
    assert_close(fit.cv(labels).table, fit.cv(labels[5:]).table)


def test_sigma2_from_cv_gives_a_wide_fit_its_cp():
    x, y = gaussian(80, 200, seed=2)
    fit, plain = lars.lars(x, y, type="lar", sigma2="cv"), lars.lars(x, y)
    cv = plain.cv(seed=0)
    expected = np.square(y - cv.predict()).sum() / (80 - np.count_nonzero(cv.coef()))
    assert fit.sigma2 == pytest.approx(expected)
    assert 0.5 < fit.sigma2 < 2
    assert_close(plain.summary(sigma2="cv")["Cp"], plain.summary(sigma2=expected)["Cp"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"folds": 1}, "2 or more"),
        ({"folds": 443}, "more than the 442 rows"),
        ({"folds": [1, 2]}, "2 labels"),
        ({"folds": [1] * 442}, "one fold"),
        ({"folds": [1, None] * 221}, "missing label"),
        ({"mode": "df"}, "mode must be"),
        ({"index": [2]}, "off the path"),
        ({"seed": -1}, "seed must be"),
        ({"folds": pd.Series(np.arange(442) // 89)[::-1]}, "different indexes"),
        ({"index": []}, "empty"),
    ],
)
def test_bad_arguments_are_named(lasso, arguments, message):
    with pytest.raises(ValueError, match=message):
        lasso.cv(**arguments)


def test_leave_one_out_heeds_the_weights():
    x, y = gaussian(25, 4)
    weights = 10.0 ** np.linspace(-3, 1, 25)
    q = np.linalg.qr(np.column_stack([np.ones(25), x]) * np.sqrt(weights)[:, None])[0]
    fit = lars.lars(x, y, weights=weights)
    errors = fit.residuals(fraction=1) / (1 - (q * q).sum(axis=1))
    assert fit.cv(25).table["CV"].iloc[-1] == pytest.approx(np.average(errors**2, weights=weights))


def test_backward_steps_match_the_forward_ones(lasso, diabetes):
    backward = lars.fit("y ~ .", diabetes, backward=True)
    assert_close(backward.cv(mode="step", seed=1).table[::-1], lasso.cv(mode="step", seed=1).table)


def test_an_unsigned_index_keeps_its_order(lasso):
    index = np.array([0, 10, 100, 500], np.uint32)
    assert lasso.cv(mode="lambda", index=index, seed=1).best("1se") == 100


def test_an_error_in_a_fold_says_so(diabetes):
    with pytest.raises(ValueError, match="In a fold with 11 training rows"):
        lars.fit("y ~ .^2", diabetes[:14], main_effects_first=True).cv(5, seed=1)
