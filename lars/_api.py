"""The two ways in: a formula and a frame, or a matrix and a vector."""

import sys
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lars._base._options import (
    DEFAULTS,
    Options,
    check_option,
    check_options,
    flag,
    require_cox,
    require_squared_error,
)
from lars._base._progress import Progress
from lars._base._spelling import explains_keywords, refuse_swapped_call
from lars._base._warnings import warn
from lars._input._frames import is_dask
from lars._input._matrices import as_matrix
from lars._input._sample import Sample
from lars._input._vectors import as_strata, as_vector, as_weights, shared_index
from lars._results._fit import LarsFit
from lars._results._parts import Parts
from lars._results.cv._noise import cv_noise
from lars._results.printing._display import print_moves
from lars._sources._coding import Coding
from lars._sources._dataset import Dataset, InMemory
from lars._sources._given import GivenColumns
from lars._sources._grouping import is_asked
from lars._sources._procedure import read_procedure
from lars._sources.dask._partitioned import Partitioned
from lars._sources.responses import RESPONSES, CoxResponse, Response

_STOP_SOONER = "stop sooner with max_columns"
_NEEDS_ROWS = "every step must read all the rows again. Pass frame.compute(), or a sample of it"


@explains_keywords
def fit(
    formula: str,
    data: Any,
    *,
    family: str | None = None,
    type: str | None = None,
    positive: bool = False,
    hybrid: float = False,
    backward: bool = False,
    normalize: bool = True,
    max_steps: int | None = None,
    min_lambda_ratio: float | None = None,
    max_columns: int | None = None,
    sigma2: float | str | None = None,
    weights: Any = None,
    penalty_factor: Any = None,
    ridge: float = DEFAULTS.ridge,
    group: Any = None,
    ties: str = DEFAULTS.ties,
    use_gram: bool | None = None,
    trace: bool = False,
    progress: bool | None = None,
    subset: Any = None,
    na_action: str = "omit",
    center: bool | None = None,
    main_effects_first: bool | int = False,
    heredity: bool = False,
) -> LarsFit:
    """Fit a whole path from an R formula.

    A combination of options that has no meaning raises an error that says why. For the objective,
    and what each variant of the path does, see docs/reference.md.

    Parameters
    ----------
    formula
        An R formula: see docs/formulas.md. It is code, so take none from someone you do not trust.
    data
        A pandas, polars or Dask frame, or a dict of columns.
    family
        "gaussian", or "binomial" or "poisson" for the exact path of R's `glm`: see docs/glm.md.
        "quasibinomial" and "quasipoisson" have the same paths, and allow for overdispersion.
        "cox" is for survival times: see docs/cox.md. None is "cox" for a `Surv()` response, and
        otherwise "gaussian".
    type
        "lasso", "lar", "stagewise" or "stepwise". R's names and abbreviations work. "stepwise"
        adds the column most correlated with the residual, as in R's `lars`. R's `leaps` and `step`
        add the one that lowers the Rss most, which can be another. None is "lasso", or "lar" with
        `group` or `heredity`.
    positive
        Allow no penalized coefficient to be negative. For the Lasso and Stagewise.
    hybrid
        True reports each step's unpenalized refit in place of the shrunken coefficients. A number
        between 0 and 1 goes that share of the way to the refit: the relaxed Lasso.
    backward
        Run the Lasso from least squares, which is then step 0, to the null model.
    normalize
        Scale the columns to unit length before penalizing them. Coefficients are always reported
        in the data's own units.
    max_steps
        Stop after this many steps. None runs to the end.
    min_lambda_ratio
        Stop with the step in which lambda reaches this share of its first value.
    max_columns
        Stop before the first step that would have more penalized columns than this.
    sigma2
        The noise variance behind Cp. None is the residual variance of least squares on all the
        columns, by their rank. "cv" estimates it by a cross-validated Lasso. A number is known.
        For a quasi family it is the dispersion behind QAIC: None or a number.
    weights
        Case weights as in R's `lm`: a vector, a column's name or an expression such as "1/x". A
        weight of zero drops its row.
    penalty_factor
        A vector, or a mapping from columns or terms to factors in which those not named get 1. The
        factors are not rescaled. Zero forces a column into every model, and `inf` leaves it out.
    ridge
        The elastic net: add `ridge / 2` times the sum of the squared penalized coefficients, on
        the scale of the Lasso's penalty.
    group
        Columns that enter together, on a LAR path. True groups the columns of each term. It may
        also be a label for each column, or a mapping from columns or terms to labels. A column
        without a label stands alone.
    ties
        How a Cox model treats events at the same time: "efron" or "breslow", as in R's `coxph`.
    use_gram
        Whether to form the whole Gram matrix. None decides from the shape. The path is the same.
    trace
        Print the moves.
    progress
        Show a progress bar, here and in long computations on the fit, such as `cv`. None shows one
        after a second, on a terminal or in a notebook.
    subset
        The rows to use: a mask, or an expression such as "age > 50".
    na_action
        "omit" drops rows with missing values, and "fail" refuses them. "exclude" drops them too,
        and gives them NaN in the fitted values and residuals. R's names, as "na.omit", work.
    center
        Whether to centre numeric variables before they enter a product or a power. None means
        False, unless the formula uses `quad()` or `main_effects_first` is on.
    main_effects_first
        Run this many steps on the main effects, or with True up to their least Cp. Then hold
        them, and go on over the interactions and powers whose variables are all in the model.
    heredity
        Each term enters whole, and never before the terms that it contains, on a LAR path.

    Returns
    -------
    LarsFit
        The path, with a knot at each entry or drop.

    Examples
    --------
    >>> fit = lars.fit("y ~ (age+bmi+bp)**2", lars.datasets.diabetes())
    >>> fit.columns
    ('age', 'bmi', 'bp', 'age:bmi', 'age:bp', 'bmi:bp')
    """
    from lars._formula import build  # Matrix fits need not load formulaic.

    refuse_swapped_call(formula, wants_formula=True)
    caller = sys._getframe(2)  # past explains_keywords
    scope = ChainMap(caller.f_locals, caller.f_globals)
    options = check_options(
        is_asked(group),
        family=_family_of(formula, scope, family),
        type=type,
        positive=positive,
        hybrid=hybrid,
        backward=backward,
        normalize=normalize,
        max_steps=max_steps,
        min_lambda_ratio=min_lambda_ratio,
        max_columns=max_columns,
        sigma2=sigma2,
        ridge=ridge,
        ties=ties,
        use_gram=use_gram,
        progress=progress,
        main_effects_first=main_effects_first,
        heredity=heredity,
    )
    settings: dict[str, Any] = {
        "scope": scope,
        "subset": subset,
        "na_action": na_action,
        "weights": weights,
        "center": None if center is None else flag(center, "center"),
        "main_effects_first": options.main_effects_first is not False,
    }
    dataset: Dataset
    if is_dask(data):
        require_squared_error(options.family, "A Dask frame", _NEEDS_ROWS)
        dataset = Partitioned.read(formula, data, settings)
    else:
        response = _response(options)
        design, sample = build(formula, data, numeric_response=response.is_numeric, **settings)
        coding = Coding(len(design.columns), design.columns, design, response)
        dataset = InMemory(*coding.learned(sample))
    dataset.given = GivenColumns(data)
    extras = {"subset": subset, "center": center, "weights": weights, "group": group}
    extras["na_action"] = None if na_action == "omit" else na_action
    call = _call(f"lars.fit({formula!r}, data", options, penalty_factor, extras)
    return _fit(dataset, options, penalty_factor, group, call, trace)


