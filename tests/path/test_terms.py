"""Paths by terms: stored answers, the definition, and what must not change them."""

import pickle
import tracemalloc
from dataclasses import replace

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import assert_close, assert_same_path, cases, frame, gaussian
from support.designs import FAMILIES, problem
from support.term_oracle import (
    TERM_FAMILIES,
    judge_hard_design,
    judge_terms,
    nested,
    terms_and_margins,
)

import lars
from lars.sklearn import LarsRegressor

PAIRS = "crop ~ (site + variety + rain + nitrogen)^2"
FIVES = np.arange(60) // 5


@pytest.fixture(scope="module")
def field():
    return frame("field.csv")


@pytest.fixture(scope="module")
def fit(field):
    return lars.fit(PAIRS, field, type="lar", heredity=True)


def entering(fit):
    return [{terms_and_margins([a.column])[0][0] for a in step} for step in fit.actions]


@pytest.mark.parametrize("use_gram", [True, False])
@pytest.mark.parametrize("case", cases("terms"), ids=lambda case: case["formula"][:30])
def test_the_path_is_the_stored_one(case, use_gram, tiny_working_sets):
    options = case["options"] | {"type": "lar", "use_gram": use_gram}
    fit = lars.fit(case["formula"], frame(case["data"]), **options)
    assert entering(fit) == [set(step) for step in case["terms"]]
    for ours, name in [(fit.lambdas, "lambda"), (fit.rss, "rss"), (fit.df, "df")]:
        assert_close(ours, case[name], 1e-8)
    assert fit.check() < 1e-11


@pytest.mark.parametrize("family", TERM_FAMILIES, ids=lambda family: family.__name__)
def test_hard_designs_follow_the_definition(family, tiny_working_sets):
    for seed in range(8):
        judge_hard_design(family, seed)


def test_a_term_enters_once_at_a_tiny_lambda():
    judge_hard_design(nested, 9180)  # Its last term enters at 3e-10 of the first lambda.


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_with_single_columns_it_is_lar(family, tiny_working_sets):
    for seed in range(8):
        x, y, options = problem(family, seed)
        options |= {"type": "lar", "normalize": True}
        grouped, plain = (
            lars.lars(x, y, group=range(x.shape[1]), **options),
            lars.lars(x, y, **options),
        )
        assert grouped.actions == plain.actions
        assert_close(
            grouped.predict().T, plain.predict().T, 1e-7 * max(1, np.abs(plain.beta).max().max())
        )
        assert_close(grouped.lambdas, plain.lambdas, 1e-8)
        if all(len(step) == 1 for step in plain.actions):  # Tied columns count as one group.
            assert_close(grouped.df, plain.df)


@pytest.mark.parametrize(
    ("formula", "change", "options"),
    [
        (PAIRS.replace("site", "relevel(site, 'north')"), {}, {}),
        (PAIRS.replace("site", "C(site, contr.helmert)"), {}, {}),
        (PAIRS.replace("variety", "C(variety, contr.sum)"), {}, {}),
        (PAIRS, {"rain": lambda d: d.rain * -1e-6}, {}),
        (PAIRS, {"nitrogen": lambda d: d.nitrogen + 1e4}, {}),
        (PAIRS, {}, {"center": True}),
    ],
)
def test_with_heredity_the_coding_does_not_matter(fit, field, formula, change, options):
    other = lars.fit(formula, field.assign(**change), type="lar", heredity=True, **options)
    assert_close(other.predict(), fit.predict())
    assert_close(other.lambdas, fit.lambdas)
    assert_close(other.df, fit.df)


def test_no_term_is_in_the_model_without_its_margins(diabetes):
    formula = "y ~ (age + bmi + bp + s5)^3 + I(bmi^2) + I(bmi^3)"
    entry = lars.fit(formula, diabetes, type="lar", heredity=True).entry
    for term, margins in terms_and_margins(entry)[1].items():
        assert all(entry[margin] <= entry[term] for margin in margins)
    assert entry["bmi"] <= entry["I(bmi^2)"] <= entry["I(bmi^3)"]


@pytest.mark.parametrize("rule", ["group", "heredity"])
def test_df_is_the_divergence_of_the_fitted_values(field, rule):
    data, options = field[:40], {"type": "lar", rule: True}
    fit = lars.fit(PAIRS, data, **options)
    lambdas = (fit.lambdas[:-1] + fit.lambdas[1:]) / 2
    fitted, divergence = fit.predict(lambda_=lambdas).to_numpy(), 0
    for i, nudge in enumerate(1e-6 * np.eye(40)):
        nudged = lars.fit(PAIRS, data.assign(crop=data.crop + nudge), **options)
        divergence += (nudged.predict(lambda_=lambdas).to_numpy()[i] - fitted[i]) / 1e-6
    # Df is linear within a step, from one more than at the knot where the step starts.
    assert_close((fit.df[:-1] + 1 + fit.df[1:]) / 2, divergence, 1e-5)


