import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn import clone, config_context
from sklearn import model_selection as selection
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import Lasso
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from support import assert_close, gaussian

import lars
from lars.sklearn import LarsClassifier, LarsRegressor


@pytest.mark.filterwarnings("ignore:The weights are not counts")  # A class has a weight of 1e-4.
@pytest.mark.filterwarnings("ignore:Separation by")  # as most of their classes are
@pytest.mark.filterwarnings("ignore:criterion='aicc?' chose")  # A check sets cv on any estimator.
@parametrize_with_checks([LarsRegressor(), LarsClassifier()])
def test_scikit_learns_own_checks(estimator, check):
    is_faulty = sklearn.__version__.startswith("1.6") and "weight_equivalence" in repr(check)
    if is_faulty and isinstance(estimator, LarsClassifier):
        pytest.skip("This release's check gives its two fits different classes.")
    check(estimator)


@pytest.mark.parametrize("criterion", ["cp", "bic", "cv"])
def test_the_criterion_picks_the_point(diabetes, lasso, criterion):
    x = diabetes.drop(columns="y")
    model = LarsRegressor(criterion=criterion).fit(x, diabetes["y"])
    expected = lasso.cv(seed=0).coef() if criterion == "cv" else lasso.coef(step=criterion)
    assert_close([model.intercept_, *model.coef_], expected)
    assert_close(model.predict(x), x @ model.coef_ + model.intercept_)
    assert model.path_.columns == lasso.columns


@pytest.mark.parametrize("criterion", ["aic", "bic", "cv"])
def test_the_classifier_is_the_logistic_path_at_one_point(criterion):
    data = lars.datasets.heart()
    x, y = data[["age", "ldl", "sbp"]], data["famhist"]
    model = LarsClassifier(criterion=criterion).fit(x, y)
    fit = lars.lars(x, y, family="binomial")
    step = fit.cv(seed=0).step() if criterion == "cv" else fit.best_step(criterion)
    assert_close([*model.intercept_, *model.coef_[0]], fit.coef(step=step))
    assert_close(model.predict_proba(x)[:, 1], fit.predict(step=step, type="response"))
    assert model.predict(x).tolist() == fit.predict(step=step, type="class").tolist()


def test_a_poisson_regressor_predicts_counts():
    x, y = gaussian(60, 3)
    counts = np.random.default_rng(0).poisson(np.exp(y / 4))
    model = LarsRegressor(family="poisson").fit(x, counts)
    assert model.criterion_ == "aic"
    assert_close(model.predict(x), np.exp(x @ model.coef_ + model.intercept_))
    with pytest.raises(ValueError, match="Use LarsClassifier"):
        LarsRegressor(family="binomial").fit(x, counts > 1)


def test_cv_stands_in_where_cp_is_undefined():
    assert LarsRegressor().fit(*gaussian(30, 60)).criterion_ == "cv"