@explains_keywords
def lars(
    x: Any,
    y: Any,
    *,
    family: str = "gaussian",
    type: str | None = None,
    positive: bool = False,
    hybrid: float = False,
    backward: bool = False,
    normalize: bool = True,
    intercept: bool = True,
    max_steps: int | None = None,
    min_lambda_ratio: float | None = None,
    max_columns: int | None = None,
    sigma2: float | str | None = None,
    weights: Any = None,
    offset: Any = None,
    strata: Any = None,
    penalty_factor: Any = None,
    ridge: float = DEFAULTS.ridge,
    group: Any = None,
    ties: str = DEFAULTS.ties,
    use_gram: bool | None = None,
    trace: bool = False,
    progress: bool | None = None,
) -> LarsFit:
    """Fit a whole path from a matrix and a response, as R's `lars` does.

    The options that are not listed here are those of `lars.fit`.

    Parameters
    ----------
    x
        A 2-D array, a numeric frame or a SciPy sparse matrix. Unnamed columns are called `x1`,
        `x2` and so on. A float64 array is not copied.
    y
        The response: a vector or one column. For "binomial", also two columns of counts. For
        "cox", the columns (time, status) or (start, stop, status).
    intercept
        Fit an unpenalized intercept. In a formula, `- 1` says to have none.
    weights
        A case weight for each row.
    offset
        A known part of the linear predictor, with a number for each row, such as the logarithm
        of an exposure. New rows then need one too. In a formula, write `offset()`.
    strata
        For "cox", a label for each row. Each label has a baseline hazard of its own. In a formula,
        write `strata()`.

    Returns
    -------
    LarsFit
        The path, with a knot at each entry or drop.

    Examples
    --------
    >>> data = lars.datasets.diabetes()
    >>> fit = lars.lars(data.drop(columns="y"), data["y"], type="lar")
    >>> list(fit.entry)[:4]
    ['bmi', 's5', 'bp', 's3']
    """
    refuse_swapped_call(x, wants_formula=False)
    options = check_options(
        is_asked(group),
        family=family,
        type=type,
        positive=positive,
        hybrid=hybrid,
        backward=backward,
        normalize=normalize,
        intercept=intercept,
        max_steps=max_steps,
        min_lambda_ratio=min_lambda_ratio,
        max_columns=max_columns,
        sigma2=sigma2,
        ridge=ridge,
        ties=ties,
        use_gram=use_gram,
        progress=progress,
    )
    if strata is not None:
        require_cox(options.family, "strata=")
    matrix, names = as_matrix(x, "x")
    n, p = matrix.shape
    if not n:
        raise ValueError("x has no rows. Give at least one.")
    response = _response(options)
    sample = Sample(
        matrix,
        response.given(y, n),
        None if offset is None else as_vector(offset, "offset", n),
        None if weights is None else as_weights(weights, n),
        shared_index(x=x, y=y, offset=offset, weights=weights, strata=strata),
        strata=None if strata is None else as_strata(strata, n),
    )
    coding = Coding(p, names, response=response, takes_offset=offset is not None)
    dataset = InMemory(*coding.learned(sample))
    extras = {"weights": weights, "offset": offset, "strata": strata, "group": group}
    call = _call("lars.lars(x, y", options, penalty_factor, extras)
    return _fit(dataset, options, penalty_factor, group, call, trace)


