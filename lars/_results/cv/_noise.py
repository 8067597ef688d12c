"""The noise variance that cross-validation can supply where the full model cannot."""

from typing import Any

import numpy as np

from lars._base._options import check_sigma2, noise_variance
from lars._path._noise import Noise
from lars._path._penalty import Penalty
from lars._path._points import locate
from lars._path._procedure import Procedure
from lars._path._stopping import Stopping
from lars._path._straight_procedure import StraightProcedure
from lars._problem._problem import Problem
from lars._resampling._cross_validation import cross_validated
from lars._resampling._curve import Request
from lars._results._models import Models
from lars._results._parts import Parts
from lars._sources._dataset import Dataset
from lars._sources.folds._scheme import read_schemes

# Beyond this many rows and columns, sigma2="cv" keeps to the fit's stopping rule.
LONG_PATH = 2000

_NO_NOISE = Noise(
    np.nan, "the Lasso behind sigma2='cv' fits exactly, and finds no noise", by_cv=True
)


def models_under(parts: Parts, sigma2: Any) -> Models:
    """Return the fit's models under the noise that a method's `sigma2` names. None is their own."""
    given = noise_variance(sigma2)
    if given is None:
        return parts.models
    check_sigma2(parts.procedure.family, given)
    if isinstance(given, str):
        noise = cv_noise(parts.data, parts.problem(), parts.procedure, parts.progress)
        return parts.models.with_noise(noise)
    return parts.models.with_noise(Noise(given))


def cv_noise(
    data: Dataset, problem: Problem, asked: Procedure, show_progress: bool | None
) -> Noise:
    """Return Rss / (n - Df), and n - Df, of the Lasso that ten seeded folds choose.

    They choose among the models with Df <= n / 2, since the ratio collapses near saturation. If
    the forced columns alone exceed that, their model is the only choice.
    """
    procedure = StraightProcedure(
        intercept=asked.intercept,
        penalty=Penalty(asked.penalty.factors, asked.penalty.normalize),
        stopping=asked.stopping if min(problem.nobs, problem.p) > LONG_PATH else Stopping(),
        use_gram=asked.use_gram,
    )
    lasso = procedure.solve(problem)
    df_at_knots = np.count_nonzero(lasso.path.coef, axis=1) + procedure.intercept
    most_df = max(problem.nobs / 2, df_at_knots[0])
    # With enough columns, an exact fit by a large model is no sign that there is no noise.
    is_telling = (df_at_knots <= most_df) | (np.sum(lasso.weights < np.inf) < problem.max_rank)
    if (
        not lasso.y_length
        or most_df >= problem.nobs
        or not lasso.path.lack_of_fit[is_telling].all()
    ):
        return _NO_NOISE
    (scheme,) = read_schemes(min(10, max(problem.nobs, 2)), None, 1, 0, data)
    folds = scheme.folds(data, problem, procedure)
    curve = cross_validated([folds], lasso, Request(None, None, folds.fewest_rows), show_progress)
    coef = lasso.unit_coef(locate(lasso, curve.mode, curve.points))
    df = np.count_nonzero(coef, axis=1) + procedure.intercept
    best = np.where(df <= most_df, curve.mean, np.inf).argmin()
    residual = problem.select(lasso.path.columns).residuals(coef[[best]]) * lasso.y_length
    residual_df = problem.nobs - int(df[best])
    return Noise(float(np.square(residual).sum() / residual_df), df=residual_df, by_cv=True)