def test_a_splitter_gives_the_folds():
    x, y = gaussian(30, 4)
    model = LarsRegressor(criterion="cv", cv=KFold(3)).fit(x, y)
    assert_close(model.cv_.table, lars.lars(x, y).cv(np.arange(30) // 10).table)


GROUPS = np.arange(40) * 7 % 5


@pytest.mark.parametrize(
    "splitter",
    [
        selection.ShuffleSplit(3, random_state=0),
        selection.TimeSeriesSplit(3),
        selection.RepeatedKFold(n_splits=3, n_repeats=2, random_state=0),
        selection.PredefinedSplit([-1] * 30 + [0] * 10),
        selection.LeaveOneOut(),
        selection.LeaveOneGroupOut(),
        selection.GroupShuffleSplit(2, random_state=0),
    ],
    ids=lambda splitter: type(splitter).__name__,
)
def test_any_splitter_gives_the_errors_of_a_plain_loop(splitter):
    x, y = gaussian(40, 3)
    groups = GROUPS if "Group" in type(splitter).__name__ else None
    model = LarsRegressor(type="lar", criterion="cv", cv=splitter).fit(x, y, groups=groups)
    errors = [
        np.mean((lars.lars(x[a], y[a], type="lar").predict(x[b]).T - y[b]) ** 2, axis=1)
        for a, b in splitter.split(x, y, groups)
    ]
    assert_close(model.cv_.table["CV"], np.mean(errors, axis=0))


@pytest.mark.parametrize("name", ["groups", "site"])
def test_groups_arrive_by_metadata_routing(name):
    x, y = gaussian(40, 3)
    weights = 1 + np.arange(40) % 2
    with config_context(enable_metadata_routing=True):
        splitter = GroupKFold().set_split_request(groups=name == "groups" or name)
        model = LarsRegressor(criterion="cv", cv=splitter).set_fit_request(sample_weight=True)
        make_pipeline(model).fit(x, y, sample_weight=weights, **{name: GROUPS})
    assert_close(model.cv_.table, lars.lars(x, y, weights=weights).cv(GROUPS).table)


@pytest.mark.parametrize("inner", [{}, {"criterion": "cv", "cv": GroupKFold(2)}])
def test_groups_can_serve_an_outer_loop_too(inner):
    x, y = gaussian(40, 3)
    with config_context(enable_metadata_routing=True):
        scores = selection.cross_val_score(
            LarsRegressor(**inner), x, y, cv=GroupKFold(), params={"groups": GROUPS}
        )
    assert scores.mean() > 0


def test_a_stray_argument_of_fit_is_refused():
    with pytest.raises(TypeError, match="'site'"):
        LarsRegressor().fit(*gaussian(40, 3), site=GROUPS)


@pytest.mark.parametrize(
    ("given", "groups", "message"),
    [
        ({"cv": 5}, None, "ignores cv="),
        ({"cv": KFold(), "rule": "1se", "criterion": "bic"}, None, "ignores cv= and rule="),
        ({}, GROUPS, "ignores groups="),
        ({"criterion": "cv"}, GROUPS, "GroupKFold"),
    ],
)
def test_an_unused_setting_is_named(given, groups, message):
    with pytest.warns(lars.LarsWarning, match=message):
        LarsRegressor(**given).fit(*gaussian(40, 3), groups=groups)


def test_cv_and_rule_serve_quietly_where_cp_falls_back():
    model = LarsRegressor(cv=5, rule="1se").fit(*gaussian(30, 60))
    assert model.step_ == model.path_.cv(5, seed=0).step("1se")


def test_select_from_model_keeps_the_chosen_columns(diabetes, lasso):
    selector = SelectFromModel(LarsRegressor()).fit(diabetes.drop(columns="y"), diabetes["y"])
    assert list(selector.get_feature_names_out()) == list(lasso.coef("cp", nonzero=True).index[1:])


@pytest.mark.parametrize("fill", [0.0, 1.0])
def test_a_sparse_frame_keeps_its_names_and_values(fill):
    x, y = gaussian(40, 3)
    dense = pd.DataFrame(np.where(x > np.median(x, axis=0), x, fill), columns=["x3", "x2", "x1"])
    frames = dense, dense.astype(pd.SparseDtype(float, fill))
    models = [LarsRegressor(penalty_factor={"x1": np.inf}).fit(frame, y) for frame in frames]
    assert models[1].path_.columns == ("x3", "x2", "x1")
    assert models[1].coef_[2] == 0
    assert_close(models[1].predict(frames[1]), models[0].predict(dense))


class Tagged(LarsRegressor):
    def __init__(self, *, tag="", type="lasso"):
        super().__init__(type=type, max_steps=2)
        self.tag = tag


def test_a_subclass_may_have_parameters_of_its_own():
    path = clone(Tagged(tag="a", type="lar")).fit(*gaussian(40, 5)).path_
    assert (path.type, path.n_steps) == ("lar", 2)


@pytest.mark.parametrize("options", [{"ridge": 0.5}, {"type": "lar", "group": [0, 0, 1, 1]}])
def test_ridge_and_group_reach_the_path(options):
    x, y = gaussian(40, 4)
    model = LarsRegressor(criterion="cv", **options).fit(x, y)
    assert_close([model.intercept_, *model.coef_], lars.lars(x, y, **options).cv(seed=0).coef())


def test_an_estimator_stored_before_ridge_and_group_still_works():
    x, y = gaussian(40, 4)
    old = LarsRegressor(type="lar").fit(x, y)
    del old.ridge, old.group
    opened = pickle.loads(pickle.dumps(old))
    assert repr(opened) == "LarsRegressor(type='lar')"
    assert_close(clone(opened).fit(x, y).predict(x), opened.predict(x))


def test_it_works_in_a_pipeline_under_grid_search():
    grid = {"larsregressor__max_steps": [1, None], "larsregressor__type": ["lar", "stagewise"]}
    search = GridSearchCV(make_pipeline(StandardScaler(), LarsRegressor()), grid)
    assert search.fit(*gaussian(100, 6)).best_params_["larsregressor__max_steps"] is None


def test_lambda_converts_to_scikit_learns_alpha():
    x, y = gaussian(50, 6)
    exact = {"tol": 1e-14, "max_iter": 10_000}
    raw = Lasso(alpha=20 / 50, **exact).fit(x, y).coef_
    assert_close(lars.lars(x, y, normalize=False).coef(lambda_=20)[1:], raw)
    scaled = Lasso(alpha=2 / np.sqrt(50), **exact).fit(StandardScaler().fit_transform(x), y).coef_
    assert_close(lars.lars(x, y).coef(lambda_=2)[1:], scaled / x.std(axis=0))