def _family_of(formula: str, scope: Mapping[str, Any], family: Any) -> Any:
    """Return the family that was given, or else the one that the formula's response implies."""
    from lars._formula import has_survival_response

    if not has_survival_response(formula, scope):
        return DEFAULTS.family if family is None else family
    if family is not None and check_option("family", family) != "cox":
        raise ValueError(f"A Surv() response is for a Cox model. Leave out family={family!r}.")
    return "cox"


def _response(options: Options) -> Response:
    return CoxResponse(options.ties) if options.family == "cox" else RESPONSES[options.family]


def _fit(
    data: Dataset, options: Options, penalty_factor: Any, group: Any, call: str, trace: bool
) -> LarsFit:
    procedure = read_procedure(options, data, penalty_factor, group)
    problem = data.problem(procedure)
    if options.sigma2 == "cv":
        procedure = replace(procedure, noise=cv_noise(data, problem, procedure, options.progress))
    advice = None if options.max_steps or options.backward else _STOP_SOONER
    with Progress(options.progress, "step", options.max_steps, advice) as bar:
        solution = procedure.solve(problem, bar)
    parts = Parts(data, solution, call, options.progress, problem)
    result = LarsFit(parts)
    if flag(trace, "trace"):
        print_moves(parts)
    if solution.imprecise:
        where = f"after step {result.n_steps}, at lambda {result.lambdas[-1]:.3g}"
        if solution.starts_late:
            where = f"below lambda {result.lambdas[0]:.3g}, so step 0 is not least squares"
        warn(
            f"Precision ran out {where}: {parts.models.why_imprecise}. The fit keeps the part that "
            "is right. Drop or recode such columns; poly() gives orthogonal powers."
        )
    return result


def _call(start: str, options: Options, penalty_factor: Any, extras: dict[str, Any]) -> str:
    """Spell the call with the options that differ from their defaults."""
    if options is not DEFAULTS:  # The loop costs 2% of a small fit.
        for name, value, default in zip(Options._fields, options, DEFAULTS, strict=True):
            if value != default or type(value) is not type(default):
                start += f", {name}={value!r}"
    for name, value in (*extras.items(), ("penalty_factor", penalty_factor)):
        if value is not None:
            start += f", {name}={repr(value) if isinstance(value, str | bool) else '...'}"
    return start + ")"
