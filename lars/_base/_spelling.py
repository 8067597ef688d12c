"""What users of R, glmnet and scikit-learn type, and what to tell them to type here."""

from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import wraps
from inspect import signature
from reprlib import repr as brief
from typing import Any, NamedTuple, ParamSpec, TypeVar

from lars._base._options import CRITERIA

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_USE_FIT = "lars.lars takes a matrix. For a formula, call lars.fit(formula, data)."
_USE_LARS = "The formula must be text like 'y ~ a + b'. For a matrix, call lars.lars(x, y)."
USE_MODE = (
    "For a share of the path, add mode='fraction' or write fraction=. For a penalty, add "
    "mode='lambda' or write lambda_=."
)
_RULES = {"lambda.min": "min", "lambda.1se": "1se", "min": "min", "1se": "1se"}


class _Hint(NamedTuple):
    theirs: str  # keywords, with spaces between them
    ours: str  # The hint is for the functions that have this parameter.
    advice: str = ""  # if it is more than to use `ours`


_HINTS = (
    _Hint("newx new_data X x data", "newdata"),
    _Hint("newy", "y"),
    _Hint("K k nfolds n_folds foldid cv", "folds"),
    _Hint("random_state", "seed"),
    _Hint("sample_weight w", "weights"),
    _Hint("conf.level conf_level", "level"),
    _Hint("standardize", "normalize"),
    _Hint("fit_intercept", "intercept"),
    _Hint("max_iter", "max_steps"),
    _Hint("lambda.min.ratio lambda_min_ratio", "min_lambda_ratio"),
    _Hint("dfmax pmax n_nonzero_coefs", "max_columns"),
    _Hint("relax gamma", "hybrid", "For the relaxed Lasso, write hybrid=, which is 1 - gamma."),
    _Hint("q", "max_columns"),
    _Hint("B", "pairs"),
    _Hint("n_repeats", "repeats"),
    _Hint("method", "type"),
    _Hint("verbose", "trace"),
    _Hint("Gram precompute", "use_gram", "It is always computed here: see use_gram=."),
    _Hint("lower.limits lower_limits", "positive", "For a limit of zero, write positive=True."),
    _Hint("link", "family", "Each family has R's default link: logit or log."),
    _Hint("type.measure type_measure scoring", "measure"),
    _Hint("eps", "max_steps", "Leave it out: every tolerance is relative to the data."),
    _Hint(
        "alpha l1_ratio",
        "max_steps",
        "For the elastic net, write ridge=, which is the weight of the squared penalty and not a "
        "share. For one amount of shrinkage, fit the path and call fit.coef(lambda_=...).",
    ),
    _Hint(
        "lambda lambda_ lambdas nlambda s",
        "max_steps",
        "A fit holds every lambda. Fit the path, and then call fit.coef(lambda_=...).",
    ),
    _Hint("alpha", "level", "Write level=, which is 1 - alpha: level=0.9 for alpha=0.1."),
    _Hint("sigma sd", "sigma2", "Write sigma2=, which is the variance: the square of sigma."),
    _Hint("k", "step", "Write step=, which counts from 0, as in summary()."),
    _Hint("lambda lambdas lam alpha", "lambda_", "Write lambda_=, which is on R's lars's scale."),
    _Hint(
        "intercept fit_intercept",
        "formula",
        "A formula has an intercept unless it ends in '- 1', as in 'y ~ a + b - 1'.",
    ),
    _Hint("strata", "formula", "Put it in the formula, as in 'Surv(t, d) ~ a + strata(b)'."),
    _Hint("cox.ties cox_ties", "ties"),
    _Hint("time t", "times"),
    _Hint("offset", "formula", "Put it in the formula, as in 'y ~ a + offset(b)'."),
    _Hint("x X y", "formula", _USE_LARS),
    _Hint("formula data subset na_action center main_effects_first heredity", "x", _USE_FIT),
    _Hint("X", "x"),
    _Hint("type", "nonzero", "Leave it out. For type='nonzero', write nonzero=True."),
    _Hint("type", "folds", "The folds repeat the fit's own options. Give type= when fitting."),
    _Hint("s", "rule", "Write rule='min' for 'lambda.min', or rule='1se' for 'lambda.1se'."),
    _Hint("plot.it plot_it", "folds", "Call plot() on the result."),
)


def explains_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a function answer a keyword that it lacks with the right one. This adds a frame."""
    known = frozenset(signature(function).parameters)

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if kwargs and not known.issuperset(kwargs):
            name = next(name for name in kwargs if name not in known)
            problem = f"{function.__qualname__}() got an unexpected keyword argument {brief(name)}."
            raise TypeError(f"{problem} {_advice(name, known - {'self'})}".rstrip())
        return function(*args, **kwargs)

    return checked


def _advice(name: str, known: Collection[str]) -> str:
    for hint in _HINTS:
        if hint.ours in known and name in hint.theirs.split():
            return hint.advice or f"Write {hint.ours}=."
    near = get_close_matches(name.lower().replace(".", "_"), known, n=1, cutoff=0.85)
    return f"Write {near[0]}=." if near else ""


def refuse_swapped_call(first: Any, *, wants_formula: bool) -> None:
    """Refuse a matrix given to lars.fit, or a formula given to lars.lars."""
    if isinstance(first, str) != wants_formula:
        raise TypeError(_USE_LARS if wants_formula else _USE_FIT)


def refuse_word_for_point(word: Any, keyword: str) -> None:
    """Refuse a word that names a point on a path, but not as the value of this keyword."""
    if not isinstance(word, str):
        return
    if rule := _RULES.get(word.lower()):
        error = ValueError if keyword == "step" else TypeError
        raise error(
            f"{word!r} is a choice by cross-validation. Call fit.cv().coef({rule!r}), "
            f"fit.cv().predict(newdata, {rule!r}) or fit.cv().inference({rule!r})."
        )
    if keyword != "step" and word.lower() in CRITERIA:
        raise TypeError(f"{keyword} cannot be {word!r}. Write step={word.lower()!r}.")


def refuse_glmnet_rule(rule: Any) -> None:
    if isinstance(rule, str) and _RULES.get(rule, rule) != rule:
        raise ValueError(f"{rule!r} is glmnet's name. Write rule={_RULES[rule]!r}.")