def test_the_last_step_is_least_squares(fit, field):
    x = np.column_stack([np.ones(len(field)), fit.model_matrix()])
    lengths = np.linalg.norm(x, axis=0)
    assert_close(fit.coef().iloc[-1], np.linalg.lstsq(x / lengths, field.crop)[0] / lengths)


def test_the_hybrid_refits_each_model_and_counts_its_rank(fit, field):
    hybrid = lars.fit(PAIRS, field, type="lar", heredity=True, hybrid=True)
    assert hybrid.actions == fit.actions
    for step in range(1, fit.n_steps + 1):
        x = np.column_stack(
            [np.ones(len(field)), fit.model_matrix().loc[:, fit.beta.loc[step] != 0]]
        )
        assert_close(hybrid.predict(step=step), x @ np.linalg.lstsq(x, field.crop)[0])
        assert hybrid.df[step] == x.shape[1]
    assert hybrid.check() < 1e-11


@pytest.mark.parametrize("use_gram", [True, False])
def test_forcing_and_excluding_a_term_follow_heredity(field, use_gram, tiny_working_sets):
    factors = {"site:rain": 0, "variety": np.inf, "nitrogen": 2}
    fit = lars.fit(
        PAIRS, field, type="lar", heredity=True, penalty_factor=factors, use_gram=use_gram
    )
    terms, margins = terms_and_margins(fit.columns)
    factors |= {"site": 0, "rain": 0} | {term: np.inf for term in terms if "variety" in term}
    judge_terms(fit, fit.model_matrix(), field.crop, terms, margins, factors)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("n", [25, 90])
def test_labels_weights_and_factors_follow_the_definition(n, intercept, tiny_working_sets):
    x, y = gaussian(n, 60)
    groups, factors = np.random.default_rng(0).permutation(FIVES), {3: 0, 5: np.inf, 7: 0.5}
    scaling = {"weights": np.arange(n) % 4, "intercept": intercept}
    options = {"type": "lar", "group": groups, "penalty_factor": factors, **scaling}
    for same, use_gram in [(x, True), (x, False), (sparse.csr_array(x), False)]:
        fit = lars.lars(same, y, use_gram=use_gram, **options)
        judge_terms(fit, x, y, groups, None, factors, **scaling)


def test_a_mapping_leaves_the_other_columns_alone(field):
    mapping = {"site": "place", "rain": "place"}
    fit = lars.fit("crop ~ .", field, type="lar", group=mapping)
    labels = [mapping.get(name.split("[")[0], name) for name in fit.columns]
    judge_terms(fit, fit.model_matrix(), field.crop, labels)
    assert_same_path(lars.fit("crop ~ .", field, type="lar", group=pd.Series(mapping)), fit)


def test_penalty_factors_may_be_a_vector_by_group_or_by_column():
    x, y = gaussian(90, 60)
    factors = np.linspace(1, 2, 12)
    by_group, by_column, by_label = (
        lars.lars(x, y, type="lar", group=FIVES, penalty_factor=given)
        for given in (factors, factors[FIVES], dict(enumerate(factors)))
    )
    assert_same_path(by_group, by_column)
    assert_same_path(by_group, by_label)


def test_max_steps_counts_knots(fit, field):
    short = lars.fit(PAIRS, field, type="lar", heredity=True, max_steps=5)
    assert_close(short.beta, fit.beta.loc[:5])
    assert_close(short.cp, fit.cp[:6])
    assert short.check() < 1e-11


def test_dask_and_a_pickle_give_the_same_fit(fit, field):
    parts = dd.from_pandas(field, npartitions=3)
    for other in lars.fit(PAIRS, parts, type="lar", heredity=True), pickle.loads(pickle.dumps(fit)):
        assert_same_path(other, fit)
        assert other.check() < 1e-11
        folds = np.arange(len(field)) % 4
        assert_close(other.cv(folds).table, fit.cv(folds).table)


def test_a_fold_may_lack_a_level(field):
    fit = lars.fit("crop ~ .", field, type="lar", group=True)
    x, y = fit.model_matrix().to_numpy(), field.crop.to_numpy()
    terms, errors = terms_and_margins(fit.columns)[0], []
    with pytest.warns(lars.LarsWarning, match="have a level of site"):
        table = fit.cv(field.site).table
    for site in field.site.unique():
        held = (field.site == site).to_numpy()
        fold = lars.lars(x[~held], y[~held], type="lar", group=terms)
        judge_terms(fold, x[~held], y[~held], terms)
        predictions = fold.predict(x[held], step=np.minimum(table.index, fold.n_steps))
        errors.append(np.square(predictions.to_numpy() - y[held, None]).mean(axis=0))
    assert_close(table["CV"], np.mean(errors, axis=0))


