"""R's and glmnet's spellings get an error that gives ours."""

import inspect

import pytest

import lars


@pytest.mark.parametrize(
    ("method", "arguments", "advice"),
    [
        ("predict", {"newx": 1}, "newdata="),
        ("predict", {"type": "coefficients"}, r"coef\(\)"),
        ("predict", {"newdata": "cp"}, "step='cp'"),
        ("coef", {"type": "nonzero"}, "nonzero=True"),
        ("coef", {"lambda": 1}, "lambda_="),
        ("coef", {"s": "cp"}, "step='cp'"),
        ("coef", {"s": "lambda.min"}, r"cv\(\).coef\('min'\)"),
        ("coef", {"step": "lambda.1se"}, r"cv\(\).coef\('1se'\)"),
        ("coef", {"s": 0.5}, "mode='fraction'.*lambda_="),
        ("coef", {"fracton": 0.5}, "fraction="),
        ("test_error", {"newdata": 1, "newy": 1}, "y="),
        ("cv", {"K": 5}, "folds="),
        ("cv", {"nfolds": 5}, "folds="),
    ],
)
def test_a_method_gives_our_spelling(lasso, method, arguments, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        getattr(lasso, method)(**arguments)


def test_an_unknown_keyword_gets_no_guess(lasso):
    with pytest.raises(TypeError, match=r"keyword argument 'alpha'\.$"):
        lasso.plot(alpha=0.5)


def test_signatures_stay_explicit():
    for function in (lars.fit, lars.lars, lars.LarsFit.predict, lars.LarsFit.cv):
        kinds = {parameter.kind for parameter in inspect.signature(function).parameters.values()}
        assert kinds == {inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY}
