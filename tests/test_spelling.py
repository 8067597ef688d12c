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
        ("inference", {"alpha": 0.1}, "level=, which is 1 - alpha"),
        ("inference", {"sigma": 50}, "the square of sigma"),
        ("inference", {"k": 3}, "step="),
        ("inference", {"step": "1se"}, r"cv\(\).inference\('1se'\)"),
        ("cv", {"K": 5}, "folds="),
        ("cv", {"nfolds": 5}, "folds="),
    ],
)
def test_a_method_gives_our_spelling(lasso, method, arguments, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        getattr(lasso, method)(**arguments)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda df: lars.fit("y ~ .", df, alpha=0.5), "ridge="),
        (lambda df: lars.lars(df, df["y"], alpha=0.5), "ridge="),
        (lambda df: lars.lars(df, df["y"], standardize=False), "normalize="),
        (lambda df: lars.lars(df, df["y"], **{"max.steps": 3}), "max_steps="),
        (lambda df: lars.fit("y ~ .", df, intercept=False), "- 1"),
        (lambda df: lars.fit(df, df["y"]), r"lars\.lars\(x, y\)"),
        (lambda df: lars.fit(x=df, y=df["y"]), r"lars\.lars\(x, y\)"),
        (lambda df: lars.lars("y ~ .", df), r"lars\.fit\(formula, data\)"),
        (lambda df: lars.lars("y ~ .", data=df), r"lars\.fit\(formula, data\)"),
    ],
)
def test_a_fit_gives_our_spelling(diabetes, call, advice):
    with pytest.raises(TypeError, match=advice):
        call(diabetes)


def test_an_unknown_keyword_gets_no_guess(lasso):
    with pytest.raises(TypeError, match=r"keyword argument 'alpha'\.$"):
        lasso.plot(alpha=0.5)


def test_signatures_stay_explicit():
    for function in (lars.fit, lars.lars, lars.LarsFit.predict, lars.LarsFit.cv):
        kinds = {parameter.kind for parameter in inspect.signature(function).parameters.values()}
        assert kinds == {inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY}