def test_the_bootstrap_ends_at_the_rank(fit):
    last = fit.bootstrap_df(200, seed=0).table.iloc[-1]
    assert abs(last["Df"] - fit.df[-1]) < last["Upper"] - last["Lower"] < 0.2 * fit.df[-1]


def test_a_wide_path_forms_no_square_matrix():
    x, y = gaussian(40, 10_000)
    tracemalloc.start()
    fit = lars.lars(x, y, type="lar", group=np.arange(10_000) // 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000**2 / 40
    assert fit.rss[-1] == 0
    assert fit.check() < 1e-11


@pytest.mark.parametrize("fault", ["coefficient", "lambda", "order"])
def test_check_notices_a_wrong_path(field, fault):
    fit = lars.fit(PAIRS, field, type="lar", heredity=True)
    solution = fit._parts.solution
    if fault == "coefficient":
        solution.path.coef[3] *= 1.001
    elif fault == "lambda":
        solution.path.lambdas[2] *= 1.001
    else:
        penalty = replace(solution.procedure.penalty, factors=np.linspace(1, 2, len(fit.columns)))
        solution.procedure = replace(solution.procedure, penalty=penalty)
    assert fit.check() > 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"group": True, "type": "lasso"}, "needs type='lar'. The group Lasso's path is curved"),
        ({"heredity": True, "type": "stepwise"}, "needs type='lar'"),
        ({"group": True, "normalize": False}, "no meaning with normalize=False"),
        ({"heredity": True, "positive": True}, "heredity=True has no meaning with positive"),
        ({"group": True, "backward": True}, "group has no meaning with backward"),
        ({"group": True, "ridge": 1}, "no meaning with ridge"),
        ({"heredity": True, "main_effects_first": 0}, "no meaning with main_effects_first"),
        ({"heredity": True, "group": {"rain": 1}}, "makes each term a group"),
        ({"group": [1, 2]}, "2 labels, but the model has 29 columns"),
        ({"group": {"rian": 1}}, "group names 'rian'.*'rain'"),
        ({"group": True, "penalty_factor": [1, 2]}, "2 values, but the model has 10 groups"),
        ({"group": True, "penalty_factor": range(29)}, "differs within 'site'"),
        ({"heredity": True, "penalty_factor": {"site:rain": 0, "rain": np.inf}}, "its margins"),
    ],
)
def test_meaningless_options_are_refused(field, options, message):
    with pytest.raises(ValueError, match=message):
        lars.fit(PAIRS, field, **options)


def test_groups_and_heredity_imply_lar(field):
    for options in ({"group": True}, {"heredity": True}):
        implied = lars.fit(PAIRS, field, **options)
        assert repr(implied) == repr(lars.fit(PAIRS, field, type="lar", **options))
    x, labels = lars.datasets.diabetes().iloc[:, :3], [0, 0, 1]
    assert lars.lars(x, x["bmi"] ** 2, group=labels).type == "lar"
    assert LarsRegressor(group=labels).fit(x, x["bmi"] ** 2).path_.type == "lar"
    assert lars.fit(PAIRS, field, group=False, heredity=False).type == "lasso"


def test_a_matrix_has_no_terms():
    with pytest.raises(ValueError, match="label for each column"):
        lars.lars(*gaussian(10, 3), type="lar", group=True)


def test_crossed_factors_with_empty_baseline_cells_end_at_the_cell_means():
    g, h = np.divmod(np.arange(288) // 2, 12)
    data = pd.DataFrame({"g": g, "h": h, "y": g + np.random.default_rng(0).standard_normal(288)})
    data = data.query("not (g == 0 and h in (3, 7) or h == 0 and g == 5)")
    fit = lars.fit("y ~ factor(g) * factor(h)", data, type="lar", heredity=True)
    assert_close(fit.predict(step=fit.n_steps), data.groupby(["g", "h"])["y"].transform("mean"))
    assert_close(fit.df[-1], 144 - 3)
    assert fit.check() < 1e-10


def test_heredity_refuses_terms_with_too_many_margins():
    x, y = gaussian(20, 12)
    data = pd.DataFrame(x).add_prefix("v").assign(y=y)
    with pytest.raises(ValueError, match="4,095 terms contain too many"):
        lars.fit("y ~ .^12", data, type="lar", heredity=True)
