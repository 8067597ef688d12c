"""The noise variance that cross-validation can supply where the full model cannot."""

from typing import Any

import numpy as np

from lars._base._options import Options, noise_variance
from lars._path._full_model import NO_NOISE_BY_CV, Noise
from lars._path._points import locate
from lars._path._procedure import solve
from lars._problem._problem import Problem
from lars._resampling._choice import Request
from lars._resampling._folds import cross_validated
from lars._results._parts import Parts
from lars._sources._dataset import Dataset
from lars._sources.folds._scheme import read_folds

# Beyond this many rows and columns, sigma2="cv" keeps to the fit's max_steps.
LONG_PATH = 2000


def noise_asked_for(parts: Parts, sigma2: Any) -> Noise:
    """Return the noise that a method's `sigma2` names. None is the fit's own."""
    given = noise_variance(sigma2)
    if isinstance(given, str):
        return cv_noise(parts.data, parts.problem(), parts.options)
    return parts.noise if given is None else Noise(given)


def cv_noise(data: Dataset, problem: Problem, options: Options) -> Noise:
    """Return Rss / (n - Df), and n - Df, of the Lasso that ten seeded folds choose.

    They choose among the models with Df <= n / 2, since the ratio collapses near saturation. If
    the forced columns alone exceed that, their model is the only choice.
    """
    options = Options(
        normalize=options.normalize,
        intercept=options.intercept,
        max_steps=options.max_steps if min(problem.nobs, problem.p) > LONG_PATH else None,
        use_gram=options.use_gram,
        progress=options.progress,
        penalty=options.penalty,
    )
    lasso = solve(problem, options)
    df_at_knots = np.count_nonzero(lasso.path.coef, axis=1) + options.intercept
    most_df = max(problem.nobs / 2, df_at_knots[0])
    # With enough columns, an exact fit by a large model is no sign that there is no noise.
    is_telling = (df_at_knots <= most_df) | (np.sum(lasso.weights < np.inf) < problem.max_rank)
    if not lasso.y_length or most_df >= problem.nobs or not lasso.path.rss[is_telling].all():
        return NO_NOISE_BY_CV
    folds = read_folds(min(10, max(problem.nobs, 2)), 0, data).folds(data, problem, options)
    curve = cross_validated(folds, lasso, Request(None, None, folds.fewest_rows))
    coef = lasso.unit_coef(locate(lasso, curve.mode, curve.points))
    df = np.count_nonzero(coef, axis=1) + options.intercept
    best = np.where(df <= most_df, curve.mean, np.inf).argmin()
    residual = problem.select(lasso.path.columns).residuals(coef[[best]]) * lasso.y_length
    residual_df = problem.nobs - int(df[best])
    return Noise(float(np.square(residual).sum() / residual_df), df=residual_df)
