import numpy as np
import pytest
from sklearn.linear_model import Lasso
from sklearn.model_selection import GridSearchCV, KFold, ShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from support import assert_close, gaussian

import lars
from lars.sklearn import LarsRegressor


@parametrize_with_checks([LarsRegressor()])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("criterion", ["cp", "bic", "cv"])
def test_the_criterion_picks_the_point(diabetes, lasso, criterion):
    x = diabetes.drop(columns="y")
    model = LarsRegressor(criterion=criterion).fit(x, diabetes["y"])
    expected = lasso.cv(seed=0).coef() if criterion == "cv" else lasso.coef(step=criterion)
    assert_close([model.intercept_, *model.coef_], expected)
    assert_close(model.predict(x), x @ model.coef_ + model.intercept_)
    assert model.path_.columns == lasso.columns


def test_cv_stands_in_where_cp_is_undefined():
    assert LarsRegressor().fit(*gaussian(30, 60)).criterion_ == "cv"


def test_a_splitter_gives_the_folds():
    x, y = gaussian(30, 4)
    model = LarsRegressor(criterion="cv", cv=KFold(3)).fit(x, y)
    assert_close(model.cv_.table, lars.lars(x, y).cv(np.arange(30) // 10).table)
    with pytest.raises(ValueError, match="every row once"):
        LarsRegressor(criterion="cv", cv=ShuffleSplit()).fit(x, y)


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
